# From a table in a grid to its named columns. Rows that do not match the names are the likeliest
# way to a silent misread, so each is placed for certain, reported or refused.

# Adds `cells`, a matrix with a row for each of the table's rows, and `short`, the doubtful rows.
place_cells <- function(table) {
  grid <- table$grid
  rows <- table$rows
  n <- grid$n_fields[rows]
  if (max(n) > ncol(grid$cells)) stop_ragged(table, rows[which.max(n)])
  cells <- grid$cells[rows, seq_len(max(n)), drop = FALSE]
  if (grid$aligned && any(n != max(n))) {
    text <- grid$text[rows]
    cells <- cut_by_position(text, TRUE, max(n)) %||% cut_by_position(text, n == max(n), max(n))
    if (is.null(cells)) stop_ragged(table, rows[n != table$width][1])
  }
  table$cells <- cells
  if (length(table$names) %in% seq_len(min(n) - 1)) table <- spread_names(table)
  if (!grid$aligned) {
    if (!is.null(table$names)) table$width <- length(table$names)
    long <- rows[tally(grid$value, rows, seq_len(ncol(grid$value)) > table$width) > 0]
    if (length(long) > 0) stop_ragged(table, long[1])
    table$short <- rows[n < last_value_column(grid, rows)]
  }
  table
}

# Every row has more cells than there are names.
spread_names <- function(table) {
  filled <- colSums(table$cells != "") > 0
  names <- table$names[nzchar(table$names)]
  if (any(filled[-seq_along(table$names)]) && sum(filled) == length(names)) {
    # Runs of tabs line the columns up under long names.
    table$names <- replace(character(length(filled)), filled, names)
  } else if (sum(filled) == length(table$names) + 1 && spare_column(table) > 0) {
    table$spare <- spare_column(table)
    table$names <- append(table$names, "", table$spare - 1)
  }
  table
}

# Cuts aligned rows that have empty cells, or cells that run into each other, where the columns of
# the lines marked as `guiding` end. NULL unless every piece is one cell.
cut_by_position <- function(lines, guiding, width) {
  guides <- lines[guiding]
  blank <- function(i) all(substr(guides, i, i) %in% c(" ", ""))
  ends <- which(diff(c(vapply(seq_len(max(nchar(guides))), blank, NA), TRUE)) == 1)
  starts <- c(0, utils::head(ends, -1)) + 1
  cells <- substring(lines, rep(starts, each = length(lines)), rep(ends, each = length(lines)))
  # A cut through a word is sound only between columns that are aligned on the right.
  flush <- all(guiding) || !any(grepl("\\S $", cells))
  cells <- trimws(cells)
  sound <- all(
    length(ends) >= width, flush, nchar(trimws(lines, "right")) <= max(ends), !grepl("\t", lines),
    !(is_run_of_values(cells) & grepl(" ", cells, fixed = TRUE))
  )
  if (sound) matrix(cells, length(lines))
}

stop_ragged <- function(table, row) {
  stop_reskmd("ragged", c(
    "The table has {table$width} column{?s}, but {table$grid$n_fields[row]} cell{?s}
     stand{?s/} in {quote_row(table$grid, row)}.",
    i = "Give each row one cell for each column, with NA for a gap and quotes around a cell that
         holds the separator. If the separator was misjudged, name it in {.arg sep}."
  ))
}

warn_doubts <- function(table) {
  warn_left_out(table)
  if (length(table$short) > 0) {
    warn_reskmd("ragged", c(
      "{sum(table$grid$weight[table$short])} row{?s} {?has/have} too few cells, first
       {quote_row(table$grid, table$short[1])}.",
      i = "The last columns were taken to be the missing ones. If others are, mend the file."
    ))
  }
  if (isTRUE(table$rival > 0)) {
    warn_reskmd("ambiguous", c(
      "Took the names from {quote_row(table$grid, table$top)}.",
      i = "They could be in {place_of(table$grid, table$rival)}. Give the line in {.arg header}."
    ))
  }
}

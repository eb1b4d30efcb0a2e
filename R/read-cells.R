# From a table in a grid to its named columns. Rows that do not match the names are the likeliest
# way to a silent misread, so each is placed for certain, reported or refused.

# Adds `cells`, a matrix with a row for each of the table's rows, and `short`, the doubtful rows.
place_cells <- function(table) {
  grid <- table$grid
  rows <- table$rows
  n <- grid$n_fields[rows]
  if (max(n) > ncol(grid$cells)) stop_ragged(table, rows[which.max(n)])
  cells <- grid$cells[rows, seq_len(max(n)), drop = FALSE]
  text <- grid$text[rows]
  if (grid$aligned && any(n != max(n))) {
    cells <- cut_by_position(text, TRUE, max(n)) %||% cut_by_position(text, n == max(n), max(n))
    if (is.null(cells)) stop_ragged(table, rows[n != table$width][1])
  } else if (grid$aligned && sum(nzchar(table$names)) > max(n)) {
    cells <- cut_by_position(text, TRUE, length(table$names)) %||% cells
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
  ends <- column_ends(lines[guiding])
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

column_ends <- function(lines) {
  filled <- unlist(gregexpr("[^ ]", lines, perl = TRUE))
  sort(setdiff(filled, filled - 1))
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
  grid <- table$grid
  doubt <- function(rows, cause, what, advice) {
    if (isTRUE(rows[1] > 0)) warn_reskmd(cause, c("{what} {quote_row(grid, rows[1])}.", i = advice))
  }
  doubt(
    table$short, "ragged",
    paste("Too few cells stand in", sum(grid$weight[table$short]), "of the rows, first"),
    "The last columns were taken to be the missing ones. If others are, mend the file."
  )
  enclosed <- grepl("\n.*\\d.*[,;|\t].*\n", table$cells, perl = TRUE) & is.null(grid$sheet)
  doubt(
    table$rows[row(table$cells)[enclosed]], "quote", "Quotes enclose what look like rows, up to",
    "They were read as one cell. If they are rows, remove the stray quotes."
  )
  doubt(
    table$unfit, "ambiguous", paste("The", table$width, "columns do not fit the names in"),
    "Check the columns. If they are right, pass {.code header = FALSE}."
  )
  doubt(
    table$top[isTRUE(table$rival > 0)], "ambiguous", "Took the names from",
    "They could be in {place_of(grid, table$rival)}. Give the line in {.arg header}."
  )
  notes <- setdiff(table$rows[1]:max(table$rows), c(table$rows, table$stray))
  lead <- function(row) sub("^(\\W*\\w*).*", "\\1", grid$text[row])
  doubt(
    notes[lead(notes) == lead(table$top) & grid$text[notes] != grid$text[table$top]], "ambiguous",
    "The names seem to change in", "All rows were read under the first names. Split the file there."
  )
}

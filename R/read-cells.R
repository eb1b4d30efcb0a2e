# From a table in a grid to its named columns of text. Rows that do not match the names are the
# likeliest way to a silent misread, so each is placed for certain, reported or refused.

table_cells <- function(table) {
  grid <- table$grid
  rows <- table$rows
  warn_left_out(table)
  if (any(grid$n_fields[rows] > ncol(grid$cells))) {
    stop_ragged(table, rows[which.max(grid$n_fields[rows])], table$width)
  }
  part <- if (is_aligned(grid$sep)) aligned_cells(table) else delimited_cells(table)
  names <- c(part$names, character(ncol(part$cells)))[seq_len(ncol(part$cells))]
  used <- nzchar(names) | colSums(part$cells != "") > 0
  names <- gsub("\\h*\n\\h*", " ", names[used], perl = TRUE)
  names[!nzchar(names)] <- paste0("V", which(!nzchar(names)))
  cells <- part$cells[, used, drop = FALSE]
  line <- grid$line[rows]
  if (ncol(cells) == 1) {
    gaps <- empty_lines(table)
    cells <- rbind(cells, matrix("", length(gaps), 1))[order(c(line, gaps)), , drop = FALSE]
    line <- sort(c(line, gaps))
  }
  colnames(cells) <- make.unique(names, sep = "_")
  list(cells = cells, line = line, sep = grid$sep, sheet = grid$sheet)
}

# In a single column an empty line is a missing sample, unless the file is double-spaced.
empty_lines <- function(table) {
  line <- table$grid$line[table$rows]
  if (all(diff(line) > 1)) integer() else setdiff(min(line):max(line), table$grid$line)
}

delimited_cells <- function(table) {
  grid <- table$grid
  rows <- table$rows
  cells <- grid$cells[rows, , drop = FALSE]
  names <- table$names
  filled <- colSums(cells != "") > 0
  width <- if (is.null(names)) table$width else length(names)
  beyond <- seq_along(filled) > width
  if (!is.null(names) && all(grid$n_fields[rows] > width) && any(filled[beyond])) {
    if (sum(filled) == sum(nzchar(names))) {
      # Runs of tabs line the columns up under long names.
      return(list(cells = cells[, filled, drop = FALSE], names = names[nzchar(names)]))
    }
    if (has_row_names(table) && sum(filled) == width + 1) {
      return(list(cells = cells[, -1, drop = FALSE], names = names))
    }
  }
  long <- rows[count_cells(grid, "value", rows, beyond) > 0]
  if (length(long) > 0) stop_ragged(table, long[1], width)
  warn_short(table, rows[grid$n_fields[rows] < min(width, max(which(filled)))])
  list(cells = cells, names = names)
}

aligned_cells <- function(table) {
  grid <- table$grid
  rows <- table$rows
  width <- max(grid$n_fields[rows])
  cells <- grid$cells[rows, seq_len(width), drop = FALSE]
  if (any(grid$n_fields[rows] != width)) {
    cells <- cut_at_gutters(grid$text[rows], width)
    if (is.null(cells)) stop_ragged(table, rows[grid$n_fields[rows] != table$width][1], table$width)
  }
  if (length(table$names) > 0 && length(table$names) < ncol(cells)) {
    date <- split_time_column(cells[nrow(cells), ])
    if (!is.na(date)) {
      cells[, date + 1] <- paste(cells[, date], cells[, date + 1])
      cells <- cells[, -date, drop = FALSE]
    } else if (has_row_names(table)) {
      cells <- cells[, -1, drop = FALSE]
    }
  }
  list(cells = cells, names = table$names)
}

stop_ragged <- function(table, row, width) {
  stop_reskmd("ragged", c(
    "The table has {width} column{?s}, but {place_of(table$grid, row)} has
     {table$grid$n_fields[row]} cell{?s}: {.val {quote_row(table$grid, row)}}.",
    i = "Give each row one cell for each column, with NA for a gap and quotes around a cell that
         holds the separator. If the separator was misjudged, name it in {.arg sep}."
  ))
}

warn_short <- function(table, rows) {
  if (length(rows) > 0) {
    warn_reskmd("ragged", c(
      "{length(rows)} row{?s} {?has/have} too few cells, first {place_of(table$grid, rows[1])}:
       {.val {quote_row(table$grid, rows[1])}}.",
      i = "The last columns were taken to be the missing ones. If others are, mend the file."
    ))
  }
}

warn_left_out <- function(table) {
  rows <- table$left_out
  if (length(rows) > 0) {
    warn_reskmd("left_out", c(
      "Left out {length(rows)} line{?s} that {?does/do} not fit the table, first
       {place_of(table$grid, rows[1])}: {.val {quote_row(table$grid, rows[1])}}.",
      i = "Mend a line that is data, and start any other with {.code #}."
    ))
  }
}

quote_row <- function(grid, row) strtrim(trimws(grid$text[row] %||% row_text(grid, row)), 70)

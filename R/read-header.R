# The names above a block of rows. Adds `names` (NULL without any) and `top`, the block's first row.

add_header <- function(block, free, header) {
  block$top <- block$rows[1]
  if (isFALSE(header)) {
    return(block)
  }
  # Rows such as "year, 1, 2" hold values, and yet stand above the data.
  led_by_text <- cells_are(block$grid, "text", block$rows, block$numeric[1])[, 1] |
    block$grid$n_values[block$rows] == 0
  start <- block$rows[which.min(led_by_text)]
  row <- find_header(block, block$rows[1], free)
  if (is.null(row) && start > block$rows[1]) row <- find_header(block, start, free)
  if (is.null(row) && (isTRUE(header) || has_blank_corner(block))) row <- start
  if (!is.null(row)) {
    block$names <- header_cells(block, row) %||% block$grid$cells[row, ]
    block$top <- row
    block$rows <- block$rows[block$rows > row]
    block$rows <- block$rows[cumsum(!is_units_row(block, block$rows)) > 0]
  }
  block
}

# Of the rows that could name the columns, directly above `start`, the lowest that names each
# column differently. Those under it hold units and the like.
find_header <- function(block, start, free) {
  grid <- block$grid
  above <- utils::tail(which(seq_along(free) < start & !is_rule_row(grid)), 30)
  above <- rev(above[above > max(0, which(!free[seq_len(start)]))])
  # Comments may come between the names and the data. They are names only for want of others.
  stack <- header_stack(block, above[!grid$comment[above]])
  if (length(stack) == 0 || is_title(block, stack[1], above)) {
    stack <- c(header_stack(block, utils::head(above, 2)), stack)
  }
  flaws <- vapply(stack, function(row) {
    names <- header_cells(block, row)
    vague <- anyDuplicated(names[block$numeric]) > 0 || !all(nzchar(names[block$numeric]))
    4 * (length(names) < block$width) + 2 * is_units_row(block, row) + vague
  }, numeric(1))
  if (length(stack) > 0) stack[which.min(flaws)]
}

header_stack <- function(block, above) {
  above <- utils::head(above, 4)
  naming <- vapply(above, function(row) {
    !is.null(header_cells(block, row)) || is_units_row(block, row)
  }, NA)
  stack <- above[cumsum(!naming) == 0]
  Filter(function(row) !is.null(header_cells(block, row)), stack)
}

# Prose that happens to have a word for each column, with comments between it and the data.
is_title <- function(block, row, above) {
  is_aligned(block$grid$sep) && row != above[1]
}

# The names that `row` would give to the columns, or NULL if it is not shaped like names.
header_cells <- function(block, row) {
  grid <- block$grid
  cells <- grid$cells[row, seq_len(min(grid$n_fields[row], ncol(grid$cells)))]
  if (count_cells(grid, "text", row) == 0) {
    return(NULL)
  }
  if (is_aligned(grid$sep)) {
    return(aligned_names(block, row, cells))
  }
  cells[1] <- sub("^(#+|//)\\h*(?=.)", "", cells[1], perl = TRUE)
  filled <- nzchar(cells)
  enough <- sum(filled) >= max(2, length(block$numeric) / 2) || block$width == 1
  # One name is a title, unless the column before it is an index with no name.
  if (enough || (!filled[1] && isTRUE(filled[max(block$numeric)]))) cells
}

# Spaces separate names, and also the words of one name.
aligned_names <- function(block, row, words) {
  line <- trimws(sub("^\\h*(#+|%|//)", "", block$grid$text[row], perl = TRUE))
  words[1] <- sub("^(#+|%|//)", "", words[1])
  readings <- list(
    strsplit(line, "(?<=[])])\\h+", perl = TRUE)[[1]],
    strsplit(line, "\\h{2,}|\t", perl = TRUE)[[1]],
    regmatches(line, gregexpr("\\S+(\\h+[([][^])]*[])])*", line, perl = TRUE))[[1]],
    words[nzchar(words)]
  )
  if (grepl("\"", line, fixed = TRUE)) readings <- readings[4]
  rows <- block$rows %||% row
  width <- max(block$width, block$grid$n_fields[setdiff(rows, row)])
  short <- if (has_split_time(block) || has_row_names(block)) width - 1
  for (n in c(width, short)) {
    names <- Find(function(reading) length(reading) == n, rev(readings))
    if (!is.null(names)) break
  }
  names
}

# A date and its clock time, which the space between them has made two columns.
has_split_time <- function(block) {
  !is.na(split_time_column(block$grid$cells[utils::tail(block$rows, 1), ]))
}

split_time_column <- function(cells) {
  which(is_date_text(paste(cells, c(cells[-1], "?"))) & grepl(":", c(cells[-1], "")))[1]
}

# write.table() gives no name to the column of row numbers.
has_row_names <- function(block) {
  first <- block$grid$cells[block$rows, 1]
  block$grid$sep != "," && length(first) > 0 && identical(first, as.character(seq_along(first)))
}

# pandas writes ",0,1" above an index and columns that have no names.
has_blank_corner <- function(block) {
  first <- block$grid$cells[block$rows[1], seq_len(block$width)]
  block$width > 1 && identical(first, c("", as.character(seq_len(block$width - 1) - 1)))
}

is_units_row <- function(block, rows) {
  unit <- paste0(
    "^([([].*[])]|\\S{0,4}[%/\u00b0\u2030]\\S{0,7}( [A-Z-]+)?|-|[kcm\u00b5u]?[mgls]|years|days|",
    "[kMh]?(a|yrs?|Pa)( BP)?|sec|min|hr?|mo|dy|pp[mbt]v?|([Dd]eg ?)?[CFK]|m?V(olts)?|Hz|",
    "psu|per ?mil|units?|TS|RN|y+-m+-d+.*)$"
  )
  units <- logical(length(rows))
  wordy <- which(block$grid$n_values[rows] == 0)
  units[wordy] <- vapply(rows[wordy], function(row) {
    cells <- sub("^#+ ?", "", block$grid$cells[row, ])
    sum(grepl(unit, cells, perl = TRUE)) > sum(nzchar(cells)) / 2
  }, NA)
  units
}

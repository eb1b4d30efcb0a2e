# A grid is a whole file or sheet cut into cells, titles and notes included, without its empty
# rows. Text and workbooks both become one, so that a single search finds the table in either.

# What a cell holds. A value is a date, a clock time or a number, even a qualified one like "<0.1".
cell_kinds <- c(empty = 0L, missing = 1L, value = 2L, text = 3L)

# `cells` lists the cells row by row; `n_fields` and `line` have an entry for each row.
new_grid <- function(cells, n_fields, line, style, sep = "", text = NULL, sheet = NULL) {
  cells <- trim_cells(cells)
  row <- rep(seq_along(n_fields), n_fields)
  column <- sequence(n_fields)
  # One long line of prose must not widen the matrix of a long file.
  usual <- stats::quantile(c(1, n_fields), 0.99, names = FALSE, type = 1)
  width <- min(max(1, n_fields), max(2 * usual, 1e7 %/% length(n_fields)))
  index <- cbind(row, column)[column <= width, , drop = FALSE]
  grid <- matrix("", length(n_fields), width)
  grid[index] <- cells[column <= width]
  kinds <- matrix(cell_kinds[["empty"]], length(n_fields), width)
  kinds[index] <- classify_cells(cells[column <= width], style$na_codes)

  used <- rowSums(kinds) > 0
  list(
    cells = grid[used, , drop = FALSE], kinds = kinds[used, , drop = FALSE],
    n_fields = n_fields[used], line = line[used], text = text[used], sep = sep, sheet = sheet
  )
}

trim_cells <- function(cells) gsub("^[\\h\\v]+|[\\h\\v]+$", "", cells, perl = TRUE)

classify_cells <- function(cells, na_codes = NULL) {
  kinds <- rep(cell_kinds[["value"]], length(cells))
  # Most cells are plain numbers, which need none of the slower patterns.
  rest <- which(!grepl("^-?[0-9]+([.,][0-9]+)?$", cells, perl = TRUE))
  cells <- cells[rest]
  bare <- sub("^[<>~\u2264\u2265]=? ?|[*?]$", "", cells, perl = TRUE)
  kinds[rest[!(is_number_text(bare) | is_date_text(cells))]] <- cell_kinds[["text"]]
  kinds[rest[is_missing_text(cells, na_codes)]] <- cell_kinds[["missing"]]
  kinds[rest[!nzchar(cells)]] <- cell_kinds[["empty"]]
  kinds
}

# A logical matrix: which cells of `rows` are of one of `kinds`.
cells_are <- function(grid, kinds, rows = seq_along(grid$line), columns = TRUE) {
  part <- grid$kinds[rows, columns, drop = FALSE]
  array(part %in% cell_kinds[kinds], dim(part))
}

count_cells <- function(grid, kinds, ...) rowSums(cells_are(grid, kinds, ...))

# Comments, and the rules that are drawn under names.
is_comment_row <- function(grid) {
  first <- grid$cells[, 1]
  marked <- grepl("^(#|%|//)", first, perl = TRUE) & cells_are(grid, "text", columns = 1)[, 1]
  # Marks on every row of values are part of the labels, as in "#12".
  if (!any(count_cells(grid, "value", !marked) > 0)) marked[] <- FALSE
  marked | is_rule_row(grid)
}

is_rule_row <- function(grid) {
  rule <- grepl("^[-=_*+:| ]{3,}$", grid$cells[, 1], perl = TRUE) | grid$cells[, 1] == ""
  rule[rule] <- grepl("^[-=_*+:| ]+$", row_text(grid, which(rule))) &
    grepl("[-=_*]{3}", row_text(grid, which(rule)))
  rule
}

row_text <- function(grid, rows) {
  trimws(do.call(paste, asplit(grid$cells[rows, , drop = FALSE], 2)))
}

place_of <- function(grid, row) {
  if (is.null(grid$sheet)) {
    paste("line", grid$line[row])
  } else {
    paste0("row ", grid$line[row], " of sheet \"", grid$sheet, "\"")
  }
}

# Several values with separators between them: the mark of a line cut in the wrong places.
is_run_of_values <- function(cells) {
  grepl("^[-+.]?[0-9][-+0-9.eE:/]*+[,;|\\h][-+0-9.eE:/,;|\\h]*+$", cells, perl = TRUE)
}

# The parsing of a text table, which is left to data.table::fread(). It gets a copy that holds the
# table alone, so it has nothing to guess, and its result is the check of the sample.

# Adds `columns` and each row's `line`. NULL if the lines that the sample stood for differ from it.
parse_rows <- function(table, path, style) {
  grid <- table$grid
  weight <- grid$weight[table$rows]
  sep <- if (all(weight == 1)) "\t" else switch(grid$sep, none = "\t", wide = " ", grid$sep)
  copy <- enc2native(withr::local_tempfile())
  text <- join_cells(table$cells, sep)
  table$line <- cpp_write_rows(path, copy, text, grid$line[table$rows], weight)
  sample <- asplit(table$cells, 2)
  table$marks <- shown_decimal_marks(sample)
  dec <- c(style$dec, table$marks, if (grid$sep == ";") "," else ".")[1]
  gaps <- lapply(sample, function(cells) unique(cells[is_missing_text(cells, style$na_codes)]))
  plain <- which(dec != sep & is_plain_column(table, Map(setdiff, sample, gaps), dec, style$tz))
  table$gaps <- unique(unlist(gaps[plain]))

  read <- function(select, ...) fread_exactly(copy, sep, sum(weight), length(sample), select, ...)
  as_text <- function(select) {
    columns <- read(select, colClasses = "character", na.strings = NULL)
    rapply(columns, restore_text, "character", how = "replace", line = table$line)
  }
  columns <- vector("list", length(sample))
  columns[plain] <- read(plain, dec = dec, na.strings = c("NA", table$gaps))
  columns <- lapply(columns, plain_values, style$tz)
  columns[lengths(columns) == 0] <- as_text(which(lengths(columns) == 0))
  # The other decimal mark, anywhere in the file, puts the first in doubt.
  if (any(shown_decimal_marks(columns) != dec)) columns[plain] <- as_text(plain)
  unnamed <- colSums(table$cells != "") == 0 & table$names[seq_along(sample)] %in% c("", NA)
  if (all(lengths(columns) > 0, unlist(columns[unnamed]) == "")) c(table, list(columns = columns))
}

# Whether the `present` cells of each column are numbers or ISO dates that need no judgement.
is_plain_column <- function(table, present, dec, tz) {
  number <- sprintf("[-+]?[0-9]*[%s]?[0-9]+([eE][-+]?[0-9]+)?", dec)
  clock <- if (tz == "UTC") "([T ]\\d\\d:\\d\\d:\\d\\d([.]\\d+)?(Z|[-+]\\d\\d:\\d\\d)?)?"
  date <- if (!table$grid$aligned) paste0("|\\d{4}-\\d\\d-\\d\\d", clock)
  pattern <- paste0("^(", number, date, ")$")
  plain <- vapply(present, function(x) length(x) > 0 && all(grepl(pattern, x, perl = TRUE)), NA)
  plain & !may_be_labels(table)
}

# Labels such as "1.1" and "1.10" show by their name, or by quotes that other numbers do not have.
# Tags show by more digits than a number can keep.
may_be_labels <- function(table) {
  grid <- table$grid
  share <- function(is) colMeans(is[table$rows, , drop = FALSE])[seq_len(ncol(table$cells))]
  quoted <- share(grid$quoted & grepl("^[0-9.]+$", grid$cells, perl = TRUE)) %in% 1
  long <- colSums(nchar(table$cells) > 15 & !grepl("\\D", table$cells, perl = TRUE)) > 0
  long | quoted & any(share(grid$value & !grid$quoted) > 0, na.rm = TRUE) |
    grepl(label_name, c(table$names, "")[seq_along(quoted)], perl = TRUE)
}

# Quotes and line breaks inside a cell are hidden from the parser, and put back by restore_text().
join_cells <- function(cells, sep) {
  cells[] <- chartr("\"\n", "\036\035", cells)
  quote <- grepl(sep, cells, fixed = TRUE) | sep == " " & cells == ""
  cells[quote] <- paste0("\"", cells[quote], "\"")
  do.call(paste, c(asplit(cells, 2), sep = sep))
}

restore_text <- function(cells, line) {
  cells <- as_utf8(cells, line)
  odd <- grep("^[^!-~]|[^!-~]$|[\"\035\036]", cells, perl = TRUE)
  replace(cells, odd, chartr("\036\035", "\"\n", gsub("\"\"", "\"", trim_cells(cells[odd]))))
}

# The columns in `select`, or a NULL for each unless the file has just that size and nothing amiss.
fread_exactly <- function(file, sep, n_rows, n_columns, select, ...) {
  sound <- length(select) > 0
  unsound <- function(condition) {
    if (grepl("allocate|memory map", conditionMessage(condition))) stop("cannot allocate the table")
    sound <<- FALSE
    tryInvokeRestart("muffleWarning")
  }
  columns <- tryCatch(error = unsound, withCallingHandlers(warning = unsound, if (sound) {
    data.table::fread(
      file = file, sep = sep, header = FALSE, skip = 0, drop = setdiff(seq_len(n_columns), select),
      integer64 = "double", logical01 = FALSE, keepLeadingZeros = FALSE, tz = "UTC", nThread = 1,
      showProgress = FALSE, data.table = FALSE, ...
    )
  }))
  sound <- sound && identical(dim(columns), c(n_rows, length(select)))
  if (sound) as.list(columns) else vector("list", length(select))
}

# NULL for a column that was not so plain after all.
plain_values <- function(x, tz) {
  if (is.integer(x)) x <- if (inherits(x, "Date")) .Date(as.double(x)) else as.double(x)
  # fread() knows no other zone, and more ways to spell infinity.
  if (is.numeric(x) && !is.finite(sum(x, na.rm = TRUE))) x <- NULL
  if (is.double(x) && (tz == "UTC" || !inherits(x, "POSIXct"))) x
}

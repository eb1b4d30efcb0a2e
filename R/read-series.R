#' Read a time series from a text or Excel file
#'
#' Finds the table in a file as an archive, a logger or a spreadsheet wrote it, and reads it with
#' the file's own column names. Most files need no setting. Where a file can be read in two ways,
#' an error or a warning names the line and the argument that decides.
#'
#' @section What it reads:
#' * **Formats.** Text separated by commas, semicolons, tabs, bars or spaces, also compressed by
#'   gzip, bzip2 or xz; and Excel workbooks (`.xlsx`, `.xls`), which need the readxl package. The
#'   content decides, not the extension.
#' * **Encodings.** UTF-8, UTF-16 and UTF-32, with any line ending. Other text is taken for
#'   Windows-1252, which includes Latin-1, with a warning if it looks like another code page.
#' * **Layout.** Titles, prose, `/* */` blocks and lines that start with `#`, `%` or `//` are passed
#'   over, as is a row of units below the names. Empty rows are dropped, except in a table of one
#'   column, where they are missing values. Tables that follow each other are never joined.
#' * **Numbers.** Decimal points or commas, marks between thousands, and exponents. Whether `1,234`
#'   is above a thousand is taken from the other numbers in the file.
#' * **Dates.** ISO dates, with or without a time and an offset; a year and month (`2020-03`, read
#'   as its first day); English month names; and day-first or month-first dates where the column
#'   shows which. Dates with dots (`01.02.2020`) are day-first unless the column shows otherwise.
#' * **Missing values.** Empty cells and `NA`; among numbers and dates also `NaN`, `N/A`, `n.d.`,
#'   `null`, `-`, `.`, `?`, `***` and Excel's errors, such as `#N/A`. A number that looks like a
#'   code, such as -999, is kept and warned about until you name it in `na_codes`.
#'
#' A column of numbers or dates with some other text in it, such as `<0.1`, stays text, with a
#' warning. Rows keep the order of the file.
#'
#' @param file A string: the path of the file.
#' @param ... Must be empty.
#' @param table A whole number: which table to read, from a file that holds several. Without it
#'   such a file gives an error that lists them.
#' @param sheet A string or a whole number: the sheet of a workbook. By default all are searched.
#' @param na_codes A numeric or character vector of further codes for a missing value, such as
#'   `-999` or `c("-999", "lost")`. `numeric()` says that the file has none, and silences the
#'   warning about numbers that look like one.
#' @param sep A single character that separates the columns of a text file, with `" "` for any run
#'   of spaces. By default it is found from the file.
#' @param dec `"."` or `","`: the decimal mark. By default it is found from the file.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`: the order in dates such as `01/02/03`. By default
#'   it is found from each column.
#' @param tz A string: the time zone of clock times that state none, and of the result. See
#'   [OlsonNames()].
#' @param header `TRUE` or `FALSE`: whether the table has a row of names. By default it is found
#'   from the file. Give `TRUE` when every name is a number. Columns with no name are called `V1`,
#'   `V2` and so on, by position.
#' @param skip A whole number of lines, or rows of a sheet, to pass over before the search.
#' @param encoding A string: the encoding of a text file, such as `"CP1251"`. See [iconvlist()].
#'
#' @return A tibble whose columns are doubles, `Date`s, `POSIXct` times or text.
#' @examples
#' file <- tempfile(fileext = ".csv")
#' writeLines(c(
#'   "Lake survey, north basin",
#'   "",
#'   "Date;Chlorophyll (mg/l);Depth (m)",
#'   "30/05/2021;1,25;4,0",
#'   "06/06/2021;-999;4,5",
#'   "13/06/2021;2,5;"
#' ), file)
#' read_series(file, na_codes = -999)
#' unlink(file)
#' @export
read_series <- function(file, ..., table = NULL, sheet = NULL, na_codes = NULL, sep = NULL,
                        dec = NULL, date_order = NULL, tz = "UTC", header = NULL, skip = 0,
                        encoding = NULL) {
  check_no_dots(...)
  check_file(if (!missing(file)) file)
  check_count(table, allow_null = TRUE)
  check_count(skip, min = 0)
  if (!is.null(header)) check_flag(header)
  style <- cell_style(na_codes, dec, date_order, tz)

  bytes <- read_bytes(file)
  grids <- if (is_workbook(bytes)) {
    check_unused(list(sep = sep, encoding = encoding), "a workbook")
    workbook_grids(file, sheet, skip, style)
  } else {
    check_unused(list(sheet = sheet), "a text file")
    list(text_grid(decode_lines(bytes, encoding, file), sep, skip, style))
  }
  tables <- unlist(lapply(grids, find_tables, header = header), recursive = FALSE)
  parse_columns(table_cells(choose_table(tables, table, file)), style)
}

check_file <- function(file) {
  check_string(file, arg = "file")
  if (!utils::file_test("-f", file) || file.access(file, 4) != 0) {
    stop_reskmd("file", c(
      "There is no file {.file {file}} that can be read.",
      i = if (grepl("://", file, fixed = TRUE)) {
        "Save it with {.fn download.file} first."
      } else {
        "Check the path; a relative one starts from {.file {getwd()}}."
      }
    ))
  }
}

check_unused <- function(args, kind) {
  given <- names(Filter(Negate(is.null), args))
  if (length(given) > 0) {
    stop_reskmd("argument", "The file is {kind}, so leave out {.arg {given}}.")
  }
}

# What the user has said about how cells are written.
cell_style <- function(na_codes, dec, date_order, tz) {
  if (!(is.null(na_codes) || is.numeric(na_codes) || is.character(na_codes))) {
    stop_argument("na_codes", "a numeric or character vector", na_codes)
  }
  if (!is.null(dec)) check_choice(dec, c(".", ","))
  if (!is.null(date_order)) check_choice(date_order, c("dmy", "mdy", "ymd"))
  check_string(tz)
  if (tz != "UTC" && !tz %in% OlsonNames()) stop_argument("tz", "a zone from OlsonNames()", tz)
  list(na_codes = na_codes, dec = dec, date_order = date_order, tz = tz)
}

choose_table <- function(tables, table, file) {
  n <- length(tables)
  if (n == 0) {
    stop_reskmd("no_table", c(
      "Found no table of numbers or dates in {.file {file}}.",
      i = "If it has one, name its separator in {.arg sep} or its {.arg encoding}."
    ))
  }
  if (is.null(table) && n > 1) {
    listed <- seq_len(min(n, 10))
    stop_reskmd("several_tables", c(
      "{.file {file}} holds {n} tables. Choose one with {.arg table}.",
      rlang::set_names(sprintf("table = %1$d: {describe_table(tables[[%1$d]])}", listed), "*")
    ))
  }
  if (is.null(table)) table <- 1
  if (table > n) stop_argument("table", paste0("at most ", n, ", the number of tables"), table)
  tables[[table]]
}

describe_table <- function(table) {
  names <- table$names[nzchar(table$names)]
  paste0(
    length(table$rows), " rows from ", place_of(table$grid, table$rows[1]),
    if (length(names) > 0) paste0(" (", toString(names, width = 60), ")")
  )
}

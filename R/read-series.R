#' Read a time series from a text or Excel file
#'
#' Finds the table in a file as an archive, a logger or a spreadsheet wrote it, and reads it with
#' the file's own column names. Most files need no setting. Where a file can be read in two ways,
#' an error or a warning names the line and the argument that decides. `explain = TRUE` shows what
#' the reader decided. Rows are neither sorted nor evened out in time: see [regularise()].
#'
#' @section What it reads:
#' * **Formats.** Text separated by commas, semicolons, tabs, bars or spaces, also compressed by
#'   gzip, bzip2, xz or (from R 4.5) zstd; and Excel workbooks, which need the readxl package.
#' * **Encodings.** UTF-8, UTF-16 and UTF-32, with any line ending. Other text is taken for
#'   Windows-1252, which includes Latin-1, with a warning if it looks like another code page.
#' * **Layout.** Titles, prose, instrument settings, rows of units, `/* */` blocks and lines that
#'   start with `#`, `%` or `//` are passed over. Empty rows are dropped, except in a table of one
#'   column, where they are missing values. A table that repeats its heading is read whole if its
#'   time runs on. Other tables are never joined.
#' * **Numbers.** Decimal points or commas, marks between thousands, and exponents. A column with
#'   other text in it, such as `<0.1`, stays text, with a warning. Labels that would merge, such as
#'   `1.1` and `1.10`, stay text if they are quoted, have a name such as `site` or `id`, or have
#'   more than 15 digits. A `*` or `#` after a number, by which archives mark estimates, is dropped
#'   with a warning.
#' * **Dates.** ISO dates and times; `20200131` and `202001312330`; a year and month (`2020-01`,
#'   `2020.01`), read as its first day; English month names; and day-first or month-first dates
#'   where the column shows which. Dates with dots are day-first unless it shows otherwise. Years of
#'   two digits get a warning: they are taken to lie no later than next year, in the order that
#'   gives a steady clock.
#' * **Times of day.** Next to a column of dates, they add a column `datetime` that joins the two.
#'   Excel's times of day and durations become `difftime`s.
#' * **Missing values.** Empty cells and `NA`; among numbers and dates also `NaN`, `N/A`, `n.d.`,
#'   `null`, `MM`, `-`, `.`, `?`, `***` and Excel's errors. A number that looks like a code, such as
#'   -999 or 7999, or that the file's notes call missing, is kept and warned about until you name it
#'   in `na_codes`.
#'
#' @section If the result is not what you expect:
#' | What you see | What to pass |
#' | --- | --- |
#' | Units or `V1`, `V2` as names | `header`, with the number of the line of names |
#' | Numbers left as text | `na_codes`, with the text that the warning quotes |
#' | Numbers a thousand times too large or small | `dec` |
#' | Days and months swapped | `date_order` |
#' | Times off by some hours | `tz`. A zone in a column's name, such as `GMT-05:00`, is not read |
#' | A column for each month | `stack = TRUE` |
#' | Garbled accents | `encoding` |
#'
#' For a clock that ignores summer time, give a fixed zone. Their signs are reversed: UTC-5 is
#' `"Etc/GMT+5"`. Year, month and day in separate columns stay numbers: join them with [ISOdate()].
#'
#' @section Size:
#' A text file may hold 500 MB, and a workbook 200 MB, also once unpacked. The table is found from a
#' sample of the lines, then parsed and checked whole by [data.table::fread()]. Lines whose number
#' of cells keeps changing are searched one by one, which is about a hundred times slower, so they
#' may make up 25 MB. The option `reskmd.file_limit` sets the first limit in bytes, and scales the
#' other two.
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
#' @param header The number of the line (or the sheet's row) that holds the names; or `TRUE` or
#'   `FALSE` for whether there is one. By default it is found from the file. Columns with no name
#'   are called `V1`, `V2` and so on.
#' @param skip A whole number of lines, or rows of a sheet, to pass over before the search.
#' @param encoding A string: the encoding of a text file, such as `"CP1251"`. See [iconvlist()].
#' @param stack `TRUE` turns a table of years by months into one series, with the columns `time`
#'   and `value`. By default such a table is kept, with a message that `FALSE` silences.
#' @param explain `TRUE` or `FALSE`: whether a message gives the line of names, the lines skipped,
#'   the separator, the order of dates and the codes taken as missing.
#'
#' @return A tibble whose columns are doubles, `Date`s, `POSIXct` times, `difftime`s or text.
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
#' read_series(file, na_codes = -999, explain = TRUE)
#' unlink(file)
#' @export
read_series <- function(file, ..., table = NULL, sheet = NULL, na_codes = NULL, sep = NULL,
                        dec = NULL, date_order = NULL, tz = "UTC", header = NULL, skip = 0,
                        encoding = NULL, stack = NULL, explain = FALSE) {
  check_no_dots(...)
  check_file(if (!missing(file)) file)
  check_count(table, allow_null = TRUE)
  check_flag(explain)
  if (!is.null(stack)) check_flag(stack)
  style <- reading_style(file, na_codes, sep, dec, date_order, tz, header, skip, encoding)
  withCallingHandlers(error = function(error) stop_if_out_of_memory(error, file), {
    found <- (if (is_workbook(file)) read_workbook else read_text)(style, table, sheet)
    warn_doubts(found)
    result <- stack_months(add_datetime(finish_columns(found, style), found$line, tz), stack)
  })
  if (explain) explain_reading(found, style)
  result
}

check_file <- function(file) {
  check_string(file, arg = "file")
  if (!is_readable(file)) {
    stop_reskmd("file", c(
      "There is no file {.file {file}} that can be read.",
      i = if (grepl("://", file, fixed = TRUE)) "Save it with {.fn download.file} first.",
      i = "A relative path starts from {.file {getwd()}}."
    ))
  }
  check_file_size(file.size(file), file)
}

# What the user has said about the file. What the parsers decide is noted in `found`.
reading_style <- function(file, na_codes, sep, dec, date_order, tz, header, skip, encoding) {
  valid <- c(
    na_codes = is.numeric(na_codes) | is.character(na_codes),
    sep = rlang::is_string(sep) && grepl("^[^\"\n[:alnum:]]$", sep),
    dec = rlang::is_string(dec, c(".", ",")),
    date_order = rlang::is_string(date_order, c("dmy", "mdy", "ymd")),
    header = rlang::is_bool(header) || is_whole(header) && header > 0,
    encoding = rlang::is_string(encoding)
  )
  wanted <- c(
    "a numeric or character vector", "a single character, such as \";\"", "\".\" or \",\"",
    "\"dmy\", \"mdy\" or \"ymd\"", "TRUE, FALSE or the number of a line", "a single string"
  )
  style <- mget(names(valid))
  bad <- which(!valid & !vapply(style, is.null, NA))[1]
  if (!is.na(bad)) stop_argument(names(valid)[bad], wanted[bad], style[[bad]])
  check_count(skip, min = 0)
  check_string(tz)
  if (tz != "UTC" && !tz %in% OlsonNames()) stop_argument("tz", "a zone from OlsonNames()", tz)
  c(style, list(file = file, tz = tz, skip = max(skip, header - 1), found = new.env()))
}

check_unused <- function(args, kind) {
  given <- names(Filter(Negate(is.null), args))
  if (length(given) > 0) stop_reskmd("argument", "The file is {kind}, so leave out {.arg {given}}.")
}

read_workbook <- function(style, table, sheet) {
  check_unused(style[c("sep", "encoding")], "a workbook")
  found <- place_cells(choose_table(workbook_grids(style$file, sheet, style), table, style))
  columns <- lapply(asplit(found$cells, 2), as.vector)
  c(found, list(columns = columns, line = found$grid$line[found$rows]))
}

# The table is sought in a sample of the lines. If the rest do not bear it out, all are searched.
read_text <- function(style, table, sheet) {
  check_unused(list(sheet = sheet), "a text file")
  path <- enc2native(path.expand(plain_file(style$file, style$encoding, withr::local_tempfile())))
  for (keep in c(25, .Machine$integer.max)) {
    found <- choose_table(list(text_grid(path, style, keep)), table, style)
    found <- parse_rows(place_cells(found), path, style)
    if (!is.null(found)) {
      return(found)
    }
  }
  stop_reskmd("file", "Could not parse {.file {style$file}}. Memory or {.fn tempdir} may be full.")
}

choose_table <- function(grids, table, style) {
  tables <- do.call(c, lapply(grids, find_tables, style$header, if (is.null(table)) style))
  tables <- Filter(function(x) length(x$rows) > 0, tables)
  n <- length(tables)
  if (n == 0) {
    rows <- length(grids[[1]]$line)
    stop_reskmd("no_table", c(
      "Found no table of numbers or dates in {.file {style$file}}.",
      x = if (rows == 0) "It is empty, or all of it was skipped.",
      x = if (rows > 0) "It has no rows of data, and ends with {quote_row(grids[[1]], rows)}.",
      i = if (rows > 1) "A row needs a cell that is a plain number or a date. Name the separator in
                         {.arg sep} or the {.arg encoding}, or export the table as CSV."
    ))
  }
  if (is.null(table) && n > 1) {
    listed <- sprintf("table = %1$d: {describe_table(tables[[%1$d]])}", seq_len(min(n, 10)))
    stop_reskmd("several_tables", c(
      "{.file {style$file}} holds {n} tables. Choose one with {.arg table}.",
      rlang::set_names(listed, "*")
    ))
  }
  if (any(table > n)) stop_argument("table", paste("at most", n, "(the number of tables)"), table)
  tables[[table %||% 1]]
}

describe_table <- function(table) {
  names <- table$names[nzchar(table$names)]
  paste0(
    sum(table$grid$weight[table$rows]), " rows from ", place_of(table$grid, table$rows[1]),
    if (length(names) > 0) paste0(" (", toString(names, width = 60), ")")
  )
}

explain_reading <- function(table, style) {
  grid <- table$grid
  names <- if (!is.null(table$names)) grid$line[table$top]
  skipped <- setdiff(seq_len(max(grid$line)), c(names, table$line))
  spans <- lapply(split(skipped, skipped - seq_along(skipped)), function(x) unique(range(x)))
  spans <- vapply(spans, paste, "", collapse = "-")
  iso <- table$names[vapply(table$columns, is.object, NA)]
  dates <- c(rlang::set_names(rep("ymd", length(iso)), iso), style$found$dates)
  missing <- unique(c("", "NA", table$gaps, style$found$missing, style$na_codes))
  cli::cli_inform(
    c(
      "Read {length(table$line)} row{?s}, from {place_of(grid, table$rows[1])}.",
      "*" = "Names: {if (is.null(names)) 'none' else place_of(grid, table$top)}.",
      "*" = "Lines skipped: {if (length(spans) > 0) toString(spans, width = 200) else 'none'}.",
      "*" = if (is.null(grid$sheet)) "Separator: {.val {grid$sep}}.",
      "*" = if (length(dates) > 0) "Dates: {paste(names(dates), 'as', dates)}, in {style$tz}.",
      "*" = "Taken as missing: {.val {missing}}."
    ),
    class = "reskmd_message_reading",
    names_line = names, skipped = skipped, sep = grid$sep, dates = dates, missing = missing
  )
}

# From a table's columns, parsed or still text, to numbers, dates and labels.

finish_columns <- function(table, style) {
  columns <- table$columns
  if (isTRUE(is_date_text(table$cells[nrow(table$cells), table$spare]))) {
    columns[[table$spare + 1]] <- paste(columns[[table$spare]], columns[[table$spare + 1]])
  }
  empty <- vapply(columns, function(x) is.character(x) && all(x == ""), NA)
  # A name with no cells under it, as for comments, is an empty column.
  columns[setdiff(which(nzchar(table$names)), seq_along(columns))] <- list(NA_real_)
  names <- gsub("\\h*\n\\h*", " ", c(table$names, character(length(empty))), perl = TRUE)
  used <- setdiff(sort(union(which(nzchar(names)), which(!empty))), table$spare)
  names <- ifelse(nzchar(names[used]), names[used], paste0("V", seq_along(used)))
  style$marks <- union(table$marks, shown_decimal_marks(columns))
  place <- list(line = table$line, sep = table$grid$sep, sheet = table$grid$sheet)
  columns <- Map(function(name, cells, label) {
    parse_column(c(place, list(name = name, cells = cells, label = label)), style)
  }, make.unique(names, "_"), columns[used], may_be_labels(table)[used])
  if (is.null(style$na_codes) || length(style$na_codes) > 0) warn_missing_codes(columns, table)
  result <- tibble::new_tibble(vctrs::vec_recycle_common(!!!columns, .size = length(table$line)))
  # In a single column an empty line is a missing sample, unless the file is double-spaced.
  if (ncol(result) == 1 && any(diff(table$line) == 1)) {
    notes <- setdiff(table$grid$line, table$line)
    result <- result[match(setdiff(min(table$line):max(table$line), notes), table$line), ]
  }
  result
}

parse_column <- function(column, style) {
  values <- if (is.character(column$cells)) parse_text(column, style) else column$cells
  if (inherits(values, c("Date", "POSIXct"))) warn_swapped_days(values, column)
  if (!is.numeric(values)) {
    return(values)
  }
  # A code matches by value, so that -999 also stands for -999.00.
  codes <- suppressWarnings(as.numeric(style$na_codes))
  if (anyNA(values) && any(is.nan(values))) style$found$missing <- c(style$found$missing, "NaN")
  if (anyNA(values) || length(codes) > 0) values[is.na(values) | values %in% codes] <- NA
  column$cells <- values
  compact_dates(column, style) %||% dotted_months(column, style) %||% values
}

parse_text <- function(column, style) {
  cells <- column$cells
  column$present <- !by_distinct(cells, is_missing_text, style$na_codes)
  some <- sub("^[<>]=? ?", "", unflag(spread_sample(cells[column$present])))
  mostly <- function(found) sum(found) >= length(some) / 2
  # "12A" may be a label.
  with_unit <- paste0("^[-+]?[0-9.,]++( |(?=\\D\\D|[%m]))(", unit_pattern, ")$")
  odd_date <- "\\d:\\d\\d\\D.*\\d{4}$|^[-/.0-9]{8,10}.\\d+:\\d\\d|^\\d{4}.?[QW]\\d\\d?$"
  values <- if (mostly(is_number_text(some))) {
    parse_numbers(column, style)
  } else if (mostly(is_date_text(some))) {
    parse_dates(column, style)
  } else if (mostly(grepl("^PT[-0-9.]+S$", some))) {
    .difftime(suppressWarnings(as.numeric(gsub("^PT|S$", "", cells))), "secs")
  } else if (mostly(grepl(with_unit, some, perl = TRUE))) {
    warn_text_column(column, "a unit after the number", "Move the unit to the column's name.")
  } else if (mostly(grepl(odd_date, some, perl = TRUE))) {
    warn_text_column(column, "an unusual form of date", "Convert it yourself: see {.fn strptime}.")
  }
  unread <- which(column$present & is.na(values))
  if (length(unread) > 0) {
    values <- warn_text_column(
      column, paste("a form unlike its", if (is.numeric(values)) "numbers" else "dates"),
      "Name a code for a missing value in {.arg na_codes}, or mend the cell.", unread
    )
  }
  if (!is.null(values)) style$found$missing <- union(style$found$missing, cells[!column$present])
  # Among labels, "-" or "ND" may be a label like any other.
  values %||% replace(cells, cells %in% c("", "NA", style$na_codes), NA)
}

spread_sample <- function(x) x[round(seq(1, length(x), length.out = min(length(x), 1000)))]

warn_text_column <- function(column, cause, advice, rows = which(column$present)) {
  warn_reskmd("text_column", c(
    "Column {.val {column$name}} was left as text. {length(rows)} cell{?s} {?has/have} {cause}:
     first {.val {column$cells[rows[1]]}} in {place_of(column, rows[1])}.",
    i = advice
  ))
  NULL
}

is_missing_text <- function(cells, na_codes = NULL) {
  usual <- paste0(
    "(?i)^(|n/?a|n\\.a\\.?|[-+]?nan|nat|n\\.?d\\.?|null|none|missing|mm|-+|\\*+|\u2013|\u2014|",
    "\\.|\\?|\\\\N|#(n/a|div/0!|value!|ref!|num!|name\\?|null!))$"
  )
  grepl(usual, cells, perl = TRUE) | cells %in% na_codes
}

warn_missing_codes <- function(columns, table) {
  # The notes may name a code that does not look like one, or that lies among the values.
  notes <- table$grid$text[-table$rows]
  notes <- grep("(?i)missing|no.?data|fill.?value|bad.?flag", notes, perl = TRUE, value = TRUE)
  number <- "(?<![\\w.-])(-\\d+(\\.\\d+)?|99+(\\.9+)?(?!\\d))([eE][-+]?\\d+)?"
  named <- as.numeric(unlist(regmatches(notes, gregexpr(number, notes, perl = TRUE))))
  suspects <- Filter(length, lapply(Filter(is.numeric, columns), function(x) {
    union(suspect_codes(x), if (length(named) > 0 && !is_monotone(x)) intersect(x, named))
  }))
  codes <- unique(unlist(suspects))
  if (length(codes) > 0) {
    warn_reskmd("missing_code", c(
      "{.val {codes}} may stand for a missing value in {.val {names(suspects)}}.",
      i = "Pass {.code na_codes = {deparse1(codes)}} to read that as NA, or
           {.code na_codes = numeric()} to keep it."
    ))
  }
}

# Rows of nines, and loggers' marks for an overflow, that lie apart from the other values. -999
# needs no such distance, unless it is a step of a steady count, as a year is.
suspect_codes <- function(x) {
  nines <- outer(10^(2:9) - 1, c(0, 0.9, 0.99, 0.999, 0.9999), "+")
  loggers <- c(6999, 7999, 7777, 8888, 777, 777.7, 888, 888.8, 888.88, 32767, 32768, 65535)
  usual <- c(nines, loggers, 999.25, 2^31 - 1, 1e20)
  usual <- signif(c(usual, -usual, -9, -9.9, -9.99), 14)
  is_code <- function(x) signif(x, 14) %in% usual | abs(x) >= 1e30
  ends <- c(min(x, Inf, na.rm = TRUE), max(x, -Inf, na.rm = TRUE))
  if (ends[1] > -999 && !any(is_code(ends))) {
    return(NULL)
  }
  x <- x[is.finite(x)]
  coded <- by_distinct(x, is_code)
  codes <- unique(x[coded])
  limits <- if (all(coded)) c(0, 0) else range(x[!coded])
  apart <- pmax(limits[1] - codes, codes - limits[2]) > diff(limits) / 2 & sum(!coded) > 2
  steady <- length(x) > 2 && diff(range(diff(x))) < 1e-6 * abs(x[2] - x[1])
  counting <- (!is.unsorted(x) || !is.unsorted(-x)) & codes > limits[1] & codes < limits[2]
  codes[apart | (codes <= -999 & !steady & !counting & !codes %in% -loggers[1:4])]
}

stack_months <- function(result, stack) {
  names <- tolower(names(result))
  months <- pmin(match(tolower(month.abb), names), match(tolower(month.name), names), na.rm = TRUE)
  if (ncol(result) == 13 && all(sub("^v", "", names[-1]) %in% 1:13)) months <- 2:13
  year <- if (!anyNA(months)) Find(function(x) all(x %in% 1000:9999), result[-months])
  fits <- is.numeric(year)
  if (!isTRUE(stack)) {
    advice <- "This is a table of years by months. For one series, pass {.code stack = TRUE}."
    if (all(fits, is.null(stack))) cli::cli_inform(c(i = advice), class = "reskmd_message_months")
    return(result)
  }
  if (!fits || !all(vapply(result[months], is.numeric, NA))) {
    stop_reskmd("argument", "{.arg stack} needs a column of years, and twelve of monthly numbers.")
  }
  time <- as.Date(paste(rep(year, each = 12), 1:12, 1, sep = "-"))
  tibble::tibble(time = time, value = as.vector(t(as.matrix(result[months]))))
}

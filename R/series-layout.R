# Tables whose time is laid out in two places. Each gets advice on making one time column.

# Advice if `names` hold a column for each month, as in a table of years by months; else NULL.
months_advice <- function(names) {
  lower <- tolower(names)
  months <- lower %in% tolower(c(month.abb, month.name, "sept"))
  if (length(unique(substr(lower[months], 1, 3))) < 12) {
    return(NULL)
  }
  "A table of years by months is one monthly series. Read it with {.code read_series(stack = TRUE)},
   or make it with {.code ts(c(t(months)), start = first_year, frequency = 12)}, where
   {.code months} holds the 12 columns, oldest year first."
}

warn_if_months <- function(channels) {
  advice <- if (length(channels) %in% 12:20) months_advice(channels)
  if (!is.null(advice)) {
    warn_reskmd("layout", c("The months are taken as separate channels of one system.", i = advice))
  }
}

select_time <- function(table, time) {
  name <- select_columns(table, time, "time")
  if (length(name) != 1) {
    advice <- if (length(name) > 1) split_time_advice(table[name], name[1])
    stop_reskmd("column", c(
      "{.arg time} must choose one column, not {length(name)}.",
      i = if (!is.null(advice)) "{advice}"
    ))
  }
  name
}

# Advice if another column of `data` holds the rest of the time in the column `name`; else NULL.
# With `distinct`, only if the two together tell the rows apart.
split_time_advice <- function(data, name, distinct = FALSE) {
  parts <- unlist(Map(time_part, as.list(data), names(data)))
  own <- parts[[name]]
  stamped <- Filter(function(column) inherits(column, "POSIXct") && !anyDuplicated(column), data)
  if (own %in% c("date", "clock") && length(stamped) > 0 && !name %in% names(stamped)) {
    return(paste0("Use `time = ", names(stamped)[1], "`, which has both the date and the clock."))
  }
  partner <- c(date = "clock", clock = "date", year = "month", month = "year")[own]
  if (!isTRUE(partner %in% parts)) {
    return(NULL)
  }
  rest <- names(data)[match(c(partner, intersect("day", parts)), parts)]
  if (distinct && vctrs::vec_duplicate_any(data[c(name, rest)])) {
    return(NULL)
  }
  join_advice(data, name, parts)
}

join_advice <- function(data, name, parts) {
  own <- parts[[name]]
  column <- function(part) {
    rlang::expr_text(as.symbol(if (part == own) name else names(data)[match(part, parts)]))
  }
  code <- if (own %in% c("year", "month") && "day" %in% parts) {
    sprintf("as.Date(ISOdate(%s, %s, %s))", column("year"), column("month"), column("day"))
  } else if (own %in% c("year", "month")) {
    sprintf("%s + (%s - 0.5) / 12", column("year"), column("month"))
  } else if (inherits(data[[if (own == "clock") name else match("clock", parts)]], "difftime")) {
    sprintf('as.POSIXct(format(%s), tz = "UTC") + %s', column("date"), column("clock"))
  } else {
    sprintf('as.POSIXct(paste(%s, %s), tz = "UTC")', column("date"), column("clock"))
  }
  paste0("The time is split over several columns. Make one of them, as `", code, "`.")
}

time_part <- function(column, name) {
  first <- if (is.atomic(column) && is.null(dim(column))) utils::head(column[!is.na(column)], 20)
  looks <- function(pattern) length(first) > 0 && all(grepl(pattern, as.character(first)))
  if (inherits(column, "difftime") || looks("^[0-9]{1,2}:[0-9]{2}")) {
    "clock"
  } else if (looks("^[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}$")) {
    "date"
  } else if (is.numeric(column) && tolower(name) %in% c("year", "yr", "month", "mon", "day")) {
    c(y = "year", m = "month", d = "day")[[substr(tolower(name), 1, 1)]]
  } else {
    "other"
  }
}

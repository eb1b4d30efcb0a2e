# Tables whose time is laid out in two places. Each gets advice on making one time column.

# Advice if `names` hold a column for each month, as in a table of years by months; else NULL.
months_advice <- function(names) {
  lower <- tolower(names)
  months <- lower %in% tolower(c(month.abb, month.name, "sept"))
  if (length(unique(substr(lower[months], 1, 3))) < 12) {
    return(NULL)
  }
  "A table of years by months is one monthly series. With its years in order, make it with
   {.code ts(c(t(months)), start = first_year, frequency = 12)}, where {.code months} holds the 12
   columns."
}

warn_if_months <- function(channels) {
  advice <- if (length(channels) %in% 12:20) months_advice(channels)
  if (!is.null(advice)) {
    warn_reskmd("layout", c("The months are taken as separate channels of one system.", i = advice))
  }
}

# Advice if another column of `data` holds the rest of the time in the column `name`; else NULL.
# With `distinct`, only if the two together tell the rows apart.
split_time_advice <- function(data, name, distinct = FALSE) {
  parts <- unlist(Map(time_part, as.list(data), names(data)))
  own <- parts[[name]]
  partner <- c(date = "clock", clock = "date", year = "month", month = "year")[own]
  if (!isTRUE(partner %in% parts)) {
    return(NULL)
  }
  if (distinct && vctrs::vec_duplicate_any(data[c(name, names(data)[match(partner, parts)])])) {
    return(NULL)
  }
  column <- function(part) {
    rlang::expr_text(as.symbol(if (part == own) name else names(data)[match(part, parts)]))
  }
  code <- if (own %in% c("year", "month")) {
    sprintf("%s + (%s - 0.5) / 12", column("year"), column("month"))
  } else {
    sprintf('as.POSIXct(paste(%s, %s), tz = "UTC")', column("date"), column("clock"))
  }
  paste0("The time is split over two columns. Make one of them, as `", code, "`.")
}

time_part <- function(column, name) {
  first <- if (is.atomic(column) && is.null(dim(column))) utils::head(column[!is.na(column)], 20)
  looks <- function(pattern) length(first) > 0 && all(grepl(pattern, as.character(first)))
  if (inherits(column, "hms") || looks("^[0-9]{1,2}:[0-9]{2}")) {
    "clock"
  } else if (looks("^[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}$")) {
    "date"
  } else if (is.numeric(column) && tolower(name) %in% c("year", "yr", "month", "mon")) {
    if (startsWith(tolower(name), "y")) "year" else "month"
  } else {
    "other"
  }
}

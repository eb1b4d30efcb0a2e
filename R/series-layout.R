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
  # The second "mm" of "YY MM DD hh mm" is the minute.
  parts[parts == "month" & cumsum(parts == "hour") > 0 & duplicated(parts)] <- "minute"
  layouts <- list(
    c("date", "clock"), c("year", "month", "day", "hour", "minute"),
    c("year", "month", "day", "hour"), c("year", "month", "day"), c("year", "doy", "hour"),
    c("year", "doy"), c("year", "month"), c("date", "hour"), c("month", "day")
  )
  layout <- Find(function(layout) own %in% layout && all(layout %in% parts), layouts)
  columns <- replace(names(data)[match(layout, parts)], layout == own, name)
  if (!is.null(layout) && !(distinct && vctrs::vec_duplicate_any(data[columns]))) {
    join_advice(rlang::set_names(columns, layout), inherits(data[[columns[2]]], "difftime"))
  }
}

join_advice <- function(columns, duration) {
  template <- switch(paste(names(columns), collapse = " "),
    "date clock" = if (duration) {
      'as.POSIXct(format(%s), tz = "UTC") + %s'
    } else {
      'as.POSIXct(paste(%s, %s), tz = "UTC")'
    },
    "date hour" = 'as.POSIXct(format(%s), tz = "UTC") + 3600 * %s',
    "year month day hour minute" = "ISOdate(%s, %s, %s, %s, %s)",
    "year month day hour" = "ISOdate(%s, %s, %s, %s)",
    "year month day" = "as.Date(ISOdate(%s, %s, %s))",
    "year doy hour" = "ISOdate(%s, 1, 1, 0) + 86400 * (%s - 1) + 3600 * %s",
    "year doy" = "as.Date(ISOdate(%s, 1, 1)) + %s - 1",
    "year month" = "%s + (%s - 0.5) / 12",
    "month day" = "as.Date(ISOdate(the_year, %s, %s))"
  )
  code <- rlang::exec(sprintf, template, !!!lapply(rlang::syms(unname(columns)), rlang::expr_text))
  paste0("The time is split over several columns. Make one of them, as `", code, "`.")
}

calendar_parts <- c(
  year = "year", yr = "year", yy = "year", yyyy = "year", month = "month", mon = "month",
  mo = "month", mm = "month", day = "day", dd = "day", dy = "day", doy = "doy", yday = "doy",
  jday = "doy", hour = "hour", hr = "hour", hh = "hour", minute = "minute", mn = "minute"
)

time_part <- function(column, name) {
  first <- if (is.atomic(column) && is.null(dim(column))) utils::head(column[!is.na(column)], 20)
  looks <- function(pattern) length(first) > 0 && all(grepl(pattern, as.character(first)))
  if (inherits(column, "difftime") || looks("^[0-9]{1,2}:[0-9]{2}")) {
    "clock"
  } else if (looks("^[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}$")) {
    "date"
  } else if (is.numeric(column) && tolower(name) %in% names(calendar_parts)) {
    calendar_parts[[tolower(name)]]
  } else {
    "other"
  }
}

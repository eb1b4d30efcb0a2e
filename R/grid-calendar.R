# Times as the CF conventions store them: offsets in `units` such as "days since 1850-01-01", on a
# `calendar`. terra and stars have both misread the calendars of climate models.

month_lengths <- function(calendar) {
  common <- c(31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
  switch(calendar,
    "360_day" = rep(30, 12),
    "noleap" = ,
    "365_day" = common,
    "all_leap" = ,
    "366_day" = replace(common, 2, 29)
  )
}

# A clock (see grid-time.R).
cf_clock <- function(offsets, units, calendar = NULL) {
  calendar <- tolower(calendar %||% "standard")
  origin <- parse_cf_units(units)
  if (is.null(origin) || anyNA(offsets)) {
    return(if (anyNA(offsets)) list(time = offsets) else cftime_clock(offsets, units, calendar))
  }
  months <- month_lengths(calendar)
  if (!is.na(origin$months)) {
    month_clock(offsets * origin$months, origin)
  } else if (!is.null(months)) {
    model_clock(offsets * origin$seconds + origin$second, origin, months)
  } else {
    seconds <- offsets * origin$seconds + origin$second
    civil_clock(seconds, origin, calendar) %||% cftime_clock(offsets, units, calendar)
  }
}

# The origin's `year`, `month`, `day` and `second` of the day, and the unit in `seconds` or
# `months`. NULL if `units` has another form.
parse_cf_units <- function(units) {
  pattern <- paste0(
    "^ *([a-z_]+?)s? +since +(-?[0-9]{1,6})-([0-9]{1,2})(?:-([0-9]{1,2}))?",
    "(?:[ t]+([0-9]{1,2})(?::([0-9]{1,2}))?(?::([0-9.]+))?)?",
    " *(?:z|utc|gmt|0+:?0*)? *(?:([+-])([0-9]{1,2}):?([0-9]{2})?)? *$"
  )
  parts <- regmatches(tolower(units), regexec(pattern, tolower(units), perl = TRUE))[[1]]
  seconds <- c(s = 1, sec = 1, second = 1, min = 60, minute = 60, h = 3600, hr = 3600, hour = 3600)
  seconds <- c(seconds, d = 86400, day = 86400, week = 604800)[parts[2]]
  months <- c(month = 1, year = 12, yr = 12, common_year = 12)[parts[2]]
  numbers <- suppressWarnings(as.double(parts[c(3:8, 10:11)]))
  numbers[is.na(numbers)] <- c(0, 1, 1, 0, 0, 0, 0, 0)[is.na(numbers)]
  zone <- sum(numbers[7:8] * c(3600, 60)) * if (parts[9] %in% "-") -1 else 1
  if ((is.na(seconds) && is.na(months)) || !numbers[2] %in% 1:12) {
    return(NULL)
  }
  list(
    year = numbers[1], month = numbers[2], day = numbers[3], seconds = unname(seconds),
    second = sum(numbers[4:6] * c(3600, 60, 1)) - zone, months = unname(months)
  )
}

make_date <- function(year, month, day) {
  parts <- as.POSIXlt(rep(as.Date("2000-01-01"), length(year)))
  parts$year <- as.integer(year - 1900)
  parts$mon <- as.integer(month - 1)
  parts$mday <- as.integer(day)
  as.Date(parts)
}

# Files that count in months or years mean those of the calendar.
month_clock <- function(months, origin) {
  count <- 12 * origin$year + origin$month - 1 + months
  whole <- floor(count + 0.01)
  if (diff(range(count - whole)) > 0.1) {
    return(number_clock(count / 12, years = TRUE))
  }
  day <- min(origin$day + round(28 * (count[1] - whole[1])), 28)
  list(time = make_date(whole %/% 12, whole %% 12 + 1, rep(day, length(whole))))
}

# A model's year has a fixed length, and days such as 30 February. Monthly and longer steps get
# dates. Shorter ones get years with a fraction, which unlike dates are evenly spaced.
model_clock <- function(seconds, origin, months) {
  year <- sum(months)
  starts <- cumsum(c(0, months[-12]))
  days <- origin$year * year + starts[origin$month] + origin$day - 1 + round(seconds) / 86400
  steps <- diff(sort(days))
  if (any(steps < 27)) {
    period <- if (stats::median(steps) > 0) round(year / stats::median(steps), 6)
    return(list(time = days / year, period = period))
  }
  month <- findInterval(days %% year, starts)
  day <- pmin(floor(days %% year) - starts[month] + 1, month_lengths("noleap")[month])
  list(time = make_date(days %/% year, month, day))
}

# R's own calendar, or NULL where the file's differs: "standard" is Julian before October 1582.
civil_clock <- function(seconds, origin, calendar) {
  start <- 86400 * as.double(make_date(origin$year, origin$month, origin$day))
  modern <- start + min(0, seconds) >= 86400 * as.double(as.Date("1582-10-15"))
  if (calendar == "proleptic_gregorian" || (modern && calendar %in% c("standard", "gregorian"))) {
    list(time = simplify_time(.POSIXct(round(start + seconds, 3), "UTC")))
  }
}

cftime_clock <- function(offsets, units, calendar) {
  need_package("CFtime", "to read the times of this file")
  time <- tryCatch(
    {
      stamps <- CFtime::as_timestamp(CFtime::CFtime(units, calendar, offsets), "timestamp")
      # Midnights come without a time, and whatever follows the first time is not read.
      as.POSIXct(paste(sub("T", " ", stamps), "00:00:00"), "UTC", format = "%Y-%m-%d %H:%M:%OS")
    },
    error = function(error) NA
  )
  # The error waits for set_grid_time(), as the user may have given the times.
  if (anyNA(time)) list(unread = c(units, calendar)) else list(time = simplify_time(time))
}

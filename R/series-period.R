# The length of a season, in samples.

check_period <- function(period) {
  none <- is.null(period) || (is.atomic(period) && length(period) == 1 && is.na(period))
  if (!none && !(is_number(period) && period >= 2)) {
    stop_argument("period", "NULL, NA or a number of samples of at least 2", period)
  }
}

# The period that the calendar gives to a vector of times, or NA: also if they are uneven or, unless
# `skips` are allowed, skip some, as a count of samples then measures no season.
calendar_period <- function(time, name = "time", skips = FALSE) {
  position <- as.double(time)
  if (anyNA(position) || is.unsorted(position, strictly = TRUE)) {
    return(NA_real_)
  }
  lattice <- find_lattice(position, time)
  usable <- !is.null(lattice) && (is.null(lattice$index) || skips && is_well_filled(lattice))
  if (usable) lattice_period(lattice, time, name) else NA_real_
}

# Points of the lattice in a year, or in a day if date-times come at least twice a day.
lattice_period <- function(lattice, time, name, frequency = NULL) {
  step <- lattice$step
  period <- if (!is.null(frequency)) {
    frequency
  } else if (is_dated(time)) {
    lattice$per_year %||% date_period(step / if (inherits(time, "Date")) 1 else 86400, time)
  } else if (is.object(time)) {
    units <- c(yearmon = 1, yearqtr = 1, yearmonth = 12, yearquarter = 4, yearweek = 365.25 / 7)
    signif(unname(units[class(time)[1]]) / step, 9)
  } else {
    decimal_year_period(lattice, time, name)
  }
  if (isTRUE(period >= 2)) as.double(period) else NA_real_
}

date_period <- function(days, time) {
  # A change of the clocks moves the mean step by up to an hour in the whole record.
  if (days > 0.9 && abs(days - round(days)) * length(time) < 0.05) days <- round(days)
  if (days <= 0.5) {
    per_day <- 1 / days
    return(if (abs(per_day / round(per_day) - 1) < 1e-3) round(per_day) else per_day)
  }
  # Two or three months of one length pass for an even clock.
  months <- round(days / days_per_year * 12)
  monthly <- months > 0 && diff(range(as.POSIXlt(time)$mday)) <= 3
  if (monthly) 12 / months else days_per_year / days
}

# Plain numbers count as years only if they divide as years do, and look or are named like them.
decimal_year_period <- function(lattice, time, name) {
  named <- grepl("(^|[^a-z])(dec(imal)?)?(years?|yrs?)([^a-z]|$)", tolower(name))
  if (!named && !(min(time) >= 1500 && max(time) <= 2500)) {
    return(NA_real_)
  }
  counts <- c(yearly_counts, days_per_year / 7, days_per_year, 365, if (named) 2:6)
  error <- abs(counts * lattice$step - 1)
  lattice$per_year %||% if (min(error) < 0.005) counts[which.min(error)] else NA_real_
}

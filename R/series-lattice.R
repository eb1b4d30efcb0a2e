# A lattice is the even grid on which a series' times sit, perhaps with points skipped:
#   index     each time's place on it, from 0; NULL if none is skipped
#   step      the mean time between its points
#   per_year  its points in a year, if it follows the calendar and not the clock

days_per_year <- 365.25

# The lattice of rising, distinct `position`s, or NULL. `time` is the same times as given.
find_lattice <- function(position, time) {
  count <- length(position)
  gaps <- cpp_gap_range(position)
  if (count < 3 || gaps[2] <= 1.01 * gaps[1]) {
    return(list(step = if (count > 1) (position[count] - position[1]) / (count - 1) else 1))
  }
  found <- if (is_dated(time)) {
    date_lattice(position, time)
  } else {
    plain_lattice(position) %||% if (!is.object(time)) decimal_year_lattice(position)
  }
  if (is.null(found)) {
    return(NULL)
  }
  index <- found$index - found$index[1]
  list(
    index = if (index[count] >= count) index, per_year = found$per_year,
    step = (position[count] - position[1]) / index[count]
  )
}

# Whether a lattice has skipped points, but fewer than samples. One that is mostly holes has few
# neighbours to compare, and is better served by its times.
is_well_filled <- function(lattice) {
  !is.null(lattice$index) && max(lattice$index) < 2 * length(lattice$index)
}

is_dated <- function(time) inherits(time, c("Date", "POSIXct"))

# Times that are whole multiples of their smallest gap, exactly or but for rounding.
plain_lattice <- function(position, rounding = TRUE) {
  gaps <- diff(position)
  if (min(gaps) <= 0) {
    return(NULL)
  }
  single <- gaps[gaps < 1.5 * min(gaps)]
  index <- c(0, cumsum(round(gaps / mean(single))))
  step <- (position[length(position)] - position[1]) / index[length(index)]
  stray <- max(abs(position - position[1] - index * step))
  if (stray <= 0.01 * step || (rounding && is_rounding(position, single, stray))) {
    list(index = index)
  }
}

# Months as 2000.08, 2000.17, 2000.25: the gaps differ by one unit of the last digit, and the times
# never stray further than that from a grid.
is_rounding <- function(position, gaps, stray) {
  spread <- max(gaps) - min(gaps)
  unit <- 10^round(log10(spread))
  spread > 0 && spread < 1.5 * unit && 4 * unit < min(gaps) && stray <= unit &&
    all(abs(position / unit - round(position / unit)) < 1e-3)
}

date_lattice <- function(position, time) {
  parts <- as.POSIXlt(time)
  month_lattice(parts) %||% plain_lattice(position, FALSE) %||%
    plain_lattice(wall_clock(parts), FALSE) %||% composite_lattice(parts)
}

wall_clock <- function(parts) {
  as.double(as.Date(parts)) * 86400 + parts$hour * 3600 + parts$min * 60 + parts$sec
}

# Whether the times are a fixed number of months apart, or of days and hours on the wall clock.
is_even_on_calendar <- function(parts) {
  steps <- unique(diff(wall_clock(parts)))
  (length(steps) == 1 && steps > 0) ||
    identical(month_lattice(parts)$index, seq_along(parts$mday) - 1)
}

month_lattice <- function(parts) {
  # The last, or the middle, day of a month moves by up to three days.
  if (diff(range(parts$mday)) > 3) {
    return(NULL)
  }
  months <- 12 * parts$year + parts$mon
  step <- min(diff(months))
  if (step > 0 && all(diff(months) %% step == 0)) {
    list(index = (months - months[1]) / step, per_year = 12 / step)
  }
}

# Composites start afresh each January, so each falls on its own day of the year, leap days aside.
composite_lattice <- function(parts) {
  found <- yearly_lattice(parts$year + parts$yday / days_per_year)
  if (is.null(found)) {
    return(NULL)
  }
  slot <- found$index %% found$per_year
  if (all(abs(parts$yday - parts$yday[match(slot, slot)]) <= 1)) found
}

# Months, 16-day composites, half months, dekads, 8-day composites, weeks and pentads.
yearly_counts <- c(12, 23, 24, 36, 46, 52, 73)

# Times in years that divide every year alike, to within the few days by which the parts differ.
yearly_lattice <- function(years) {
  for (per_year in yearly_counts) {
    place <- (years - floor(years[1])) * per_year
    phase <- Arg(sum(exp(2i * pi * place))) / (2 * pi)
    index <- round(place - phase)
    slack <- min(0.25, 3.5 * per_year / days_per_year)
    if (min(diff(index)) == 1 && all(abs(place - phase - index) <= slack)) {
      return(list(index = index, per_year = per_year))
    }
  }
  NULL
}

decimal_year_lattice <- function(years) {
  if (abs(min(diff(years)) * days_per_year - 1) > 0.4) {
    return(yearly_lattice(years))
  }
  # A day is a smaller part of a leap year.
  days_before <- function(year) {
    365 * year + ceiling(year / 4) - ceiling(year / 100) + ceiling(year / 400)
  }
  whole <- floor(years)
  days <- days_before(whole) + (years - whole) * (days_before(whole + 1) - days_before(whole))
  index <- round(days - days[1])
  if (min(diff(index)) == 1 && all(abs(days - days[1] - index) <= 0.4)) {
    list(index = index, per_year = days_per_year)
  }
}

# The times of the points that a lattice skips, in the class of `time`.
skipped_times <- function(lattice, time) {
  skipped <- setdiff(seq(0, max(lattice$index)), lattice$index)
  numbers <- stats::approx(lattice$index, as.double(time), skipped)$y
  if (is.integer(unclass(time)) || inherits(time, "Date")) numbers <- round(numbers)
  if (is.integer(time) && !is.object(time)) {
    return(as.integer(numbers))
  }
  times <- restore_time(numbers, time)
  if (is_dated(time) && isTRUE(lattice$per_year >= 1)) {
    twin <- match(skipped %% lattice$per_year, lattice$index %% lattice$per_year)
    known <- !is.na(twin)
    years <- (skipped - lattice$index[twin])[known] / lattice$per_year
    times[known] <- shift_years(time[twin[known]], years, lattice$per_year %in% c(1:12, 24, 36))
  }
  times
}

# The same day of the month, or else of the year, some `years` later.
shift_years <- function(time, years, monthly) {
  parts <- as.POSIXlt(time)
  parts$year <- parts$year + as.integer(round(years))
  if (monthly) {
    parts$mday[parts$mon == 1 & parts$mday == 29] <- 28L
  } else {
    parts$mday <- parts$yday + 1L
    parts$mon[] <- 0L
  }
  parts$isdst[] <- -1L
  parts$gmtoff <- NULL
  if (inherits(time, "Date")) as.Date(parts) else as.POSIXct(parts)
}

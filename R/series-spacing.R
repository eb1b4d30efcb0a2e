# The indicators count samples, so they assume even spacing.
warn_if_uneven <- function(set, clock) {
  usable <- which(is_usable(set))
  uneven <- usable[!vapply(set$rows[usable], is_even, logical(1), clock = clock)]
  if (length(uneven) == 0) {
    return(invisible())
  }
  gaps <- range(unlist(lapply(set$rows[uneven], function(rows) diff(clock$position[rows]))))
  gaps <- vapply(gaps, format_gap, character(1), time = clock$time)
  warn_reskmd("uneven", c(
    "{.field {clock$name}} is unevenly spaced{in_groups(set$keys, uneven)}: its gaps run from
     {gaps[1]} to {gaps[2]}.",
    i = "The samples are taken as even. {.fn regularise} puts them on a grid."
  ))
}

format_gap <- function(gap, time) {
  unit <- if (inherits(time, "Date")) {
    "days"
  } else if (inherits(time, "POSIXct")) {
    "seconds"
  } else if (inherits(time, "difftime")) {
    units(time)
  }
  paste(c(format(gap, digits = 6, scientific = 6), unit), collapse = " ")
}

is_even <- function(rows, clock) {
  if (length(rows) < 3) {
    return(TRUE)
  }
  position <- take_rows(clock$position, rows)
  gaps <- cpp_gap_range(position)
  if (gaps[2] <= 1.01 * gaps[1]) {
    TRUE
  } else if (inherits(clock$time, c("Date", "POSIXct"))) {
    is_even_on_calendar(as.POSIXlt(clock$time[rows]))
  } else {
    is_rounded_grid(position, gaps)
  }
}

# Months as 2000.08, 2000.17, 2000.25: the gaps differ by one unit of the last digit, and the times
# never stray further than that from a grid.
is_rounded_grid <- function(position, gaps) {
  unit <- 10^round(log10(max(gaps) - min(gaps)))
  grid <- seq(position[1], position[length(position)], length.out = length(position))
  rounded <- all(abs(position / unit - round(position / unit)) < 1e-3)
  rounded && max(gaps) - min(gaps) < 1.5 * unit && 4 * unit < min(gaps) &&
    all(abs(position - grid) <= unit)
}

is_even_on_calendar <- function(time) {
  is_steady <- function(count) count[2] > count[1] && all(diff(count) == count[2] - count[1])
  wall_clock <- as.double(as.Date(time)) * 86400 + time$hour * 3600 + time$min * 60 + time$sec
  # The last, or the middle, day of a month moves by up to three days.
  is_steady(wall_clock) || (is_steady(12 * time$year + time$mon) && diff(range(time$mday)) <= 3)
}

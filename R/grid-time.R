# The times of a grid's layers. A clock is a list of `time`, or NULL if the source gives none, and
# optionally the `period`, the dimension's `name`, the units and calendar that went `unread`, or the
# arguments of cf_clock() as they were `stored`.

set_grid_time <- function(grid) {
  clock <- grid$clock
  grid$clock <- NULL
  if (!is.null(clock$unread)) {
    stop_reskmd("time", c(
      "Times in {.val {clock$unread[1]}} on the calendar {.val {clock$unread[2]}} cannot be read.",
      i = "Give a time for each layer in {.arg time}."
    ))
  }
  count <- length(grid$layout$layers)
  time <- clock$time %||% seq_len(count)
  if (inherits(time, "POSIXlt")) time <- as.POSIXct(time)
  if (stats::is.ts(time)) {
    clock$period <- if (stats::frequency(time) > 1) stats::frequency(time)
    time <- as.vector(time)
  }
  check_grid_time(time, count, clock$name)
  grid$layout$layers <- order(as.double(time))
  grid$time <- unname(time[grid$layout$layers])
  c(grid, list(timed = !is.null(clock$time), period = clock$period))
}

check_grid_time <- function(time, count, name) {
  check_time_class(time, "time")
  advice <- c(i = "Give a time for each layer in {.arg time}.")
  if (length(time) != count) {
    stop_reskmd("time", "{.arg time} has {length(time)} value{?s}, but the grid has {count}
                         layer{?s}.")
  }
  untimed <- which(!is.finite(as.double(time)))
  if (length(untimed) > 0) {
    stop_reskmd("time", c("These layers have no time: {list_some(untimed)}.", advice))
  }
  if (anyDuplicated(time)) {
    stop_reskmd("repeated_time", c(
      "Layers share a time: {list_some(unique(as.character(time[duplicated(time)])))}.", advice
    ))
  }
  if (is.numeric(time) && !is.null(name) && is_named_like_age(name)) {
    stop_reskmd("age", c(
      "{.field {name}} is named like an age, so the direction of time is unclear.",
      i = "Give {.arg time} as numbers that rise towards the present, such as minus the ages."
    ))
  }
}

# Plain numbers. Those that are years with a fraction have a season.
number_clock <- function(time, name = NULL, years = grepl("^(years?|yrs?)$", tolower(name))) {
  per_year <- (length(time) - 1) / diff(range(time))
  seasonal <- isTRUE(years) && isTRUE(per_year > 1.9 && is.finite(per_year))
  if (seasonal && abs(per_year - round(per_year)) < 1e-3 * per_year) per_year <- round(per_year)
  list(time = time, name = name, period = if (seasonal) per_year)
}

# Midnights are dates. So are steps of a month or more, whose hour only marks their middle.
simplify_time <- function(time) {
  if (!inherits(time, "POSIXct") || anyNA(time)) {
    return(time)
  }
  clock <- as.POSIXlt(time)
  midnights <- all(clock$hour == 0 & clock$min == 0 & clock$sec == 0)
  if (midnights || all(diff(sort(as.double(time))) >= 27 * 86400)) as.Date(clock) else time
}

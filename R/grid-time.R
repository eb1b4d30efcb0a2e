# The times of a grid's layers. A clock is a list of `time`, or NULL if the source gives none, and
# optionally the `period`, the dimension's `name`, or the units and calendar that went `unread`.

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

# Dates in the layers' names, such as X2000.02.18, ndvi_200002, A2000049 or 2000. With `numbers`,
# names that are plain numbers are times too.
label_clock <- function(labels, name = NULL, numbers = FALSE) {
  if (!is.character(labels)) {
    return(list())
  }
  plain <- suppressWarnings(as.double(labels))
  # The four digits of a year, and the six of a month, could also be a count.
  time <- parse_layer_dates(labels, counts = numbers && !anyNA(plain))
  if (is.null(time) && numbers && !anyNA(plain)) {
    return(number_clock(plain, name))
  }
  list(time = time)
}

parse_layer_dates <- function(labels, counts = FALSE) {
  part <- function(pattern, parts) {
    pattern <- paste0("^(?:.*?[^0-9])??([12][0-9]{3})", pattern, "(?:[^0-9].*)?$")
    if (all(grepl(pattern, labels, perl = TRUE))) sub(pattern, parts, labels, perl = TRUE) else NA
  }
  day <- "[-._/]?([01][0-9])[-._/]?([0-3][0-9])"
  stamp <- part(paste0(day, "[ T._]([0-2][0-9])[:.]?([0-5][0-9])(?:[0-9]{2})?"), "\\1\\2\\3\\4\\5")
  candidates <- list(
    as.Date(part(day, "\\1-\\2-\\3"), "%Y-%m-%d"),
    as.POSIXct(as.character(stamp), "UTC", format = "%Y%m%d%H%M"),
    as.Date(part("[-._]?([0-3][0-9]{2})", "\\1 \\2"), "%Y %j"),
    as.Date(part("[-._/]?([01][0-9])", "\\1-\\2-01"), "%Y-%m-%d"),
    if (!counts) as.double(part("", "\\1"))
  )
  Find(function(time) length(time) > 0 && !anyNA(time) && !anyDuplicated(time), candidates)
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

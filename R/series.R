#' Series that the package takes
#'
#' Every function that takes a series reads it the same way. Rows are sorted by time, and missing
#' values at either end are dropped. Repeated times are an error, and uneven spacing gives a
#' warning: [regularise()] mends both. ([ews_assess()] and [ews_recovery()] take uneven times as
#' they are.) Calendar months, years and days count as even, also as decimal years, and so do
#' satellite composites that start afresh each January.
#'
#' A *channel* is one measured variable, such as the count of one species. Several `value` columns
#' are the channels of one system, and are analysed together. Separate systems, such as several
#' lakes, go in one long table and are told apart with `by`.
#'
#' A series that cannot be analysed never costs the others in `by` their results. Its value is `NA`,
#' and one warning names the groups and the causes.
#'
#' @section Grids:
#' A `SpatRaster`, a `stars` object, the path of a NetCDF or GeoTIFF file, or an array of x by y by
#' time is one system, whose channels are its cells: `cell1`, `cell2` and so on. Cells that never
#' have a value are left out. A layer in which any other cell is missing is a gap, to which `na`
#' applies. `value` names the variable if there are several, and `time` may give a time for each
#' layer. Cells count alike, whatever their area. To treat each cell as a series, use [ews_map()].
#'
#' @param data A data frame, numeric vector, matrix (a column a channel), `ts`, `zoo`, `xts`,
#'   `tsibble` or [grid][series].
#' @param value <[`tidy-select`][tidyselect::language]> Numeric columns: the channels of one system.
#'   Not needed if there is only one to choose.
#' @param time <[`tidy-select`][tidyselect::language]> One column of numbers, dates, date-times,
#'   durations or year-months. By default the object's own time, or else the row number.
#' @param ... Must be empty: pass later arguments by name.
#' @param by <[`tidy-select`][tidyselect::language]> Columns that split the data into separate
#'   series, as dplyr's groups and a tsibble's keys also do.
#' @param age `TRUE` if larger values of `time` are older, and `FALSE` if not. Needed when the
#'   column is named like an age or a depth. Results keep the ages as given, oldest first.
#' @param driver <[`tidy-select`][tidyselect::language]> Numeric columns that hold a measured
#'   forcing, such as rainfall, at the times of the series. If `data` is not a data frame, also a
#'   numeric vector or matrix with a row for each sample. `na` applies to its gaps too.
#' @param period Number: the samples in one season, which need not be whole. By default it is the
#'   frequency of a `ts`, or comes from the calendar: a year, or a day for date-times that come at
#'   least twice a day. `NA` says that there is no season.
#' @param na String: what to do about missing values inside a series. `"error"` refuses them,
#'   `"omit"` leaves out whatever touches them, and `"interpolate"` fills them with straight lines.
#' @param transition The time of a known shift, or a column that gives one for each series. Later
#'   samples are cut off before anything else is done, so that the shift itself cannot pass for a
#'   warning. `NA` cuts nothing. A date may be a string such as `"2020-08-01"`.
#' @param threads Whole number: threads to use. By default the option `reskmd.threads`, or else all
#'   cores. Results are the same for any number.
#' @name series
#' @examples
#' core <- data.frame(age_ka = 1:120, mo = sin(1:120) + cos(1:120 / 3))
#' roll_reskmd(core, mo, time = age_ka, age = TRUE, transition = 20)
NULL

# The one converter. `value`, `time`, `by`, `transition` and `driver` are quosures. It returns a
# series set:
#   keys      a tibble with a row for each series
#   values    for each series a matrix with a column a channel, oldest first, NA rows in the gaps
#   drivers   NULL, or for each series a matrix like `values`, with gaps of its own
#   time      the input's time column, and `rows`: for each series, its rows of that
#   steps     for each series the time between samples, in days for dates and seconds for date-times
#   periods   for each series the steps in a season, or NA; `period_named` if the user said so
#   times     for each series NULL, or its uneven times as rising numbers in the unit of `steps`
#   problems  for each series NULL, or why it cannot be analysed
#   channels, driver_names, time_name, age, grid
# `spacing` says what the caller does with time:
#   "even"      counts samples, so uneven times get a warning
#   "as_given"  takes `times` as they are; rows that an even grid skips are inserted as gaps
#   "any"       passes even repeated times, and gets no `steps`, `periods` or `times`
as_series_set <- function(data, value, time, by = rlang::quo(NULL), age = NULL, na = "error",
                          transition = rlang::quo(NULL), driver = rlang::quo(NULL), period = NULL,
                          spacing = "even") {
  check_choice(na, c("error", "omit", "interpolate"))
  check_period(period)
  table <- as_series_table(data, value, time, by, driver)
  groups <- split_rows(table$data, table$by)
  clock <- read_clock(table, groups$rows, age)
  cut <- transition_positions(transition, table$data, clock)
  values <- channel_matrix(table$data, table$value)
  drivers <- if (!is.null(table$driver)) channel_matrix(table$data, table$driver)
  set <- list(
    keys = groups$keys, values = vector("list", length(groups$rows)), rows = groups$rows,
    channels = colnames(values), driver_names = colnames(drivers), time_name = table$time,
    age = clock$age, grid = table$grid
  )
  given <- list(values = structure(values, dimnames = NULL), drivers = unname(drivers))
  set <- fill_set(set, given, clock, cut, na, distinct = spacing != "any")
  if (spacing != "even" && !is.null(clock$dates)) clock <- on_stamp_dates(clock)
  set$time <- clock$time
  if (spacing == "any") set else add_spacing(set, clock, period, spacing == "as_given")
}

# Gives each series of a set its rows of the `given` values and drivers, sorted and cleaned.
fill_set <- function(set, given, clock, cut, na, distinct) {
  # Row numbers are in order and distinct already.
  timed <- !is.null(set$time_name)
  cleaned <- try_each(set$rows, function(rows) {
    if (timed || !is.null(cut)) rows <- order_rows(rows, clock, cut, given$values)
    series <- list(values = take_rows(given$values, rows), rows = rows)
    if (!is.null(given$drivers)) series$drivers <- take_rows(given$drivers, rows)
    series <- trim_series(series, set, na)
    if (distinct && timed) check_distinct_times(series$rows, clock)
    mend_series(series, set, clock, na)
  })
  set$problems <- cleaned$problems
  usable <- is_usable(set)
  set$values <- lapply(cleaned$results, `[[`, "values")
  if (!is.null(given$drivers)) set$drivers <- lapply(cleaned$results, `[[`, "drivers")
  set$rows[usable] <- lapply(cleaned$results[usable], `[[`, "rows")
  stop_if_none_usable(set)

  filled <- sum(unlist(lapply(cleaned$results, `[[`, "filled")))
  if (filled > 0) {
    warn_reskmd("interpolated", c(
      "Filled {filled} missing value{?s} by interpolation.",
      i = "Filling raises autocorrelation; {.code na = \"omit\"} invents nothing."
    ))
  }
  set
}

# What an indicator may need to know of series `i` beside its values. Sets saved by 0.1.0 have none.
series_context <- function(set, i) {
  times <- set[["times"]][[i]]
  period <- set[["periods"]][i] %||% NA_real_
  # The set counts a period in steps of its lattice, and the core in mean spacings.
  if (!is.null(times) && !is.na(period)) {
    period <- period * set$steps[i] * (length(times) - 1) / diff(range(times))
    if (period < 2) period <- NA_real_
  }
  list(driver = set[["drivers"]][[i]], period = period, times = times, grid = set[["grid"]])
}

# For functions that take no `by`.
as_one_series <- function(data, value, time, ...) {
  set <- as_series_set(data, value, time, ...)
  if (length(set$rows) > 1) {
    stop_reskmd("argument", c(
      "{.arg data} must hold one series, but its groups split it into {length(set$rows)}.",
      i = "Filter it to one group."
    ))
  }
  set
}

# These two allocate nothing for a clean series, however long it is.
take_rows <- function(x, rows) {
  if (length(rows) == NROW(x) && !is.unsorted(rows)) x else vctrs::vec_slice(x, rows)
}

all_finite <- function(x) is.finite(min(x)) && is.finite(max(x))

# A series' rows oldest first, up to its transition.
order_rows <- function(rows, clock, cut, values) {
  position <- take_rows(clock$position, rows)
  if (!all_finite(position)) {
    blank <- is.na(position) & rowSums(!is.na(values[rows, , drop = FALSE])) == 0
    untimed <- rows[!is.finite(position) & !blank]
    if (length(untimed) > 0) {
      series_problem("time", c(
        "{.field {clock$name}} is missing or infinite in {list_rows(untimed)}.",
        i = "Give those rows a time, or remove them."
      ))
    }
    rows <- rows[!blank]
    position <- position[!blank]
  }
  if (!is.null(cut) && length(rows) > 0) {
    kept <- position <= series_transition(cut[rows])
    if (!any(kept)) series_problem("too_short", "No sample comes before the {.arg transition}.")
    rows <- rows[kept]
    position <- position[kept]
  }
  if (is.unsorted(position)) rows[order(position)] else rows
}

# Drops the incomplete rows at either end.
trim_series <- function(series, set, na) {
  driven <- !is.null(series$drivers)
  whole <- length(series$rows) > 0 && all_finite(series$values)
  if (whole && (!driven || all_finite(series$drivers))) {
    return(series)
  }
  check_no_infinity(series$values, series$rows, set$channels)
  complete <- if (is.null(set$grid)) {
    rowSums(is.na(series$values)) == 0
  } else {
    usable_layers(series$values, na)
  }
  if (!any(complete)) series_problem("missing", "No row has a value in {.field {set$channels}}.")
  if (driven) {
    check_no_infinity(series$drivers, series$rows, set$driver_names)
    known <- rowSums(is.na(series$drivers)) == 0
    check_driver_cover(complete, known, set$driver_names, na)
    complete <- complete & known
  }
  lapply(series, vctrs::vec_slice, min(which(complete)):max(which(complete)))
}

mend_series <- function(series, set, clock, na) {
  if (na == "interpolate") series$filled <- sum(is.na(series$values), is.na(series$drivers))
  if (anyNA(series$values)) {
    series$values <- treat_gaps(series$values, series$rows, clock, set$channels, na)
  }
  if (anyNA(series$drivers)) {
    series$drivers <- treat_driver_gaps(series$drivers, series$rows, clock, set$driver_names, na)
  }
  series
}

check_no_infinity <- function(values, rows, channels) {
  infinite <- is.infinite(values)
  if (any(infinite)) {
    series_problem("value", c(
      "{.field {channels[colSums(infinite) > 0]}} {?is/are} infinite in
       {list_rows(rows[rowSums(infinite) > 0])}.",
      i = "Correct those values, or set them to {.code NA}."
    ))
  }
}

treat_gaps <- function(values, rows, clock, channels, na) {
  gaps <- rowSums(is.na(values)) > 0
  if (na == "error") {
    series_problem("missing", c(
      "{.field {channels[colSums(is.na(values)) > 0]}} {?is/are} missing in
       {list_rows(rows[gaps])}.",
      i = "Use {.code na = \"omit\"} to compute across gaps, or {.code na = \"interpolate\"}."
    ))
  }
  if (na == "interpolate") {
    return(fill_gaps(values, as.double((clock$dates %||% clock$position)[rows])))
  }
  values[gaps, ] <- NA
  values
}

fill_gaps <- function(values, position = seq_len(nrow(values))) {
  for (channel in which(colSums(is.na(values)) > 0)) {
    gaps <- is.na(values[, channel])
    known <- values[!gaps, channel]
    values[gaps, channel] <- if (length(known) < 2) {
      known[1]
    } else {
      stats::approx(position[!gaps], known, position[gaps], rule = 2, ties = mean)$y
    }
  }
  values
}

list_some <- function(items, most = 8) {
  shown <- toString(utils::head(items, most))
  if (length(items) > most) paste(shown, "and", length(items) - most, "more") else shown
}

list_rows <- function(rows) paste(if (length(rows) == 1) "row" else "rows", list_some(sort(rows)))

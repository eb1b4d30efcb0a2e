#' Series that the package takes
#'
#' Every function that takes a series reads it the same way. Rows are sorted by time, and missing
#' values at either end are dropped. Repeated times are an error, and uneven spacing gives a
#' warning: [regularise()] mends both. Calendar months, years and days count as even.
#'
#' A series that cannot be analysed never costs the others in `by` their results. Its value is `NA`,
#' and one warning names the groups and the causes.
#'
#' @param data A data frame, numeric vector, matrix (a column a channel), `ts`, `zoo`, `xts` or
#'   `tsibble`.
#' @param value <[`tidy-select`][tidyselect::language]> Numeric columns: the channels of one system.
#'   Not needed if there is only one to choose.
#' @param time <[`tidy-select`][tidyselect::language]> One column of numbers, dates, date-times,
#'   durations or year-months. By default the object's own time, or else the row number.
#' @param ... Must be empty: pass later arguments by name.
#' @param by <[`tidy-select`][tidyselect::language]> Columns that split the data into separate
#'   series, as dplyr's groups and a tsibble's keys also do.
#' @param age `TRUE` if `time` counts backwards from the present, `FALSE` if not. Needed when the
#'   column is named like an age. Results keep the ages as given, oldest first.
#' @param na String: what to do about missing values inside a series. `"error"` refuses them,
#'   `"omit"` leaves out whatever touches them, and `"interpolate"` fills them with straight lines.
#' @param transition A time, or a column that gives one for each series. Later samples are cut off
#'   before anything else is done. `NA` cuts nothing.
#' @param threads Whole number: threads to use. By default the option `reskmd.threads`, or else all
#'   cores. Results are the same for any number.
#' @name series
#' @examples
#' core <- data.frame(age_ka = 1:120, mo = sin(1:120) + cos(1:120 / 3))
#' roll_reskmd(core, mo, time = age_ka, age = TRUE, transition = 20)
NULL

# The one converter. `value`, `time`, `by` and `transition` are quosures. It returns a series set:
#   keys      a tibble with a row for each series
#   values    for each series a matrix with a column a channel, oldest first, NA rows in the gaps
#   time      the input's time column, and `rows`: for each series, its rows of that
#   problems  for each series NULL, or why it cannot be analysed
#   channels, time_name, age
# With `regular = FALSE`, repeated times and uneven spacing pass without comment.
as_series_set <- function(data, value, time, by = rlang::quo(NULL), age = NULL, na = "error",
                          transition = rlang::quo(NULL), regular = TRUE) {
  check_choice(na, c("error", "omit", "interpolate"))
  table <- as_series_table(data, value, time, by)
  groups <- split_rows(table$data, table$by)
  clock <- read_clock(table, groups$rows, age)
  cut <- transition_positions(transition, table$data, clock)
  values <- channel_matrix(table$data, table$value)

  set <- list(
    keys = groups$keys, values = vector("list", length(groups$rows)), time = clock$time,
    rows = groups$rows, problems = vector("list", length(groups$rows)),
    channels = colnames(values), time_name = table$time, age = clock$age
  )
  values <- structure(values, dimnames = NULL)
  # Row numbers are in order and distinct already.
  timed <- !is.null(table$time)
  cleaned <- try_each(groups$rows, function(rows) {
    if (timed || !is.null(cut)) rows <- order_rows(rows, clock, cut, values)
    clean_series(take_rows(values, rows), rows, clock, set$channels, na, regular && timed)
  })
  set$problems <- cleaned$problems
  usable <- is_usable(set)
  set$values[usable] <- lapply(cleaned$results[usable], `[[`, "values")
  set$rows[usable] <- lapply(cleaned$results[usable], `[[`, "rows")
  stop_if_none_usable(set)

  filled <- sum(unlist(lapply(cleaned$results, `[[`, "filled")))
  if (filled > 0) {
    warn_reskmd("interpolated", c(
      "Filled {filled} missing value{?s} by interpolation.",
      i = "Filling raises autocorrelation; {.code na = \"omit\"} invents nothing."
    ))
  }
  if (regular && timed) warn_if_uneven(set, clock)
  set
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

clean_series <- function(values, rows, clock, channels, na, distinct) {
  filled <- 0
  if (length(rows) == 0 || !all_finite(values)) {
    check_no_infinity(values, rows, channels)
    complete <- which(rowSums(is.na(values)) == 0)
    if (length(complete) == 0) {
      series_problem("missing", "No row has a value in {.field {channels}}.")
    }
    inner <- min(complete):max(complete)
    values <- values[inner, , drop = FALSE]
    rows <- rows[inner]
  }
  if (distinct) check_distinct_times(rows, clock)
  if (anyNA(values)) {
    if (na == "interpolate") filled <- sum(is.na(values))
    values <- treat_gaps(values, rows, clock, channels, na)
  }
  list(values = values, rows = rows, filled = filled)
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
    return(fill_gaps(values, clock$position[rows]))
  }
  values[gaps, ] <- NA
  values
}

fill_gaps <- function(values, position = seq_len(nrow(values))) {
  for (channel in which(colSums(is.na(values)) > 0)) {
    gaps <- is.na(values[, channel])
    known <- values[!gaps, channel]
    values[gaps, channel] <-
      stats::approx(position[!gaps], known, position[gaps], rule = 2, ties = mean)$y
  }
  values
}

list_some <- function(items, most = 8) {
  shown <- toString(utils::head(items, most))
  if (length(items) > most) paste(shown, "and", length(items) - most, "more") else shown
}

list_rows <- function(rows) paste(if (length(rows) == 1) "row" else "rows", list_some(sort(rows)))

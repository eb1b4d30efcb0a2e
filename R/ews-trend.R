#' Trend of each indicator
#'
#' Kendall's tau-b of each indicator against time: 1 if it only rises, -1 if it only falls. There
#' is no p-value here, because overlapping windows make the textbook one far too small. Use
#' [ews_test()].
#'
#' @param signals The result of [ews()] or [roll_reskmd()], perhaps [filtered, edited or
#'   bound][results]; or any data frame with the columns `time`, `indicator` and `value`. The
#'   columns before `time` tell the series apart.
#' @param ... Must be empty: pass later arguments by name.
#' @param by <[`tidy-select`][tidyselect::language]> Further columns that tell series apart.
#' @param age `TRUE` if `time` counts backwards. By default, as in the call that made each row,
#'   allowing for any change to `time` since.
#' @return A tibble of the `by` columns, `indicator`, `tau` and `n_windows`, the number of windows
#'   with a value. `tau` is `NA` if there are fewer than two, or all are equal.
#' @export
#' @examples
#' ews_trend(ews(Nile))
ews_trend <- function(signals, ..., by = NULL, age = NULL) {
  check_no_dots(...)
  curves <- split_curves(signals, rlang::enquo(by), age)
  by <- setdiff(names(curves$keys), "indicator")
  warn_of_lone_rows(signals, curves, by)
  new_result(c(curves$keys, curve_trends(signals, curves)), "reskmd_trend", about = list(by = by))
}

# A column that varies with time, such as a second clock, makes each row a series if it comes first.
warn_of_lone_rows <- function(signals, curves, by) {
  added <- setdiff(by, result_state(signals)$by)
  if (length(added) > 0 && all(lengths(curves$rows) == 1) && length(unique(signals$time)) > 1) {
    warn_reskmd("lone_rows", c(
      "There is no trend, as {.field {added}} make{?s/} each row a series of its own.",
      i = "The columns before {.field time} tell series apart: move any other behind it."
    ))
  }
}

curve_trends <- function(signals, curves) {
  check_free_names(curves$keys, c("tau", "n_windows", "p_value"))
  cpp_kendall(as.double(signals$value[unlist(curves$rows)]), lengths(curves$rows))
}

#' @export
tidy.reskmd_signals <- function(x, ...) plain_tibble(x)

#' @export
glance.reskmd_signals <- function(x, ...) plain_tibble(ews_trend(x))

#' Trend of each indicator
#'
#' Kendall's tau-b of each indicator against time: 1 if it only rises, -1 if it only falls. There
#' is no p-value here, because overlapping windows make the textbook one far too small. Use
#' [ews_test()].
#'
#' @param signals The result of [ews()] or [roll_reskmd()], perhaps filtered; or any data frame with
#'   the columns `time`, `indicator` and `value`. The columns before `time` tell the series apart.
#' @param ... Must be empty: pass later arguments by name.
#' @param by <[`tidy-select`][tidyselect::language]> Further columns that tell series apart.
#' @param age `TRUE` if `time` counts backwards. By default, as in the call that made `signals`.
#' @return A tibble of the `by` columns, `indicator`, `tau` and `n_windows`, the number of windows
#'   with a value. `tau` is `NA` if there are fewer than two, or all are equal.
#' @export
#' @examples
#' ews_trend(ews(Nile))
ews_trend <- function(signals, ..., by = NULL, age = NULL) {
  check_no_dots(...)
  curves <- split_curves(signals, rlang::enquo(by), age)
  new_result(c(curves$keys, curve_trends(signals, curves)), "reskmd_trend")
}

curve_trends <- function(signals, curves) {
  check_free_names(curves$keys, c("tau", "n_windows", "p_value"))
  cpp_kendall(as.double(signals$value[unlist(curves$rows)]), lengths(curves$rows))
}

# The `keys` of each series and indicator, and its `rows`, oldest first.
split_curves <- function(signals, by = rlang::quo(NULL), age = NULL) {
  needed <- c("time", "indicator", "value")
  if (!is.data.frame(signals) || !all(needed %in% names(signals))) {
    stop_argument("signals", "a result of `ews()`, with `time`, `indicator` and `value`", signals)
  }
  check_time_class(signals$time, "time")
  if (!is.numeric(signals$value)) check_numeric_column(signals$value, "value")
  leading <- names(signals)[seq_len(match("time", names(signals)) - 1)]
  keys <- c(leading, intersect(about(signals)$by, names(signals)), group_columns(signals, by))
  curves <- split_rows(signals, c(setdiff(keys, needed), "indicator"))

  position <- as.double(signals$time)
  curves$age <- signals_age(signals, age, lapply(curves$rows, function(rows) position[rows]))
  if (curves$age) position <- -position
  curves$rows <- lapply(curves$rows, function(rows) {
    if (isFALSE(is.unsorted(position[rows], strictly = TRUE))) {
      return(rows)
    }
    if (anyDuplicated(position[rows])) {
      stop_reskmd("repeated_time", c(
        "{.arg signals} has several values for one series, indicator and time.",
        i = "Name the columns that tell them apart in {.arg by}."
      ))
    }
    rows[order(position[rows])]
  })
  curves
}

signals_age <- function(signals, age, times) {
  age <- age %||% about(signals)$age
  if (is.null(age) && any(vapply(times, function(t) isTRUE(t[1] > t[length(t)]), logical(1)))) {
    stop_reskmd("age", c(
      "{.field time} falls from row to row, and {.arg signals} no longer says if it is an age.",
      i = "Use {.code age = TRUE} if larger values are older, or {.code age = FALSE} if not."
    ))
  }
  age <- age %||% FALSE
  check_flag(age)
  age
}

#' @export
tidy.reskmd_signals <- function(x, ...) plain_tibble(x)

#' @export
glance.reskmd_signals <- function(x, ...) plain_tibble(ews_trend(x))

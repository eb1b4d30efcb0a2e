#' Remove a trend before the indicators see a series
#'
#' A drifting mean inflates variance and autocorrelation. These specifications, passed as `detrend`,
#' remove it from each channel of the whole series. They count samples, not time, and work across
#' gaps. A list of them, such as `list(detrend_season(12), detrend_loess())`, is applied in order. A
#' `driver` is detrended in the same way as the series. To have the steps chosen for you, use
#' [detrend_auto()].
#'
#' * `detrend_gaussian()` subtracts a Gaussian moving average, with the conventions of the Python
#'   package ewstools: a standard deviation of `0.25 / 0.675 * bandwidth`, cut at four of them, and
#'   edges reflected. It strays from a steep trend near the ends, which can pass for a warning:
#'   `detrend_loess()` does not.
#' * `detrend_loess()` subtracts a [stats::loess()] curve.
#' * `detrend_linear()` subtracts the least-squares line.
#' * `detrend_season()` subtracts a cycle, fitted along with a line. For a whole `period` the cycle
#'   is the mean of each phase, such as each month. For a fractional one, or with `harmonics` or
#'   `change`, it is a sum of sine waves. It needs two full cycles.
#' * `detrend_difference()` takes each sample's change from the one before, and so drops the first.
#'
#' **All but `detrend_difference()` look ahead**: a residual depends on later samples, so the
#' results are not those one would have had at the time. Cut the series at its `transition`, or the
#' shift leaks back into the warning. The indicators' own `local_trend` never looks ahead.
#'
#' @param bandwidth Number: the width that holds the middle half of the Gaussian is half of this.
#'   Below 1, a share of the series; otherwise samples.
#' @param span Number: the stretch that each local fit uses. Below 1, a share of the series;
#'   otherwise samples.
#' @param degree 1 or 2: the degree of the local fits.
#' @param period Number: samples in one cycle, such as 12 for months or 365.25 for days. By default
#'   it comes from the calendar or the `ts` frequency.
#' @param ... Must be empty: pass later arguments by name.
#' @param harmonics Whole number: how many sine waves make up the cycle. More follow sharper peaks.
#'   The default is 6, or as many as the period allows.
#' @param change Whole number: how freely the cycle may change over the record. With 0 it stays the
#'   same, with 1 it may grow or shift steadily, and each further 1 allows one more bend.
#' @return A specification, for the `detrend` argument of [ews()].
#' @name detrend
#' @examples
#' ews(Nile, detrend = detrend_gaussian(bandwidth = 0.3))
#' ews(nottem, detrend = detrend_season(12))
#' ews(co2, detrend = list(detrend_season(change = 1), detrend_loess()))
NULL

#' @rdname detrend
#' @export
detrend_gaussian <- function(bandwidth = 0.2) {
  check_number(bandwidth, above = 0)
  new_detrend("gaussian", bandwidth = bandwidth)
}

#' @rdname detrend
#' @export
detrend_loess <- function(span = 0.25, degree = 2) {
  check_number(span, above = 0)
  if (!is_number(degree) || !degree %in% 1:2) stop_argument("degree", "1 or 2", degree)
  new_detrend("loess", span = span, degree = degree)
}

#' @rdname detrend
#' @export
detrend_linear <- function() new_detrend("linear")

#' @rdname detrend
#' @export
detrend_season <- function(period = NULL, ..., harmonics = NULL, change = 0) {
  check_no_dots(...)
  if (!is.null(period)) check_number(period, min = 2)
  check_count(harmonics, allow_null = TRUE)
  check_count(change, min = 0)
  settings <- list(period = period, harmonics = harmonics, change = if (change > 0) change)
  rlang::exec(new_detrend, "season", !!!Filter(length, settings))
}

#' @rdname detrend
#' @export
detrend_difference <- function() new_detrend("difference")

new_detrend <- function(method, ...) structure(list(method = method, ...), class = "reskmd_detrend")

#' @export
print.reskmd_detrend <- function(x, ...) {
  for (step in each_detrend(x)) {
    cat("<detrend ", step$method, "> ", format_settings(unclass(step)[-1]), "\n", sep = "")
  }
  invisible(x)
}

# NULL or one specification, from those or a list of them.
as_detrend <- function(detrend) {
  if (is.null(detrend) || inherits(detrend, "reskmd_detrend")) {
    return(detrend)
  }
  for (step in if (rlang::is_bare_list(detrend)) Filter(length, detrend) else list(detrend)) {
    check_class(
      step, "reskmd_detrend", "NULL, the result of a `detrend_*()` function, or a list of those",
      arg = "detrend"
    )
  }
  steps <- do.call(c, lapply(unname(detrend), each_detrend))
  if (length(steps) > 1) new_detrend("steps", steps = steps) else steps[[1]]
}

each_detrend <- function(detrend) {
  if (identical(detrend$method, "steps")) detrend$steps else if (!is.null(detrend)) list(detrend)
}

# The steps as the core's prepare/ folder reads them.
detrend_steps <- function(detrend) {
  lapply(each_detrend(detrend), function(step) {
    if (step$method == "linear") {
      return(list(name = "season", period = 1))
    }
    c(list(name = step$method), unclass(step)[-1])
  })
}

# Each difference costs the first sample.
samples_lost <- function(detrend) {
  sum(vapply(each_detrend(detrend), `[[`, character(1), "method") == "difference")
}

takes_differences <- function(detrend) samples_lost(detrend) > 0

# For a list of matrices, each with its context or all with one: the prepared `values` and
# `drivers`, the `problems`, and the steps' `report`.
prepare_series <- function(steps, values, contexts = list(), threads = 1L) {
  prepared <- cpp_prepare(
    list(preparation = steps), values, contexts, list(threads = threads, progress = NULL)
  )
  c(prepared, list(problems = report_problems(prepared$report)))
}

# The same for one matrix, whose problem is signalled.
apply_steps <- function(steps, values, context = NULL) {
  prepared <- prepare_series(steps, list(values), list(context))
  prepared$values[[1]] %||% stop(prepared$problems[[1]])
}

remove_trend <- function(detrend, values, context = NULL) {
  if (is.null(detrend)) values else apply_steps(detrend_steps(detrend), values, context)
}

# The trend of each column. In a gap it is NA. detrend_auto() does more than subtract, so it is
# asked for its mean, and what follows it is not shown.
fit_trend <- function(detrend, values, context = NULL) {
  steps <- detrend_steps(tell_auto(detrend, show_mean = TRUE))
  auto <- match("auto", vapply(steps, `[[`, character(1), "name"))
  if (is.na(auto)) {
    return(values - apply_steps(steps, values, context))
  }
  rest <- if (auto > 1) apply_steps(steps[seq_len(auto - 1)], values, context) else values
  values - rest + prepare_series(steps[auto], list(rest), list(context))$report$mean[[1]]
}

#' Indicators of slow recovery
#'
#' The more slowly a system recovers from a disturbance, the more each sample resembles the one
#' before it. These indicators measure that resemblance.
#'
#' * `ind_ac()` is the autocorrelation: Pearson's correlation between samples `lag` apart.
#'   `ind_ac1()` is that at lag 1. It rises before a sudden jump (a fold), but falls before the
#'   system starts to alternate between high and low (a period doubling).
#' * `ind_return_rate()` is 1 minus the slope of each sample on the one before. It *falls* towards
#'   0 as recovery slows, so test it with `alternative = "less"`.
#' * `ind_restoring_rate()` is the slope of the next change on the present value. It is negative if
#'   the system is pulled back, and rises towards 0 as recovery slows. It allows for noise that is
#'   itself autocorrelated, as long as the noise forgets faster than the system. (The fit is an
#'   iterated Cochrane-Orcutt regression, with AR(1) errors.)
#'
#' @inheritSection ind_variance Several channels
#' @inheritParams ind_variance
#' @param lag Whole number: samples between the values compared.
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' ews_trend(ews(Nile, indicators = list(ind_ac1(), ind_ac(2), ind_restoring_rate())))
ind_ac1 <- function(local_trend = TRUE) ind_ac(1, local_trend)

#' @rdname ind_ac1
#' @export
ind_ac <- function(lag = 1, local_trend = TRUE) {
  check_count(lag)
  new_statistic(
    "autocorrelation", local_trend,
    lag = lag, label = paste0("ac", as.integer(lag)), min_window = lag + 3
  )
}

#' @rdname ind_ac1
#' @export
ind_return_rate <- function(local_trend = TRUE) {
  new_statistic("return_rate", local_trend, min_window = 4)
}

#' @rdname ind_ac1
#' @export
ind_restoring_rate <- function(local_trend = TRUE) {
  new_statistic("restoring_rate", local_trend, min_window = 6)
}

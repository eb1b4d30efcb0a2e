#' Indicators of slow recovery
#'
#' * `ind_ac()` is Pearson's correlation between samples `lag` apart, and `ind_ac1()` that at lag 1.
#'   It rises before a fold, but falls before a period doubling.
#' * `ind_return_rate()` is 1 minus the slope of each sample on the one before. It *falls* towards
#'   0 as recovery slows, so test it with `alternative = "less"`.
#' * `ind_restoring_rate()` is the slope of \eqn{\Delta x} on \eqn{x} with AR(1) errors, by iterated
#'   Cochrane-Orcutt regression. It rises towards 0 as recovery slows, and allows for noise that is
#'   itself autocorrelated, as long as the noise forgets faster than the system.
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

#' Indicators of amplitude and shape
#'
#' When recovery slows, disturbances pile up before they can fade, and the fluctuations grow. They
#' may also turn lopsided, as the system strays further towards the tipping point than away from it.
#' Stronger noise makes them grow too: [ind_noise()] tells the two apart.
#'
#' * `ind_variance()` is the variance, as [var()] gives it, and `ind_sd()` its square root.
#' * `ind_cv()`, the coefficient of variation, is the standard deviation divided by the mean. With
#'   `detrend`, the spread is that of the detrended series, and the mean that of the series itself.
#' * `ind_skewness()` measures the lopsidedness, and may rise or fall. `ind_kurtosis()` measures how
#'   common extreme values are, and is 3 for normal data. They are \eqn{m_3 / m_2^{3/2}} and
#'   \eqn{m_4 / m_2^2}, where \eqn{m_k} is the mean of the \eqn{k}th power of the deviations.
#'
#' @section Several channels:
#' Given several measured variables, these indicators read the mix of them that varies most in each
#' window: the leading principal component, signed so that its largest weight is positive. Its
#' variance is the largest eigenvalue of the covariance matrix. Channels are not scaled, so give
#' them comparable units.
#'
#' @param local_trend `TRUE` to remove a straight line from each window first.
#' @return An indicator, for [ews()] and [ews_monitor()].
#' @family indicators
#' @export
#' @examples
#' ews_trend(ews(Nile, indicators = list(ind_variance(), ind_cv(), ind_skewness())))
ind_variance <- function(local_trend = TRUE) new_statistic("variance", local_trend)

#' @rdname ind_variance
#' @export
ind_sd <- function(local_trend = TRUE) new_statistic("sd", local_trend)

#' @rdname ind_variance
#' @export
ind_cv <- function(local_trend = TRUE) new_statistic("cv", local_trend)

#' @rdname ind_variance
#' @export
ind_skewness <- function(local_trend = TRUE) new_statistic("skewness", local_trend)

#' @rdname ind_variance
#' @export
ind_kurtosis <- function(local_trend = TRUE) new_statistic("kurtosis", local_trend, min_window = 4)

# An indicator that core/indicators/statistics.cpp knows by the name `statistic`.
new_statistic <- function(statistic, local_trend, ..., label = statistic, class = NULL) {
  check_flag(local_trend)
  new_indicator(c(class, "statistic"), label, statistic = statistic, local_trend = local_trend, ...)
}

#' @export
core_indicator.reskmd_statistic <- function(indicator, window, context) { # nolint
  list(
    name = if (indicator$statistic == "cv") "cv" else "classical",
    statistic = indicator$statistic, local_trend = indicator$local_trend,
    lag = indicator[["lag"]] %||% 0, segment = min(indicator$segment, window),
    low = indicator[["low"]], high = indicator[["high"]]
  )
}

#' Memory and noise: the two causes of a rise in variance
#'
#' A mode with eigenvalue \eqn{\lambda}, driven by noise of variance \eqn{\sigma^2}, has variance
#' \eqn{\sigma^2 / (1 - |\lambda|^2)}. These indicators follow the two factors apart, and
#' [ews_assess()] is built on them.
#'
#' * `ind_memory()` is \eqn{1 + 2 \sum_k w_k \rho_k^2}: the squared autocorrelations up to `lags`,
#'   with weights \eqn{w_k = 1 - k / (lags + 1)}. It is a time in samples, which is 1 for white
#'   noise and near \eqn{(1 + \lambda^2) / (1 - \lambda^2)} for one real mode. Squaring makes it
#'   rise before a fold, an oscillation and a period doubling alike. The size of the noise does not
#'   affect it. It levels off once recovery takes longer than `lags`, and a steady cycle such as the
#'   seasons masks it: remove that first with [detrend_season()].
#' * `ind_noise()` is the variance that a linear prediction from `order` neighbouring samples leaves
#'   unexplained, pooled over predicting forwards and backwards. It is a check, not a warning: if it
#'   rises as fast as [ind_variance()], the system is being shaken harder and is no slower.
#'
#' Several channels are pooled, each weighing by its variance, so give them a common scale.
#'
#' @param lags Whole number: the longest lag, in samples. By default the square root of the window.
#' @param order Whole number: samples from which the next is predicted.
#' @inheritParams ind_variance
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' set.seed(1)
#' factors <- list(ind_variance(), ind_memory(), ind_noise())
#' tipping <- simulate_tipping("ricker")
#' autoplot(ews(tipping, x, indicators = factors))
#'
#' shaken <- simulate_tipping("ricker", to = 1.3, noise_growth = 2)
#' autoplot(ews(shaken, x, indicators = factors))
ind_memory <- function(lags = NULL, local_trend = TRUE) {
  check_count(lags, allow_null = TRUE)
  check_flag(local_trend)
  new_indicator(
    "memory", "memory",
    lags = lags, local_trend = local_trend, min_window = (lags %||% 2) + 3
  )
}

#' @rdname ind_memory
#' @export
ind_noise <- function(order = 4, local_trend = TRUE) {
  check_count(order)
  check_flag(local_trend)
  new_indicator(
    "noise", "noise",
    order = order, local_trend = local_trend, min_window = 3 * order + 2
  )
}

# More lags resolve slower modes, and each adds sampling error: the square root balances the two.
default_lags <- function(window) floor(sqrt(window))

#' @export
core_indicator.reskmd_memory <- function(indicator, window, context) { # nolint
  lags <- indicator$lags %||% default_lags(window)
  list(name = "memory", lags = lags, local_trend = indicator$local_trend)
}

#' @export
check_window.reskmd_noise <- function(indicator, window, channels) { # nolint
  check_memory(16 * indicator$order^2, "The prediction", "Lower {.arg order}", series_problem)
}

#' @export
core_indicator.reskmd_noise <- function(indicator, window, context) { # nolint
  list(name = "noise", order = indicator$order, local_trend = indicator$local_trend)
}

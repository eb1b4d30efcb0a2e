#' Memory and noise: the two causes of a rise in variance
#'
#' Fluctuations grow if a system recovers more slowly, but also if it is shaken harder. Only the
#' first is a warning. These indicators follow the two causes apart, and [ews_assess()] reports the
#' change in each.
#'
#' * `ind_memory()` says for how many samples a disturbance lingers, and is 1 if samples are
#'   independent. It rises before a jump, an oscillation and a period doubling alike, and the size
#'   of the noise does not affect it. It levels off once recovery takes longer than `lags`. A steady
#'   cycle such as the seasons masks it: remove that first with [detrend_season()].
#' * `ind_noise()` is the variance that a linear prediction from `order` neighbouring samples leaves
#'   unexplained, pooled over predicting forwards and backwards. It is a check, not a warning: if it
#'   rises as fast as [ind_variance()], the system is being shaken harder and is no slower.
#'
#' Several channels are pooled, each weighing by its variance, so give them a common scale.
#'
#' @section The formula:
#' The memory is \eqn{1 + 2 \sum_k w_k \rho_k^2}, where \eqn{\rho_k} is the autocorrelation at lag
#' \eqn{k}, up to `lags`, and \eqn{w_k = 1 - k / (lags + 1)}. Squaring makes a negative correlation
#' count like a positive one. If a share \eqn{\lambda} of a disturbance is left after each sample,
#' the memory is near \eqn{(1 + \lambda^2) / (1 - \lambda^2)}, and noise of variance \eqn{\sigma^2}
#' gives the series the variance \eqn{\sigma^2 / (1 - \lambda^2)}.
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

#' The Floquet multiplier of a seasonal system
#'
#' A seasonal system returns to a cycle, not to a point, and may recover quickly in one season and
#' not at all in another. What counts is how much of a disturbance is left after one whole period.
#' `ind_floquet()` gives that share, the modulus of the leading Floquet multiplier. The cycle loses
#' its stability when it reaches 1.
#'
#' Each phase of the cycle, such as each calendar month, gets its own mean. A regression then finds
#' how much of a departure from that mean carries over to the next phase. The multiplier is the
#' product of those slopes around the cycle, or with several channels the largest eigenvalue of the
#' product. There is no need to remove the season first. Steps across a gap are left out.
#'
#' A window has one sample of each phase for each cycle, so it should hold many cycles: twenty or
#' more. A long period, such as 365 days, multiplies as many noisy numbers, and is better averaged
#' to months first. Noise in the measurements lowers the value.
#'
#' @param period Number: the samples in one cycle, which need not be whole. By default it comes from
#'   the calendar or the `ts` frequency.
#' @param delay Whole number: samples from which the next is predicted. Use 2 or more for one
#'   channel of a system that oscillates.
#' @param rank Whole number: the most directions to keep. More channels are reduced to their leading
#'   principal components. By default one for every `5 * delay` cycles in the window, up to 10.
#' @param local_trend `TRUE` to let each phase's mean follow a straight line through the window.
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' set.seed(1)
#' a <- rep(c(1.2, 0.9, 0.5, 1), 500)
#' x <- Reduce(function(x, t) a[t] * x + rnorm(1), seq_along(a), 0, accumulate = TRUE)
#' prod(a[1:4])
#' summary(ews(x, indicators = ind_floquet(4))$value)
ind_floquet <- function(period = NULL, delay = 1, rank = NULL, local_trend = TRUE) {
  check_number(period, min = 1, allow_null = TRUE)
  check_count(delay)
  check_count(rank, allow_null = TRUE)
  check_flag(local_trend)
  indicator <- new_indicator(
    "floquet", "floquet",
    period = period, delay = delay, rank = rank, local_trend = local_trend
  )
  indicator$min_window <- floquet_window(indicator, period %||% 1)
  indicator
}

# Each phase fits its map, its mean, its line and the slope of the cycle.
floquet_window <- function(indicator, period) {
  ceiling(period * (indicator$delay * (indicator$rank %||% 1) + 3)) + indicator$delay
}

#' @export
check_window.reskmd_floquet <- function(indicator, window, channels) { # nolint
  size <- indicator$delay * min(channels, indicator$rank %||% 10)
  check_memory(64 * size^2, "The map of one phase", "Lower {.arg delay}", series_problem)
  check_component_memory(window, channels)
}

#' @export
core_indicator.reskmd_floquet <- function(indicator, window, context) { # nolint
  raising_problems(check_cycles(indicator, window, context))
  c(list(name = "floquet"), indicator[c("period", "delay", "rank", "local_trend")])
}

check_cycles <- function(indicator, window, context) {
  period <- indicator$period %||% context$period %||% NA
  if (is.na(period)) {
    series_problem("period", c(
      "{.fn ind_floquet} needs a period, and the series' times give none.",
      i = "Give it the number of samples in one cycle."
    ))
  }
  if (window < floquet_window(indicator, period)) {
    series_problem("too_short", "{.arg window} is {window} samples, but {.fn ind_floquet} needs at
                                 least {floquet_window(indicator, period)} for a period of
                                 {period}.")
  }
}

# Each series of a prepared set has a period of its own, and one without must not stop the others.
set_aside_few_cycles <- function(set, indicators) {
  for (indicator in Filter(function(x) inherits(x, "reskmd_floquet"), indicators)) {
    usable <- which(is_usable(set))
    set$problems[usable] <- try_each(set$plans[usable], function(plan) {
      check_cycles(indicator, plan$size, plan$context)
    })$problems
    set$plans[!is_usable(set)] <- list(NULL)
    stop_if_none_usable(set)
  }
  set
}

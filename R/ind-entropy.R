#' Sample entropy
#'
#' Takes all pairs of stretches of `order` samples that are alike, in that no two of their samples
#' in the same place differ by more than `tolerance`. Sample entropy is minus the logarithm of the
#' share of those pairs that are still alike one sample later. A slower system is easier to predict,
#' so it *falls* before a transition: test it with `alternative = "less"`.
#'
#' Stretches that touch a gap are left out. The value is `NA` if no pair stays alike, which is
#' common in windows of under about 100 samples: raise `tolerance`, or lower `order`.
#'
#' @inheritSection ind_variance Several channels
#' @param order Whole number: samples in a stretch.
#' @param tolerance Number: the largest difference that counts as alike, in standard deviations of
#'   the window.
#' @inheritParams ind_variance
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' set.seed(1)
#' ews_trend(ews(simulate_tipping("grazing"), x, time = time, indicators = ind_entropy()))
ind_entropy <- function(order = 2, tolerance = 0.2, local_trend = TRUE) {
  check_count(order)
  check_number(tolerance, above = 0)
  check_flag(local_trend)
  new_indicator(
    "entropy", "entropy",
    order = order, tolerance = tolerance, local_trend = local_trend, min_window = order + 3
  )
}

#' @export
check_window.reskmd_entropy <- function(indicator, window, channels) { # nolint
  check_memory(8 * window * indicator$order, "The stretches", "Lower {.arg order}", series_problem)
  check_component_memory(window, channels)
}

#' @export
core_indicator.reskmd_entropy <- function(indicator, window, context) { # nolint
  c(list(name = "entropy"), indicator[c("order", "tolerance", "local_trend")])
}

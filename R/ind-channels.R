#' Indicators for several channels
#'
#' Near a transition, the variables of a system (its channels), such as the species of a community,
#' tend to fluctuate together, in the one pattern from which the system recovers most slowly.
#'
#' * `ind_variance_share()` is the share of the total variance that the strongest pattern, the
#'   leading principal component, accounts for. [ind_variance()] is that pattern's variance itself.
#' * `ind_cross_correlation()` is the mean of Pearson's correlation over all pairs of channels.
#'
#' @inheritParams ind_variance
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' ews_trend(ews(EuStockMarkets, indicators = list(ind_variance_share(), ind_cross_correlation())))
ind_variance_share <- function(local_trend = TRUE) {
  new_statistic("variance_share", local_trend, class = "joint")
}

#' @rdname ind_variance_share
#' @export
ind_cross_correlation <- function(local_trend = TRUE) {
  new_statistic("cross_correlation", local_trend, class = "joint")
}

#' @export
check_window.reskmd_joint <- function(indicator, window, channels) { # nolint
  if (channels < 2) {
    series_problem("column", "{.fn ind_{indicator$label}} needs two or more {.arg value} columns.")
  }
  NextMethod()
}

#' @export
check_window.reskmd_statistic <- function(indicator, window, channels) { # nolint
  check_component_memory(window, channels)
}

# Principal components come from the smaller of the two matrices of products.
check_component_memory <- function(window, channels) {
  if (channels > 1) {
    check_memory(
      32 * (min(window, channels)^2 + channels * window), "The covariance matrix",
      "Choose fewer {.arg value} columns, a column being a channel", series_problem
    )
  }
}

#' Autocorrelation of the slowest mix of channels
#'
#' The maximum autocorrelation factor (MAF) is the weighted sum of the channels that changes least
#' from one sample to the next, relative to its variance: the direction in which the system recovers
#' most slowly. `ind_maf()` gives its lag-1 autocorrelation, \eqn{1 - \mu / 2}, where \eqn{\mu}, the
#' smallest MAF eigenvalue, is its mean squared step over its variance. Unlike [ind_ac1()], which
#' reads the direction of largest variance, it finds a slow direction that is also a quiet one.
#'
#' Among many channels some mix is smooth by chance, so the value is too high in short windows, by
#' the same amount in each. Steps across a gap are left out.
#'
#' @param rank Whole number: the most directions to search. If there are more channels, their
#'   leading principal components are searched, and their units then matter. By default a fifth of
#'   the window.
#' @inheritParams ind_variance
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' set.seed(1)
#' species <- simulate_tipping("competition")
#' ews_trend(ews(species, c(x1, x2), time = time, indicators = ind_maf()))
ind_maf <- function(rank = NULL, local_trend = TRUE) {
  check_count(rank, allow_null = TRUE)
  check_flag(local_trend)
  new_indicator(
    "maf", "maf",
    rank = rank, local_trend = local_trend, min_window = 2 * (rank %||% 1) + 3
  )
}

#' @export
check_window.reskmd_maf <- function(indicator, window, channels) { # nolint
  check_component_memory(window, channels)
}

#' @export
core_indicator.reskmd_maf <- function(indicator, window, context) { # nolint
  list(name = "maf", rank = indicator$rank %||% (window %/% 5), local_trend = indicator$local_trend)
}

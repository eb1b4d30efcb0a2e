#' The exponent of detrended fluctuation analysis
#'
#' Detrended fluctuation analysis (DFA) cuts a window into boxes, and measures how far the running
#' sum of the series strays from a straight line within them. `ind_dfa()` is the slope of that
#' root-mean-square distance against the size of the boxes, both as logarithms. It is near 0.5 for
#' white noise and 1.5 for a random walk, and so rises as recovery slows.
#'
#' Boxes start at the window's first sample and do not overlap. Gaps are neither filled nor closed
#' up: the squared distance is a weighted sum of squared differences between places in a box, and
#' each of those is averaged over the boxes that have it.
#'
#' @inheritSection ind_variance Several channels
#' @param scales Two or more whole numbers of at least 3: the sizes of the boxes. By default up to
#'   ten, even in their logarithm, from 10 (down to 4 in short windows) to a quarter of the window,
#'   or 100 if that is less.
#' @inheritParams ind_variance
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' set.seed(1)
#' ews_trend(ews(simulate_tipping("grazing"), x, time = time, indicators = ind_dfa()))
ind_dfa <- function(scales = NULL, local_trend = TRUE) {
  valid <- is.numeric(scales) && length(scales) >= 2 && !anyDuplicated(scales) &&
    all(vapply(scales, is_whole, logical(1))) && all(scales >= 3)
  if (!is.null(scales) && !valid) {
    stop_argument("scales", "two or more different whole numbers of at least 3", scales)
  }
  check_flag(local_trend)
  new_indicator(
    "dfa", "dfa",
    scales = scales, local_trend = local_trend,
    min_window = if (is.null(scales)) 24 else max(scales)
  )
}

default_scales <- function(window) {
  ends <- c(min(10, max(4, window %/% 12)), min(100, window %/% 4))
  unique(round(exp(seq(log(ends[1]), log(ends[2]), length.out = 10))))
}

#' @export
check_window.reskmd_dfa <- function(indicator, window, channels) { # nolint
  check_component_memory(window, channels)
}

#' @export
core_indicator.reskmd_dfa <- function(indicator, window, context) { # nolint
  scales <- indicator$scales %||% default_scales(window)
  list(name = "dfa", scales = scales, local_trend = indicator$local_trend)
}

#' Indicators from the power spectrum
#'
#' The power spectrum says how much of a series' variance comes from slow swings (low frequencies),
#' and how much from fast ones. As recovery slows, the slow swings gain: the series "reddens".
#'
#' * `ind_density_ratio()` is the power at a `low` frequency divided by that at a `high` one, and
#'   rises as a series reddens.
#' * `ind_peak_power()` is the largest power at any frequency, and so also rises before a system
#'   starts to oscillate.
#'
#' @section How the spectrum is estimated:
#' Both use Welch's estimate: the mean periodogram of Hamming-tapered segments that overlap by half,
#' laid from the window's newest sample back. Segments with a gap are left out. The density is
#' two-sided, so white noise has its variance at every frequency.
#'
#' @inheritSection ind_variance Several channels
#' @inheritParams ind_variance
#' @param low,high Numbers from 0 to 0.5: frequencies in cycles per sample, so that 0.05 is one
#'   cycle in 20 samples.
#' @param segment Whole number: samples in a segment. A shorter window is one segment.
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' ews_trend(ews(sunspot.year, indicators = list(ind_density_ratio(), ind_peak_power())))
ind_density_ratio <- function(low = 0.05, high = 0.5, segment = 40, local_trend = TRUE) {
  check_number(low, min = 0, below = 0.5)
  check_number(high, above = low, max = 0.5)
  check_count(segment, min = 4)
  new_statistic(
    "density_ratio", local_trend,
    low = low, high = high, segment = segment, min_window = 4
  )
}

#' @rdname ind_density_ratio
#' @export
ind_peak_power <- function(segment = 40, local_trend = TRUE) {
  check_count(segment, min = 4)
  # The transform is a stored matrix of segment^2 entries.
  check_memory(8 * segment^2, "The transform", "Lower {.arg segment}")
  new_statistic("peak_power", local_trend, segment = segment, min_window = 4)
}

#' Remove a trend before the indicators see a series
#'
#' A drifting mean inflates variance and autocorrelation. These specifications, passed as `detrend`,
#' remove it from each channel of the whole series. They count samples, not time, and work across
#' gaps.
#'
#' * `detrend_gaussian()` subtracts a Gaussian moving average, with the conventions of the Python
#'   package ewstools: a standard deviation of `0.25 / 0.675 * bandwidth`, cut at four of them, and
#'   edges reflected. It strays from a steep trend near the ends, which can pass for a warning:
#'   `detrend_loess()` does not.
#' * `detrend_loess()` subtracts a [stats::loess()] curve.
#' * `detrend_linear()` subtracts the least-squares line.
#' * `detrend_season()` subtracts the mean of each phase of a cycle, fitted along with a line.
#' * `detrend_difference()` takes each sample's change from the one before, and so drops the first.
#'
#' **All but `detrend_difference()` look ahead**: a residual depends on later samples, so the
#' results are not those one would have had at the time. Cut the series at its `transition`, or the
#' shift leaks back into the warning. The indicators' own `local_trend` never looks ahead.
#'
#' @param bandwidth Number: the width that holds the middle half of the Gaussian is half of this.
#'   Below 1, a share of the series; otherwise samples.
#' @param span Number: the stretch that each local fit uses. Below 1, a share of the series;
#'   otherwise samples.
#' @param degree 1 or 2: the degree of the local fits.
#' @param period Whole number: samples in one cycle, such as 12 for monthly data.
#' @return A specification, for the `detrend` argument of [ews()].
#' @name detrend
#' @examples
#' ews(Nile, detrend = detrend_gaussian(bandwidth = 0.3))
#' ews(nottem, detrend = detrend_season(12))
NULL

#' @rdname detrend
#' @export
detrend_gaussian <- function(bandwidth = 0.2) {
  check_number(bandwidth, above = 0)
  new_detrend("gaussian", bandwidth = bandwidth)
}

#' @rdname detrend
#' @export
detrend_loess <- function(span = 0.25, degree = 2) {
  check_number(span, above = 0)
  if (!is_number(degree) || !degree %in% 1:2) stop_argument("degree", "1 or 2", degree)
  new_detrend("loess", span = span, degree = degree)
}

#' @rdname detrend
#' @export
detrend_linear <- function() new_detrend("linear")

#' @rdname detrend
#' @export
detrend_season <- function(period) {
  check_count(if (!missing(period)) period, min = 2, arg = "period")
  new_detrend("season", period = period)
}

#' @rdname detrend
#' @export
detrend_difference <- function() new_detrend("difference")

new_detrend <- function(method, ...) structure(list(method = method, ...), class = "reskmd_detrend")

#' @export
print.reskmd_detrend <- function(x, ...) {
  cat("<detrend ", x$method, "> ", format_settings(unclass(x)[-1]), "\n", sep = "")
  invisible(x)
}

takes_differences <- function(detrend) identical(detrend$method, "difference")

remove_trend <- function(detrend, values) {
  if (is.null(detrend)) {
    return(values)
  }
  if (nrow(values) < 3) {
    series_problem("too_short", "Detrending needs at least 3 samples, not {nrow(values)}.")
  }
  residuals <- if (takes_differences(detrend)) diff(values) else values - fit_trend(detrend, values)
  if (any(is.infinite(residuals) | is.nan(residuals) & !anyNA(values))) {
    series_problem("overflow", "The values are too large to detrend. Scale them.")
  }
  # What a perfect fit leaves is rounding error, in which indicators would find patterns.
  for (channel in seq_len(ncol(values))) {
    rounding <- 64 * .Machine$double.eps * max(abs(values[, channel]), na.rm = TRUE)
    if (all(abs(residuals[, channel]) <= rounding, na.rm = TRUE)) {
      residuals[, channel] <- 0 * residuals[, channel]
    }
  }
  residuals
}

# The trend of each column. In a gap it may be NA.
fit_trend <- function(detrend, values) {
  fit <- switch(detrend$method,
    gaussian = gaussian_trend,
    loess = loess_trend,
    linear = function(x, detrend) seasonal_trend(x, list(period = 1)),
    season = seasonal_trend
  )
  apply(values, 2, function(x) {
    level <- mean(x, na.rm = TRUE)
    spread <- max(abs(x - level), na.rm = TRUE)
    if (!is.finite(spread)) series_problem("overflow", "The values are too large to detrend.")
    if (spread == 0) x else level + spread * fit((x - level) / spread, detrend)
  })
}

gaussian_trend <- function(x, detrend) {
  n <- length(x)
  sigma <- 0.25 / 0.675 * detrend$bandwidth * if (detrend$bandwidth < 1) n else 1
  radius <- floor(4 * sigma + 0.5)
  if (radius < 1 || radius > 100 * n) {
    series_problem("argument", "A {.arg bandwidth} of {detrend$bandwidth} is too
                                {if (radius < 1) 'narrow' else 'wide'} for {n} samples.")
  }
  # The convolution runs by FFT, on a length with small factors.
  size <- stats::nextn(n + 2 * radius)
  weights <- stats::fft(c(exp(-0.5 * (-radius:radius / sigma)^2), numeric(size - 2 * radius - 1)))
  reflected <- c(seq_len(n), n:1)[(-radius:(n + radius - 1)) %% (2 * n) + 1]
  smooth <- function(y) {
    padded <- c(y[reflected], numeric(size - length(reflected)))
    Re(stats::fft(stats::fft(padded) * weights, inverse = TRUE))[2 * radius + seq_len(n)]
  }
  gaps <- is.na(x)
  mass <- if (any(gaps)) smooth(as.double(!gaps)) else size * Re(weights[1])
  replace(smooth(replace(x, gaps, 0)) / mass, gaps, NA)
}

loess_trend <- function(x, detrend) {
  present <- which(!is.na(x))
  span <- if (detrend$span < 1) detrend$span else detrend$span / length(present)
  if (min(span, 1) * length(present) < detrend$degree + 4) {
    series_problem("too_short", "A {.arg span} of {detrend$span} covers fewer than
                                 {detrend$degree + 4} of the {length(present)} samples.")
  }
  # Interpolating between fits is loess's default, but fails on spans of a few samples.
  surface <- if (span < 0.02 || span * length(present) < 12) "direct" else "interpolate"
  curve <- stats::loess(
    x ~ index, data.frame(x = x[present], index = present),
    span = span, degree = detrend$degree,
    control = stats::loess.control(surface = surface, statistics = "none")
  )
  replace(x, present, curve$fitted)
}

# Least squares on one slope and a mean for each phase.
seasonal_trend <- function(x, detrend) {
  if (length(x) < 2 * detrend$period) {
    series_problem("too_short", "A {.arg period} of {detrend$period} needs {2 * detrend$period}
                                 samples, but the series has {length(x)}.")
  }
  phase <- seq_along(x) %% detrend$period
  phase_means <- function(y) {
    if (detrend$period == 1) {
      return(mean(y, na.rm = TRUE))
    }
    stats::ave(y, phase, FUN = function(part) mean(part, na.rm = TRUE))
  }
  index <- replace(as.double(seq_along(x)), is.na(x), NA)
  index <- index - phase_means(index)
  means <- phase_means(x)
  slope <- sum(index * (x - means), na.rm = TRUE) / max(sum(index^2, na.rm = TRUE), 1e-300)
  means + slope * index
}

# A surrogate is the series' trend plus stationary fluctuations like its own, with the same gaps.
# The trend is that of `detrend`, or else a straight line.
fit_surrogates <- function(values, null, detrend, block = NULL) {
  gaps <- is.na(values[, 1])
  filled <- fill_gaps(values)
  start <- NULL
  if (takes_differences(detrend)) {
    start <- filled[1, ]
    filled <- diff(filled)
    detrend <- NULL
  } else {
    filled[gaps, ] <- NA
  }
  residuals <- fill_gaps(remove_trend(detrend %||% detrend_linear(), filled))
  residuals <- sweep(residuals, 2, colMeans(residuals))
  unit <- apply(abs(residuals), 2, max)
  scaled <- sweep(residuals, 2, ifelse(unit > 0, unit, 1), "/")
  list(
    null = null, fitted = fit_fourier(scaled, block), unit = unit,
    trend = filled - residuals, start = start, gaps = which(gaps)
  )
}

draw_surrogates <- function(model, count) {
  draw <- draw_fourier
  unit <- rep(model$unit, each = nrow(model$trend))
  lapply(seq_len(count), function(i) {
    values <- model$trend + unit * draw(model$fitted)
    if (!is.null(model$start)) values <- apply(unname(rbind(model$start, values)), 2, cumsum)
    values[model$gaps, ] <- NA
    values
  })
}

# The discrete Fourier transform of each column. R's own takes O(n^2) for a prime length, so awkward
# lengths go by Bluestein's convolution with a chirp.
transform_columns <- function(x, inverse = FALSE) {
  n <- nrow(x)
  if (n < 128 || stats::nextn(n, c(2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31)) == n) {
    return(stats::mvfft(x, inverse))
  }
  size <- stats::nextn(2 * n - 1)
  chirp <- complex(argument = (if (inverse) pi else -pi) * ((seq_len(n) - 1)^2 %% (2 * n)) / n)
  filter <- stats::fft(Conj(c(chirp, numeric(size - 2 * n + 1), rev(chirp[-1]))))
  padded <- rbind(x * chirp, matrix(0, size - n, ncol(x)))
  convolved <- stats::mvfft(stats::mvfft(padded) * filter, inverse = TRUE)
  convolved[seq_len(n), , drop = FALSE] * chirp / size
}

from_spectrum <- function(spectrum) Re(transform_columns(spectrum, inverse = TRUE)) / nrow(spectrum)

fit_fourier <- function(x, block) list(spectrum = transform_columns(x))

# All channels turn by the same phases, which keeps their cross-spectra.
draw_fourier <- function(model) {
  n <- nrow(model$spectrum)
  turns <- complex(argument = stats::runif((n - 1) %/% 2, 0, 2 * pi))
  nyquist <- if (n %% 2 == 0) sample(c(-1, 1), 1)
  from_spectrum(model$spectrum * c(1, turns, nyquist, Conj(rev(turns))))
}

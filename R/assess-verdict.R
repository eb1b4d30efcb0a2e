# From a score to a verdict: surrogates, the threshold of evidence, and the other explanations.

verdicts <- c(
  losing = "losing stability", redder = "slower, or redder noise", louder = "louder, not slower",
  none = "no clear sign"
)

# Each surrogate's score over its own error. The ratio depends little on the fitted memory, which a
# coming tipping point inflates.
surrogate_ratios <- function(input, plan, settings, threads, report) {
  total <- settings$n_surrogates
  if (total == 0) {
    return(numeric())
  }
  model <- fit_smooth_null(input$values, settings$detrend)
  lot_size <- max(1, min(100, 2^20 %/% length(input$values)))
  done <- unique(c(seq(0, total, by = lot_size), total))
  with_stream(input$seed, unlist(lapply(seq_along(done)[-1], function(lot) {
    values <- lapply(draw_surrogates(model, done[lot] - done[lot - 1]), function(long) {
      remove_trend(settings$detrend, long[seq_len(nrow(input$values)), , drop = FALSE])
    })
    evidence <- Filter(length, gather_evidence(values, plan, threads))
    if (!is.null(report)) report(done[lot])
    vapply(evidence, function(found) found$score / score_error(found, plan), numeric(1))
  })))
}

# The Fourier null with two changes. It is at least twice as long as the series, and only its start
# is used, so that a surrogate's ends need not meet. And its amplitudes are an autoregression's:
# the series' own hold the slow swings before a tipping point, and would pass them on to the null.
fit_smooth_null <- function(values, detrend) {
  model <- fit_surrogates(values, "fourier", detrend)
  fluctuations <- from_spectrum(model$fitted$spectrum)
  padding <- stats::nextn(2 * nrow(fluctuations)) - nrow(fluctuations)
  model$fitted$spectrum <- apply(fluctuations, 2, smooth_spectrum, padding)
  # Windows shed a straight trend anyway, and it would distort the scaling of the channels.
  if (is.null(detrend) || takes_differences(detrend)) model$trend[] <- 0
  model$trend <- rbind(model$trend, matrix(0, padding, ncol(values)))
  model
}

# The phases stay the channel's own, which keeps the lags between channels.
smooth_spectrum <- function(x, padding) {
  size <- length(x) + padding
  own <- stats::fft(c(x, numeric(padding)))
  # Burg's method fails on a series that it can predict exactly, whose amplitudes need no smoothing.
  fit <- tryCatch(
    stats::ar.burg(x, order.max = min(length(x) %/% 10, 8)),
    error = function(error) NULL, warning = function(warning) NULL
  )
  if (is.null(fit)) {
    return(own)
  }
  response <- Mod(stats::fft(c(1, -fit$ar, numeric(size - fit$order - 1))))
  amplitudes <- c(0, 1 / pmax(response[-1], .Machine$double.eps))
  complex(modulus = amplitudes * size * sqrt(mean(x^2) / sum(amplitudes^2)), argument = Arg(own))
}

# The ratio above which the p-value is at most `level`, or else the normal quantile.
critical_ratio <- function(ratios, level) {
  allowed <- floor(level * (length(ratios) + 1) + 1e-9)
  if (allowed == 0 || length(ratios) == 0) {
    return(stats::qnorm(1 - level))
  }
  sort(ratios, decreasing = TRUE)[min(allowed, length(ratios))]
}

# Twice the standard error of a change in the logarithm of the noise. Heavy tails widen it.
clear_noise_change <- function(values, plan) {
  steps <- equalise_channels(rbind(diff(values), 0))
  kurtosis <- max(3, colMeans(steps^4, na.rm = TRUE))
  2 * sqrt(2 * (kurtosis - 1) / plan$size)
}

choose_verdict <- function(changes, significant, clear) {
  change <- as.list(changes)
  slower <- change$memory > 0 || change$power > change$noise
  if (significant && slower) {
    return(verdicts[[if (change$noise < -clear) "redder" else "losing"]])
  }
  louder <- min(change$noise, change$variance) > clear && change$noise > change$variance / 2
  verdicts[[if (louder) "louder" else "none"]]
}

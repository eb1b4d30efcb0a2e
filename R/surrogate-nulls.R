# The null models. `fit` takes a centred matrix without gaps, and returns plain data for a worker.
# `draw` gives one stationary matrix of that shape from it.
null_models <- function() {
  list(
    fourier = list(fit = fit_fourier, draw = draw_fourier),
    ar1 = list(fit = function(x, block) fit_components(x, fit_ar1), draw = draw_components),
    arma = list(fit = function(x, block) fit_components(x, fit_arma), draw = draw_components),
    iaaft = list(fit = fit_iaaft, draw = draw_iaaft),
    block = list(fit = fit_blocks, draw = draw_blocks)
  )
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

fit_iaaft <- function(x, block) c(fit_fourier(x), list(sorted = apply(x, 2, sort)))

# Schreiber and Schmitz's iteration: the data's values in turn with the data's spectrum.
draw_iaaft <- function(model) {
  x <- draw_fourier(model)
  previous <- NULL
  for (iteration in seq_len(50)) {
    for (channel in seq_len(ncol(x))) x[order(x[, channel]), channel] <- model$sorted[, channel]
    if (identical(x, previous)) break
    previous <- x
    turns <- Arg(rowSums(transform_columns(x) * Conj(model$spectrum)))
    x <- from_spectrum(model$spectrum * complex(argument = turns))
  }
  previous
}

lag1_correlation <- function(x) if (any(x != 0)) sum(x[-1] * x[-length(x)]) / sum(x^2) else 0

# Principal components are modelled one by one, which keeps the covariance between channels.
fit_components <- function(x, fit) {
  parts <- svd(x)
  list(
    n = nrow(x), mixing = parts$d * t(parts$v) / sqrt(nrow(x)),
    components = apply(parts$u * sqrt(nrow(x)), 2, fit, simplify = FALSE)
  )
}

# The shocks follow Student's t with `df` degrees of freedom, which for Inf is the normal.
draw_components <- function(model, df = Inf) {
  vapply(model$components, draw_arma, numeric(model$n), n = model$n, df = df) %*% model$mixing
}

fit_ar1 <- function(x) {
  ar <- lag1_correlation(x)
  list(ar = ar, ma = numeric(), sd = sqrt(1 - ar^2))
}

fit_arma <- function(x) {
  orders <- expand.grid(p = 0:3, q = 0:2)
  fits <- Map(function(p, q) {
    # An order that cannot be fitted is no candidate.
    fit <- tryCatch(
      suppressWarnings(stats::arima(x, c(p, 0, q), include.mean = FALSE)),
      error = function(error) NULL
    )
    coefficients <- unname(fit$coef)
    model <- list(ar = coefficients[seq_len(p)], ma = coefficients[p + seq_len(q)])
    if (isTRUE(is.finite(fit$aic)) && slowest_decay(model$ar) < 1) {
      c(model, sd = sqrt(fit$sigma2), aic = fit$aic)
    }
  }, orders$p, orders$q)
  fits <- Filter(length, fits)
  fits[[which.min(vapply(fits, `[[`, numeric(1), "aic"))]]
}

slowest_decay <- function(ar) max(0, 1 / Mod(polyroot(c(1, -ar))))

draw_arma <- function(model, n, df) {
  burn_in <- min(20 * n, 10 + ceiling(-10 / log(slowest_decay(model$ar))))
  x <- model$sd * sqrt(1 - 2 / df) * stats::rt(n + burn_in, df)
  if (length(model$ma) > 0) x <- stats::filter(x, c(1, model$ma), sides = 1, circular = TRUE)
  if (length(model$ar) > 0) x <- stats::filter(x, model$ar, method = "recursive")
  as.vector(x)[burn_in + seq_len(n)]
}

# The default length is Carlstein's, for an AR(1) with the most correlated channel's memory.
fit_blocks <- function(x, block) {
  ar <- max(abs(apply(x, 2, lag1_correlation)))
  n <- nrow(x)
  rule <- n^(1 / 3) * max(1, 2 * ar / (1 - ar^2))^(2 / 3)
  list(x = x, block = block %||% max(1, min(round(rule), n %/% 4)))
}

draw_blocks <- function(model) {
  n <- nrow(model$x)
  starts <- sample.int(n, ceiling(n / model$block), replace = TRUE)
  rows <- sequence(rep(model$block, length(starts)), from = starts)[seq_len(n)]
  model$x[(rows - 1) %% n + 1, , drop = FALSE]
}

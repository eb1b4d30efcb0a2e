# The score of `ews_assess()`. Every part is a change of a logarithm, so it has no unit. Each
# changes sign when the series is reversed, so length and smoothness cannot bias it.

# A plan of about 20 windows that reads the same from either end, with the `lags` of their
# autocorrelations and the `transform` of those to spectra, the `order` of their noise, and a
# `basis` of slow curves.
plan_assessment <- function(values, size) {
  travel <- nrow(values) - size
  if (travel < 5) {
    series_problem("too_short", c(
      "{.arg window} is {size} samples, and leaves no room to move in a series of {nrow(values)}.",
      i = "Use a window of at most half the series."
    ))
  }
  offsets <- round(travel * (0:9) / 19)
  first <- as.integer(sort(unique(c(offsets, travel - offsets)))) + 1L
  lags <- default_lags(size)
  list(
    size = size, first = first, last = first + as.integer(size) - 1L,
    lags = lags, transform = spectrum_transform(lags),
    order = affordable_order(values, 4), basis = curve_basis(values)
  )
}

# The plan of the two windows that the score compares.
keep_ends <- function(plan, kept) {
  plan[c("first", "last")] <- lapply(plan[c("first", "last")], `[`, range(kept))
  plan
}

# Orthonormal polynomials up to degree 4 over the samples that are present; 0 in the gaps.
curve_basis <- function(values) {
  present <- !is.na(values[, 1])
  qr.Q(qr(present * outer(seq(-1, 1, length.out = nrow(values)), 0:4, `^`)))
}

remove_curve <- function(values, basis) {
  residuals <- values - basis %*% crossprod(basis, replace(values, is.na(values), 0))
  # What a perfect fit leaves is rounding error.
  real <- colSums(abs(residuals), na.rm = TRUE) > 1e-7 * colSums(abs(values), na.rm = TRUE)
  residuals * rep(real, each = nrow(values))
}

# Up to `most`, the highest order of prediction for which gaps spare a third of the samples.
affordable_order <- function(values, most) {
  runs <- rle(!is.na(values[, 1]))
  runs <- runs$lengths[runs$values]
  spared <- vapply(seq_len(most), function(order) sum(pmax(runs - order, 0)), numeric(1))
  max(1, which(spared >= sum(runs) / 3))
}

# Channels weigh the same whatever their units. `values` has no offset or straight trend.
equalise_channels <- function(values) {
  for (channel in seq_len(ncol(values))) {
    x <- values[, channel]
    largest <- max(abs(x), na.rm = TRUE)
    if (largest > 0) values[, channel] <- x / largest / sqrt(mean((x / largest)^2, na.rm = TRUE))
  }
  values
}

# For each of a list of series that share a plan: the result of weigh_evidence().
#
# A mean that curves ever more is a sign of a fold, but one that straightens is no sign of safety,
# and would swamp the fluctuations. So each series is read again without its slow curve. That
# reading is the noisier, and taking the larger favours a rise, so it pays half its error.
gather_evidence <- function(values, plan, threads) {
  choose <- function(plain, flattened) {
    if (is.null(plain) || is.null(flattened)) {
      return(plain)
    }
    flattened$score <- flattened$score - score_error(flattened, plan) / 2
    if (flattened$score > plain$score) c(flattened, flattened = TRUE) else plain
  }
  flattened <- lapply(values, remove_curve, plan$basis)
  Map(choose, read_windows(values, plan, threads), read_windows(flattened, plan, threads))
}

read_windows <- function(values, plan, threads) {
  count <- length(values)
  if (ncol(values[[1]]) > 1) values <- lapply(values, equalise_channels)
  batch <- list(
    values = values, first = rep(list(plan$first), count), last = rep(list(plan$last), count)
  )
  windows <- cpp_roll_fluctuations(
    batch, plan$lags, plan$order, list(threads = threads, progress = NULL)
  )
  lapply(seq_len(count) - 1, function(i) {
    weigh_evidence(windows[, i * length(plan$first) + seq_along(plan$first)], plan$transform)
  })
}

# Takes autocorrelations to Bartlett's spectrum, at `angles` in radians a sample.
spectrum_transform <- function(lags) {
  angles <- pi * (seq_len(2 * lags) - 0.5) / (2 * lags)
  taper <- c(1, 2 * (1 - seq_len(lags) / (lags + 1)))
  list(angles = angles, matrix = cos(outer(angles, 0:lags)) * rep(taper, each = length(angles)))
}

# NULL if half the windows have no values. Otherwise the `score`; the `curves` of the logarithms of
# variance, noise, memory and power over the windows `kept`; the `changes` of the curves from the
# first window to the last; and the `angle` at which the spectrum gained most.
#
# A line fitted through overlapping windows would give next to no weight to the ends of the series,
# where the contrast is greatest. So the windows in between serve only the plot.
weigh_evidence <- function(windows, transform) {
  kept <- which(!is.na(windows[1, ]))
  if (length(kept) <= ncol(windows) / 2) {
    return(NULL)
  }
  change <- function(rows) rows[, length(kept)] - rows[, 1]
  curves <- windows[1:3, kept]
  variance <- exp(curves[1, ] - max(curves[1, ]))
  # Gaps can make the estimate negative where there is next to no power.
  shape <- pmax(transform$matrix %*% windows[-(1:3), kept], 1e-3)
  gain <- change(shape * rep(variance, each = nrow(shape)))
  # Weighing frequencies by their change keeps a steady tone or a floor of noise from diluting it.
  weights <- abs(gain) + .Machine$double.xmin
  curves <- rbind(curves, c(weights %*% log(shape)) / sum(weights) + curves[1, ])
  rownames(curves) <- c("variance", "noise", "memory", "power")
  changes <- change(curves)
  list(
    score = combine_changes(changes), curves = curves, kept = kept, changes = changes,
    angle = transform$angles[which.max(gain)]
  )
}

# Slowing leaves the noise as it was. Louder noise raises the power, and so does redder noise, which
# is easier to predict: a change either way is set against the power, as far as the variance moved.
combine_changes <- function(changes) {
  excuse <- min(abs(changes[["noise"]]), abs(changes[["variance"]]))
  power <- changes[["power"]]
  sign(power) * max(abs(power) - excuse, 0) + changes[["memory"]]
}

# A variance has the relative error sqrt(2 memory / window). Power and memory move together and
# their changes span two windows, which makes the error of the score roughly three times that.
score_error <- function(evidence, plan) {
  ends <- evidence$curves["memory", c(1, ncol(evidence$curves))]
  3 * sqrt(2 * mean(exp(ends)) / plan$size)
}

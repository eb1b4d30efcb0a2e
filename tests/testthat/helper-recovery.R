# Records with a known recovery rate, for the tests and benchmarks of the state-space model.

# `n` times from 0 to `n - 1`. "coarser" and "finer" spacing changes fourfold along the record.
sample_times <- function(n, sampling = "even") {
  gaps <- switch(sampling,
    even = rep(1, n - 1),
    random = stats::rexp(n - 1),
    coarser = seq(1, 4, length.out = n - 1) * stats::runif(n - 1, 0.8, 1.2),
    finer = seq(4, 1, length.out = n - 1) * stats::runif(n - 1, 0.8, 1.2)
  )
  c(0, cumsum(gaps)) / mean(gaps)
}

# x[i] = keep[i] x[i - 1] + push[i].
recur <- function(keep, push) {
  for (i in seq_along(push)[-1]) push[i] <- keep[i] * push[i - 1] + push[i]
  push
}

# An Ornstein-Uhlenbeck process, drawn exactly. `rate` and `noise` are functions of the share of
# the record that has passed.
draw_ou <- function(time, rate, noise = function(share) 1) {
  middle <- (c(time[1], time[-length(time)]) + time - 2 * time[1]) / (2 * diff(range(time)))
  keep <- exp(-rate(middle) * c(Inf, diff(time)))
  recur(keep, noise(middle) * sqrt((1 - keep^2) / (2 * rate(middle))) * stats::rnorm(length(time)))
}

between <- function(first, last = first) function(share) first + (last - first) * share

# A system that keeps `keep` of its state each month, under a forcing that reddens and grows, acts
# after `lag` samples, and is measured with an error of 0.3 of its shocks.
draw_forced <- function(n, keep, lag = 0, own_noise = 0.3) {
  share <- seq(0, 1, length.out = n + lag)
  forcing <- recur(0.8 * share, stats::rnorm(n + lag))
  push <- forcing[seq_len(n)] + own_noise * stats::rnorm(n)
  data.frame(
    x = recur(keep(seq(0, 1, length.out = n)), push),
    rain = forcing[lag + seq_len(n)] + 0.3 * stats::rnorm(n)
  )
}

# The first 60% of `count` runs of Morr and Boers (2024), a column each, whose whole length is 20
# windows. The red noise drifts in rate and size, and the system's rate falls if it `tips`.
draw_morr_boers <- function(count, window, tips, substeps = 10) {
  draw <- function(low, high) stats::runif(count, low, high)
  first_rate <- draw(0.3, 0.5)
  noise_rate <- between(draw(0.5, 4), draw(0.5, 4))
  coupling <- between(draw(0.5, 4), draw(0.5, 4))
  x <- forcing <- numeric(count)
  runs <- matrix(0, 12 * window, count)
  for (i in -20:nrow(runs)) {
    share <- max(i, 0) / (20 * window)
    keep <- exp(-first_rate * sqrt(1 - tips * share) / substeps)
    memory <- exp(-noise_rate(share) / substeps)
    push <- coupling(share) / substeps
    shock <- sqrt((1 - memory^2) / (2 * noise_rate(share)))
    for (step in seq_len(substeps)) {
      x <- keep * x + push * forcing
      forcing <- memory * forcing + shock * stats::rnorm(count)
    }
    if (i > 0) runs[i, ] <- x
  }
  runs
}

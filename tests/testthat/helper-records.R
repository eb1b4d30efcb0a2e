# An autoregression whose coefficient moves steadily between two values.
slowing_series <- function(n, from = 0.5, to = 0.9, shocks = stats::rnorm(n)) {
  phi <- seq(from, to, length.out = n)
  for (i in seq_len(n)[-1]) shocks[i] <- shocks[i] + phi[i] * shocks[i - 1]
  shocks
}

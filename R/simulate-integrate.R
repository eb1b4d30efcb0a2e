# Integration for `simulate_tipping()`. A state is a list of two matrices with a row a series:
# `x`, and `forcing`, the unit-variance noise that last acted on it, which red noise remembers.

# Every state of every series, one series after another.
simulate_path <- function(model, schedule, n_series) {
  n <- length(schedule$parameter)
  size <- length(model$start)
  state <- list(
    x = matrix(as.double(model$start), n_series, size, byrow = TRUE),
    forcing = matrix(stats::rnorm(n_series * size), n_series, size)
  )
  state <- burn_in(model, state, schedule)

  x <- forcing <- matrix(0, n * n_series, size)
  offsets <- (seq_len(n_series) - 1) * n
  for (i in seq_len(n)) {
    if (i > 1) state <- advance_sample(model, state, schedule, i - 1, i)
    x[offsets + i, ] <- state$x
    forcing[offsets + i, ] <- state$forcing
  }
  list(x = x, forcing = forcing)
}

# A ramp began long before the record, and the state must lag behind it as it would have.
burn_in <- function(model, state, schedule) {
  count <- model$burn_in
  before <- lapply(schedule, function(values) rep(values[1], count + 1))
  if (is_ramped(model)) before$parameter <- logistic_ramp(model, count + length(schedule$parameter))
  for (i in seq_len(count)) state <- advance_sample(model, state, before, i, i + 1)
  state
}

# Advances all the states of a path at once, by one sample and with fresh noise.
draw_successors <- function(model, schedule, path) {
  n <- length(schedule$parameter)
  now <- rep_len(seq_len(n), nrow(path$x))
  advance_sample(model, path, schedule, now, pmin(now + 1, n))$x
}

# From sample `now` of the schedule to sample `then`; each is one index, or one for each row.
advance_sample <- function(model, state, schedule, now, then) {
  steps <- model$substeps
  h <- model$dt / steps
  first <- schedule$parameter[now]
  change <- (schedule$parameter[then] - first) / steps
  memory <- schedule$redness[now]^(1 / steps)
  amplitude <- schedule$noise[now] / sqrt(h * sum_inflation(memory, steps))
  x <- state$x
  forcing <- state$forcing
  for (step in seq_len(steps)) {
    forcing <- memory * forcing + sqrt(1 - memory^2) * stats::rnorm(length(x))
    b <- first + (step - 1) * change
    x <- if (model$discrete) {
      model$rule(x, b) + amplitude * forcing
    } else {
      runge_kutta_step(model$rule, x, b + change / 2, amplitude * forcing, h)
    }
    if (model$positive) x <- abs(x)
  }
  list(x = x, forcing = forcing)
}

# The variance of a sum of `steps` values of an AR(1), over that of as many independent ones.
sum_inflation <- function(memory, steps) {
  inflation <- 1
  for (k in seq_len(steps - 1)) inflation <- inflation + 2 * (1 - k / steps) * memory^k
  inflation
}

runge_kutta_step <- function(drift, x, b, push, h) {
  k1 <- drift(x, b) + push
  k2 <- drift(x + h / 2 * k1, b) + push
  k3 <- drift(x + h / 2 * k2, b) + push
  k4 <- drift(x + h * k3, b) + push
  x + h / 6 * (k1 + 2 * (k2 + k3) + k4)
}

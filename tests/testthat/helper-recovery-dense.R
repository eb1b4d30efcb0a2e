# The model's restricted log-likelihood from its definition, by dense matrices. `seen` is the record
# as cpp_recovery_likelihood() returns it.
dense_recovery_likelihood <- function(seen, model, parameters) {
  n <- length(seen$time)
  gap <- c(Inf, diff(seen$time))
  u <- c(-1, (seen$time[-1] + seen$time[-n]) / seen$time[n] - 1)
  basis <- cbind(1, u)
  for (k in 2:8) {
    basis <- cbind(basis, ((2 * k - 1) * u * basis[, k] - (k - 1) * basis[, k - 1]) / k)
  }
  line <- function(at) c(basis[, seq_along(at)] %*% parameters[at])
  rate <- exp(line(1:9))
  if (!is.null(model$law)) {
    rate <- exp(parameters[1]) * (1 + tanh(parameters[2] / model$law) * u)^model$law
  }
  steps <- lapply(seq_len(n), function(i) {
    step <- dense_step(model$modes, rate[i], exp(line(15:17))[i], tanh(parameters[24]), gap[i])
    step$shock <- step$shock * exp(line(10:14))[i]
    if (isTRUE(seen$blind[i])) step$shock[1, 1] <- step$shock[1, 1] + 100
    step
  })
  mode <- dense_chain(steps)
  push <- 0 * u
  for (j in seq_along(seen$inputs)) push <- push + line(23:24 + 2 * j) * seen$inputs[[j]]
  push <- push * c(0, (expm1(-rate * gap) / expm1(-rate))[-1])
  covariance <- mode$covariance + model$observation_noise * diag(exp(line(18:21)))
  if (model$trend == 3) {
    covariance <- covariance + dense_chain(Map(function(h, size) {
      shock <- size * rbind(c(h^3 / 3, h^2 / 2), c(h^2 / 2, h))
      list(transition = rbind(c(1, h), 0:1), shock = shock)
    }, c(0, gap[-1]), exp(line(22:23))))$covariance
  }
  kept <- !is.na(seen$values)
  unknown <- cbind(1, seen$time)[kept, seq_len(min(model$trend, 2)), drop = FALSE]
  dense_restricted((seen$values - mode$response %*% push)[kept], covariance[kept, kept], unknown)
}

dense_restricted <- function(y, covariance, unknown) {
  factor <- chol(covariance)
  fit <- qr(backsolve(factor, unknown, transpose = TRUE))
  residuals <- qr.resid(fit, backsolve(factor, y, transpose = TRUE))
  -(length(y) - ncol(unknown)) * log(2 * pi) / 2 - sum(log(diag(factor))) -
    sum(log(abs(diag(fit$qr)))) - sum(residuals^2) / 2
}

# One step of dz = drift z dt + noise, by the matrix exponential and Lyapunov's equation.
dense_step <- function(mode, rate, second, shape, gap) {
  drift <- list(
    -rate, rbind(c(-rate, 1), c(0, -second)), rbind(c(-rate, second), c(-second, -rate))
  )
  noise <- list(1, diag(c(0, second^2)), diag(c(1 - shape, 1 + shape)))
  drift <- as.matrix(drift[[mode %% 3 + 1]])
  one <- diag(nrow(drift))
  steady <- matrix(solve(one %x% drift + drift %x% one, -c(noise[[mode %% 3 + 1]])), nrow(drift))
  transition <- 0 * one
  if (is.finite(gap)) {
    small <- drift * gap / 2^8
    transition <- Reduce(function(sum, k) one + small %*% sum / k, 12:1, one)
    for (i in 1:8) transition <- transition %*% transition
    if (mode == 3) transition <- transition * cos(pi * gap)
  }
  list(transition = transition, shock = steady - transition %*% steady %*% t(transition))
}

# The covariance of the first state along a chain of steps, and its response to pushes.
dense_chain <- function(steps) {
  size <- nrow(steps[[1]]$shock)
  links <- shocks <- diag(size * length(steps))
  for (i in seq_along(steps)) {
    at <- size * (i - 1) + seq_len(size)
    shocks[at, at] <- steps[[i]]$shock
    if (i > 1) links[at, at - size] <- -steps[[i]]$transition
  }
  first <- seq(1, nrow(links), by = size)
  response <- solve(links)[first, ]
  list(covariance = response %*% shocks %*% t(response), response = response[, first])
}

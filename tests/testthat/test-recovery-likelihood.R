some_parameters <- function() {
  values <- stats::rnorm(40, sd = 0.15)
  values[c(1, 15, 18, 22, 24)] <- values[c(1, 15, 18, 22, 24)] + c(-1, 0.3, -1, -6, 0.6)
  values
}

expect_dense <- function(x, context, model, parameters = some_parameters()) {
  at <- function(parameters) cpp_recovery_likelihood(matrix(x), context, model, parameters)
  seen <- at(parameters)
  dense <- dense_recovery_likelihood(seen, model, parameters)
  testthat::expect_equal(seen$value, dense, tolerance = 1e-9)
  differences <- vapply(seq_along(seen$gradient), function(i) {
    nudge <- replace(0 * parameters, i, 1e-5)
    (at(parameters + nudge)$value - at(parameters - nudge)$value) / 2e-5
  }, numeric(1))
  testthat::expect_equal(seen$gradient, differences, tolerance = 1e-6)
  invisible(seen)
}

test_that("the likelihood and its gradient are those of the dense normal, for every model", {
  withr::local_seed(1)
  models <- expand.grid(modes = 0:3, trend = 0:3, observation_noise = c(FALSE, TRUE))
  for (i in seq_len(nrow(models))) {
    times <- if (models$modes[i] != 3) 50 + 7 * (sample_times(40, "random") + 1:40 / 10)
    x <- replace(cumsum(stats::rnorm(40)), c(2, 17:19), NA)
    expect_dense(x, list(times = times), as.list(models[i, ]))
  }
})

test_that("so they are under the law of a bifurcation, and where the two rates meet", {
  withr::local_seed(2)
  x <- cumsum(stats::rnorm(40))
  context <- list(times = sample_times(40, "finer"))
  for (law in c(0.5, 1)) {
    expect_dense(x, context, list(modes = 1, trend = 3, observation_noise = TRUE, law = law))
  }
  for (apart in c(0, 1e-4, 2e-3)) {
    parameters <- replace(some_parameters(), c(1:9, 15:17), c(-1, rep(0, 8), -1 + apart, 0, 0))
    expect_dense(x, context, list(modes = 1, trend = 1, observation_noise = FALSE), parameters)
  }
})

test_that("so they are with a driver that has a gap", {
  withr::local_seed(3)
  forced <- draw_forced(60, between(0.5))
  driver <- matrix(replace(forced$rain, 30, NA))
  for (mode in 0:2) {
    context <- list(driver = driver, times = sample_times(60, "coarser"))
    seen <- expect_dense(forced$x, context, list(modes = mode, trend = 3, observation_noise = TRUE))
    expect_gte(length(seen$inputs), 2)
    expect_true(all(seen$blind[c(1, 30, 31)]))
  }
})

test_that("on even times the likelihood is that of stats::arima()", {
  withr::local_seed(4)
  x <- matrix(replace(stats::arima.sim(list(ar = 0.8, ma = -0.4), 400), c(50, 200:204), NA))
  at <- function(mode, noisy, places, values) {
    model <- list(modes = mode, trend = 0, observation_noise = noisy)
    cpp_recovery_likelihood(x, list(), model, replace(numeric(24), places, values))
  }
  y <- at(0, FALSE, 1, 0)$values

  ar <- stats::arima(y, c(1, 0, 0), include.mean = FALSE, method = "ML")
  keep <- ar$coef[[1]]
  intensity <- -2 * log(keep) * ar$sigma2 / (1 - keep^2)
  expect_equal(at(0, FALSE, c(1, 10), log(c(-log(keep), intensity)))$value, ar$loglik)

  # Observation noise adds a moving average.
  arma <- stats::arima(y, c(1, 0, 1), include.mean = FALSE, method = "ML")
  keep <- arma$coef[[1]]
  error <- -arma$coef[[2]] * arma$sigma2 / keep
  shock <- arma$sigma2 * (1 + arma$coef[[2]]^2) - error * (1 + keep^2)
  intensity <- -2 * log(keep) * shock / (1 - keep^2)
  ours <- at(0, TRUE, c(1, 10, 18), log(c(-log(keep), intensity, error)))
  expect_equal(ours$value, arma$loglik)
  expect_lt(max(abs(ours$gradient[c(1, 10, 18)])), 0.05)
})

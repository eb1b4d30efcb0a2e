linear_run <- function(b, ...) {
  simulate_tipping(function(x, b) b * x, start = 0, from = b, to = b, ...)
}

test_that("the paper's systems run up to their bifurcations by default", {
  set.seed(1)
  fold <- simulate_tipping("saddle_node")
  expect_named(fold, c("time", "x", "parameter"))
  expect_equal(fold$parameter[c(1, 1000)], c(1, 0))
  expect_lt(max(abs(fold$x - 1 - sqrt(fold$parameter))[1:900]), 0.03)

  hopf <- simulate_tipping("hopf")
  expect_named(hopf, c("time", "x1", "x2", "parameter"))
  expect_gt(var(hopf$x1[801:1000]), 2 * var(hopf$x1[1:200]))
})

test_that("runs follow the seed, and series are independent", {
  run <- function(seed) withr::with_seed(seed, simulate_tipping("pitchfork", n_series = 2, to = -1))
  expect_identical(run(1), run(1))
  expect_false(identical(run(1), run(2)))
  both <- run(1)
  expect_identical(both$id, rep(1:2, each = 1000))
  expect_lt(abs(cor(both$x[both$id == 1], both$x[both$id == 2])), 0.15)
})

test_that("a linear flow has the Ornstein-Uhlenbeck variance and autocorrelation at any step", {
  set.seed(2)
  for (substeps in c(2, 8)) {
    run <- simulate_tipping("pitchfork", n = 200, n_series = 300, to = -1, substeps = substeps)
    x <- matrix(run$x, 200)
    expect_equal(mean(x^2) / 0.01^2, 1 / 2, tolerance = 0.03)
    expect_equal(cor(c(x[-1, ]), c(x[-200, ])), exp(-0.5), tolerance = 0.02)
  }
})

test_that("integration does not move the Hopf point", {
  run <- simulate_tipping(
    "hopf",
    n = 101, from = 0, noise = 0, start = c(1e-4, 0), burn_in = 0
  )
  expect_equal(run$x1[1], 1e-4)
  growth <- log(sqrt(run$x1[101]^2 + run$x2[101]^2) / 1e-4) / run$time[101]
  expect_lt(abs(growth), 1e-4)
})

test_that("the parameter moves during a step", {
  run <- simulate_tipping(
    function(x, b) b,
    n = 11, start = 0, from = 0, to = 10, noise = 0, burn_in = 0
  )
  expect_equal(run$x, run$time^2 / 2)
})

test_that("every model loses stability at its critical value, in the stated way", {
  models <- tipping_models()
  for (i in which(models$bifurcation != "rate-induced")) {
    model <- model_catalogue()[[i]]
    residual <- function(x, b) c(model$rule(matrix(x, 1), b)) - model$discrete * x
    jacobian <- function(x, b) {
      slope <- function(h) (residual(x + h, b) - residual(x - h, b)) / 2e-6
      matrix(apply(diag(1e-6, length(x)), 2, slope), length(x))
    }
    x <- model$start
    moduli <- NULL
    for (b in model$to + (model$from - model$to) * 0.7^(0:40)) {
      for (newton in 1:6) x <- x - solve(jacobian(x, b), residual(x, b))
      values <- as.complex(eigen(jacobian(x, b))$values)
      values <- if (model$discrete) values + 1 else exp(values * model$dt)
      moduli <- c(moduli, max(Mod(values)))
    }
    angle <- abs(Arg(values[which.max(Mod(values))]))
    kind <- c("fold-like", "oscillatory", "period-doubling")[1 + (angle > 0.1) + (angle > 3)]
    expect_lt(moduli[1], 0.85, label = models$model[i])
    expect_equal(moduli[41], 1, tolerance = 1e-3, label = models$model[i])
    expect_identical(kind, models$kind[i], label = models$model[i])
  }
})

test_that("every model runs with its defaults", {
  set.seed(3)
  for (model in tipping_models()$model) {
    expect_false(anyNA(simulate_tipping(model, n = 200, n_series = 5)), label = model)
  }
})

test_that("noise grows and reddens as asked", {
  set.seed(4)
  run <- function(...) {
    sim <- simulate_tipping(
      "period_doubling",
      n = 50, n_series = 4000, from = -1, to = -1, burn_in = 5, ...
    )
    matrix(sim$x, 50) / 0.01
  }
  growing <- run(noise_growth = 2)
  expect_equal(apply(growing[c(1, 50), ], 1, sd), c(1, 2), tolerance = 0.04)
  red <- run(redness = c(0, 0.8))
  expect_lt(abs(cor(red[1, ], red[2, ])), 0.05)
  expect_equal(cor(red[49, ], red[50, ]), 0.8, tolerance = 0.04)
  expect_equal(sd(red[50, ]), 1, tolerance = 0.04)
})

test_that("red noise in a flow keeps its variance over a sampling interval", {
  set.seed(5)
  run <- linear_run(0, n = 4000, noise = 1, redness = 0.3, substeps = 4, burn_in = 0)
  expect_equal(var(diff(run$x)), 1, tolerance = 0.08)
})

test_that("observation noise and a trend change the record and not the system", {
  run <- function(...) withr::with_seed(6, simulate_tipping("ricker", ...))$x
  expect_equal(run(trend = 3) - run(), seq(0, 3, length.out = 1000))
  expect_equal(sd(run(observation_noise = 2) - run()), 2, tolerance = 0.06)
})

test_that("successors share their state and nothing else", {
  set.seed(7)
  pairs <- linear_run(0.6, n = 5000, noise = 0.8, discrete = TRUE, successors = TRUE)
  expect_named(pairs, c("time", "x", "y1", "y2", "parameter"))
  shocks <- cbind(pairs$y1, pairs$y2) - 0.6 * c(pairs$x)
  expect_equal(cov(shocks), diag(0.64, 2), tolerance = 0.06)

  still <- simulate_tipping("hopf", n = 9, n_series = 2, noise = 0, burn_in = 0, successors = TRUE)
  expect_equal(still$y1[10:17, ], still$x[11:18, ])
})

test_that("a user's function sees one named state at a time", {
  run <- simulate_tipping(
    function(x, b) c(x[["v"]], -b * x[["u"]]),
    n = 20, n_series = 2, start = c(u = 1, v = 0), from = 1, to = 1, noise = 0, burn_in = 0
  )
  expect_equal(run$x1, cos(run$time), tolerance = 1e-5)
})

test_that("a series that diverges is NA from there on, with a warning", {
  set.seed(8)
  expect_warning(run <- simulate_tipping("fold", to = 1), class = "reskmd_warning_diverged")
  expect_false(anyNA(run$x[run$parameter < 0]))
  expect_identical(run$x[1000], NA_real_)
})

test_that("bad arguments are refused", {
  refused <- function(text, ...) {
    expect_error(simulate_tipping(...), text, class = "reskmd_error_argument")
  }
  refused("one of", "cusp")
  refused("lenght", lenght = 10)
  refused("redness", redness = 1)
  refused("length 2", "hopf", start = 1)
  refused("finite", start = NA_real_)
  refused("iterations", "ricker", dt = 0.5)
  refused("substeps", "ricker", substeps = 2)
  refused("flow", "fold", discrete = TRUE)
  refused("from", function(x, b) -x, start = 1)
  refused("2 numbers", function(x, b) 1, start = 1:2, from = 0, to = 1)
})

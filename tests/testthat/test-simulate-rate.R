test_that("the ramp has the slope and the end that were asked for", {
  run <- simulate_tipping("moving_well", n = 300, rate = 2, until = 0.8, noise = 0, burn_in = 0)
  expect_equal(max(diff(run$parameter) / diff(run$time)), 2, tolerance = 1e-4)
  expect_equal(run$parameter[300], 0.8 * 3)
  expect_identical(unique(simulate_tipping("moving_well", n = 5, to = 0)$parameter), 0)
  expect_cause(simulate_tipping("fold", rate = 1), "argument", "moving_well")
  expect_cause(simulate_tipping("moving_well", until = 1), "argument")
})

test_that("at its critical rate the well's state runs along a known line, however short the run", {
  run <- simulate_tipping("moving_well", n = 20, rate = 3, noise = 0)
  expect_equal(run$x, -1 - run$parameter / 3, tolerance = 1e-4)
})

test_that("each model tips just above its critical rate, not below, and only after the cut", {
  models <- tipping_models()
  for (model in models$model[models$bifurcation == "rate-induced"]) {
    own <- models[models$model == model, ]
    run <- function(share, ...) {
      path <- simulate_tipping(model, n = 800, rate = share * own$critical, noise = 0, ...)
      path[[2]]
    }
    long <- function(share) run(share, until = 1 - 1e-8, dt = 5 * own$dt)
    expect_warning(long(1.005), class = "reskmd_warning_diverged")
    expect_lt(max(abs(long(0.995))), 30)
    above <- run(1.05)
    expect_lt(max(abs(above - run(0.95))), 0.1 * diff(range(above)))
  }
})

test_that("every compost bomb that goes off ends as NA, never as nonsense", {
  set.seed(1)
  expect_warning(
    runs <- simulate_tipping("compost_bomb", n = 1200, n_series = 100, until = 0.99, burn_in = 0),
    "100 series"
  )
  expect_gt(min(runs$x1, na.rm = TRUE), 0)
  expect_lt(max(runs$x1, na.rm = TRUE), 150)
})

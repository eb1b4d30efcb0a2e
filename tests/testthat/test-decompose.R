test_that("an AR(1) has all variance and no spectral error", {
  set.seed(1)
  x <- rnorm(40000)
  successor <- function() 0.6 * x + 0.8 * rnorm(40000)
  parts <- reskmd_decompose(x, successor(), successor(), kernel = kernel_linear())
  expect_named(parts, c("mode", "eigenvalue", "total", "spectral", "variance"))
  expect_equal(parts$eigenvalue, 0.6 + 0i, tolerance = 0.02)
  expect_equal(parts$variance, 0.64, tolerance = 0.02)
  expect_lt(abs(parts$spectral), 0.01)
})

test_that("what the dictionary lacks is spectral error", {
  # The part 0.5 (x^2 - 1) is orthogonal to x, and has a mean square of 0.5.
  set.seed(2)
  x <- rnorm(40000)
  successor <- function() 0.6 * x + 0.5 * (x^2 - 1) + 0.3 * rnorm(40000)
  parts <- reskmd_decompose(x, successor(), successor(), kernel = kernel_linear())
  expect_equal(parts$spectral, 0.5, tolerance = 0.05)
  expect_equal(parts$variance, 0.09, tolerance = 0.03)
})

test_that("the parts add up, and equal successors give the plain residual", {
  set.seed(3)
  run <- simulate_tipping("hopf", n = 200, successors = TRUE)
  weights <- runif(200)
  parts <- reskmd_decompose(run$x, run$y1, run$y2, rank = 5, weights = weights)
  expect_equal(parts$total, parts$spectral + parts$variance)
  same <- reskmd_decompose(run$x, run$y1, run$y1, rank = 5, weights = weights)
  plain <- resdmd(edmd_pairs(run$x, run$y1, rank = 5, weights = weights))
  expect_equal(same$eigenvalue, plain$eigenvalue)
  expect_equal(same$spectral, plain$residual^2)
  expect_equal(same$variance, numeric(5))
})

test_that("it needs two successors of one shape", {
  expect_error(reskmd_decompose(1:9, 2:10), "One trajectory", class = "reskmd_error_argument")
  expect_error(reskmd_decompose(1:9, 2:10, 1:3), class = "reskmd_error_argument")
  expect_error(reskmd_decompose(1:9, 2:10, c(1:8, NA)), class = "reskmd_error_value")
})

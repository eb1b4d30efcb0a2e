test_that("a linear system's pseudospectrum is the distance to its eigenvalues", {
  # A rotation is normal, and these states are orthogonal, so the distance is exact.
  rule <- 0.9 * rbind(c(cos(1), -sin(1)), c(sin(1), cos(1)))
  x <- cbind(cos(2 * pi * 1:50 / 50), sin(2 * pi * 1:50 / 50))
  fit <- edmd_pairs(x, x %*% t(rule), kernel_linear(), rank = 2)
  grid <- pseudospectrum(fit, n = 9)
  expect_identical(nrow(grid), 81L)
  expect_equal(range(Re(grid$z)), c(-1.2, 1.2))
  expect_equal(grid$residual, pmin(Mod(grid$z - 0.9 * exp(1i)), Mod(grid$z - 0.9 * exp(-1i))))
  # The quadratic form would lose everything below 1e-8.
  expect_equal(pseudospectrum(fit, z = 0.9 * exp(1i) + 1e-12)$residual / 1e-12, 1, tolerance = 0.01)
})

test_that("it agrees with the generalised eigenproblem, under weights and gaps", {
  set.seed(1)
  x <- replace(sin(1:120 / 2) + rnorm(120, sd = 0.3), 60, NA)
  fit <- edmd(x, delay = 4, rank = 6, weights = runif(116), na = "omit")
  now <- sqrt(fit$weights) * fit$dictionary[1:116, ]
  later <- sqrt(fit$weights) * fit$dictionary[2:117, ]
  z <- c(0, 0.3 - 0.8i, -1, 2i)
  want <- vapply(z, function(point) {
    miss <- later - point * now
    sqrt(min(Re(eigen(solve(crossprod(now)) %*% Conj(t(miss)) %*% miss)$values)))
  }, numeric(1))
  expect_equal(pseudospectrum(fit, z = z)$residual, want)
  expect_true(all(pseudospectrum(fit, z = fit$eigenvalues)$residual <= fit$residuals + 1e-12))
})

test_that("noise puts a floor under it", {
  set.seed(2)
  x <- rnorm(20000)
  fit <- edmd_pairs(x, 0.6 * x + 0.8 * rnorm(20000), kernel_linear())
  expect_equal(pseudospectrum(fit, z = c(0.6, 0))$residual, c(0.8, 1), tolerance = 0.02)
})

test_that("bad grids are refused", {
  fit <- edmd(Nile)
  expect_error(pseudospectrum(fit, n = 1), class = "reskmd_error_argument")
  expect_error(pseudospectrum(fit, n = 1e6), class = "reskmd_error_memory")
  expect_error(pseudospectrum(fit, z = c(1, NA)), class = "reskmd_error_argument")
  expect_error(pseudospectrum(fit, z = 1, n = 5), class = "reskmd_error_argument")
})

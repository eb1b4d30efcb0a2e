plain_maf <- function(x) {
  steps <- stats::na.omit(diff(x))
  ratio <- solve(cov(stats::na.omit(x)), crossprod(steps) / nrow(steps))
  1 - min(Re(eigen(ratio)$values)) / 2
}

test_that("it finds a slow direction that is also quiet, in any units", {
  set.seed(1)
  sources <- cbind(0.01 * ar1_series(5000, 0.9), ar1_series(5000, 0.3), rnorm(5000))
  x <- sources %*% matrix(rnorm(9), 3)
  expect_equal(whole_window(x, ind_maf()), 0.9, tolerance = 0.02)
  expect_equal(whole_window(x, ind_maf()), plain_maf(without_line(x)))
  expect_equal(whole_window(x %*% diag(c(1e-9, 1, 1e9)), ind_maf()), whole_window(x, ind_maf()))
  expect_equal(whole_window(cbind(x, x[, 1], 3), ind_maf()), whole_window(x, ind_maf()))
  x[c(7, 100:140), ] <- NA
  expect_equal(whole_window(x, ind_maf(local_trend = FALSE)), plain_maf(x))
})

test_that("many channels are reduced to their leading components", {
  set.seed(2)
  for (channels in c(20, 90)) {
    x <- matrix(rnorm(40 * channels), 40)
    expect_equal(whole_window(x, ind_maf(local_trend = FALSE)), plain_maf(prcomp(x)$x[, 1:8]))
  }
})

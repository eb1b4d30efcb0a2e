plain_entropy <- function(x, order, tolerance) {
  stretches <- stats::na.omit(embed(x, order + 1)[, (order + 1):1])
  radius <- tolerance * sd(x, na.rm = TRUE)
  alike <- function(size) sum(dist(stretches[, seq_len(size)], "maximum") <= radius)
  -log(alike(order + 1) / alike(order))
}

test_that("it follows the definition, with gaps and with ties", {
  set.seed(1)
  for (x in list(ar1_series(400), replace(ar1_series(400), c(9, 50:60), NA), rpois(400, 2))) {
    for (order in 1:3) {
      got <- whole_window(x, ind_entropy(order, 0.3, local_trend = FALSE))
      expect_equal(got, plain_entropy(x, order, 0.3))
    }
  }
})

test_that("white noise and a cycle give their known values", {
  set.seed(2)
  expect_equal(
    whole_window(rnorm(5000), ind_entropy()), -log(2 * pnorm(0.2 / sqrt(2)) - 1),
    tolerance = 0.02
  )
  expect_equal(whole_window(rep(1:5, 20), ind_entropy(local_trend = FALSE)), 0)
  expect_warning(whole_window(rnorm(10), ind_entropy(4, 0.01)), class = "reskmd_warning_undefined")
})

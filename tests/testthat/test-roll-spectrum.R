test_that("each window has the modes of its own fit", {
  set.seed(1)
  x <- sin(1:140 / 2) + rnorm(140, sd = 0.2)
  spectra <- roll_spectrum(x, kernel = kernel_rbf(0.1), delay = 4, window = 100, step = 20)
  for (end in c(100, 120, 140)) {
    want <- tidy(edmd(x[end - 99:0], kernel = kernel_rbf(0.1), delay = 4))
    expect_equal(plain_tibble(spectra)[spectra$time == end, -1], want, tolerance = 1e-6)
  }
})

test_that("the eigenvalue follows a recovery rate that slows", {
  set.seed(2)
  phi <- seq(0.2, 0.95, length.out = 20000)
  x <- Reduce(function(x, t) phi[t] * x + rnorm(1), 2:20000, 0, accumulate = TRUE)
  spectra <- roll_spectrum(x, kernel = kernel_linear(), delay = 1, window = 2000, step = 2000)
  expect_lt(max(Mod(spectra$eigenvalue - phi[spectra$time - 1000])), 0.06)
})

test_that("a series or window without a fit has one row of NA", {
  data <- data.frame(id = rep(1:3, c(60, 2, 60)), x = c(sin(1:60), 1:2, numeric(30), cos(1:30)))
  expect_warning(
    spectra <- roll_spectrum(data, x, by = id, window = 30, step = 30, delay = 3, rank = 2),
    class = "reskmd_warning_constant"
  )
  expect_identical(spectra$id, c(1L, 1L, 1L, 1L, 2L, 3L, 3L, 3L))
  expect_identical(spectra$mode, c(1:2, 1:2, NA, NA, 1:2))
  expect_identical(is.na(spectra$residual), is.na(spectra$mode))
})

whole_window <- function(x, indicator, ...) {
  ews(x, indicators = indicator, window = NROW(x), ...)$value
}

without_line <- function(x) {
  x <- as.matrix(x)
  apply(x, 2, function(column) residuals(lm(column ~ seq_along(column), na.action = na.exclude)))
}

test_that("memory is the tapered sum of squared autocorrelations", {
  set.seed(1)
  x <- cumsum(rnorm(150))
  expected <- function(x, lags) {
    1 + 2 * sum((1 - seq_len(lags) / (lags + 1)) * acf(x, lags, plot = FALSE)$acf[-1]^2)
  }
  expect_equal(whole_window(x, ind_memory()), expected(without_line(x), 12))
  expect_equal(whole_window(x, ind_memory(3, local_trend = FALSE)), expected(x, 3))
})

test_that("noise is the error of a regression forwards and backwards, over channels and gaps", {
  set.seed(2)
  x <- apply(matrix(rnorm(240), 120), 2, cumsum)
  x[c(7, 50:55), ] <- NA
  rows <- na.omit(rbind(embed(without_line(x)[, 1], 4), embed(without_line(x)[, 2], 4)))
  both <- rbind(rows, rows[, 4:1])
  squares <- sum(lm.fit(both[, -1], both[, 1])$residuals^2) / 2
  expect_equal(whole_window(x, ind_noise(3), na = "omit"), squares / (nrow(rows) - 3))
})

test_that("memory and noise recover the two factors of an AR(1), of either sign, across gaps", {
  set.seed(3)
  for (phi in c(-0.7, 0.7)) {
    x <- c(arima.sim(list(ar = phi), 40000, sd = 3))
    for (series in list(x, replace(x, sample(2:39999, 8000), NA))) {
      signals <- ews(
        series,
        indicators = list(ind_memory(), ind_noise()), window = 40000, na = "omit"
      )
      expect_equal(signals$value[1], (1 + phi^2) / (1 - phi^2), tolerance = 0.06)
      expect_equal(signals$value[2], 9, tolerance = 0.04)
    }
  }
})

test_that("memory has no unit, and noise has that of a variance", {
  x <- as.vector(Nile)
  expect_equal(whole_window(x * 1e-200, ind_memory()), whole_window(x + 1e6, ind_memory()))
  expect_equal(whole_window(x * 1e12, ind_noise()), 1e24 * whole_window(x, ind_noise()))
})

test_that("a pure tone has next to no noise", {
  expect_lt(whole_window(sin(1:200), ind_noise()), 1e-9)
})

test_that("constant and gappy windows are NA, with a warning", {
  set.seed(4)
  expect_warning(
    signals <- ews(c(rep(0, 20), rnorm(20)), indicators = list(ind_memory(), ind_noise())),
    class = "reskmd_warning_constant"
  )
  expect_identical(is.na(signals$value), signals$time == 20)

  gappy <- replace(rnorm(61), seq(3, 60, 3), NA)
  expect_warning(
    value <- whole_window(gappy, ind_noise(), na = "omit"),
    class = "reskmd_warning_gaps"
  )
  expect_identical(value, NA_real_)
})

test_that("bad settings are refused", {
  expect_error(ind_memory(0), class = "reskmd_error_argument")
  expect_error(ind_noise(1.5), class = "reskmd_error_argument")
  expect_error(ews(Nile, indicators = ind_memory(60)), class = "reskmd_error_too_short")
  expect_error(ews(Nile, indicators = ind_noise(20)), class = "reskmd_error_too_short")
})

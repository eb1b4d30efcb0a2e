set.seed(1)
x <- ar1_series(120) + sqrt(1:120)
residuals_of <- function(detrend, x) as.vector(remove_trend(detrend, as.matrix(x)))

test_that("the Gaussian smoother reflects at the edges and skips gaps", {
  plain <- function(x, sigma) {
    offsets <- seq(-round(4 * sigma), round(4 * sigma))
    padded <- c(x, rev(x), x, rev(x), x)
    x - sapply(240 + 1:120, function(i) {
      weighted.mean(padded[i + offsets], dnorm(offsets / sigma), na.rm = TRUE)
    })
  }
  gapped <- replace(x, 50:55, NA)
  expect_equal(residuals_of(detrend_gaussian(0.2), x), plain(x, 24 / 2.7), tolerance = 1e-12)
  expect_equal(residuals_of(detrend_gaussian(100), x), plain(x, 100 / 2.7), tolerance = 1e-12)
  expect_equal(residuals_of(detrend_gaussian(10), gapped), plain(gapped, 10 / 2.7))
})

test_that("loess, lines and seasons equal R's own fits", {
  index <- 1:120
  expect_equal(residuals_of(detrend_loess(0.4), x), unname(resid(loess(x ~ index, span = 0.4))))
  expect_equal(residuals_of(detrend_loess(48), x), residuals_of(detrend_loess(0.4), x))
  gapped <- replace(x, 7, NA)
  expect_equal(residuals_of(detrend_linear(), gapped), unname(without_line(gapped)))
  fit <- lm(gapped ~ index + factor(index %% 12), na.action = na.exclude)
  expect_equal(residuals_of(detrend_season(12), gapped), unname(resid(fit)))
})

test_that("differences carry the later sample's time", {
  got <- ews(x, indicators = ind_variance(), window = 50, detrend = detrend_difference())
  expect_identical(got$value, ews(diff(x), indicators = ind_variance(), window = 50)$value)
  expect_identical(got$time, 51:120)
})

test_that("a perfect fit leaves nothing for the indicators to read", {
  expect_warning(ews(0.1 * 1:60, detrend = detrend_linear()), class = "reskmd_warning_constant")
  expect_warning(ews(rep(0.1, 60), detrend = detrend_gaussian()), class = "reskmd_warning_constant")
})

test_that("detrending that does not fit is refused", {
  expect_cause(ews(x, detrend = "gaussian"), "argument")
  expect_cause(ews(x, detrend = detrend_gaussian(1e-4)), "argument", "narrow")
  expect_cause(ews(x, detrend = detrend_loess(0.01)), "too_short")
  expect_cause(ews(x, detrend = detrend_season(61)), "too_short", "122")
  expect_cause(detrend_season(), "argument", "period")
  expect_cause(detrend_loess(degree = 3), "argument")
  expect_output(print(detrend_gaussian()), "gaussian> bandwidth = 0.2")
})

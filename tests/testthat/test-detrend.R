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
  expect_cause(ews(x, detrend = detrend_season()), "argument", "period")
  expect_cause(detrend_season(1.5), "argument", "period")
  expect_cause(ews(x, detrend = detrend_season(40, harmonics = 20, change = 3)), "too_short")
  expect_cause(ews(x, detrend = list(detrend_linear(), "loess")), "argument")
  expect_cause(detrend_loess(degree = 3), "argument")
  expect_output(print(detrend_gaussian()), "gaussian> bandwidth = 0.2")
})

test_that("loess keeps the surface of stats::loess() at any length, span, degree and gaps", {
  set.seed(2)
  cases <- expand.grid(n = c(21, 100, 257, 700), span = c(0.02, 0.1, 0.37, 0.9, 1500), degree = 1:2)
  for (case in vctrs::vec_chop(cases[cases$span * cases$n >= 8, ])) {
    y <- replace(cumsum(rnorm(case$n)), sample(case$n, sample(0:1, 1) * case$n %/% 8), NA)
    index <- which(!is.na(y))
    span <- if (case$span < 1) case$span else case$span / length(index)
    surface <- if (span * length(index) < 12) "direct" else "interpolate"
    fit <- suppressWarnings(loess(
      y[index] ~ index,
      span = span, degree = case$degree, surface = surface, statistics = "none"
    ))
    got <- residuals_of(detrend_loess(case$span, case$degree), y)
    expect_lt(max(abs(got[index] - resid(fit))), 1e-8)
  }
})

test_that("a wide Gaussian gives the same by transform as by sums", {
  y <- replace(cumsum(sin((1:1800)^2)), 700:720, NA)
  weights <- dnorm(-533:533 / (360 / 2.7))
  want <- y - sapply(1800 + 1:1800, function(i) {
    weighted.mean(c(rev(y), y, rev(y))[i + -533:533], weights, na.rm = TRUE)
  })
  expect_equal(residuals_of(detrend_gaussian(), y), want, tolerance = 1e-10)
})

test_that("a season may be fractional, changing, or taken from the calendar", {
  index <- 1:120
  waves <- cbind(cos(outer(index, 1:2) * 2 * pi / 17.3), sin(outer(index, 1:2) * 2 * pi / 17.3))
  expect_equal(
    residuals_of(detrend_season(17.3, harmonics = 2), x), unname(resid(lm(x ~ index + waves)))
  )
  expect_equal(
    residuals_of(detrend_season(17.3, harmonics = 2, change = 1), x),
    unname(resid(lm(x ~ index * waves)))
  )
  expect_equal(
    residuals_of(detrend_season(12, harmonics = 6), x), residuals_of(detrend_season(12), x)
  )
  variance <- function(x, detrend) ews(x, indicators = ind_variance(), detrend = detrend)$value
  expect_identical(variance(nottem, detrend_season()), variance(nottem, detrend_season(12)))
})

test_that("a list of steps is applied in order", {
  steps <- list(detrend_season(12), detrend_difference(), detrend_loess())
  want <- Reduce(function(y, step) residuals_of(step, y), steps, x)
  got <- ews(x, indicators = ind_variance(), window = 50, detrend = steps)
  expect_equal(got$value, ews(want, indicators = ind_variance(), window = 50)$value)
  expect_identical(got$time, 51:120)
  expect_false(is.na(ews_test(got, 9)$p_value))
  expect_identical(as_detrend(list(NULL, detrend_linear())), detrend_linear())
  expect_null(as_detrend(list()))
  expect_output(print(as_detrend(steps)), "season> period = 12\n<detrend difference>")
})

test_that("the coefficient of variation keeps the mean that detrending took away", {
  flow <- as.vector(Nile)
  got <- ews(flow, indicators = ind_cv(FALSE), detrend = detrend_loess())
  spread <- plain_roll(residuals_of(detrend_loess(), flow), 50, 1, sd)
  expect_equal(got$value, spread / plain_roll(flow, 50, 1, mean))
  tested <- withr::with_seed(3, ews_test(got, 3))
  surrogates <- withr::with_seed(3, surrogates_of(flow, "fourier", 3, detrend_loess()))
  want <- sapply(surrogates, function(y) {
    ews_trend(ews(y, indicators = ind_cv(FALSE), detrend = detrend_loess()))$tau
  })
  expect_equal(about(tested)$surrogates[[1]], want)
})

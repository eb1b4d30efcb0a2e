prepared <- function(x, ...) c(remove_trend(detrend_auto(...), cbind(x)))
u <- seq(0, 1, length.out = 480)
months <- seq_along(u)

test_that("what was added to a record is taken out again", {
  set.seed(1)
  added <- list(
    "steep trend" = 60 * exp(5 * (u - 1)), "wavy trend" = 8 * sin(14 * u) * (1 + u),
    "passing rise" = 10 * exp(-((u - 0.7) / 0.03)^2),
    "two shifts" = 9 * (u > 0.3) - 12 * (u > 0.8),
    "spikes" = replace(0 * u, c(1, 90, 91, 300, 480), c(30, -25, -25, 1e4, 20)),
    "cycle" = 6 * sin(months / 3.3), "growing cycle" = (2 + 8 * u) * sin(months * pi / 6)
  )
  for (name in names(added)) {
    x <- ar1_series(480, 0.5)
    expect_gt(cor(prepared(x + added[[name]]), x), 0.95, label = name)
  }
})

test_that("a declared season may be sharp, fractional, drifting or only two turns long", {
  set.seed(2)
  seasons <- list(
    list(12, 15 * (months %% 12 == 3)),
    list(365.25 / 16, 9 * exp(sin(2 * pi * months * 16 / 365.25))),
    list(365.25, 20 * sin(2 * pi * (1:730) / 365.25) + 6 * cos(4 * pi * (1:730) / 365.25))
  )
  drifting <- list(12, 6 * sin(months * pi / 6 + 2 * u^2))
  for (season in c(seasons, rep(list(drifting), 10))) {
    x <- ar1_series(length(season[[2]]), 0.5)
    expect_gt(cor(prepared(x + season[[2]], period = season[[1]]), x), 0.9)
  }
})

test_that("a record shorter than its period is prepared without one, and NA keeps every cycle", {
  set.seed(3)
  x <- ar1_series(200)
  expect_identical(prepared(x, period = 365.25), prepared(x))
  wave <- 5 * sin(seq_along(x))
  expect_gt(cor(prepared(x + wave, period = NA), wave), 0.9)
  expect_lt(abs(cor(prepared(x + wave), wave)), 0.1)
})

test_that("slowing, an oscillation of the system's own and its response to shocks are left in", {
  set.seed(4)
  kept <- function(x) cor(prepared(x), stats::lm.fit(cbind(1, poly(u, 3)), x)$residuals)
  expect_gt(median(replicate(20, kept(slowing_series(480, 0.5, 0.95)))), 0.999)
  ringing <- function() c(stats::arima.sim(list(ar = c(1.9 * cos(0.8), -0.95^2)), 480))
  expect_gt(median(replicate(20, kept(ringing()))), 0.999)
  struck <- function() slowing_series(480, 0.8, 0.8, rnorm(480) + 15 * (months %% 150 == 0))
  expect_gt(median(replicate(20, kept(struck()))), 0.999)
})

test_that("a spread that follows the level or the season is evened out", {
  set.seed(5)
  x <- ar1_series(480)
  expect_gt(cor(prepared(exp(x)), x), 0.95)
  expect_gt(cor(prepared(-exp(x)), -x), 0.95)
  expect_gt(cor(prepared(x * exp(sin(months * pi / 6)), period = 12), x), 0.95)
})

test_that("units, offset and sign change nothing, and gaps stay gaps", {
  set.seed(6)
  x <- exp(ar1_series(480) / 2) + 4 * sin(months * pi / 6) + 9 * (u > 0.6)
  x[c(50, 200:230)] <- c(80, rep(NA, 31))
  plain <- prepared(x, period = 12)
  expect_identical(is.na(plain), is.na(x))
  for (unit in c(1e-150, -3, 1e150)) {
    expect_equal(prepared((x + 1000) * unit, period = 12) / unit, plain, tolerance = 1e-6)
  }
})

test_that("channels are prepared each on its own", {
  set.seed(7)
  x <- cbind(ar1_series(480) + 20 * u^4, exp(ar1_series(480)))
  expect_equal(unname(remove_trend(detrend_auto(), x)), apply(x, 2, prepared))
})

test_that("a surrogate gets the record's trend and season, and loses them again", {
  set.seed(8)
  x <- ts(ar1_series(480, 0.5) + 30 * u^3 + 8 * sin(months * pi / 6), frequency = 12)
  signals <- ews(x, indicators = ind_variance(), detrend = detrend_auto(), step = 40)
  expect_lt(max(abs(signals$value / (4 / 3) - 1)), 0.3)
  p_values <- replicate(40, {
    x[] <- ar1_series(480, 0.5) + 30 * u^3 + 8 * sin(months * pi / 6)
    ews_test(ews(x, indicators = ind_ac1(), detrend = detrend_auto(), step = 40), 19)$p_value
  })
  expect_lt(abs(mean(p_values) - 0.525), 0.15)
})

test_that("a period that cannot be one is refused", {
  for (period in list(1, -12, "12", c(12, 24), Inf)) {
    expect_error(detrend_auto(period), class = "reskmd_error_argument")
  }
})

set.seed(1)
rain <- ar1_series(240, 0.9)
wet <- data.frame(
  month = seq(as.Date("2001-01-01"), by = "month", length.out = 240), rain = rain,
  x = as.vector(stats::filter(rain + rnorm(240, sd = 0.05), 0.5, "recursive"))
)
pieces <- split(1:240, rep(1:5, c(1, 2, 70, 1, 166)))
feed <- function(monitor, chunks) Reduce(update, chunks, monitor)
frames <- function(data) lapply(pieces, function(rows) data[rows, ])

test_that("each window is detrended on its own, however the data are cut", {
  data <- transform(wet, x = x + (1:240 / 40)^2 + 5 * sin(1:240 * pi / 6))
  indicators <- list(ind_variance(), ind_ac1(), ind_cv(), last = function(x) x[length(x)])
  detrends <- list(
    detrend_loess(), detrend_difference(), list(detrend_season(), detrend_linear())
  )
  for (detrend in detrends) {
    monitor <- ews_monitor(
      value = x, time = month, indicators = indicators, window = 72, step = 56, detrend = detrend
    )
    got <- tidy(feed(monitor, frames(data)))
    alone <- sapply(c(72, 128, 184, 240), function(end) {
      size <- 72 - identical(detrend, detrend_difference())
      part <- data[end - 71:0, ]
      ews(part, x, month, indicators = indicators, window = size, detrend = detrend)$value
    })
    expect_equal(got$value, c(t(alone)))
    expect_identical(got$time[1:4], data$month[c(72, 128, 184, 240)])
  }
  expect_cause(ews_monitor(value = x, window = 50, detrend = "loess"), "argument", "detrend")
  expect_cause(ews_monitor(value = x, window = 20, detrend = detrend_season(24)), "too_short")
})

test_that("the period comes from the calendar, even a sample at a time", {
  settings <- list(indicators = ind_floquet(), window = 120, step = 30)
  want <- rlang::exec(ews, wet, "x", "month", !!!settings)$value
  monitor <- rlang::exec(ews_monitor, value = "x", time = "month", !!!settings)
  expect_equal(tidy(feed(monitor, frames(wet)))$value, want)
  monthly <- ts(wet$x, frequency = 12)
  expect_equal(tidy(rlang::exec(ews_monitor, monthly, !!!settings))$value, want)
  stamped <- transform(wet, month = as.integer(format(month, "%Y%m%d")))
  expect_equal(tidy(feed(monitor, frames(stamped)))$value, want)
})

test_that("a field is monitored layer by layer, on its own grid", {
  field <- array(rnorm(4 * 3 * 50), c(4, 3, 50))
  field[2, 2, ] <- NA
  settings <- list(indicators = list(ind_moran(), ind_maf(), ind_variance()), window = 20, step = 3)
  layers <- lapply(list(1:25, 26, 27:50), function(t) field[, , t, drop = FALSE])
  want <- tidy(rlang::exec(ews, field, !!!settings))
  expect_equal(tidy(feed(rlang::exec(ews_monitor, !!!settings), layers)), want)
  monitor <- rlang::exec(ews_monitor, layers[[1]], !!!settings)
  expect_equal(tidy(feed(monitor, layers[-1])), want)
  expect_equal(tidy(feed(monitor, lapply(26:50, function(t) field[, , t]))), want)
  expect_cause(update(monitor, aperm(field, c(2, 1, 3))), "grid", "4 by 3")
  expect_cause(update(ews_monitor(wet$x), field), "grid")
})

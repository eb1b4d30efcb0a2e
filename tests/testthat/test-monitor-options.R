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

test_that("a driver reaches the fit, by every way of giving it", {
  modulus <- ind_dmd_modulus(delay = 1)
  want <- ews(wet, x, month, driver = rain, indicators = modulus, window = 60, step = 20)$value
  expect_equal(want, rep(0.5, 10), tolerance = 0.02)
  start <- function(...) ews_monitor(..., indicators = modulus, window = 60, step = 20)
  expect_equal(tidy(feed(start(time = month, driver = rain), frames(wet)))$value, want)
  both <- as.matrix(wet[c("rain", "x")])
  expect_equal(tidy(update(start(both[1:9, ], driver = rain), both[-(1:9), ]))$value, want)
  bare <- start(wet$x[1:99], driver = rain[1:99])
  expect_equal(tidy(update(bare, wet$x[-(1:99)], driver = rain[-(1:99)]))$value, want)
  expect_cause(update(bare, 1:3), "driver", "needs")
  expect_cause(update(bare, 1:3, driver = 1:2), "driver", "2 samples")
  expect_cause(update(bare, 1:3, driver = c(1, NA, 1)), "missing", "row 2")
  expect_cause(update(start(wet$x), 1:3, driver = 1:3), "driver", "without")
  expect_cause(update(start(wet[1:9, ], x, driver = rain), wet[10, -2]), "column", "rain")

  gapped <- transform(wet, rain = replace(rain, c(50, 130:133), NA))
  expect_equal(
    tidy(feed(start(time = month, driver = rain, na = "omit"), frames(gapped)))$value,
    ews(gapped, x, driver = rain, indicators = modulus, window = 60, step = 20, na = "omit")$value
  )
})

test_that("an indicator's own driver is the call's", {
  want <- roll_reskmd(wet, x, driver = rain, window = 100, step = 70)$value
  own <- function(run, ...) run(wet, x, indicators = ind_reskmd(driver = rain), window = 100, ...)
  expect_identical(own(ews, step = 70)$value, want)
  expect_equal(tidy(own(ews_monitor, step = 70))$value, want, tolerance = 1e-6)
  expect_false(isTRUE(all.equal(roll_reskmd(wet, x, window = 100, step = 70)$value, want)))
  expect_cause(own(ews, driver = month), "argument", "one")
})

test_that("the period comes from the calendar, even a sample at a time", {
  settings <- list(indicators = ind_floquet(), window = 120, step = 30)
  want <- rlang::exec(ews, wet, "x", "month", !!!settings)$value
  monitor <- rlang::exec(ews_monitor, value = "x", time = "month", !!!settings)
  expect_equal(tidy(feed(monitor, frames(wet)))$value, want)
  monthly <- ts(wet$x, frequency = 12)
  expect_equal(tidy(rlang::exec(ews_monitor, monthly, !!!settings))$value, want)
  expect_warning(late <- update(monitor, wet[-c(2:31), ]), class = "reskmd_warning_uneven")
  expect_false(anyNA(tidy(late)$value))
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

test_that("a dictionary and a steady rank carry through chunks and a saved file", {
  changing <- wet
  changing$x <- c(sin(1:100 / 2), rnorm(140)) + rnorm(240, sd = 0.01)
  powers <- function(states) outer(states[, 1], 0:2, "^")
  settings <- list(
    list(kernel = kernel_linear(), delay = 6, rank = "first"),
    list(dictionary = powers, delay = 1, energy = 1)
  )
  for (own in settings) {
    want <- rlang::exec(roll_reskmd, changing, "x", window = 60, step = 20, !!!own)
    expect_length(unique(want$rank), 1)
    indicator <- rlang::exec(ind_reskmd, !!!own)
    monitor <- ews_monitor(value = x, indicators = indicator, window = 60, step = 20)
    chunks <- frames(changing)
    saved <- unserialize(serialize(feed(monitor, chunks[1:3]), NULL))
    expect_equal(tidy(feed(saved, chunks[4:5]))$value, want$value, tolerance = 1e-6)
  }
  free <- roll_reskmd(changing, x, kernel = kernel_linear(), delay = 6, window = 60, step = 20)
  expect_gt(max(free$rank), free$rank[1])
})

test_that("a series without a value yet does not size the window", {
  ponds <- data.frame(id = rep(1:2, each = 40), x = c(sin((1:40)^2), rep(NA, 40)))
  start <- function(data) ews_monitor(data, x, by = id, na = "omit", indicators = ind_variance())
  expect_identical(tidy(start(ponds))$value, tidy(start(ponds[1:40, ]))$value)
})

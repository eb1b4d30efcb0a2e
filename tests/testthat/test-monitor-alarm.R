autoregress <- function(n, phi = 0.5) c(arima.sim(list(ar = phi), n))

armed <- function(baseline, indicators = list(ind_variance(), ind_ac1()), ..., history = Inf) {
  monitor <- ews_monitor(
    baseline,
    indicators = indicators, window = 50, step = 10, history = history
  )
  ews_alarm(monitor, baseline, horizon = 200, n_surrogates = 99, ...)
}

test_that("the false-alarm rate holds even with a short baseline", {
  set.seed(1)
  rates <- replicate(80, {
    monitor <- update(armed(autoregress(200), rate = 0.2, null = "ar1"), autoregress(2050))
    signals <- as_tibble(monitor)
    later <- signals[signals$time > 250, ]
    mean(tapply(later$alarm, (later$time - 251) %/% 200, any))
  })
  expect_lt(abs(mean(rates) - 0.2), 0.07)
})

test_that("joint bounds are passed at the stated rate, by columns of any scale", {
  set.seed(2)
  draw <- function() cbind(rnorm(20000), 100 * rexp(20000))
  passed <- t(t(draw()) > joint_quantiles(draw(), 0.1))
  expect_equal(mean(rowSums(passed) > 0), 0.1, tolerance = 0.08)
  expect_lt(max(abs(colMeans(passed) - 0.05)), 0.015)
})

test_that("slowing down raises the alarm, whose first time outlasts the history", {
  set.seed(3)
  baseline <- autoregress(500, 0.2)
  slower <- autoregress(150, 0.95)
  for (null in c("arma", "ar1", "block")) {
    arm <- function(...) withr::with_seed(1, armed(baseline, null = null, ...))
    signals <- as_tibble(update(arm(), slower))
    expect_identical(is.na(signals$alarm), signals$time <= 500)
    expect_identical(signals$alarm, signals$value > signals$upper)
    first <- with(signals[which(signals$alarm), ], tapply(time, indicator, min))
    capped <- glance(update(arm(history = 1), slower))
    expect_equal(capped$first_alarm, as.vector(first[c("variance", "ac1")]))
  }
})

test_that("limits follow the seed, the unit and the side", {
  baseline <- withr::with_seed(4, autoregress(300))
  limits <- function(x, ...) {
    indicators <- list(ind_reskmd(), ind_variance())
    glance(withr::with_seed(1, armed(x, indicators, null = "ar1", ...)))
  }
  plain <- limits(baseline)
  expect_identical(limits(baseline), plain)
  expect_equal(limits(1e-6 * baseline + 5)$upper / c(1, 1e-12), plain$upper, tolerance = 1e-5)
  expect_true(all(limits(baseline, rate = 0.5)$upper < plain$upper))
  sided <- limits(baseline, alternative = c("less", "two.sided"))
  expect_identical(is.finite(c(sided$lower, sided$upper)), c(TRUE, TRUE, FALSE, TRUE))
  expect_lt(sided$lower[2], sided$upper[2])
})

test_that("a correlation's limit can be reached, however short the baseline", {
  set.seed(6)
  upper <- replicate(10, glance(armed(autoregress(150, 0.9), ind_ac1(), null = "ar1"))$upper)
  expect_true(all(upper > 0.8 & upper < 1))
})

test_that("heavy tails in the baseline carry over to the surrogates", {
  set.seed(7)
  heavy <- c(stats::filter(rt(5000, df = 5), 0.5, "recursive"))
  expect_equal(fit_shock_df(replace(heavy, 10, NA)), 5, tolerance = 0.25)
  expect_gte(fit_shock_df(autoregress(5000)), 20)
  expect_identical(fit_shock_df(numeric(50)), Inf)
  component <- list(ar = 0.5, ma = numeric(), sd = 2, settling = 30)
  model <- list(components = list(component), mixing = diag(1), df = 5)
  x <- surrogates_of(numeric(1e5), "arma", model = model)[[1]][, 1]
  shocks <- x[-1] - 0.5 * x[-1e5]
  expect_equal(sd(shocks), 2, tolerance = 0.02)
  expect_equal(fit_shock_df(shocks), 5)
})

test_that("each group gets its own limits, across gaps and channels", {
  set.seed(5)
  data <- data.frame(id = rep(1:3, each = 200), u = rnorm(600), v = rnorm(600))
  data[data$id == 2, -1] <- 10 * data[data$id == 2, -1]
  data$u[c(50, 300)] <- NA
  monitor <- ews_monitor(data, c(u, v), by = id, indicators = ind_sd(), window = 40, na = "omit")
  monitor <- ews_alarm(monitor, data[400:1, ], horizon = 40, n_surrogates = 99, null = "ar1")
  upper <- glance(monitor)$upper
  expect_equal(upper[2] / upper[1], 10, tolerance = 0.3)
  expect_identical(upper[3], NA_real_)
  expect_output(print(monitor), "5% in 40 samples")
})

test_that("an alarm that cannot be set is refused", {
  x <- sin(1:200)
  monitor <- ews_monitor(x, window = 50)
  refuses <- function(cause, ...) {
    expect_error(ews_alarm(...), class = paste0("reskmd_error_", cause))
  }
  refuses("argument", monitor, x)
  refuses("argument", x, x, horizon = 10)
  refuses("argument", monitor, x, horizon = 10, rate = 0.001)
  refuses("argument", monitor, x, horizon = 10, alternative = c("less", "less"))
  refuses("too_short", monitor, x[1:149], horizon = 10)
  refuses("too_short", ews_monitor(window = 50), x, horizon = 10)
  refuses("constant", monitor, numeric(200), horizon = 10)
  refuses("memory", monitor, x, horizon = 2e9)
})

test_that("a season that the monitor removes moves neither its limits nor its alarms", {
  set.seed(8)
  month <- seq(as.Date("1950-01-01"), by = "month", length.out = 840)
  x <- c(autoregress(720, 0.3), autoregress(120, 0.95))
  watch <- function(x) {
    data <- data.frame(month, x)
    monitor <- ews_monitor(
      data[1:720, ], x, month,
      indicators = list(ind_variance(), ind_ac1()), window = 72, step = 12,
      detrend = detrend_season()
    )
    monitor <- withr::with_seed(1, ews_alarm(monitor, data[1:720, ], horizon = 120, null = "ar1"))
    glance(update(monitor, data[721:840, ]))
  }
  plain <- watch(x)
  seasonal <- watch(x + 20 * sin(1:840 * pi / 6))
  expect_equal(seasonal$upper, plain$upper, tolerance = 1e-6)
  expect_identical(seasonal$first_alarm, plain$first_alarm)
  expect_true(all(seasonal$first_alarm > month[720]))
})

test_that("the limits are the system's own, given its driver", {
  set.seed(9)
  soil <- data.frame(rain = autoregress(600, 0.95))
  soil$x <- c(stats::filter(soil$rain + rnorm(600, sd = 0.3), 0.5, "recursive"))
  upper <- function(data, ...) {
    monitor <- ews_monitor(data, ..., indicators = ind_dmd_modulus(delay = 1), window = 60)
    rest <- if (is.data.frame(data)) list() else list(...)
    withr::local_seed(1)
    glance(rlang::exec(ews_alarm, monitor, data, horizon = 100, n_surrogates = 99, !!!rest))$upper
  }
  forced <- upper(soil, x, driver = rain)
  expect_gt(forced, 0.5)
  expect_lt(forced, 0.7)
  expect_gt(upper(soil, x), 0.95)
  expect_equal(upper(soil$x, driver = soil$rain), forced)
  bare <- ews_monitor(soil$x, driver = soil$rain, window = 60)
  expect_cause(ews_alarm(bare, soil$x, horizon = 100), "driver", "needs")
})

test_that("indicators that ignore the driver allow for weather yet to come", {
  set.seed(11)
  soil <- data.frame(rain = autoregress(300, 0.9))
  soil$x <- soil$rain + rnorm(300, sd = 0.1)
  upper <- function(indicators, ...) {
    monitor <- ews_monitor(soil, x, ..., indicators = indicators, window = 50, step = 10)
    glance(withr::with_seed(1, ews_alarm(monitor, soil, horizon = 200, null = "ar1")))$upper
  }
  alone <- upper(ind_variance())
  expect_identical(upper(ind_variance(), driver = rain), alone)
  # Two indicators share the rate, so each limit is higher.
  expect_gt(upper(list(ind_dmd_modulus(delay = 1), ind_variance()), driver = rain)[2], alone)
})

test_that("a field's alarm knows its neighbours", {
  set.seed(10)
  quiet <- array(rnorm(5 * 4 * 120), c(5, 4, 120))
  patchy <- quiet[, , 1:20] + outer(matrix(-2:2, 5, 4), rnorm(20))
  monitor <- ews_monitor(quiet, indicators = ind_moran(), window = 20)
  monitor <- ews_alarm(monitor, quiet, horizon = 20, n_surrogates = 39, null = "ar1")
  expect_lt(glance(monitor)$upper, 0.2)
  expect_gt(glance(update(monitor, patchy))$first_alarm, 120)
})

slowing_record <- function(n = 600, sampling = "random", rate = between(0.6, 0.06)) {
  time <- sample_times(n, sampling)
  data.frame(time, x = draw_ou(time, rate))
}

test_that("the rate and its band follow the truth at uneven times", {
  withr::local_seed(1)
  record <- slowing_record(4000, "finer")
  found <- ews_recovery(record, x, time, conf_level = 0.99)
  expect_named(found, c("time", "rate", "lower", "upper"))
  expect_identical(found$time, record$time)
  truth <- between(0.6, 0.06)(record$time / max(record$time))
  expect_gt(mean(found$lower < truth & truth < found$upper), 0.85)
  expect_lt(stats::median(abs(log(found$rate / truth))), 0.12)
  summary <- glance(found)
  expect_equal(summary$change, log(found$rate[4000] / found$rate[1]))
  expect_lt(summary$p_value, 1e-6)
  expect_true(summary$converged)
  narrow <- ews_recovery(record, x, time, conf_level = 0.5)
  expect_equal(log(narrow$upper / narrow$rate) / log(found$upper / found$rate),
    rep(stats::qnorm(0.75) / stats::qnorm(0.995), 4000)
  )
})

test_that("the rate is per unit of time, whatever its class, direction or order", {
  withr::local_seed(2)
  for (sampling in c("even", "coarser")) {
    record <- slowing_record(200, sampling)
    record$time <- round(3 * record$time)
    plain <- ews_recovery(record, x, time, period = NA)$rate
    rate_on <- function(clock, ...) {
      data <- data.frame(clock, x = record$x)[sample(200), ]
      found <- ews_recovery(data, x, clock, period = NA, ...)
      expect_equal(found$time, clock)
      found$rate
    }
    expect_equal(rate_on(record$time / 8), 8 * plain, tolerance = 1e-3)
    expect_equal(rate_on(9000 - record$time, age = TRUE), plain, tolerance = 1e-3)
    expect_equal(rate_on(as.Date("2001-01-01") + record$time), plain, tolerance = 1e-3)
    start <- as.POSIXct("2001-01-01", "Asia/Tokyo")
    expect_equal(3600 * rate_on(start + 3600 * record$time), plain, tolerance = 1e-3)
  }
})

test_that("the unit and level of the values do not matter, nor how a gap is written", {
  withr::local_seed(3)
  record <- slowing_record(300, "even")
  plain <- ews_recovery(record$x)$rate
  for (x in list(1e-12 * record$x, 1e12 * record$x, 1e6 - record$x)) {
    expect_equal(ews_recovery(x)$rate, plain, tolerance = 1e-3)
  }
  blank <- record
  blank$x[c(40:70, 200)] <- NA
  expect_equal(ews_recovery(blank, x, time)$rate, ews_recovery(stats::na.omit(blank), x, time)$rate)
  expect_error(ews_recovery(blank, x, time, na = "error"), class = "reskmd_error_missing")
})

test_that("each kind of mode and noise is found, with its rate", {
  withr::local_seed(4)
  n <- 3000
  ar <- function(...) c(stats::arima.sim(list(ar = c(...)), n))
  keep <- exp(-0.1)
  records <- list(
    real = ar(keep), alternating = ar(-keep), oscillating = ar(2 * keep * cos(1), -keep^2),
    red = ar(keep + 0.4, -0.4 * keep), noisy = ar(keep) + stats::rnorm(n)
  )
  data <- data.frame(kind = in_order(rep(names(records), each = n)), x = unlist(records))
  found <- ews_recovery(data, x, by = kind, period = NA)
  summary <- glance(found)
  expect_identical(summary$mode, c("real", "alternating", "oscillating", "real", "real"))
  expect_true(summary$red_noise[4] && summary$observation_noise[5])
  expect_equal(summary$cycle[2:3], c(2, 2 * pi), tolerance = 0.05)
  expect_lt(max(abs(log(tapply(found$rate, found$kind, mean) / 0.1))), 0.3)

  white <- glance(ews_recovery(records$red, mode = "real", red_noise = FALSE))
  expect_false(white$red_noise)
  expect_false(glance(ews_recovery(records$noisy, observation_noise = FALSE))$observation_noise)
})

test_that("the slow mode is found among channels", {
  withr::local_seed(5)
  slow <- draw_ou(1:1500, between(0.5, 0.05))
  fast <- 3 * stats::rnorm(1500)
  expect_equal(
    ews_recovery(cbind(a = slow + fast, b = 100 * (slow - fast), c = 1), detrend = NULL)$rate,
    ews_recovery(slow, detrend = NULL)$rate,
    tolerance = 0.05
  )
})

test_that("a stable record seldom alarms, whatever else changes in it", {
  withr::local_seed(6)
  share <- seq(0, 1, length.out = 300)
  alarms <- function(draw) {
    data <- data.frame(id = rep(1:60, each = 300), x = c(replicate(60, draw())))
    sum(glance(ews_recovery(data, x, by = id))$p_value <= 0.05)
  }
  stable <- function(...) draw_ou(1:300, between(0.3), ...)
  expect_lte(alarms(function() stable(between(1, 3))), 8)
  expect_lte(alarms(function() stable() + 30 * exp(4 * (share - 1))), 8)
  expect_lte(alarms(function() stable() + (1 - 0.9 * share) * stats::rnorm(300)), 10)
})

test_that("a measured forcing that reddens is taken out, in the same sample or after a lag", {
  withr::local_seed(7)
  for (lag in c(0, 3)) {
    draw <- function(id, keep) cbind(id, draw_forced(400, keep, lag))
    stable <- vctrs::vec_rbind(!!!lapply(1:20, draw, between(0.5)))
    expect_lte(sum(glance(ews_recovery(stable, x, by = id, driver = rain))$p_value <= 0.05), 4)
    naive <- ews_recovery(stable, x, by = id, red_noise = FALSE, mode = "real")
    expect_gte(sum(glance(naive)$p_value <= 0.05), 18)
    slowing <- draw(1, between(0.5, 0.93))
    slowing$rain[c(50, 120:125)] <- NA
    found <- ews_recovery(slowing, x, driver = rain)
    expect_lt(glance(found)$p_value, 0.001)
    expect_match(paste(utils::capture.output(found), collapse = " "), paste0("rain +.lags? +", lag))
  }
})

test_that("a driver that is idle, or at other times, is reported", {
  withr::local_seed(8)
  record <- cbind(slowing_record(200, "even"), rain = 1)
  expect_warning(ews_recovery(record, x, time, driver = rain), class = "reskmd_warning_driver")
  apart <- merge(record[1:2], data.frame(time = record$time + 0.5, rain = 1:200), all = TRUE)
  expect_error(ews_recovery(apart, x, time, driver = rain), class = "reskmd_error_driver")
})

test_that("surrogates give a p-value that follows the seed", {
  withr::local_seed(9)
  record <- slowing_record(600)
  expect_equal(glance(ews_recovery(record, x, time, n_surrogates = 39))$p_value, 1 / 40)
  stable <- slowing_record(200, rate = between(0.3))
  p_value <- function(...) glance(ews_recovery(stable, x, time, ...))$p_value
  drawn <- withr::with_seed(1, p_value(n_surrogates = 199))
  expect_identical(withr::with_seed(1, p_value(n_surrogates = 199)), drawn)
  expect_lt(abs(drawn - p_value()), 0.25)
})

test_that("what cannot be fitted is refused with its cause, and costs other series nothing", {
  withr::local_seed(10)
  record <- slowing_record(100, "even")
  expect_error(ews_recovery(record$x[1:29]), "30 samples", class = "reskmd_error_too_short")
  expect_error(ews_recovery(rep(2, 100)), class = "reskmd_error_constant")
  expect_error(ews_recovery(c(numeric(60), record$x)), class = "reskmd_error_coarse")
  waves <- list(sin(1:200 / 3), 5 + sin(1:300 / 5), sin(1:200 / 3) + sin(1:200 / 7) + 1:200)
  for (wave in waves) {
    expect_error(ews_recovery(wave, detrend = NULL), "no noise", class = "reskmd_error_unconverged")
  }
  expect_error(ews_recovery(record[c(1:100, 7), ], x, time), class = "reskmd_error_repeated_time")
  slips <- list(list(conf_level = 90), list(mode = "red"), list(red_noise = NA), list(levl = 1))
  for (wrong in slips) {
    expect_error(do.call(ews_recovery, c(list(record$x), wrong)), class = "reskmd_error_argument")
  }
  expect_error(
    ews_recovery(record$x, mode = "oscillating", red_noise = TRUE),
    class = "reskmd_error_argument"
  )

  both <- rbind(cbind(site = "short", record[1:10, ]), cbind(site = "long", record))
  expect_warning(
    found <- ews_recovery(both, x, time, by = site),
    class = "reskmd_warning_too_short"
  )
  expect_identical(found$rate[found$site == "short"], NA_real_)
  expect_equal(found$rate[found$site == "long"], ews_recovery(record, x, time)$rate)
  expect_identical(is.na(glance(found)$p_value), glance(found)$site == "short")
})

test_that("glance() and the plot follow the rows", {
  withr::local_seed(11)
  parts <- list(a = slowing_record(100), b = slowing_record(150))
  results <- lapply(parts, ews_recovery, x, time)
  bound <- vctrs::vec_rbind(!!!results, .names_to = "site")
  expect_identical(glance(bound[250:60, ])[-1], rbind(glance(results$b), glance(results$a)))
  expect_error(glance(rbind(results$a, results$b)), class = "reskmd_error_details")

  late <- results$b[101:150, ]
  late$time <- late$time + 1000
  late$rate <- 2 * late$rate
  expect_error(glance(late), class = "reskmd_error_details")
  layers <- ggplot2::ggplot_build(autoplot(late))$data
  expect_equal(layers[[1]][c("x", "y")], data.frame(x = late$time, y = parts$b$x[101:150]))
  expect_identical(layers[[2]]$yintercept, 0)
  expect_equal(layers[[4]]$y, late$rate)
  expect_identical(as.integer(c(layers[[1]]$PANEL[1], layers[[4]]$PANEL[1])), 1:2)
  expect_identical(nrow(ggplot2::ggplot_build(autoplot(bound))$layout$layout), 4L)
})

test_that("the summary says when the record is ill suited to its rate", {
  withr::local_seed(12)
  told <- function(x) gsub(" +", " ", paste(utils::capture.output(ews_recovery(x)), collapse = " "))
  expect_match(told(stats::rnorm(2000)), "too fast to measure")
  expect_match(told(cumsum(stats::rnorm(60))), "few recovery times")
  expect_no_match(told(draw_ou(1:500, between(0.4))), "too fast|few recovery")
})

test_that("seasons and spikes are taken out, unless the user says otherwise", {
  withr::local_seed(13)
  clean <- slowing_record(800, "even")$x
  dirty <- clean + 6 * sin(2 * pi * 1:800 / 12)
  dirty[c(90, 400, 700)] <- 60
  off <- function(...) max(abs(log(ews_recovery(dirty, ...)$rate / ews_recovery(clean)$rate)))
  expect_lt(off(), 0.2)
  expect_lt(off(period = 12), 0.2)
  expect_gt(off(period = NA), 0.5)
  expect_gt(off(detrend = NULL), 0.5)
  date <- function(x) ews_tipping_time(x, bifurcation = "transcritical")$estimate
  expect_equal(date(dirty), date(clean), tolerance = 0.05)
})

test_that("a driver measured more often than the series acts at its own times", {
  withr::local_seed(14)
  forced <- cbind(time = 1:2400, draw_forced(2400, between(0.8)))
  forced$x[forced$time %% 4 != 0] <- NA
  expect_no_warning(found <- ews_recovery(forced, x, time, driver = rain))
  expect_match(paste(utils::capture.output(found), collapse = " "), "rain +.lags? +0")
  expect_lt(abs(glance(found)$change), 0.5)
  expect_equal(stats::median(found$rate), -log(0.8), tolerance = 0.3)
})

test_that("a driver that is never known twice in a row is refused", {
  withr::local_seed(15)
  forced <- draw_forced(400, between(0.6))
  forced$rain[c(FALSE, TRUE)] <- NA
  expect_error(ews_recovery(forced, x, driver = rain), "in a row", class = "reskmd_error_driver")
})

test_that("a band that flares does not flatten the plot", {
  withr::local_seed(16)
  found <- ews_recovery(slowing_record(200), x, time)
  found$upper[1] <- 1000
  built <- ggplot2::ggplot_build(autoplot(found))
  expect_lt(built$layout$panel_params[[2]]$y.range[2], 4 * max(found$rate))
  expect_identical(built$data[[3]]$ymax[1], Inf)
})

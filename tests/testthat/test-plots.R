draws <- function(figure) {
  withr::local_pdf(NULL)
  testthat::expect_silent(print(figure + ggplot2::theme_minimal()))
  ggplot2::ggplot_build(figure)
}
many <- function(count) {
  data.frame(id = rep(seq_len(count), each = 60), t = 1:60, x = sin((1:(60 * count))^2))
}

test_that("a series is drawn with its trend and first window, above its indicators and their tau", {
  signals <- ews(Nile, detrend = detrend_linear())
  built <- draws(autoplot(signals))
  titles <- sprintf("%s (tau = %.2f)", unique(signals$indicator), ews_trend(signals)$tau)
  expect_identical(as.character(built$layout$layout$.panel), c("x", titles))
  expect_equal(unlist(built$data[[1]][c("xmin", "xmax")]), c(xmin = 1871, xmax = 1920))
  expect_equal(built$data[[2]]$y, as.vector(Nile))
  expect_equal(built$data[[3]]$y, as.vector(Nile - without_line(Nile)))
  expect_equal(built$data[[5]]$y, signals$value)
  withr::local_pdf(NULL)
  expect_s3_class(plot(signals), "ggplot")
})

test_that("ages run towards the present, and every class of time has an axis", {
  for (count in c(1, 5)) {
    data <- many(count)
    built <- draws(autoplot(ews(data, x, time = t, by = id, age = TRUE)))
    expect_equal(range(built$data[[2]]$x), c(-60, -1))
    times <- list(
      as.Date("2020-01-01") + data$t, as.POSIXct("2020-01-01", tz = "UTC") + data$t,
      zoo::as.yearmon(2000 + data$t / 12), as.difftime(data$t, units = "mins")
    )
    for (time in times) {
      data$when <- time
      built <- draws(autoplot(ews(data, x, time = when, by = id)))
    }
    expect_identical(built$plot$labels$x, "when (mins)")
  }
})

test_that("many series get a panel each, up to a limit", {
  signals <- ews(many(39), x, by = id)
  expect_equal(nrow(draws(autoplot(signals))$layout$layout), 39)
  expect_match(autoplot(signals, max_panels = 6)$labels$caption, "6 of 39")
  expect_equal(draws(autoplot(ews_trend(signals)))$data[[2]]$x, ews_trend(signals)$tau)
  expect_cause(autoplot(signals[0, ]), "argument")
})

test_that("failed series, odd names and joined results can be drawn", {
  data <- rbind(many(2), data.frame(id = "{a} 100%", t = 1:2, x = 1))
  signals <- suppressWarnings(ews(data, x, by = id, step = 40))
  titles <- levels(draws(autoplot(signals))$layout$layout$.panel)
  expect_match(titles, "{a} 100%", fixed = TRUE, all = FALSE)
  joined <- dplyr::bind_rows(a = ews(Nile), b = ews(Nile, window = 30), .id = "run")
  expect_equal(nrow(draws(autoplot(joined))$layout$layout), 8)
})

test_that("a test is drawn among its own surrogates", {
  tested <- ews_test(ews(many(2), x, by = id), 19)
  built <- draws(autoplot(tested[5:6, ]))
  expect_equal(sum(built$data[[1]]$count), 2 * 19)
  expect_equal(built$data[[2]]$xintercept, tested$tau[5:6])
})

test_that("a grid is drawn over the settings that vary", {
  grid <- ews_sensitivity(Nile, window = c(0.4, 0.5), bandwidth = c(20, 30), delay = 2:3)
  built <- draws(autoplot(grid))
  expect_equal(nrow(built$layout$layout), 6)
  expect_identical(built$plot$labels$y, "bandwidth (samples)")
  expect_equal(nrow(draws(autoplot(ews_sensitivity(Nile)))$data[[1]]), 15)
})

test_that("the trend that is drawn is the one removed, when the series gives the season", {
  noise <- withr::with_seed(1, stats::rnorm(120, sd = 0.1))
  monthly <- stats::ts(noise + 5 * sin(1:120 * pi / 6), frequency = 12)
  drawn <- function(detrend) {
    signals <- ews(monthly, indicators = ind_ac1(), detrend = detrend, step = 10)
    autoplot(signals)$layers[[1]]$data$trend[1]
  }
  expect_equal(drawn(detrend_season()), drawn(detrend_season(12)))
  expect_equal(drawn(detrend_season()), 5 * sin(pi / 6), tolerance = 0.05)
})

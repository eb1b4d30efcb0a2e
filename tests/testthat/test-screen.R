days <- as.Date("2001-01-01") + 0:499

test_that("clean records have few findings, and the columns stay", {
  set.seed(1)
  clean <- data.frame(id = rep(1:100, each = 300), x = c(replicate(100, ar1_series(300))))
  found <- ews_screen(clean, x, by = id)
  expect_named(found, c("id", "finding", "time", "size"))
  expect_lte(length(unique(found$id)), 5)
  expect_s3_class(found, "reskmd_screen")
})

test_that("events are found at their own times, with their sizes", {
  set.seed(2)
  x <- ar1_series(500, 0.5) * sqrt(0.75) + 8 * (1:500 >= 301)
  x[c(40, 420)] <- x[c(40, 420)] + c(25, -15)
  x[100:119] <- x[99]
  x[200:204] <- NA
  found <- ews_screen(data.frame(day = days, x = x), x, day, period = NA)
  expect_identical(
    found$finding, c("outlier", "filled stretch", "gaps", "level shift", "outlier")
  )
  expect_identical(found$time, days[c(40, 100, 200, 301, 420)])
  expect_equal(found$size, c(25, 20, 5, 8, -15), tolerance = 0.15)
})

test_that("what concerns the whole record has no time", {
  set.seed(3)
  angle <- 2 * pi * (1:480) / 12
  x <- ar1_series(480, 0.5) * exp(0.7 * sin(angle)) + 5 * cos(angle) + (1:480) / 30
  found <- tidy(ews_screen(ts(x, frequency = 12)))
  expect_identical(found$finding, c("trend", "season", "seasonal spread"))
  expect_identical(found$period, c(NA, 12, 12))
  expect_true(all(is.na(found$time)))
  expect_true("skew" %in% ews_screen(exp(ar1_series(500)))$finding)
  measured <- ar1_series(600, 0.9) + rnorm(600) * (1:600 < 300) * 3
  expect_true("sensor change" %in% ews_screen(measured)$finding)
  cycle <- tidy(ews_screen(rnorm(500) + 3 * sin(2 * pi * (1:500) / 17.3)))
  expect_equal(cycle$period, 17.3, tolerance = 0.002)
})

test_that("the Nile's fall is placed where its source puts it", {
  found <- ews_screen(datasets::Nile)
  expect_identical(found$time[found$finding == "level shift"], 1899)
})

test_that("scattered samples that were filled in are found, and ties of coarse values are not", {
  set.seed(4)
  x <- ar1_series(400)
  filled <- seq(10, 390, by = 10)
  for (value in list(x[filled - 1], (x[filled - 1] + x[filled + 1]) / 2)) {
    expect_equal(ews_screen(replace(x, filled, value))$time, filled)
  }
  for (coarse in list(round(x), round(x, 1), round(x, 2), rpois(400, 3))) {
    expect_false("filled stretch" %in% ews_screen(coarse)$finding)
  }
})

test_that("series, channels, ages and uneven times keep their labels", {
  set.seed(5)
  cores <- data.frame(
    core = rep(c("a", "b"), each = 200), age = c(replicate(2, cumsum(runif(200, 1, 9)))),
    p = rnorm(400), q = rnorm(400)
  )
  cores$q[260] <- 30
  found <- ews_screen(cores, c(p, q), age, by = core, age = TRUE)
  expect_identical(as.list(found[c("core", "finding", "time", "channel")]), list(
    core = "b", finding = "outlier", time = cores$age[260], channel = "q"
  ))
})

test_that("the plot marks each finding on its series, and shows a clean one", {
  set.seed(6)
  x <- rnorm(500) + 8 * (1:500 > 300)
  x[40] <- 30
  layers <- ggplot2::ggplot_build(autoplot(ews_screen(x)))$data
  expect_equal(layers[[1]]$y, x)
  expect_lt(max(abs(layers[[2]]$y - 8 * (1:500 > 300))), 0.6)
  expect_equal(layers[[3]]$xintercept, 301)
  expect_equal(c(layers[[4]]$x, layers[[4]]$y), c(40, 30))
  expect_identical(levels(autoplot(ews_screen(rnorm(100)))$data$series), "nothing found")
  edited <- ews_screen(x)
  edited$size <- 0
  expect_error(autoplot(edited), class = "reskmd_error_argument")
})

test_that("a record without fluctuations has findings of infinite size", {
  found <- ews_screen(ts(rep(c(1, 4, 9, 7, 3, 2), 20), frequency = 6))
  expect_identical(as.list(found[c("finding", "size")]), list(finding = "season", size = Inf))
})

test_that("finer readings are found where they begin", {
  set.seed(7)
  x <- 3.3 + ar1_series(300)
  found <- ews_screen(c(round(x[1:120]), x[121] + 0.3, round(x[122:300], 1)))
  expect_identical(found$finding, "finer readings")
  expect_equal(c(found$time, found$size), c(121, 1))
})

test_that("samples without neighbours, or from summers only, seldom give false findings", {
  set.seed(8)
  records <- data.frame(
    id = rep(1:20, each = 2000), day = as.Date("2000-01-01") + 0:1999,
    x = c(replicate(20, ar1_series(2000, 0.8)))
  )
  alternate <- replace(records, "x", replace(records$x, c(TRUE, FALSE), NA))
  expect_lte(sum(ews_screen(alternate, x, by = id)$finding != "gaps"), 3)
  summers <- records[format(records$day, "%m") %in% c("06", "07", "08"), ]
  expect_lte(nrow(ews_screen(summers, x, day, by = id)), 3)
  summers$x <- summers$x - 20 * cos(2 * pi * as.double(summers$day) / 365.25)
  found <- tidy(ews_screen(summers, x, day, by = id))
  yearly <- abs(found$period / (365.25 / mean(diff(unique(as.double(summers$day))))) - 1) < 1e-9
  expect_identical(found$id[which(yearly)], 1:20)
  expect_lte(nrow(found), 23)
  expect_lt(max(found$size), 20)
})

test_that("a year is a year however few of its days are sampled", {
  set.seed(9)
  day <- sort(sample(7300, 300))
  visits <- data.frame(day = as.Date("2000-01-01") + day, x = rnorm(300) + 0.8 * sin(day / 58.13))
  for (period in list(NULL, 365.25)) {
    found <- tidy(ews_screen(visits, x, day, period = period))
    expect_equal(found$period, 365.25 / mean(diff(day)), tolerance = 1e-12)
  }
})

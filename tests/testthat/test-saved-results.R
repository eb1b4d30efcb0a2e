# The promises to users of version 0.1.0. tools/store-released.R made what is read here.
released <- readRDS(test_path("fixtures", "program-0.1.0.rds"))
later <- released$lakes[released$lakes$day > as.Date("2020-02-29"), ]

# `got` may have gained columns. Those that are `free` keep their class, but not their values.
expect_released_table <- function(got, want, info, free = NULL) {
  testthat::expect_identical(intersect(class(got), class(want)), class(want), info = info)
  testthat::expect_identical(intersect(names(got), names(want)), names(want), info = info)
  got <- plain_tibble(got)[names(want)]
  testthat::expect_identical(lapply(got, class), lapply(want, class), info = info)
  fixed <- setdiff(names(want), free)
  testthat::expect_equal(got[fixed], plain_tibble(want)[fixed], tolerance = 1e-6, info = info)
}

expect_opens <- function(object) {
  testthat::expect_output(print(object))
  testthat::expect_gt(sum(vapply(ggplot2::ggplot_build(autoplot(object))$data, nrow, 0L)), 0)
}

test_that("every export, argument and method of 0.1.0 is still there", {
  expect_identical(setdiff(released$exports, getNamespaceExports("reskmd")), character())
  # Arguments before the dots can be given by position.
  positional <- function(names) names[cumsum(names == "...") == 0]
  for (name in names(released$arguments)) {
    old <- as.character(released$arguments[[name]])
    new <- as.character(names(formals(name)))
    expect_identical(setdiff(old, new), character(), info = name)
    expect_identical(positional(new)[seq_along(positional(old))], positional(old), info = name)
  }
  methods <- function(table) paste0(unlist(table[, 1]), ".", unlist(table[, 2]))
  public <- grep("^(check_window|compute_indicator)", methods(released$methods), invert = TRUE)
  now <- methods(getNamespaceInfo("reskmd", "S3methods"))
  expect_identical(setdiff(methods(released$methods)[public], now), character())
})

test_that("a program written for 0.1.0 gives the same classes, columns and values", {
  withr::local_preserve_seed()
  exports <- mget(released$exports, asNamespace("reskmd"), inherits = TRUE)
  user <- list2env(exports, parent = as.environment("package:stats"))
  made <- source(test_path("fixtures", "program-0.1.0.R"), local = user)$value
  # These follow the random generator or the verdict's method, and neither is promised.
  verdict <- setdiff(names(released$tables$verdicts), "lake")
  limits <- c("lower", "upper", "alarm", "first_alarm")
  free <- list(
    test = "p_value", assessment = verdict, verdicts = verdict, history = limits, latest = limits,
    simulated = "x"
  )
  for (part in c("signals", "results", "tables")) {
    for (name in names(released[[part]])) {
      want <- released[[part]][[name]]
      # The sign of an eigenfunction is arbitrary.
      signs <- if (name %in% c("modes", "eigenfunctions")) names(Filter(is.complex, want))
      expect_released_table(made[[part]][[name]], want, name, c(free[[name]], signs))
    }
  }
  expect_equal(made[c("states", "reskmd")], released[c("states", "reskmd")], tolerance = 1e-6)
})

test_that("saved results print and plot", {
  saved <- c(released$results, released$signals[c("loess", "season", "ages")], released["fit"])
  for (result in saved) expect_opens(result)
  expect_released_table(tidy(released$results$assessment), released$tables$verdicts, "verdicts")
  expect_released_table(predict(released$fit, steps = 3), released$results$forecast, "forecast")
  expect_released_table(resdmd(released$fit), released$results$spectrum, "spectrum")
  expect_equal(sum(ggplot2::layer_data(autoplot(released$results$test))$count), 6 * 19)
})

test_that("saved signals give their trends, and the tests that new ones give", {
  north <- released$lakes[1:80, ]
  test <- function(signals) withr::with_seed(1, ews_test(signals, 19, threads = 1))
  for (name in names(released$signals)) {
    trends <- released$carried_on$trends[[name]]
    expect_released_table(glance(released$signals[[name]]), trends, name)
    tested <- test(released$signals[[name]])
    expect_equal(tested$tau, trends$tau, info = name)
    expect_identical(tested$p_value > 0, ifelse(is.na(trends$tau), NA, TRUE), info = name)
  }
  for (name in names(released$detrends)) {
    fresh <- ews(
      north, level, day,
      indicators = list(ind_variance(), ind_ac1()), step = 5, detrend = released$detrends[[name]]
    )
    expect_released_table(fresh, released$signals[[name]], name)
    expect_equal(test(released$signals[[name]])$p_value, test(fresh)$p_value, info = name)
  }
})

test_that("saved indicators and detrendings print and compute", {
  for (saved in c(released$indicators, released$detrends[-1])) expect_output(print(saved))
  got <- ews(released$lakes[1:80, ], level, indicators = released$indicators, window = 60, step = 5)
  expect_released_table(got, released$signals$all, "all")
})

test_that("saved monitors print, plot and carry on, with and without an alarm", {
  for (name in names(released$monitors)) {
    expect_output(print(released$monitors[[name]]), "ews_monitor")
    updated <- update(released$monitors[[name]], later)
    expect_released_table(tidy(updated), released$carried_on$monitors[[name]], name)
    if (name %in% c("plain", "alarm")) expect_opens(updated)
  }
  expect_released_table(glance(released$monitors$alarm), released$tables$latest, "latest")
  set.seed(1)
  quiet <- released$lakes[released$lakes$day < min(later$day), ]
  armed <- ews_alarm(released$monitors$plain, quiet, horizon = 10, rate = 0.1, n_surrogates = 19)
  expect_true(all(is.finite(glance(armed)$upper)))
})

test_that("results that were edited before they were saved carry on", {
  edited <- released$edited
  tau <- released$results$trend$tau
  set.seed(1)
  expect_equal(ews_test(edited$sorted, 19)$tau, tau[4:6])
  expect_equal(ews_test(edited$logged, 19)$tau, tau[c(2, 5)])
  expect_equal(ews_trend(edited$history)$tau, ews_trend(tidy(edited$history), age = TRUE)$tau)
  expect_identical(tidy(edited$assessment)$verdict, released$tables$verdicts$verdict[2])
  expect_equal(sum(ggplot2::layer_data(autoplot(edited$test))$count), 2 * 19)
})

test_that("the first results that were stored still open", {
  saved <- readRDS(test_path("fixtures", "results-0.1.0.rds"))
  withr::local_pdf(NULL)
  for (result in saved) {
    expect_output(print(result))
    expect_s3_class(plot(result), "ggplot")
  }
  set.seed(1)
  expect_released_table(ews_test(saved$signals, 19), saved$test, "test", free = "p_value")
  expect_released_table(predict(saved$fit), predict(edmd(sin((1:40)^2), rank = 3)), "forecast")
})

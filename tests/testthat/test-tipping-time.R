# The rate would reach zero at 1.25 times the length of the record.
approach <- function(n = 3000, power = 0.5, sampling = "even") {
  time <- sample_times(n, sampling)
  data.frame(time, x = draw_ou(time, function(share) 0.8 * (1 - 0.8 * share)^power))
}

printed <- function(x) paste(utils::capture.output(print(x)), collapse = " ")

test_that("the date is found by the law of the chosen bifurcation", {
  withr::local_seed(1)
  for (bifurcation in c("fold", "transcritical")) {
    record <- approach(8000, bifurcation_laws[[bifurcation]]$power, "coarser")
    found <- ews_tipping_time(record, x, time, bifurcation = bifurcation, conf_level = 0.99)
    expect_named(found, c("estimate", "lower", "upper"))
    expect_equal(found$estimate, 10000, tolerance = 0.1)
    expect_true(8000 < found$lower && found$lower < 10000 && 10000 < found$upper)
    narrow <- ews_tipping_time(record, x, time, bifurcation = bifurcation, conf_level = 0.5)
    expect_false(is.unsorted(c(found$lower, unlist(narrow)[c(2, 1, 3)], found$upper), TRUE, TRUE))
  }
  expect_lt(ews_tipping_time(record, x, time)$estimate, found$lower)
  expect_match(printed(found), "assumes a transcritical bifurcation.*keeps its +pace")
})

test_that("there is no date unless the record rules out never", {
  withr::local_seed(2)
  curved <- replicate(40, draw_ou(1:500, between(0.3)) - 20 * sqrt(1.1 - 1:500 / 500))
  found <- ews_tipping_time(data.frame(id = c(col(curved)), x = c(curved)), x, by = id)
  expect_lte(sum(is.finite(found$upper)), 6)
  expect_identical(is.na(found$estimate), found$upper == Inf)
  expect_identical(is.finite(found$upper), glance(found)$p_value < 0.05)
  expect_true(all(found$lower >= 500))

  recovering <- ews_tipping_time(rev(approach()$x))
  expect_identical(c(recovering$estimate, recovering$upper), c(NA, Inf))
  expect_gt(recovering$lower, 3000)
  expect_match(printed(recovering), "No date")
  arrow <- utils::tail(ggplot2::ggplot_build(autoplot(recovering))$data, 2)[[1]]
  expect_gt(arrow$xend, arrow$x)
})

test_that("dates come in the class and direction of time", {
  withr::local_seed(3)
  record <- approach(2000, 1)
  date_on <- function(clock, x = record$x, ...) {
    data <- data.frame(clock, x)
    plain_tibble(ews_tipping_time(data, x, clock, bifurcation = "pitchfork", period = NA, ...))
  }
  plain <- date_on(0:1999)
  expect_type(plain$estimate, "double")
  expect_moved <- function(move, ...) {
    expect_equal(as.list(date_on(move(0:1999), ...)), lapply(plain, move), tolerance = 1e-9)
  }
  expect_moved(function(time) 50000 - 10 * time, age = TRUE)
  expect_moved(function(time) as.Date("1990-01-01") + round(time))
  expect_moved(function(time) as.POSIXct("1990-01-01", "Asia/Tokyo") + 60 * time)
  expect_moved(function(time) as.difftime(time, units = "mins"))

  expect_identical(date_on(2000:1, rev(record$x), age = TRUE)$upper, -Inf)
  expect_identical(date_on(.Date(1:2000), rev(record$x))$upper, .Date(Inf))
})

test_that("an oscillation gets its date, and a warning if a fold was named", {
  withr::local_seed(4)
  run <- simulate_tipping("supercritical_hopf", n = 2000)
  found <- ews_tipping_time(run, x1, time, bifurcation = "Hopf", transition = 800, period = NA)
  expect_equal(found$estimate, 1000, tolerance = 0.15)
  expect_warning(
    ews_tipping_time(run, x1, time, transition = 800, period = NA),
    class = "reskmd_warning_bifurcation"
  )
  expect_error(ews_tipping_time(run, x1, bifurcation = "cusp"), class = "reskmd_error_argument")
})

test_that("a series that cannot be fitted has no dates, and the plot shows the others", {
  withr::local_seed(5)
  record <- approach(3000, 1)
  both <- rbind(cbind(id = 1, record[1:20, ]), cbind(id = 2, record))
  expect_warning(
    found <- ews_tipping_time(both, x, time, by = id, bifurcation = "pitchfork"),
    class = "reskmd_warning_too_short"
  )
  expect_identical(is.na(found$lower), c(TRUE, FALSE))
  layers <- ggplot2::ggplot_build(autoplot(found))$data
  expect_equal(unlist(layers[[6]][200, c("x", "y")]), c(x = found$estimate[2], y = 0))
  expect_equal(c(layers[[7]]$x, layers[[7]]$xend), c(found$lower[2], found$upper[2]))
  expect_error(autoplot(found[1, ]), class = "reskmd_error_argument")
  found$estimate <- found$estimate + 1
  expect_error(autoplot(found), class = "reskmd_error_details")
})

test_that("the summary gives the table's dates, to a fitting precision", {
  withr::local_seed(6)
  record <- approach(2000, 1)
  shown <- function(clock, format) {
    found <- ews_tipping_time(data.frame(clock, x = record$x), x, clock, bifurcation = "pitchfork")
    expect_match(printed(found), paste0("zero at ", format(found$estimate, format), " [(]"))
  }
  shown(.Date(record$time), "%Y-%m-%d")
  shown(.Date(7 * record$time), "%Y-%m")
  shown(.POSIXct(3600 * record$time, "Asia/Tokyo"), "%Y-%m-%d %H:%M")
})

test_that("the summary says when the rate does not follow the law", {
  withr::local_seed(7)
  levelled <- draw_ou(1:4000, function(share) ifelse(share < 0.3, 0.8, 0.15))
  expect_match(printed(ews_tipping_time(levelled)), "not +follow +the +law")
  expect_no_match(printed(ews_tipping_time(approach(4000), x, time)), "not +follow")
})

test_that("taking the noise to be steady cannot by itself give a date", {
  withr::local_seed(8)
  louder <- replicate(60, draw_ou(1:300, between(0.7), between(1, 1.25)))
  records <- data.frame(id = c(col(louder)), x = c(louder))
  dated <- is.finite(ews_tipping_time(records, x, by = id)$upper)
  expect_gt(min(glance(ews_recovery(records, x, by = id))$score[dated], Inf), 1)
  skip_without_mirror()
  expect_identical(ews_tipping_time(tipping_data("amoc"), amoc0, time)$upper, Inf)
})

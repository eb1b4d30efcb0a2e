set_of <- function(time, ..., name = "t", x = sin(seq_along(time))) {
  data <- rlang::set_names(tibble::tibble(time, x), c(name, "x"))
  as_series_set(data, rlang::quo(x), rlang::quo(1), ...)
}

composites <- function(days, first = 0, years = 2003:2009) {
  starts <- as.Date(paste0(years, "-01-01"))
  offsets <- seq(first, 364, by = days)
  rep(starts, each = length(offsets)) + offsets
}

decimal_year <- function(dates) {
  year <- as.integer(format(dates, "%Y"))
  year + as.POSIXlt(dates)$yday / ifelse(year %% 4 == 0, 366, 365)
}

months <- seq(as.Date("2001-01-01"), by = "month", length.out = 84)
days <- as.Date("2003-01-01") + 0:999
berlin <- function(by, n) seq(as.POSIXct("2021-03-01", "Europe/Berlin"), by = by, length.out = n)
calendars <- list(
  list(months, 12), list(months + 14, 12), list(months[1:28 * 3], 4), list(days, 365.25),
  list(days[1:140 * 7], 365.25 / 7), list(composites(16), 23), list(composites(16, 8), 23),
  list(composites(8), 46), list(rep(months, each = 3) + c(0, 10, 20), 36),
  list(rep(months, each = 2) + c(0, 15), 24), list(zoo::as.yearmon(months), 12),
  list(berlin("hour", 900), 24), list(berlin("30 min", 200), 48),
  list(berlin("DSTday", 90), 365.25), list(berlin("month", 40), 12),
  list(round(decimal_year(months + 14), 4), 12), list(round(2001 + 0:83 / 12, 2), 12),
  list(round(decimal_year(composites(16)), 3), 23), list(round(decimal_year(days), 4), 365.25),
  list(seq(months[1], by = "year", length.out = 40), NA_real_), list(1901:1960, NA_real_),
  list(1600 + 0:79 / 100, NA_real_), list(as.difftime(1:50, units = "hours"), NA_real_)
)

test_that("every calendar counts as even, and gives its period", {
  for (case in calendars) {
    expect_silent(set <- set_of(case[[1]]))
    expect_equal(set$periods, case[[2]], info = format(case[[1]][2]))
    expect_equal(calendar_period(case[[1]]), case[[2]])
  }
  monthly <- ts(sin(1:60), frequency = 12)
  period_of <- function(...) as_series_set(monthly, rlang::quo(NULL), rlang::quo(NULL), ...)
  expect_equal(period_of()[c("periods", "period_named")], list(periods = 12, period_named = FALSE))
  expect_equal(period_of(period = 6.5)$periods, 6.5)
  expect_equal(period_of(period = NA)$periods, NA_real_)
  for (bad in list(1, "12", c(4, 12), Inf, TRUE)) expect_cause(period_of(period = bad), "argument")
})

test_that("skipped rows warn, or come back as gaps at their own times", {
  skipped <- c(3L, 14:16, 26L)
  for (case in calendars) {
    time <- case[[1]]
    expect_warning(set <- set_of(time[-skipped]), class = "reskmd_warning_uneven")
    expect_identical(set$periods, NA_real_)
    expect_silent(set <- set_of(time[-skipped], spacing = "as_given"))
    expect_identical(which(is.na(set$values[[1]])), skipped)
    expect_equal(set$periods, case[[2]], info = format(time[2]))
    expect_null(set$times[[1]])
    got <- set$time[set$rows[[1]]]
    expect_identical(class(got), class(time))
    expect_lt(max(abs(as.double(got) - as.double(time))), 0.12 * set$steps)
  }
  set <- set_of(months[-skipped], spacing = "as_given")
  expect_equal(set$time[set$rows[[1]]], months)
})

test_that("uneven times are kept as they are, with ages negated", {
  set.seed(1)
  ages <- cumsum(runif(50))
  expect_silent(set <- set_of(ages, age = TRUE, spacing = "as_given"))
  expect_identical(series_context(set, 1)$times, -rev(ages))
  visits <- days[sort(sample(1000, 60))]
  set <- set_of(visits, spacing = "as_given")
  expect_identical(set$times[[1]], as.double(visits))
  expect_equal(set$periods * set$steps, 365.25)
  expect_warning(set_of(months + sample(0:9, 84, TRUE)), class = "reskmd_warning_uneven")
  expect_cause(set_of(c(1, 2, 2, 5), spacing = "as_given"), "repeated_time")
})

test_that("dates written as numbers are not measured as numbers", {
  hours <- as.POSIXct("2019-12-30", "UTC") + 1800 * 0:199
  cases <- list(
    list(days, "%Y%m%d"), list(months, "%Y%m"), list(composites(16), "%Y%j"),
    list(hours, "%Y%m%d%H%M")
  )
  for (case in cases) {
    stamps <- as.double(format(case[[1]], case[[2]]))
    expect_silent(set <- set_of(stamps))
    expect_identical(set$time, stamps)
    expect_equal(set$periods, calendar_period(case[[1]]))
    expect_warning(set <- set_of(stamps, spacing = "as_given"), class = "reskmd_warning_stamps")
    expect_equal(set$time, case[[1]])
  }
  expect_silent(set_of(20180101 + c(0:40, 45:90), spacing = "as_given"))
})

test_that("depths need a direction, like ages", {
  for (name in c("depth_m", "Depth [m]", "mbsf", "coreDepth", "Depth sed [m]", "mcd")) {
    expect_cause(set_of(1:20, name = name), "age", "a depth")
    expect_identical(set_of(1:20, name = name, age = TRUE)$rows[[1]], 20:1)
  }
  core <- data.frame(depth = 1:40, x = sin((1:40)^2))
  expect_warning(ews(core, x), class = "reskmd_warning_row_order")
  expect_silent(ews(transform(core, depth = cos(depth)), x))
})

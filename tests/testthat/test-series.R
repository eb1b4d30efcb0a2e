set.seed(1)
x <- ar1_series(80)
clean <- roll_reskmd(x)$value
frame <- data.frame(t = 1:80, x = x)

test_that("every container gives the same values, and its own time", {
  days <- as.Date("2020-01-01") + 0:79
  inputs <- list(
    matrix(x), ts(x, start = 1901), zoo::zoo(x, days), xts::xts(x, days), frame["x"],
    tibble::tibble(x), data.table::data.table(x), array(x), data.frame(x = I(matrix(x)))
  )
  for (input in inputs) expect_identical(roll_reskmd(input)$value, clean)
  expect_equal(roll_reskmd(ts(x, start = 1901))$time, 1940:1980)
  expect_identical(roll_reskmd(xts::xts(x, days))$time, days[40:80])
  expect_identical(roll_reskmd(1:80 %% 7L)$value, roll_reskmd(1:80 %% 7)$value)
  both <- cbind(a = x, b = rev(x))
  expect_identical(roll_reskmd(ts(both))$value, roll_reskmd(data.frame(both), c(a, b))$value)
  expect_identical(roll_reskmd(ts(both), "a")$value, clean)
})

test_that("a tsibble's index and keys are its time and groups", {
  sites <- readRDS(test_path("fixtures", "tsibble.rds"))
  plain <- plain_tibble(sites)
  expect_identical(tidy(roll_reskmd(sites)), tidy(roll_reskmd(plain, x, time = day, by = site)))
})

test_that("time keeps its class, and the calendar counts as even", {
  times <- list(
    seq(as.Date("2001-01-15"), by = "month", length.out = 80),
    seq(as.Date("2001-02-01"), by = "month", length.out = 80) - 1,
    seq(as.Date("1901-01-01"), by = "year", length.out = 80),
    seq(as.POSIXct("2021-03-01", tz = "Europe/Berlin"), by = "DSTday", length.out = 80),
    seq(as.POSIXct("2021-10-30", tz = "Europe/Berlin"), by = "hour", length.out = 80),
    as.difftime(1:80, units = "mins"), zoo::as.yearmon(2000 + 0:79 / 12),
    round(1100 + 0:79 / 100, 2), round(2000 + 0:79 / 12, 2)
  )
  for (time in times) {
    expect_silent(got <- roll_reskmd(tibble::tibble(t = time, x), x, time = t))
    expect_identical(got$time, time[40:80])
  }
})

test_that("rows are sorted by time", {
  for (rows in list(80:1, sample(80))) {
    expect_identical(roll_reskmd(frame[rows, ], x, time = t)$value, clean)
  }
  backwards <- data.frame(time = 80:1, x = x)
  expect_warning(roll_reskmd(backwards, x), class = "reskmd_warning_row_order")
  expect_silent(roll_reskmd(backwards, x, age = FALSE))
})

test_that("ages need a direction, and then run oldest first", {
  ages <- c("Age [ka BP]", "age_yr_bp", "Ice age (GT4)", "IceAge", "yrBP", "kyr", "years ago")
  for (name in ages) {
    core <- rlang::set_names(data.frame(1:80, rev(x)), c(name, "x"))
    expect_cause(roll_reskmd(core, x, time = 1), "age", "age = TRUE")
    got <- roll_reskmd(core, x, time = 1, age = TRUE)
    expect_identical(got$value, clean)
    expect_identical(got$time, 41:1)
  }
  expect_identical(ews_trend(got)$tau, ews_trend(roll_reskmd(x))$tau)
  expect_false(any(is_named_like_age(c("stage", "average", "voltage", "year", "image_time"))))
  expect_cause(roll_reskmd(x, age = TRUE), "age")
  expect_cause(roll_reskmd(zoo::zoo(x, Sys.Date() + 1:80), age = TRUE), "age")
})

test_that("faults of time are named", {
  expect_cause(roll_reskmd(frame[c(1:80, 7), ], x, time = t), "repeated_time", "7.*regularise")
  skipping <- frame[-(9:10), ]
  expect_warning(roll_reskmd(skipping, x, time = t), "1 to 3", class = "reskmd_warning_uneven")
  expect_cause(roll_reskmd(transform(frame, t = replace(t, 4, NA)), x, time = t), "time", "row 4")
  expect_cause(roll_reskmd(transform(frame, t = as.character(t)), x, time = t), "time")
  expect_identical(roll_reskmd(rbind(frame, NA), x, time = t)$value, clean)
})

test_that("missing values are dropped at the ends and handled as asked inside", {
  padded <- roll_reskmd(c(NA, NA, x, NaN))
  expect_identical(padded$value, clean)
  expect_identical(padded$time, 42:82)
  gapped <- replace(x, c(10, 11), NA)
  expect_cause(roll_reskmd(gapped), "missing", "rows 10, 11")
  expect_warning(got <- roll_reskmd(gapped, na = "interpolate"), "Filled 2")
  expect_equal(got$value, roll_reskmd(approx(1:80, gapped, 1:80)$y)$value)
  expect_warning(got <- ews(replace(x, 25:60, NA), na = "omit", window = 20), "gaps")
  expect_false(any(is.nan(got$value)))
  expect_cause(roll_reskmd(rep(NA_real_, 80)), "missing")
})

test_that("values that are not numbers are refused by name", {
  for (bad in list(replace(x, 3, Inf), as.character(x), factor(x), as.list(x), x > 0, x + 0i)) {
    expect_cause(roll_reskmd(tibble::tibble(depth = bad), depth), "value", "depth")
  }
  expect_cause(roll_reskmd(as.character(x)), "value", "stored as text")
  expect_cause(roll_reskmd(replace(x, 3, "trace")), "value", "also\\s\"trace")
  expect_cause(roll_reskmd(frame, nitrate), "column", "nitrate")
  expect_cause(roll_reskmd(frame[0, ], x), "too_short", "no rows")
  expect_cause(roll_reskmd(frame), "column", "t and x")
  expect_cause(roll_reskmd(data.frame(id = x, note = "a")), "column")
  expect_cause(roll_reskmd(cbind(time = 1:80, x)), "column")
  expect_cause(roll_reskmd(frame, x, time = x), "column")
  for (bad in list(NULL, list(1), mean)) expect_cause(ews(bad), "argument")
})

test_that("settings that do not fit are refused with the numbers", {
  expect_cause(roll_reskmd(x, delay = 39), "too_short", "window has 40.*fits is 38")
  expect_cause(roll_reskmd(x, window = 81), "too_short", "at most 80")
  expect_cause(roll_reskmd(1), "too_short", "1 sample")
  expect_cause(roll_reskmd(1:5), "too_short", "5 samples")
  expect_cause(roll_reskmd(x, delay = 2.7), "argument", "2.7")
  expect_cause(roll_reskmd(x, window = -1), "argument")
  expect_cause(roll_reskmd(x, windw = 20), "argument", "windw")
  expect_cause(roll_reskmd(x, NULL, NULL, 20), "argument", "by name")
  expect_cause(roll_reskmd(x, threads = 0), "argument")
  expect_equal(nrow(roll_reskmd(Nile)), 51)
  expect_equal(nrow(roll_reskmd(x[1:52])), 27)
  expect_equal(roll_reskmd(c(x, x[1:20]), window = 0.29)$time[1], 29)
})

test_that("constant stretches give NA there, and leave the other windows alone", {
  expect_warning(got <- ews(rep(3, 60)), class = "reskmd_warning_constant")
  expect_identical(unique(got$value), c(NA, 0))
  counts <- c(numeric(50), rpois(100, 3) + 1)
  expect_warning(got <- roll_reskmd(counts, window = 40, step = 1), "11 of 111")
  expect_identical(is.na(got$value), got$time <= 50)
  fixed <- function(x) roll_reskmd(x, window = 40, step = 1, kernel = kernel_rbf(1e-3))$value
  expect_equal(tail(suppressWarnings(fixed(counts)), 61), fixed(counts[-(1:50)]))
  expect_equal(roll_reskmd(cbind(x, 5))$value, clean)
  late <- cbind(x, c(numeric(50), x[1:30]))
  expect_equal(roll_reskmd(late)$value, roll_reskmd(late * rep(c(1, 1e9), each = 80))$value)
})

test_that("a transition cuts the series first", {
  past <- data.frame(t = -79:20, x = c(x, NA, Inf, 1:18), at = 0)
  expect_identical(roll_reskmd(past, x, time = t, transition = 0)$value, clean)
  expect_identical(roll_reskmd(past, x, time = t, transition = at)$value, clean)
  expect_identical(roll_reskmd(past, x, time = t, transition = "at")$value, clean)
  expect_identical(roll_reskmd(x, transition = NA)$value, clean)
  aged <- transform(past, t = 5 - t)
  expect_identical(roll_reskmd(aged, x, time = t, age = TRUE, transition = 5)$value, clean)
  hours <- zoo::zoo(c(x, 1), as.POSIXct("2020-01-05", tz = "Asia/Tokyo") + 3600 * (-79:1))
  expect_identical(roll_reskmd(hours, transition = as.Date("2020-01-05"))$value, clean)
  expect_cause(roll_reskmd(hours, transition = 3), "argument")
  expect_cause(roll_reskmd(past, x, time = t, transition = -100), "too_short")
  expect_cause(roll_reskmd(past, x, time = t, transition = t), "argument")
})

test_that("one group's fault costs the others nothing, and its name stays text", {
  odd <- "l'\u00e9tang {x} 100%"
  data <- rbind(
    data.frame(site = odd, x = 1:3), data.frame(site = "good", x = x),
    data.frame(site = "gap", x = replace(x, 9, NA)), data.frame(site = "long", x = c(x, x))
  )
  warnings <- capture_warnings(got <- roll_reskmd(data, x, by = site))
  expect_length(warnings, 1)
  expect_match(warnings, "{x} 100%", fixed = TRUE)
  expect_match(warnings, "site = gap.*missing")
  expect_identical(unique(got$site), unique(data$site))
  expect_identical(got$value[got$site == "good"], clean)
  expect_identical(got$value[got$site == "long"], roll_reskmd(c(x, x))$value)
  expect_true(all(is.na(got$value[got$site %in% c(odd, "gap")])))
  grouped <- suppressWarnings(roll_reskmd(dplyr::group_by(data, site), x))
  expect_identical(tidy(grouped), tidy(got))
  expect_cause(edmd(dplyr::group_by(data, site), x), "argument", "one series")
  expect_cause(roll_reskmd(data.frame(rank = 1, x), x, by = rank), "column", "Rename")
})

test_that("an overflow is an error, unless another series is free of it", {
  data <- data.frame(id = rep(1:2, each = 80), x = c(x, x * 1e80))
  kernel <- kernel_polynomial(0.001, 4)
  expect_cause(roll_reskmd(x * 1e80, kernel = kernel), "overflow", "Scale")
  expect_warning(got <- roll_reskmd(data, x, by = id, kernel = kernel), "id = 2")
  expect_identical(is.na(got$value), got$id == 2)
})

test_that("jobs past the memory limit are refused with the estimate and the setting", {
  long <- rep_len(x, 2e5)
  expect_cause(roll_reskmd(long, rank = 5000), "memory", "GB.*rank")
  expect_cause(roll_reskmd(long, landmarks = 5e4), "memory", "landmarks")
  expect_cause(hankel_embed(long, delay = 1e5), "memory", "delay")
  withr::local_options(reskmd.memory_limit = 5e5)
  expect_cause(roll_reskmd(long, window = 20, step = 1), "memory", "step")
  expect_cause(edmd(sin((1:400)^2), kernel = kernel_rbf(10)), "memory")
})

test_that("durations are compared in one unit, and gaps are reported in theirs", {
  x <- sin((1:60)^2)
  timed <- function(time, ...) ews(data.frame(time, x), "x", "time", ...)
  hours <- as.difftime(1:60, units = "hours")
  expect_equal(timed(hours, transition = as.difftime(2, units = "days"))$value, ews(x[1:48])$value)

  skipped <- c(1:30, 34:63)
  times <- list(
    "4 days" = as.Date("2020-01-01") + skipped, "4 hours" = as.difftime(skipped, units = "hours"),
    "4 seconds" = as.POSIXct("2020-01-01", tz = "UTC") + skipped
  )
  for (gap in names(times)) {
    expect_warning(timed(times[[gap]]), sub(" ", "\\\\s", gap), class = "reskmd_warning_uneven")
  }
})

test_that("values given for a column's name, or a path for the data, are named as such", {
  lakes <- data.frame(north = 1, east = 2, id = rep(1:2, each = 30), x = sin((1:60)^2))
  expect_cause(ews(lakes, x, by = lakes$id), "column", "each\\srow")
  days <- as.Date("2020-01-01") + 0:59
  expect_cause(ews(lakes$x, time = days), "column", "one\\sdata\\sframe")
  expect_cause(ews("lakes.csv"), "value", "read_series")
})

test_that("series stacked with neither time nor by are noticed", {
  lakes <- data.frame(site = rep(c("a", "b"), each = 30), x = sin((1:60)^2))
  variance <- function(data, ...) ews(data, x, indicators = ind_variance(), ...)
  expect_warning(variance(lakes), "several", class = "reskmd_warning_row_order")
  expect_silent(variance(lakes, by = site))
  expect_silent(variance(lakes, age = FALSE))
  expect_silent(variance(transform(lakes, site = paste0("s", 1:60))))
})

test_that("a transition may be an ISO string, and a factor of years is not sent to its codes", {
  pond <- data.frame(day = as.Date("2020-01-01") + 0:59, x = sin((1:60)^2))
  last <- function(at) max(ews(pond, x, day, indicators = ind_variance(), transition = at)$time)
  expect_identical(last("2020-02-10"), last(as.Date("2020-02-10")))
  expect_cause(last("10-02-2020"), "argument", "transition")
  expect_cause(ews(transform(pond, day = factor(1951:2010)), x, day), "time", "as.character")
})

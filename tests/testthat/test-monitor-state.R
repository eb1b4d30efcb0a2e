saved_monitor <- test_path("fixtures", "monitor-format-1.rds")

test_that("a saved monitor resumes in a new process", {
  data <- fixture_series()
  resume <- function(file, rest) {
    loadNamespace("reskmd")
    tibble::as_tibble(stats::update(readRDS(file), rest))
  }
  got <- callr::r(resume, list(normalizePath(saved_monitor), data[204:300, ]))
  want <- ews(data, level, day, window = 40, step = 5)
  expect_identical(got$time, want$time)
  expect_lt(max(abs(got$value / want$value - 1)), 1e-6)
  alarms <- got$time[which(got$alarm)]
  expect_gt(length(alarms), 0)
  expect_true(all(alarms > data$day[250]))
})

test_that("a monitor is plain data", {
  is_plain <- function(x) {
    parts <- c(if (is.list(x)) unclass(x), unname(attributes(x)))
    (is.null(x) || is.atomic(x) || is.list(x)) && all(vapply(parts, is_plain, logical(1)))
  }
  expect_true(is_plain(fixture_monitor()))
  expect_true(is_plain(ews_monitor(value = x, time = t, by = id, window = 50)))
  expect_false(is_plain(list(structure(1, home = globalenv()))))
})

test_that("a future or damaged monitor is refused", {
  monitor <- readRDS(saved_monitor)
  rest <- fixture_series()[204:220, ]
  future <- replace(monitor, "version", 3L)
  expect_error(update(future, rest), class = "reskmd_error_monitor_version")
  expect_error(as_tibble(future), class = "reskmd_error_monitor_version")
  for (junk in list(NULL, "junk", -1)) {
    for (name in setdiff(names(monitor), c("time_type", "channels"))) {
      if (name == "alarm" && is.null(junk)) next
      damaged <- replace(monitor, name, list(junk))
      expect_error(update(damaged, rest), class = "reskmd_error_monitor_damaged")
    }
  }
  for (name in names(monitor$series[[1]])) {
    damaged <- monitor
    damaged$series[[1]][[name]] <- "junk"
    expect_error(update(damaged, rest), class = "reskmd_error_monitor_damaged")
  }
  damaged <- monitor
  damaged$series[[1]]$states$reskmd$scale <- c(1, 1)
  expect_error(update(damaged, rest), class = "reskmd_error_monitor_damaged")
  damaged <- monitor
  damaged$series[[1]]$sealed <- list(1)
  expect_error(as_tibble(damaged), class = "reskmd_error_monitor_damaged")
})

test_that("a monitor of format 1 is brought up to date, and loses nothing", {
  old <- readRDS(saved_monitor)
  expect_identical(old$version, 1L)
  rest <- fixture_series()[204:300, ]
  migrated <- update(old, rest[0, ])
  expect_identical(migrated$version, 2L)
  fresh <- fixture_monitor()
  expect_setequal(names(migrated), names(fresh))
  expect_setequal(names(migrated$series[[1]]), names(fresh$series[[1]]))
  expect_identical(tidy(migrated), tidy(old))
  resumed <- function(monitor) tidy(update(monitor, rest))$value
  expect_equal(resumed(migrated), resumed(fresh), tolerance = 1e-6)
  for (name in c("detrend", "driver_names", "grid")) {
    expect_cause(update(replace(migrated, name, -1), rest), "monitor_damaged", name)
  }
  migrated$series[[1]]$period <- "junk"
  expect_cause(update(migrated, rest), "monitor_damaged", "period")
})

# Feeds `data` in chunks of the given sizes, repeated as needed.
feed <- function(monitor, data, sizes) {
  chunk <- rep(seq_len(NROW(data)), rep_len(sizes, NROW(data)))[seq_len(NROW(data))]
  for (rows in split(seq_along(chunk), chunk)) {
    monitor <- update(monitor, vctrs::vec_slice(data, rows))
  }
  monitor
}

expect_like_batch <- function(monitor, signals) {
  got <- tidy(as_tibble(monitor))
  want <- tidy(signals)
  testthat::expect_identical(got[names(got) != "value"], want[names(want) != "value"])
  testthat::expect_identical(is.na(got$value), is.na(want$value))
  testthat::expect_lt(max(abs(got$value / want$value - 1), na.rm = TRUE), 1e-6)
}

wander <- function(n, seed = 1) withr::with_seed(seed, c(arima.sim(list(ar = 0.7), n)))

test_that("any chunking gives the results of ews()", {
  x <- wander(130)
  indicators <- list(
    ind_reskmd(), ind_reskmd(kernel_rbf(c(0.1, 0.01)), 3, lag = 2), ind_dmd_modulus(rank = 2),
    ind_variance(), ind_ac1(), ind_peak_power(), iqr = IQR
  )
  for (step in c(1, 7, 55)) {
    want <- ews(x, indicators = indicators, window = 40, step = step)
    empty <- ews_monitor(indicators = indicators, window = 40, step = step)
    for (sizes in list(1, c(39, 1, 2, 60), 130)) expect_like_batch(feed(empty, x, sizes), want)
  }
  expect_like_batch(ews_monitor(wander(900)), ews(wander(900)))
  expect_like_batch(update(ews_monitor(x[1:5], window = 40), x[-(1:5)]), ews(x, window = 40))
})

test_that("every kind of time keeps its class", {
  x <- wander(40)
  times <- list(
    seq(as.Date("2019-01-01"), by = "month", length.out = 40), 1:40 / 10, 1961:2000,
    seq(as.POSIXct("2021-03-15 12:00", "Europe/Paris"), by = "DSTday", length.out = 40),
    as.difftime(1:40 / 2, units = "hours"), round(2000 + 1:40 / 12, 2)
  )
  for (time in times) {
    data <- data.frame(when = time, x = x)
    expect_silent(monitor <- feed(ews_monitor(time = when, window = 30), data, c(1, 1, 1, 9)))
    expect_like_batch(monitor, ews(data, time = when, window = 30))
  }
  flow <- ews_monitor(window(Nile, end = 1930), window = 50)
  expect_like_batch(update(flow, window(Nile, start = 1931)), ews(Nile, window = 50))

  core <- data.frame(age_ka = 40:1, mo = x)
  start <- ews_monitor(core[20:1, ], mo, age_ka, window = 30, age = TRUE)
  monitor <- update(start, core[40:21, ])
  want <- ews(core, mo, age_ka, window = 30, age = TRUE)
  expect_like_batch(monitor, want)
  expect_equal(ews_trend(as_tibble(monitor)), ews_trend(want))
  expect_error(ews_monitor(core, mo, age_ka), class = "reskmd_error_age")
})

test_that("channels, groups that join late and gaps give the results of ews()", {
  data <- data.frame(
    site = rep(c("a", "b {1}", "c"), c(80, 70, 50)), t = c(1:80, 11:80, 31:80),
    u = wander(200), v = wander(200, 2)
  )
  data$u[c(1:2, 30:32, 100)] <- NA
  data <- data[order(data$t), ]
  empty <- ews_monitor(value = c(u, "v"), time = t, by = site, window = 35, step = 3, na = "omit")
  want <- ews(data, c(u, v), t, by = site, window = 35, step = 3, na = "omit")
  for (sizes in list(1, 37)) expect_like_batch(feed(empty, data, sizes), want)
  start <- ews_monitor(data[0, ], u:v, t, by = site, window = 35, step = 3, na = "omit")
  expect_identical(start, empty)

  x <- c(NA, wander(30), NA, wander(20, 2))
  monitor <- update(update(ews_monitor(NA, window = 25, na = "omit"), x[2:31]), NA)
  expect_like_batch(update(monitor, x[33:52]), ews(x, window = 25, na = "omit"))
  both <- cbind(a = wander(60), b = wander(60, 2))
  monitor <- update(ews_monitor(both[1:40, ], window = 30), both[41:50, 2:1])
  expect_like_batch(update(monitor, unname(both[51:60, ])), ews(both, window = 30))
})

test_that("a constant start leaves the kernel to the first window that varies", {
  x <- cbind(c(numeric(35), wander(45)), c(numeric(60), wander(20, 2)))
  expect_warning(want <- ews(x, window = 30, step = 10), class = "reskmd_warning_constant")
  expect_warning(
    monitor <- feed(ews_monitor(window = 30, step = 10), x, 10),
    class = "reskmd_warning_constant"
  )
  expect_like_batch(monitor, want)
})

test_that("forgetting weighs the Koopman indicators", {
  x <- wander(100)
  monitor <- feed(ews_monitor(window = 60, step = 5, forgetting = 0.95), x, 13)
  indicators <- list(ind_reskmd(forgetting = 0.95), ind_variance(), ind_ac1())
  expect_like_batch(monitor, ews(x, window = 60, step = 5, indicators = indicators))
  expect_error(
    ews_monitor(window = 60, indicators = ind_ac1(), forgetting = 0.9),
    class = "reskmd_error_argument"
  )
})

test_that("a bad chunk is refused and loses nothing", {
  data <- data.frame(id = 1, t = 1:60, x = wander(60))
  monitor <- ews_monitor(data[1:40, ], x, t, by = id, window = 30)
  before <- serialize(monitor, NULL)
  rest <- data[41:60, ]
  spoil <- function(column, values) replace(rest, column, list(values))
  bad <- list(
    order = data[40:60, ], repeated_time = rest[c(1, 1:20), ], column = rest[1:2], column = rest$x,
    column = spoil("id", "a"), value = spoil("x", c(Inf, rest$x[-1])), value = spoil("x", "1"),
    missing = spoil("x", c(rest$x[-1], NaN)), time = spoil("t", c(NA, 42:60)),
    time = spoil("t", as.Date("2020-01-01") + 1:20), argument = list(1), argument = NULL,
    order = rbind(spoil("id", 2), data[3, ]), column = spoil("x", cbind(rest$x, rest$x))
  )
  for (i in seq_along(bad)) {
    expect_error(update(monitor, bad[[i]]), class = paste0("reskmd_error_", names(bad)[i]))
  }
  expect_error(update(monitor, data[3, ]), "id = 1", class = "reskmd_error_order")
  expect_identical(update(monitor, rest[0, ]), monitor)
  expect_like_batch(update(monitor, rest), ews(data, x, t, by = id, window = 30))
  expect_identical(serialize(monitor, NULL), before)
  expect_error(update(ews_monitor(data$x), Nile), class = "reskmd_error_time")
})

test_that("dplyr's groups split a monitor, and are never pooled in silence", {
  data <- dplyr::group_by(data.frame(id = rep(1:2, 40), x = wander(80)), id)
  expect_like_batch(feed(ews_monitor(data[0, ], window = 30), data, 9), ews(data, window = 30))
  expect_error(update(ews_monitor(data$x), data), class = "reskmd_error_column")
  expect_error(predict(edmd(data$x), data), class = "reskmd_error_column")
})

test_that("a skipped sample is warned of once", {
  data <- data.frame(t = c(1:10, 12:14), x = wander(13))
  monitor <- ews_monitor(data[1:10, ], x, t, window = 30)
  expect_warning(monitor <- update(monitor, data[11, ]), class = "reskmd_warning_uneven")
  expect_silent(feed(monitor, data[12:13, ], 1))
})

test_that("settings that cannot work are refused at the start", {
  expect_error(ews_monitor(), "in samples", class = "reskmd_error_argument")
  expect_error(ews_monitor(window = 4), class = "reskmd_error_too_short")
  expect_error(ews_monitor(window = 2e9), class = "reskmd_error_memory")
  expect_error(ews_monitor(window = 20, history = 0), class = "reskmd_error_argument")
  expect_error(ews_monitor(window = 20, na = "interpolate"), class = "reskmd_error_argument")
  expect_error(ews_monitor(value = a:b, window = 20), class = "reskmd_error_column")
  expect_error(
    ews_monitor(window = 20, indicators = ind_reskmd(delay = 19)),
    class = "reskmd_error_too_short"
  )
  joint <- ews_monitor(window = 20, indicators = ind_cross_correlation())
  expect_error(update(joint, 1), class = "reskmd_error_column")
})

test_that("history spans blocks, and a cap keeps the latest in a fixed size", {
  x <- wander(6000)
  want <- ews(x, indicators = ind_variance(), window = 20, step = 1)
  start <- function(cap) ews_monitor(indicators = ind_variance(), window = 20, history = cap)
  expect_like_batch(feed(start(Inf), x, c(1043, 1, 2500, 7)), want)
  for (history in c(1, 100, 1024, 2100)) {
    expect_like_batch(feed(start(history), x, c(1043, 1, 2500, 7)), utils::tail(want, history))
  }
  size <- function(n) length(serialize(feed(start(100), x[1:n], 500), NULL))
  expect_identical(size(6000), size(1000))
})

test_that("a monitor prints its state", {
  empty <- ews_monitor(by = site, window = 50)
  expect_output(print(empty), "Samples: 0; windows: 0")
  expect_named(as_tibble(empty), c("site", "time", "indicator", "value"))
  monitor <- ews_monitor(Nile, history = 10)
  expect_output(print(monitor), "Samples: 100; windows: 51, 10 kept")
  expect_equal(glance(monitor), tidy(ews(Nile))[c(51, 102, 153), ])
})

test_that("a monitor tidies and plots as its results do", {
  monitor <- ews_monitor(Nile, window = 50)
  expect_equal(tidy(monitor), plain_tibble(ews(Nile, window = 50)))
  expect_identical(as.data.frame(monitor), as.data.frame(tidy(monitor)))
  withr::local_pdf(NULL)
  expect_s3_class(plot(monitor), "ggplot")
})

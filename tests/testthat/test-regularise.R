core <- data.frame(age = c(1, 2, 2, 4, 7, 8, 9, 12), mo = c(5, 6, 8, 7, 3, 4, 4, 6))
means <- aggregate(mo ~ age, core, mean)

test_that("repeats are averaged, then interpolated onto an even grid", {
  got <- regularise(core, mo, time = age, age = TRUE, n = 5)
  expect_equal(got$age, seq(12, 1, length.out = 5))
  expect_equal(got$mo, approx(means$age, means$mo, got$age)$y)
  got <- regularise(core, mo, time = age, age = FALSE, method = "spline", spacing = 2)
  expect_equal(got$age, seq(1, 11, 2))
  expect_equal(got$mo, splinefun(means$age, means$mo, "natural")(got$age))
})

test_that("bins average their samples, and empty ones are NA", {
  got <- regularise((1:100)^2, n = 10, method = "bin")
  expect_equal(got, tibble::tibble(time = 0:9 * 10 + 5.5, x = colMeans(matrix((1:100)^2, 10))))
  expect_warning(
    got <- regularise(core, mo, time = age, age = FALSE, method = "bin", spacing = 1),
    "5 bins are empty"
  )
  expect_equal(got$mo, means$mo[match(1:12, means$age)])
})

test_that("an even series is left as it is, with its class of time", {
  times <- list(
    as.Date("2020-01-01") + 0:9, as.POSIXct("2020-01-01", tz = "Asia/Tokyo") + 0:9,
    as.difftime(1:10 + 0, units = "hours"), zoo::as.yearmon(2000 + 0:9 / 12)
  )
  for (time in times) {
    data <- tibble::tibble(when = time, a = sin(1:10), b = cos(1:10))
    for (method in c("linear", "spline", "bin")) {
      expect_equal(regularise(data, c(a, b), time = when, method = method), data)
    }
  }
  expect_cause(regularise(data, a, time = when, n = 7), "time", "yearmon")
})

test_that("upsampling warns, and a bad group costs the others nothing", {
  expect_warning(regularise(1:10, n = 30), "autocorrelation", class = "reskmd_warning_upsampled")
  data <- data.frame(id = c(1, 2, 2, 2, 2), x = c(1, 2, NA, 4, 8))
  expect_warning(got <- regularise(data, x, by = id, n = 3, na = "omit"), "id = 1")
  expect_equal(got$x, c(NA, 2, NA, 8))
  expect_cause(regularise(1:10, n = 5, spacing = 1), "argument")
  expect_cause(regularise(1:10, spacing = 1e-12), "memory")
})

test_that("gaps stay missing under `na = \"omit\"`, by every method", {
  x <- replace(sin((1:200)^2), c(70:130, 150, 152), NA)
  for (method in c("linear", "spline", "bin")) {
    tenths <- data.frame(t = 1:200 / 10, x)
    got <- suppressWarnings(regularise(tenths, x, time = t, method = method, na = "omit"))
    expect_equal(got, tibble::as_tibble(tenths))
  }
  got <- regularise(x, n = 150, na = "omit")
  expect_equal(got$x, approx(1:200, x, got$time, na.rm = FALSE)$y)
  got <- regularise(x, n = 150, na = "omit", method = "spline")
  early <- got$time <= 69
  expect_equal(got$x[early], splinefun(1:69, x[1:69], "natural")(got$time[early]))
})

test_that("a long stretch without rows is a gap too", {
  holed <- data.frame(t = 1:200, x = sin((1:200)^2))[-(70:130), ]
  got <- regularise(holed, x, time = t, na = "omit")
  expect_identical(is.na(got$x), got$t > 69 & got$t < 131)
  expect_warning(regularise(holed, x, time = t), class = "reskmd_warning_interpolated")
})

test_that("skipped rows come back as gaps, and no sample is blended with its neighbour", {
  clocks <- list(
    1:60, as.Date("2020-01-01") + 0:59, seq(as.Date("2001-01-01"), by = "month", length.out = 60),
    as.POSIXct("2021-03-27", tz = "Europe/Berlin") + 3600 * 0:59, 2000 + 0:59 / 12
  )
  for (t in clocks) {
    whole <- tibble::tibble(t, x = replace(sin((1:60)^2), c(7, 30:32), NA))
    expect_equal(regularise(stats::na.omit(whole), x, time = t, na = "omit"), whole)
  }
  whole$t <- 60:1 * 20
  expect_equal(regularise(stats::na.omit(whole), x, time = t, age = TRUE, na = "omit"), whole)
})

test_that("calendar months are left alone, and dates written as numbers are read as dates", {
  months <- seq(as.Date("2001-01-01"), by = "month", length.out = 30)
  monthly <- tibble::tibble(t = months, x = sin(1:30))
  expect_equal(regularise(monthly, x, time = t), monthly)
  daily <- tibble::tibble(t = as.Date("2018-01-01") + 0:99, x = sin(1:100))
  stamped <- transform(daily, t = as.integer(format(t, "%Y%m%d")))
  expect_warning(got <- regularise(stamped, x, time = t), class = "reskmd_warning_stamps")
  expect_equal(got, daily)
})

test_that("repeats can be averaged with every time left where it is", {
  core <- data.frame(age = c(1, 2, 2, 4, 7.5, 12), mo = c(5, 6, 8, NA, 3, 4))
  averaged <- function(...) regularise(core, mo, age, age = TRUE, na = "omit", method = "none", ...)
  expect_equal(averaged(), tibble::tibble(age = c(12, 7.5, 4, 2, 1), mo = c(4, 3, NA, 7, 5)))
  expect_cause(averaged(n = 4), "argument", "none")
})

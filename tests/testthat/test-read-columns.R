column_of <- function(cells, sep = "\t") paste0(c("t", seq_along(cells)), sep, c("x", cells))
with_t <- function(x) list(t = seq_along(x), x = x)

test_that("numbers are read in every usual notation", {
  expect_read(column_of(c("+1.", ".5", "1E3", "1.5D-02", "\u22122", "-Inf")), with_t(
    c(1, 0.5, 1000, 0.015, -2, -Inf)
  ))
  for (big in c("1,234.5", "1.234,5", "1 234,5", "1\u00a0234,5", "1'234.5")) {
    expect_read(column_of(c(big, "7")), with_t(c(1234.5, 7)))
  }
})

test_that("a mark before three digits is decided by the file or by the user", {
  expect_read(column_of(c("1,234", "1,234,567")), with_t(c(1234, 1234567)))
  expect_read(column_of(c("1,234", "0,500")), with_t(c(1.234, 0.5)))
  expect_read(column_of(c("1.234", "987")), with_t(c(1.234, 987)))
  expect_read(column_of(c("1,234", "987"), ";"), with_t(c(1.234, 987)))
  expect_read(c("x;y", "1.234;0,5", "987;1"), list(x = c(1234, 987), y = c(0.5, 1)))
  expect_refused(column_of(c("987", "1,234")), "ambiguous", "1,234.*line 3")
  expect_refused(column_of(c("987", "1.234"), ";"), "ambiguous", "dec")
  expect_read_warned(column_of("1.234", ";"), with_t(1.234), "ambiguous", "dec")
  expect_read(column_of(c("987", "1,234")), with_t(c(987, 1234)), dec = ".")
  expect_read(column_of(c("987", "1,234")), with_t(c(987, 1.234)), dec = ",")
})

test_that("a stray cell keeps its column as text until it is named as missing", {
  cells <- c("1.5", "{lost}", "2.5")
  expect_read_warned(column_of(cells), with_t(cells), "text_column", "\\{lost\\}.*line 3")
  expect_read(column_of(cells), with_t(c(1.5, NA, 2.5)), na_codes = "{lost}")
  cells <- c("1.5", "2,5", "3.5")
  expect_read_warned(column_of(cells), with_t(cells), "text_column", "2,5")
  expect_read(column_of(c("1", "n.d.", "-", "#DIV/0!", "2")), with_t(c(1, NA, NA, NA, 2)))
  expect_read(column_of(c("ND", "SD", "MN", "")), with_t(c("ND", "SD", "MN", NA)))
})

test_that("a likely code for missing values is reported, and ordinary nines are not", {
  for (code in c(-999, -99.9, -9999.99, 9999, -32768)) {
    x <- c(1.5, code, 2.5, 4)
    lines <- column_of(sprintf("%.2f", x))
    expect_read_warned(lines, with_t(x), "missing_code", paste("na_codes =", code))
    expect_read(lines, with_t(replace(x, 2, NA)), na_codes = code)
    expect_read(lines, with_t(x), na_codes = numeric())
  }
  for (x in list(c(97, 99, 104, 90), -1001:-998, c(1, 500, 900, 999))) {
    expect_read(column_of(x), with_t(x))
  }
})

test_that("dates are read in the order that their column shows", {
  days <- with_t(as.Date(c("2020-02-01", "2020-02-13")))
  for (cells in list(
    c("2020/02/01", "2020/2/13"), c("1/2/2020", "13/2/2020"), c("02-01-2020", "02-13-2020"),
    c("1-FEB-2020", "13 February 2020"), c("Feb 1, 2020", "Feb 13 2020")
  )) {
    expect_read(column_of(cells), days)
  }
  months <- with_t(as.Date(c("2020-02-01", "2020-03-01")))
  expect_read(column_of(c("2020-02", "2020-03")), months)
  expect_read(column_of(c("Feb 2020", "March 2020")), months)
  expect_read(column_of(c("01.02.2020", "01.03.2020")), months)
  expect_refused(column_of(c("01/02/2020", "01/03/2020")), "ambiguous", "date_order")
  expect_read(column_of(c("01/02/2020", "01/03/2020")), months, date_order = "dmy")
  expect_read(column_of(c("20/02/01", "20/02/13")), days, date_order = "ymd")
  expect_read_warned(column_of(c("2/1/20", "2/13/20")), days, "ambiguous", "2020-02-01")
  for (cells in list(c("2021-02-28", "2021-02-29"), c("13/01/2020", "01/13/2020", "14/01/2020"))) {
    expect_read_warned(column_of(cells), with_t(cells), "text_column", "line 3")
  }
  expect_read(column_of(c("1-2-3", "1-2-4")), with_t(c("1-2-3", "1-2-4")))
})

test_that("clock times keep their offsets, fractions and half days", {
  cells <- c(
    "2020-06-01", "2020-06-01 12:30 AM", "2020-06-01T01:00:00.25Z", "2020-06-01T07:30:00+05:30",
    "2020-05-31 23:00-0400", "6/1/2020 12:00:00 PM"
  )
  result <- read_lines_as_series(column_of(cells), date_order = "mdy")$x
  expect_identical(
    as.numeric(result) - as.numeric(as.POSIXct("2020-06-01", "UTC")),
    c(0, 1800, 3600.25, 7200, 10800, 43200)
  )
})

test_that("local times run evenly through a clock change", {
  for (start in c("2021-03-27 23:00", "2021-10-30 23:00")) {
    times <- as.POSIXct(start, "Europe/Paris") + 1800 * (0:11)
    lines <- column_of(format(times, "%Y-%m-%d %H:%M"))
    expect_read(lines, with_t(times), tz = "Europe/Paris")
  }
  cells <- c("2021-03-28 01:30", "2021-03-28 02:30")
  expect_read_warned(column_of(cells), with_t(cells), "text_column", "02:30", tz = "Europe/Paris")
})

test_that("dates written as one number are dates, and other numbers are not", {
  days <- as.Date("2019-12-30") + 0:3
  times <- as.POSIXct("2019-12-31 23:00", "Asia/Tokyo") + 1800 * 0:3
  expect_read(column_of(format(days, "%Y%m%d")), with_t(days))
  expect_read(column_of(format(times, "%Y%m%d%H%M")), with_t(times), tz = "Asia/Tokyo")
  expect_read(c("month", 201912, 202001), list(month = as.Date(c("2019-12-01", "2020-01-01"))))
  expect_read(c("date", 20200101, -999), list(date = days[c(3, NA)]), na_codes = -999)
  for (x in list(20200130 + 0:3, 201901 + 0:3, 20200101 + c(3, 1, 2), 1.6e9 + 0:3)) {
    expect_read(column_of(x), with_t(x))
  }
  expect_read(c("date", format(days, "%d%m%Y")), list(date = days))
  expect_read_warned(c("date", format(days, "%y%m%d")), list(date = days), "ambiguous", "2019-12")
  expect_read(c("date", 2458849 + 0:3), list(date = 2458849 + 0:3))
  for (form in c("%Y%m%dT%H%M%S", "%F_%T")) {
    expect_read(column_of(format(times, form)), with_t(times), tz = "Asia/Tokyo")
  }
  expect_read(c("id", 20200101, 20200102), list(id = c(20200101, 20200102)))
})

test_that("a month and a day with no year are not taken for a month and a year", {
  cells <- c("Jan-30", "Jan-31", "Feb-01", "Feb-02", "Feb-03")
  expect_read_warned(column_of(cells), with_t(cells), "text_column", "no year")
})

test_that("labels that would merge are kept apart, and measurements stay numbers", {
  expect_read(c("plot,x", "1.1,1.1", "1.10,1.10"), list(plot = c("1.1", "1.10"), x = 1.1))
  expect_read(c("plot,x", "1,5", "2,6"), list(plot = 1:2, x = 5:6))
  expect_read(c("a,b", "\"1\",\"1.1\"", "\"2\",\"1.10\""), list(a = 1:2, b = 1.1))
  labels <- replace(rep("1.1", 200), 100, "1.10")
  expect_read(c("a,b", paste0("\"", labels, "\",", 1:200)), list(a = labels, b = 1:200))
})

test_that("a code is reported if the file's notes name it, or if it is an overflow", {
  x <- c(-3, 2.5, -1, 4)
  expect_read_warned(c("# Missing: -1", column_of(x)), with_t(x), "missing_code", "na_codes = -1")
  expect_read(c("# Missing in 1999-1, and for 4 days", column_of(x)), with_t(x))
  x <- c(1, 3, -3.4028235e38, 2)
  expect_read_warned(column_of(x), with_t(x), "missing_code", "3.4028235e")
})

test_that("marks for estimates are dropped, and dates of an unusual form reported", {
  expect_read_warned(column_of(c("1.5", "2.5*", "3#")), with_t(c(1.5, 2.5, 3)), "flag", "line 3")
  for (cell in c("Thu Jun 10 01:00:00 2021", "2021-06-10 01:00 CEST", "1991-Q2")) {
    expect_read_warned(column_of(cell), with_t(cell), "text_column", "form of date")
  }
})

test_that("a clock time among dates is in the user's zone, wherever it stands", {
  times <- as.POSIXct("2020-01-01", "Asia/Tokyo") + 86400 * 1:200 + 3600 * (1:200 == 100)
  cells <- sub(" 00:00:00", "", format(times, "%F %T"))
  expect_read(column_of(cells), with_t(times), tz = "Asia/Tokyo")
})

test_that("months written with a dot are dates, and winters are no months", {
  months <- seq(as.Date("2000-07-01"), by = "month", length.out = 70)
  for (form in c("%Y.%m", "%m.%Y")) expect_read(column_of(format(months, form)), with_t(months))
  expect_read(column_of(2000 + 1:70 / 100), with_t(2000 + 1:70 / 100))
  winters <- sprintf("%d-%02d", 2000:2010, 1:11)
  expect_read(column_of(winters), with_t(winters))
})

test_that("tags too long for a number stay apart", {
  tags <- rep(c("900226000123456781", "900226000123456782"), 40)
  expect_read(column_of(tags), with_t(tags))
})

test_that("mostly censored values, and the short codes of weather records, are noticed", {
  cells <- c("<0.1", "<0.1", "0.4", "<0.1")
  expect_read_warned(column_of(cells), with_t(cells), "text_column", "3 cells")
  expect_read(column_of(c("MM", "MM", "1.2")), with_t(c(NA, NA, 1.2)))
  x <- c(1.5, -9.99, 2.5, 4)
  expect_read_warned(column_of(x), with_t(x), "missing_code", "-9.99")
  expect_read(column_of(c(-9, -7, 2, 8)), with_t(c(-9, -7, 2, 8)))
})

test_that("days and months that a spreadsheet swapped up to the 12th are reported", {
  days <- as.Date("2021-06-10") + 0:99
  swapped <- as.Date(format(days, ifelse(as.POSIXlt(days)$mday <= 12, "%Y-%d-%m", "%F")))
  for (form in c("%F", "%d/%m/%Y")) {
    expect_read_warned(column_of(format(swapped, form)), with_t(swapped), "ambiguous", "swapped")
  }
  for (seed in 1:20) {
    shuffled <- withr::with_seed(seed, sample(days, seed + 2))
    expect_read(column_of(format(shuffled)), with_t(shuffled))
  }
})

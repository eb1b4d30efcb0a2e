# Invented data in the layouts of loggers, instruments and archives.

read_case <- function(name, ...) read_series(test_path("fixtures", "files", name), ...)

read_warned <- function(name, cause, text, ...) {
  class <- paste0("reskmd_warning_", cause)
  testthat::expect_warning(result <- read_case(name, ...), text, class = class)
  result
}

test_that("the names are found among units, formats, settings and their own repeats", {
  cases <- list(
    rdb.txt = list(6, flow = 10.07, c("agency_cd", "site_no", "datetime", "flow", "flow_cd")),
    "units-row.csv" = list(6, flow = 9.44, c("time", "pressure", "flow")),
    "units-row-toa5.dat" = list(
      6, Acid = 10.05, c("TIMESTAMP", "RECORD", "Level", "Cond", "Turb", "Acid")
    ),
    scope.csv = list(6, CH1 = 11.74, c("X", "CH1", "Start", "Increment")),
    "stacked-names.csv" = list(6, fit = 8.47, c("Yr", "Mn", "gas", "seasonally", "fit")),
    "commented-names.txt" = list(6, mean = 8.85, c("year", "month", "mean", "days")),
    "repeated-names.txt" = list(8, Jan = 7.86, c("Year", "Jan", "Feb")),
    labview.lvm = list(5, p2 = 9, c("X_Value", "p1", "p2", "Comment")),
    "year-range-line.txt" = list(6, V2 = 10.24, paste0("V", 1:4))
  )
  for (name in names(cases)) {
    expect_no_warning(result <- read_case(name))
    case <- cases[[name]]
    found <- list(nrow(result), result[[names(case)[2]]][1], names(result))
    expect_equal(found, unname(case), label = name)
  }
})

test_that("odd cells keep their rows, and their cause is named", {
  result <- read_warned("text-first-rows.csv", "text_column", "bdl")
  expect_identical(result$sample, paste0("S", 1:8))
  expect_identical(read_case("text-first-rows.csv", na_codes = "bdl")$conc[2:3], c(NA, 10.06))
  expect_identical(unique(read_case("labels-1.10.csv")$core), c("1.1", "1.10"))
  read_warned("logger-7999.csv", "missing_code", "c\\(7999, -7999\\)")
  read_warned("units-in-cells.csv", "text_column", "unit.*1.25 m")
  result <- read_warned("run-on-columns.txt", "missing_code", "-32768")
  expect_equal(result[3:4], tibble::tibble(V3 = 60:65, V4 = replace(70:75, 3, -32768)))
  expect_error(read_case("header-only.csv"), "no rows of data", class = "reskmd_error_no_table")
})

test_that("years of two digits are read in the order of a steady clock, and in the past", {
  result <- read_warned("year-first-two-digits.csv", "ambiguous", "2018-05-24")
  expect_identical(result$when, as.Date("2018-05-24") + 0:29)
  result <- read_warned("before-1969.csv", "ambiguous", "1965", date_order = "dmy")
  expect_identical(result$date, as.Date(paste0(1965:1972, "-01-15")))
  result <- read_warned("month-year.csv", "ambiguous", "Jan-01")
  expect_identical(result$month, seq(as.Date("2001-01-01"), by = "month", length.out = 14))
})

test_that("clock times are followed through summer time, and joined to their dates", {
  result <- read_case("autumn-newest-first.csv", tz = "Europe/Berlin")
  expect_equal(as.numeric(result$time - min(result$time), units = "hours"), (7:0) / 2)
  read_warned("spring-gap.csv", "text_column", "summer time", tz = "Europe/Berlin")
  result <- read_case("date-and-clock.csv")
  expect_equal(result$datetime, as.POSIXct("2020-01-01", "UTC") + 21600 * 0:15)
})

test_that("a table of years by months can become one series", {
  row <- function(year) paste(year, paste(sprintf("%4d", 12 * (year - 2001) + 1:12), collapse = ""))
  names <- paste("Year", paste(sprintf("%4s", month.abb), collapse = ""))
  months <- list(time = seq(as.Date("2001-01-01"), by = "month", length.out = 48), value = 1:48)
  paged <- c("Index, base 1951-1980", "", names, row(2001), row(2002), "", names, row(2003))
  paged <- c(paged, row(2004), names, "", "Divide by 100 to get degrees")
  expect_message(read_lines_as_series(paged), "stack = TRUE", class = "reskmd_message_months")
  expect_read(paged, months, stack = TRUE)
  expect_read(c("2001 2004", lapply(2001:2004, row), " -99.9", "An index"), months, stack = TRUE)
  expect_refused(c("t,x", "1,2"), "argument", "stack", stack = TRUE)
})

test_that("long files of loggers and instruments are read", {
  time <- as.POSIXct("2020-06-01", "UTC") + 3600 * 0:99
  x <- round(sin(1:100), 3)
  rows <- function(...) paste(..., sep = ",")
  expect_read_warned(
    c(
      "\"Plot Title: 20345\"", "\"#\",\"Date Time, GMT\",\"Temp, C\",\"Stopped\"",
      rows(1:100, format(time, "%m/%d/%y %H:%M:%S"), c(x[-100], paste0(x[100], ",Logged")))
    ),
    list("#" = 1:100, "Date Time, GMT" = time, "Temp, C" = x, Stopped = c(rep(NA, 99), "Logged")),
    "ambiguous", "two digits"
  )
  expect_read(
    c(
      "TOA5,Pond,CR1000", "TIMESTAMP,RECORD,a", "TS,RN,", ",,WVc",
      rows(format(time, "\"%F %T\""), 1:100, replace(x, 50, "\"NAN\""))
    ),
    list(TIMESTAMP = time, RECORD = 1:100, a = replace(x, 50, NA))
  )
  expect_read(
    c("time,sst", "UTC,degree_C", rows(format(time, "%FT%TZ"), x)), list(time = time, sst = x)
  )
  scope <- list("x-axis" = 1:100, "1" = x, "2" = -x)
  expect_read(c("x-axis,1,2", "second,Volt,Volt", rows(1:100, x, -x)), scope)
  settings <- c("Units,S,", "Scale,0.001,", "Length,100,", "Probe,10,10", "Offset,0,0", "Label,,")
  expect_read(c(settings, "TIME,A,B", rows(1:100, x, -x)), list(TIME = 1:100, A = x, B = -x))
  expect_read(
    c("  yyyy    tmax", "          degC", sprintf("  %d %7.3f%s", 1901:2000, x, c("", "  Est"))),
    list(yyyy = 1901:2000, tmax = x, V3 = rep(c(NA, "Est"), 50))
  )
})

test_that("numbers that run together in many rows are cut at their columns", {
  weeks <- as.Date("2020-09-02") + 7 * 0:79
  anomaly <- round(sin(1:80), 1)
  day <- paste0(format(weeks, "%d"), toupper(month.abb)[as.POSIXlt(weeks)$mon + 1])
  rows <- sprintf(" %s%s     23.5%4.1f", day, format(weeks, "%Y"), anomaly)
  expected <- list(Week = weeks, SST = 23.5, SSTA = anomaly)
  expect_read(c("  Weekly data", "", " Week          SST SSTA", rows), expected)
})

test_that("names are found that are years, end in commas or leave out the first column", {
  wide <- list(lake = c("A", "B"), "1990" = c(1, 4), "1991" = c(5, 2), "1992" = c(2, 2))
  expect_read(c("lake,1990,1991,1992", "A,1,5,2", "B,4,2,2"), wide)
  rows <- c(" 1901   3.5   4.5", " 1902   2.5   1.5")
  table <- list(V1 = 1901:1902, JAN = c(3.5, 2.5), FEB = c(4.5, 1.5))
  expect_read(c("Temperature", "", "        JAN   FEB", rows), table)
  expect_read(c("% V1, JAN, FEB", rows), table)
})

test_that("names are told from ports above them, and from types or quoted units below", {
  rows <- c("1,2,3,4", "2,3,4,5")
  table <- list(Timestamps = 1:2, a = 2:3, b = 3:4, c = 4:5)
  expect_read(c("z6,Port 1,Port 1,Port 2", "Timestamps, a, b,c", rows), table)
  sites <- list(site = c("A", "B"), x = 1:2)
  expect_read(c("site,x", "string,float", "A,1", "B,2"), sites)
  expect_read(c("site,x", "'hh:mm','mV'", "A,1", "B,2"), sites)
  tie <- c("id,p,q,r", "count,ticks,furlongs,stones", rows)
  warned <- capture_warnings(result <- read_lines_as_series(tie))
  expect_named(result, c("id", "p", "q", "r"))
  expect_match(warned, "could be in line 2", all = FALSE)
  expect_refused(c("# Missing value: -999", "# Rows: 0", "t,x"), "no_table", "no rows of data")
})

test_that("years as names are found under settings, and a count of rows is no row", {
  wide <- list(Land = c("A", "B"), Code = c("a", "b"), "1960" = c(NA, 4), "1961" = 5, "1962" = 2)
  rows <- c("Land,Code,1960,1961,1962,", "A,a,,5,2,", "B,b,4,5,2,")
  expect_read(c("Source,Indicators,", "", "Updated,2021-06-30,", "", rows), wide)
  rows <- sprintf("2021/06/%d 10:00:00.0   %.1f   %.1f", 11:14, 1:4, 5:8)
  result <- expect_silent(read_lines_as_series(c("Zero level =400.0 cm", "[Data]", "4", rows)))
  expect_named(result, c(paste0("V", 1:4), "datetime"))
  expect_identical(result$datetime, as.POSIXct("2021-06-11 10:00", "UTC") + 86400 * 0:3)
})

test_that("aligned columns that are never filled together stay apart", {
  old <- replace(1:120 / 2, 61:120, NA)
  new <- replace(1:120 / 2, 1:60, NA)
  rows <- gsub("NA", "  ", sprintf("%4d%7.1f%7.1f", 1901:2020, old, new))
  expect_read(c("year    old    new", rows), list(year = 1901:2020, old = old, new = new))
})

test_that("names that do not fit the columns are not dropped in silence", {
  lines <- c("year catch", "1901 10 963", "1902 11 204")
  cut <- list(V1 = 1901:1902, V2 = 10:11, V3 = c(963, 204))
  expect_read_warned(lines, cut, "ambiguous", "3 columns.*year catch")
  expect_read(lines, cut, header = FALSE)
})

test_that("a time of day is joined to its date on either side, also as four digits", {
  time <- as.POSIXct("2021-06-10 22:30", "UTC") + 1800 * 0:5
  joined <- function(names, form) read_lines_as_series(c(names, format(time, form)))[["datetime"]]
  expect_identical(joined("Time,Date,x", "%H:%M,%F,1"), time)
  expect_identical(joined("Date,Time,x", "%F,%H%M,1"), time)
  expect_null(joined("Date,count,x", "%F,%H%M,1"))
  expect_null(joined("Date,Time,x", "%F,%H,1"))
})

test_that("a file whose numbers are wrapped in other text is told from an empty one", {
  expect_refused(c("{\"t\": 1}", "{\"t\": 2}"), "no_table", "plain\\snumber.*CSV")
})

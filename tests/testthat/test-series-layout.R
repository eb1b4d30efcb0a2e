test_that("a table of years by months gets advice", {
  months <- matrix(sin((1:480)^2), 40, byrow = TRUE, dimnames = list(NULL, month.abb))
  table <- data.frame(Year = 1961:2000, months)
  expect_cause(ews(table, time = Year), "column", "years\\sby\\smonths")
  variance <- function(...) ews(..., indicators = ind_variance())
  expect_warning(variance(table, Jan:Dec, time = Year), class = "reskmd_warning_layout")
  expect_warning(variance(months), class = "reskmd_warning_layout")
  expect_silent(variance(unname(months)))
})

test_that("a time split over two columns gets the code that joins it", {
  stamps <- as.POSIXct("2020-01-01", tz = "UTC") + 6 * 3600 * 0:39
  split <- data.frame(Date = as.Date(stamps), Time = format(stamps, "%H:%M:%S"), x = sin(1:40))
  expect_cause(ews(split, x, time = Date), "repeated_time", "paste\\(Date,\\sTime")
  expect_cause(ews(split, x, time = Time), "time", "paste\\(Date,\\sTime")
  expect_cause(ews(split, x, time = c(Date, Time)), "column", "paste\\(Date,\\sTime")
  expect_cause(ews(rbind(split, split), x, time = Date), "repeated_time", "regularise")
  expect_cause(ews(cbind(split, stamps), x, time = Date), "repeated_time", "time\\s=\\sstamps")
  split$Time <- as.difftime(0:39 %% 4 * 6, units = "hours")
  expect_cause(ews(split, x, time = Date), "repeated_time", "\\+\\sTime")
  monthly <- data.frame(year = rep(2001:2004, each = 12), month = 1:12, x = sin(1:48))
  expect_cause(ews(monthly, x, time = year), "repeated_time", "month\\s-\\s0.5")
  expect_silent(ews(transform(monthly, t = year + (month - 0.5) / 12), x, time = t))
  daily <- data.frame(Year = 2001, Month = rep(1:2, c(31, 28)), Day = c(1:31, 1:28), x = sin(1:59))
  expect_cause(ews(daily, x, time = Year), "repeated_time", "ISOdate\\(Year,\\sMonth,\\sDay")
})

test_that("the code that joins a calendar's parts gives the times back", {
  stamps <- as.POSIXct("2020-12-20", tz = "UTC") + 25200 * 0:59
  days <- as.Date("2020-12-20") + 0:59
  cases <- list(
    list(stamps + 600, c(YY = "%Y", MM = "%m", DD = "%d", hh = "%H", mm = "%M")),
    list(stamps, c(yr = "%Y", mo = "%m", dy = "%d", hr = "%H")),
    list(stamps, c(Year = "%Y", DOY = "%j", Hour = "%H")), list(days, c(YEAR = "%Y", DOY = "%j"))
  )
  for (case in cases) {
    data <- data.frame(lapply(case[[2]], function(form) as.numeric(format(case[[1]], form))))
    data$x <- sin(1:60)
    error <- expect_error(ews(data, x, 1), class = "reskmd_error_repeated_time")
    code <- sub(".*as\\s`(.*)`.*", "\\1", conditionMessage(error))
    expect_equal(as.double(eval(str2lang(gsub("\n", " ", code)), data)), as.double(case[[1]]))
  }
  expect_cause(ews(airquality, Wind, time = Day), "repeated_time", "Month,\\sDay")
  elapsed <- data.frame(t = sprintf("00:%02d", 1:40), x = sin(1:40))
  expect_cause(ews(elapsed, x, time = t), "time", "as.difftime")
})

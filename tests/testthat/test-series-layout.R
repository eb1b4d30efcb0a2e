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
  expect_cause(ews(rbind(split, split), x, time = Date), "repeated_time", "regularise")
  expect_cause(ews(cbind(split, stamps), x, time = Date), "repeated_time", "time\\s=\\sstamps")
  split$Time <- as.difftime(0:39 %% 4 * 6, units = "hours")
  expect_cause(ews(split, x, time = Date), "repeated_time", "\\+\\sTime")
  monthly <- data.frame(year = rep(2001:2004, each = 12), month = 1:12, x = sin(1:48))
  expect_cause(ews(monthly, x, time = year), "repeated_time", "month\\s-\\s0.5")
  expect_silent(ews(transform(monthly, t = year + (month - 0.5) / 12), x, time = t))
})

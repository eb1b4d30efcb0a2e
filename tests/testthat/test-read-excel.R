skip_if_not_installed("readxl")

workbook <- function(sheets, ..., env = parent.frame()) {
  testthat::skip_if_not_installed("writexl")
  writexl::write_xlsx(sheets, withr::local_tempfile(.local_envir = env), ...)
}

test_that("a workbook keeps its numbers, dates and gaps, whatever its extension", {
  table <- tibble::tibble(
    day = as.Date("2020-01-01") + 0:2, at = as.POSIXct("2020-01-01", "UTC") + c(0, 90.5, 7200),
    x = c(1.234, NA, 5.678), y = c(pi, 1e-24, -1e15), site = c("a, b", NA, "\u00e9")
  )
  expect_equal(read_series(workbook(table)), table, tolerance = 1e-15)
  expect_equal(read_series(workbook(table), dec = ","), table, tolerance = 1e-15)
})

test_that("titles are passed over, and numbers stored as text are read", {
  sheet <- data.frame(a = c("Survey", NA, "t", "1", "2"), b = c(NA, NA, "x", "0,5", "odd"))
  file <- workbook(sheet, col_names = FALSE)
  expect_equal(read_series(file, na_codes = "odd"), tibble::tibble(t = c(1, 2), x = c(0.5, NA)))
  expect_warning(read_series(file), "row 5 of sheet", class = "reskmd_warning_text_column")
})

test_that("a decimal comma in text cells decides other text cells, and no true number", {
  sheet <- data.frame(a = c("0,5", "1,5"), b = c("1.200", "987"), c = c(1.234, 987))
  expected <- tibble::tibble(a = c(0.5, 1.5), b = c(1200, 987), c = sheet$c)
  expect_equal(read_series(workbook(sheet)), expected)
})

test_that("the user chooses among sheets only if several hold a table", {
  first <- tibble::tibble(t = c(1, 2), x = c(3, 4))
  second <- tibble::tibble(t = c(1, 2), y = c(5, 6))
  notes <- data.frame(notes = "None")
  expect_equal(read_series(workbook(list(notes = notes, empty = data.frame(), a = first))), first)
  file <- workbook(list(a = first, "{b}" = second))
  expect_error(read_series(file), "\\{b\\}", class = "reskmd_error_several_tables")
  expect_equal(read_series(file, sheet = "{b}"), second)
  expect_equal(read_series(file, sheet = 2), second)
  expect_equal(read_series(file, table = 2), second)
  expect_error(read_series(file, sheet = 3), "sheet", class = "reskmd_error_argument")
  expect_error(read_series(file, sep = ","), "sep", class = "reskmd_error_argument")
})

test_that("the older format is read, and a damaged workbook is refused", {
  result <- read_series(readxl::readxl_example("datasets.xls"), sheet = "mtcars")
  expect_equal(result, tibble::as_tibble(datasets::mtcars))
  file <- withr::local_tempfile()
  writeBin(readBin(readxl::readxl_example("datasets.xlsx"), "raw", 500), file)
  expect_error(read_series(file), "workbook", class = "reskmd_error_file")
})

test_that("times of day and durations are not dates, from whichever year a workbook counts", {
  seconds <- function(days) as.difftime(86400 * days, units = "secs")
  for (name in c("durations.xlsx", "durations-1904.xlsx")) {
    expect_no_warning(result <- read_series(test_path("fixtures", "files", name)))
    expect_equal(result$clock, seconds(c(0, 0.5, 0.25, 0.75)))
    expect_equal(result$elapsed, seconds(c(0.5, 1.5, 60.25, 100)))
    expect_equal(result$late, seconds(2.5 + 0:3))
    expect_equal(result$datetime, as.POSIXct("2020-01-01", "UTC") + 3600 * c(0, 12, 30, 42))
  }
  early <- tibble::tibble(day = as.Date("1900-03-05") + 0:2, x = c(1, 2, 3))
  expect_equal(read_series(workbook(early)), early)
})

test_that("a workbook that unpacks to more than the limit is refused", {
  file <- workbook(data.frame(x = rep(1, 5000)))
  withr::local_options(reskmd.file_limit = 2 * file.size(file))
  expect_error(read_series(file), "unpacks", class = "reskmd_error_too_large")
})

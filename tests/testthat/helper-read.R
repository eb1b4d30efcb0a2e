text_file <- function(lines, encoding = "UTF-8", eol = "\n", bom = FALSE, env = parent.frame()) {
  text <- enc2utf8(paste0(if (bom) "\ufeff", paste0(lines, eol, collapse = "")))
  file <- withr::local_tempfile(.local_envir = env)
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  file
}

read_lines_as_series <- function(lines, ...) read_series(text_file(lines), ...)

# The file reads as `expected`, with no warning.
expect_read <- function(lines, expected, ...) {
  testthat::expect_no_warning(result <- read_lines_as_series(lines, ...))
  testthat::expect_equal(result, tibble::as_tibble(expected), tolerance = 1e-14)
}

# The file reads as `expected`, with a warning of the given cause and text.
expect_read_warned <- function(lines, expected, cause, text, ...) {
  testthat::expect_warning(
    result <- read_lines_as_series(lines, ...), text,
    class = paste0("reskmd_warning_", cause)
  )
  testthat::expect_equal(result, tibble::as_tibble(expected))
}

expect_refused <- function(lines, cause, text, ...) {
  testthat::expect_error(
    read_lines_as_series(lines, ...), text,
    class = paste0("reskmd_error_", cause)
  )
}

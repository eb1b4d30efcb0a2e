lines <- c("t,\u03b418O", "1,0.5", "2,0.75")
table <- tibble::as_tibble(rlang::set_names(list(c(1, 2), c(0.5, 0.75)), c("t", "\u03b418O")))

test_that("marked encodings are found, and any other can be named", {
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
    expect_equal(read_series(text_file(lines, encoding, bom = TRUE)), table)
  }
  expect_equal(read_series(text_file(lines, "CP1253"), encoding = "CP1253"), table)
  for (wrong in c("UTF-8", "no such")) {
    expect_error(
      read_series(text_file(lines, "CP1253"), encoding = wrong), wrong,
      class = "reskmd_error_encoding"
    )
  }
})

test_that("Windows-1252 is read, also among lines of UTF-8", {
  file <- withr::local_tempfile()
  writeBin(c(charToRaw("x,\u2030\n1,"), as.raw(0x89), charToRaw("\n2,b\n")), file)
  result <- read_series(file)
  expect_identical(c(names(result)[2], result[[2]]), c("\u2030", "\u2030", "b"))
})

test_that("text in another code page is not garbled in silence", {
  name <- "\u043e\u0437\u0435\u0440\u043e"
  file <- text_file(c(paste0("t,", name), lines[-1]), "CP1251")
  expect_warning(guessed <- read_series(file), "Line 1", class = "reskmd_warning_encoding")
  expect_identical(guessed[[2]], table[[2]])
  expect_named(expect_silent(read_series(file, encoding = "CP1251")), c("t", name))
})

test_that("the result does not depend on the locale", {
  file <- text_file(c(lines[1:2], "2,\u00a00.75"), bom = TRUE)
  expect_equal(withr::with_locale(c(LC_CTYPE = "C"), read_series(file)), table)
})

test_that("end marks, padding and compression are undone", {
  file <- withr::local_tempfile()
  writeBin(c(charToRaw(paste(lines, collapse = "\r\r\n")), as.raw(c(26, rep(0, 50)))), file)
  expect_equal(read_series(file), table)
  for (open in list(gzfile, bzfile, xzfile)) {
    connection <- open(file, "wb")
    writeLines(lines, connection, useBytes = TRUE)
    close(connection)
    expect_equal(read_series(file), table)
  }
})

test_that("a binary file is refused", {
  file <- withr::local_tempfile()
  saveRDS(table, file)
  expect_error(read_series(file), "CSV", class = "reskmd_error_encoding")
})

test_that("a compressed file that was cut short is refused", {
  file <- withr::local_tempfile()
  for (open in list(gzfile, bzfile, xzfile)) {
    connection <- open(file, "wb")
    writeLines(c("t,x", paste0(1:5000, ",", sin(1:5000))), connection)
    close(connection)
    writeBin(readBin(file, "raw", file.size(file) %/% 2), file)
    expect_error(read_series(file), "cut short", class = "reskmd_error_file")
  }
})

test_that("gzip is read in several members, and refused if its last bytes only look like a size", {
  file <- withr::local_tempfile()
  for (line in lines) {
    withr::with_connection(list(to = gzfile(file, "ab")), writeLines(line, to, useBytes = TRUE))
  }
  expect_equal(read_series(file), table)
  # Stored without compression, and cut after the bytes of the number 9.
  stored <- list(to = gzfile(file, "wb", compression = 0))
  withr::with_connection(stored, writeBin(c(charToRaw("t,x\n1,2\n2,3\n\t"), raw(20)), to))
  writeBin(utils::head(readBin(file, "raw", 100), -25), file)
  expect_error(read_series(file), "cut short", class = "reskmd_error_file")
})

test_that("a zstd file is refused if it was cut short anywhere", {
  hex <- "28b52ffd2411890000742c780a312c302e350a322c302e37350ad8073381"
  frame <- as.raw(strtoi(substring(hex, seq(1, nchar(hex), 2), seq(2, nchar(hex), 2)), 16))
  file <- withr::local_tempfile()
  for (size in c(4, 7, 12, length(frame) - 1, length(frame) + 9)) {
    writeBin(c(frame, frame)[seq_len(size)], file)
    expect_error(read_series(file), "cut short", class = "reskmd_error_file")
  }
  writeBin(frame, file)
  if (getRversion() < "4.5") {
    expect_error(read_series(file), "R 4.5", class = "reskmd_error_file")
  } else {
    expect_identical(read_series(file)$x, c(0.5, 0.75))
  }
})

test_that("UTF-16 padded with zeros is read", {
  for (encoding in c("UTF-16LE", "UTF-16BE")) {
    for (padding in c(1, 512)) {
      file <- text_file(lines, encoding, bom = padding == 1)
      writeBin(c(readBin(file, "raw", 1000), raw(padding)), file)
      expect_equal(read_series(file), table)
    }
  }
})

test_that("a file over the limit is refused, also once unpacked", {
  many <- c("t,x", rep("1,2", 5000))
  withr::local_options(reskmd.file_limit = 3e4)
  expect_identical(nrow(read_lines_as_series(many)), 5000L)
  expect_refused(c(many, many), "too_large", "30 kB")
  expect_refused(c("t,x", rep(c("1,2", "1,2,odd"), 100)), "too_large", "uneven shape")
  file <- withr::local_tempfile()
  for (open in list(gzfile, bzfile, xzfile)) {
    withr::with_connection(list(to = open(file, "wb")), writeLines(c(many, many), to))
    expect_error(read_series(file), "unpacks", class = "reskmd_error_too_large")
  }
})

test_that("zeros that a loss of power left inside a line do not splice two numbers", {
  file <- withr::local_tempfile()
  bytes <- c(charToRaw("t,x\n1,2\n2,1"), raw(300), charToRaw("3.5\n"), raw(9), charToRaw("4,2"))
  writeBin(bytes, file)
  expect_warning(result <- read_series(file), "line 3", class = "reskmd_warning_text_column")
  expect_identical(result$t, c(1, 2, 4))
})

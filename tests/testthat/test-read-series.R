test_that("the archives' files are read as they are served", {
  expect_no_warning(vostok <- read_series(beside_mirror("files", "deutnat.txt")))
  expect_named(vostok, c("Depth corrected", "Ice age (GT4)", "deut", "deltaTS"))
  expect_identical(nrow(vostok), 3311L)
  expect_equal(unlist(vostok[3311, ], use.names = FALSE), c(3310, 422766, -436.6, 0.23))

  expect_no_warning(dust <- read_series(beside_mirror("files", "658C.terr.2.1.interp.csv")))
  expect_identical(dim(dust), c(304L, 6L))
  expect_identical(names(dust)[c(1, 3)], c("Age(cal. yr BP)", "% CaCO3"))
  expect_true(all(vapply(dust, is.double, NA)))

  expect_no_warning(core <- read_series(beside_mirror("files", "DSDP607.tab")))
  expect_identical(dim(core), c(427L, 7L))
  expect_identical(names(Filter(is.character, core)), "Label")
  expect_identical(sum(duplicated(core[["Age [ka BP]"]])), 37L)

  greenland <- beside_mirror("files", "gisp2_temp_accum_alley2000.txt")
  expect_error(read_series(greenland), "1632 rows.*1697", class = "reskmd_error_several_tables")
  expect_named(read_series(greenland, table = 1), c("Age", "Temperature (C)"))
  expect_identical(dim(read_series(greenland, table = 2)), c(1697L, 2L))
})

test_that("bad arguments and files with no table are refused", {
  lines <- c("t,x", "1,2", "2,3")
  bad <- list(
    table = 0, table = 2, sheet = 1, na_codes = list(1), sep = ";;", dec = ";", header = NA,
    date_order = "ydm", tz = "Mars/Olympus", skip = -1, encoding = 1, seperator = ","
  )
  for (i in seq_along(bad)) rlang::exec(expect_refused, lines, "argument", names(bad)[i], !!!bad[i])
  expect_error(read_series(), class = "reskmd_error_argument")
  expect_error(read_series("no {such} file"), "no \\{such\\} file", class = "reskmd_error_file")
  expect_error(read_series(tempdir()), class = "reskmd_error_file")
  for (empty in list(character(), "", "t,x", c("Only words", "and no data"))) {
    expect_refused(empty, "no_table", "no table")
  }
  expect_refused(lines, "no_table", "no table", skip = 10)
})

test_that("what R's own writers write is read back", {
  table <- tibble::tibble(t = c(10, 20, 30), x = c(0.5, NA, -2.25), site = c("a b", "c", "c"))
  file <- withr::local_tempfile()
  for (sep in c(" ", "\t")) {
    utils::write.table(table, file, sep = sep)
    expect_equal(read_series(file), table)
  }
  for (write in list(utils::write.csv, utils::write.csv2)) {
    write(table, file)
    expect_equal(read_series(file), tibble::tibble(V1 = c(1, 2, 3), table))
  }
})

test_that("the user can see what was decided", {
  lines <- c("Lake A", "", "day;x", "-;(m)", "13/01/2020;1,5", "# moved", "14/01/2020;n.d.")
  told <- expect_message(
    read_lines_as_series(c(lines, "15/01/2020;-999"), na_codes = -999, explain = TRUE),
    "Names: line 3.*skipped: 1-2, 4, 6.*day as dmy",
    class = "reskmd_message_reading"
  )
  expect_identical(told$skipped, c(1L, 2L, 4L, 6L))
  expect_setequal(told$missing, c("", "NA", "n.d.", "-999"))
})

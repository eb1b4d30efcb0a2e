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

random_table <- function() {
  n <- sample(c(4:8, 40), 1)
  labels <- c("north", "Lac L\u00e9man", "a, b; c", "5\" core", "site 12", "{x} 10%", "it's")
  first_day <- as.Date("2019-01-25") + sample(0:1, 1)
  columns <- list(
    "Date" = first_day + 9 * seq_len(n),
    "Logged at" = as.POSIXct(format(first_day), "UTC") + 5432 * seq_len(n),
    "year" = 1900 + seq_len(n),
    "Depth (m)" = round(stats::runif(n, 1, 90), 1) + 0.05,
    "Temp\u00e9rature [\u00b0C]" = round(stats::rnorm(n), 4),
    "flux" = signif(stats::rnorm(n) * 1e-9, 5),
    "site" = sample(labels, n, replace = TRUE)
  )
  columns <- columns[sample(c(sample(1:3, 1), sample(4:6, sample(3, 1)), 7[stats::runif(1) < 0.5]))]
  gappy <- intersect(names(columns), c("Depth (m)", "flux"))
  for (name in gappy) columns[[name]][sample(n, 1)] <- NA
  tibble::as_tibble(columns)
}

random_form <- function() {
  choices <- list(
    sep = c(",", ";", "\t", "|", "  "), dec = c(".", ","), quote_all = c(TRUE, FALSE, FALSE),
    na = c("", "NA", "NaN", "#N/A"), day = c("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"),
    encoding = c("UTF-8", "latin1", "UTF-16LE", "UTF-16BE"), eol = c("\n", "\r\n", "\r"),
    bom = c(TRUE, FALSE), empty_row = c(TRUE, FALSE),
    above = list(
      NULL, "Survey of 2019", c("# logger 7, 12 V", "# 1 2 3"), c("A 5\" core, from 1998", ""),
      c("/* Note:", "1\t2\t3", "*/"), c("Smith et al., 1996; see page 12.", "", "----------")
    ),
    below = list(NULL, "", c("", "End of data"), "# 40 rows")
  )
  form <- lapply(choices, function(choice) choice[[sample(length(choice), 1)]])
  if (form$sep == "  " && form$na == "") form$na <- "NA"
  form$bom <- form$bom && form$encoding != "latin1"
  form
}

write_in_form <- function(table, form) {
  columns <- Map(function(x, name) {
    text <- switch(class(x)[1],
      Date = format(x, form$day),
      POSIXct = format(x, paste(form$day, "%H:%M:%S")),
      numeric = chartr(".", form$dec, as.character(x)),
      x
    )
    text <- c(name, replace(text, is.na(x), form$na))
    quote <- form$quote_all | grepl(paste0("[\"", substr(form$sep, 1, 1), "]"), text)
    text[quote] <- paste0("\"", gsub("\"", "\"\"", text[quote]), "\"")
    if (form$sep == "  ") paste0(strrep(" ", max(nchar(text)) - nchar(text)), text) else text
  }, table, names(table))
  lines <- do.call(paste, c(unname(columns), sep = form$sep))
  if (form$empty_row) lines <- append(lines, strrep(form$sep, ncol(table) - 1), 3)
  c(form$above, lines, form$below)
}

test_that("a table reads back the same from any form", {
  for (seed in 1:120) {
    withr::local_seed(seed)
    table <- random_table()
    form <- random_form()
    file <- text_file(write_in_form(table, form), form$encoding, form$eol, form$bom)
    result <- tryCatch(read_series(file), condition = conditionMessage)
    expect_equal(result, table, tolerance = 1e-14, label = paste("the form of seed", seed))
  }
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

test_that("a jumble gives a table or a classed error", {
  withr::local_seed(1)
  tokens <- c(
    "2.5", "3,5", "x", "a b", "", ",", ";", "\t", "  ", "\"", "#", "NA", "-", "2020-01-01", "/*",
    "13/02/2020", "10:00", "*/", "(m)", "|", "-999", "---", "<1", "1,234"
  )
  for (i in 1:60) {
    used <- c(sample(tokens, 5), "1", "2")
    sep <- sample(c(",", ";", "\t", " "), 1)
    lines <- replicate(sample(7, 1), paste(sample(used, sample(2:3, 1), TRUE), collapse = sep))
    expect_no_warning(result <- tryCatch(
      suppressWarnings(read_lines_as_series(lines), classes = "reskmd_warning"),
      reskmd_error = identity
    ))
    expect_s3_class(result, c("tbl_df", "reskmd_error"))
  }
})

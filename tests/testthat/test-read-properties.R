random_table <- function() {
  n <- sample(c(4:8, 40, 90, 150), 1)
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

outcome_of <- function(file) {
  tryCatch(
    {
      result <- suppressWarnings(read_series(file), classes = "reskmd_warning")
      if (tibble::is_tibble(result) && nrow(result) > 0) "table" else "nothing"
    },
    reskmd_error = function(error) "refusal", condition = conditionMessage
  )
}

test_that("a jumble gives a table or a classed error", {
  withr::local_seed(1)
  tokens <- c(
    "2.5", "3,5", "x", "a b", "", ",", ";", "\t", "  ", "\"", "#", "NA", "-", "2020-01-01", "/*",
    "13/02/2020", "10:00", "*/", "(m)", "|", "-999", "---", "<1", "1,234"
  )
  outcomes <- replicate(60, {
    used <- c(sample(tokens, 5), "1", "2")
    sep <- sample(c(",", ";", "\t", " "), 1)
    lines <- replicate(sample(7, 1), paste(sample(used, sample(2:3, 1), TRUE), collapse = sep))
    outcome_of(text_file(lines))
  })
  expect_setequal(outcomes, c("table", "refusal"))
  expect_gt(mean(outcomes == "table"), 1 / 3)
})

damage <- function(bytes) {
  at <- sample(length(bytes), 1)
  switch(sample(5, 1),
    bytes[seq_len(at)],
    bytes[-(at + 0:sample(20, 1))],
    replace(bytes, at, as.raw(sample(0:255, 1))),
    append(bytes, sample(charToRaw("\"\n\r,;\t #-.e"), sample(3, 1)), at),
    append(bytes, bytes[seq_len(min(at, 80))], at)
  )
}

test_that("a damaged file gives a table or a classed error", {
  outcomes <- vapply(1:100, function(seed) {
    withr::local_seed(seed)
    form <- random_form()
    file <- text_file(write_in_form(random_table(), form), form$encoding, form$eol, form$bom)
    writeBin(damage(damage(readBin(file, "raw", file.size(file)))), file)
    outcome_of(file)
  }, "")
  expect_setequal(outcomes, c("table", "refusal"))
  expect_gt(mean(outcomes == "table"), 1 / 3)
})

test_that("one odd line among many gives the same, whether or not the sample holds it", {
  rows <- paste(as.Date("2020-01-01") + 1:120, 1:120 / 8, "a", sep = ",")
  odd <- c("1e", "1.2.3", "1 2", "TRUE", "1L", "0x1p3", "1.#INF", "1e400", "--1", "\"7\"", "")
  for (cell in odd) {
    read_with <- function(row) {
      lines <- c("day,x,site", replace(rows, row, paste0("2021-01-01,", cell, ",a")))
      suppressWarnings(read_lines_as_series(lines), classes = "reskmd_warning")[row, ]
    }
    expect_identical(read_with(60), read_with(3), label = cell)
  }
})

test_that("what the sample of lines cannot see is still found, in its own line", {
  n <- 200
  clean <- tibble::tibble(day = as.Date("2020-01-01") + 1:n, x = (1:n) / 4, site = "ND")
  clean$site[1] <- "SD"
  rows <- do.call(paste, c(clean, sep = ","))
  with_line <- function(line) c("day,x,site", replace(rows, 100, line))
  changed <- function(...) {
    clean[100, ...names()] <- list(...)
    clean
  }
  expect_read(with_line("2020-04-10,ND,\"a, \"\"b\"\"\""), changed(x = NA, site = "a, \"b\""))
  expect_read(with_line("2020-04-10,\"1,234.5\",a;b"), changed(x = 1234.5, site = "a;b"))
  expect_read(with_line("2020-04-10,NaN,5\" by 6\""), changed(x = NA, site = "5\" by 6\""))
  expect_read(with_line("# 2020-04-10,25,ND"), clean[-100, ])
  expect_read_warned(with_line("2020-04-10,-999,ND"), changed(x = -999), "missing_code", "-999")
  for (line in c("2020-04-10,<25,ND", "2020-04-10,0x19,ND", "2020-02-30,25,ND")) {
    class <- "reskmd_warning_text_column"
    expect_warning(read_lines_as_series(with_line(line)), "line 101", class = class)
  }
  expect_refused(with_line("2020-04-10,2,5,7"), "ragged", "line 101")
  # Every line has a semicolon, so only the parser sees that one has a comma too many.
  lines <- c("t,x,note", replace(paste0(1:n, ",1,a;b"), 100, "100,1,5,a;b"))
  expect_identical(read_lines_as_series(lines, sep = ",")$V4[99:100], c(NA, "a;b"))
  expect_refused(c("t,x", replace(paste0(1:n, ",1,"), 100, "100,1,5")), "ragged", "line 101")
  # The day comes first, and only lines in the middle show it.
  days <- as.Date(c(rep("2020-01-02", 99), "2020-01-13", rep("2020-02-01", 100)))
  expect_read(c("day,x", format(days, "%d/%m/%Y,1")), list(day = days, x = 1))
  y <- replace(rep("1.250", n), 100, "1.250,5")
  expect_read(c("x\ty", paste0("2.500\t", y)), list(x = 2500, y = 1250 + (1:n == 100) / 2))
})

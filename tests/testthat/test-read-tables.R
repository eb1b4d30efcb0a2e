tx <- list(t = c(1, 2, 3), x = c(0.5, 0.25, 4))
rows <- c("1,0.5", "2,0.25", "3,4")

test_that("the table is found below settings and above notes", {
  expect_read(c("Site,Lake A", "Latitude,45.3", "Longitude,12", "", "t,x", rows), tx)
  expect_read(c("Latitude,45.3", "t,x", rows, "", "Source: a survey"), tx)
  expect_read(c("Lake A, north basin", "t,x", rows), tx)
  expect_read(c("Title,,", ",,", ",t,x", paste0(",", rows)), tx)
  expect_read(c("sep=,", "t,x,", paste0(rows, ",")), tx)
  expect_read(c("t,x", "# calibrated, twice", rows[1], "#1.5,9", rows[-1]), tx)
  expect_read(c("| t | x |", "|---|---|", "| 1 | 0.5 |", "| 2 | 0.25 |", "| 3 | 4 |"), tx)
  expect_read(c("7,8", "t,x", rows), tx, skip = 1)
  expect_read(c("t:x", chartr(",", ":", rows)), tx, sep = ":")
})

test_that("names are found in comments, above units and across lines", {
  expect_read(c("# made by numpy", "# t x", chartr(",", " ", rows)), tx)
  expect_read(c("#t,x", rows), tx)
  expect_read(c("#", "#t,x", rows), tx)
  expect_read(c("t,x", "(s),[deg C]", rows), tx)
  expect_read(c("t,x", "yr,\u2030", rows), tx)
  expect_read(c("t,x", "-,-", rows), tx)
  expect_read(c("TOA5,st,CR1000", "t,x", "TS,Deg C", ",Avg", rows), tx)
  expect_read(c("#t x", "#yr m/s", chartr(",", " ", rows)), tx)
  expect_read(c("Lake, north", "year,Cover (%)", rows), list(year = tx$t, "Cover (%)" = tx$x))
  expect_read(c("t,\"Mean\nx\"", rows), list(t = tx$t, "Mean x" = tx$x))
  expect_read(c("x,x", rows), list(x = tx$t, x_1 = tx$x))
  expect_read(c("t\tx", "1\t\t0.5", "2\t\t0.25", "3\t\t4"), tx)
})

test_that("numbers in the first row are names only if the file or the user says so", {
  expect_read(rows, list(V1 = tx$t, V2 = tx$x))
  expect_read(c("A title", rows), list(V1 = tx$t, V2 = tx$x))
  expect_read(c("t,2001", rows), list(t = tx$t, "2001" = tx$x))
  expect_read(c(",0", rows), list(V1 = tx$t, "0" = tx$x))
  expect_read(c("10,20", rows), list("10" = tx$t, "20" = tx$x), header = TRUE)
  expect_read(c("A, title", rows), list(V1 = tx$t, V2 = tx$x), header = FALSE)
})

test_that("tables are never joined", {
  for (between in list("t,x", c("", "t,x"), c("", "Core {B}", "t,y"), c("", "Core B", ""))) {
    lines <- c("t,x", rows, between, paste0(2:6, ",1.5"))
    expect_refused(lines, "several_tables", "table = 2: 5 rows")
    expect_read(lines, tx, table = 1)
  }
  expect_refused(c("t,x", rows, "t,{x}", "4,1"), "several_tables", "\\{x\\}")
  expect_refused(c("Core A", "t,x", rows, "Core B", "t,x", "4,1"), "several_tables", "2 tables")
})

test_that("a table in pages is one table while its time runs on", {
  page <- function(days) c("Pond 7", "day,x", "dd/mm,m/s", paste0(days, "/01/2020,", days))
  lines <- c(page(11:13), "", page(14:15), page(16))
  expect_read(lines, list(day = as.Date("2020-01-10") + 1:6, x = 11:16))
  expect_read(lines, list(day = as.Date("2020-01-10") + 4:5, x = 14:15), table = 2)
  expect_refused(c(page(13:15), page(14:19)), "several_tables", "table = 2: 6 rows")
})

test_that("the user settles which line holds the names", {
  lines <- c("Survey", "alpha,beta", "ticks,furlongs", rows)
  second <- list(ticks = tx$t, furlongs = tx$x)
  expect_read_warned(lines, second, "ambiguous", "line 2.*header")
  expect_read(lines, second, header = 3)
  expect_read(c("7,8", "10,20", "(s),(m)", rows), list("10" = tx$t, "20" = tx$x), header = 2)
  expect_refused(c("", "t,x", rows), "argument", "header", header = 1)
})

test_that("a row that is left out is reported", {
  expect_read_warned(c("t,x", rows, "Mean,1.58"), tx, "left_out", "line 5.*Mean")
  expect_read_warned(c("t,x", rows[1], "restart {now}", rows[-1]), tx, "left_out", "\\{now\\}")
  expect_read_warned(c("t,x", rows, "4;7"), tx, "left_out", "line 5")
})

test_that("rows with gaps or odd cells are kept", {
  expect_read(c("s,x", "a,NA", "b,1", "c,", "d,2"), list(s = letters[1:4], x = c(NA, 1, NA, 2)))
  expect_read(c("s,x", "#a,1", "b,2", "c,3"), list(s = c("#a", "b", "c"), x = c(1, 2, 3)))
  expect_read(c("s,x", "#1,1", "#2,2"), list(s = c("#1", "#2"), x = c(1, 2)))
  expect_read(c("t,x", "1,0.5,odd", "2,0.25", "3,4"), c(tx, list(V3 = c("odd", NA, NA))))
  expect_read(c("t,s", "1,5\" core", "2,6\""), list(t = c(1, 2), s = c("5\" core", "6\"")))
  expect_read_warned(
    c("t,x", "<1,0.5", rows[-1]), list(t = c("<1", "2", "3"), x = tx$x), "text_column", "line 2"
  )
})

test_that("a row with no plain number is not lost", {
  for (at in 1:4) {
    for (odd in c("<1", "lost")) {
      x <- replace(c("1", "2", "3", "4"), at, odd)
      expect_read_warned(c("s,x", paste0("a,", x)), list(s = "a", x = x), "text_column", odd)
    }
  }
  x <- c("<1", "2", "lost", "4", "5")
  expect_read_warned(c("x", x), list(x = x), "text_column", "2 cells")
  expect_read_warned(c("t,x", rows, "lost,lost"), tx, "left_out", "line 5")
  expect_read_warned(c("t,x", "lost,lost", rows), tx, "left_out", "line 2")
})

test_that("rows of the wrong length are refused or reported", {
  expect_refused(c("t,x", "1,0,5", "2,0,25"), "ragged", "line 2")
  expect_refused(c("t,x", rows, "4,1,500.5"), "ragged", "line 5")
  expect_refused(c("t x y", "1 22 3", "22 4", "3 5 66", "4 5 6"), "ragged", "line 3")
  expect_read_warned(c("t,x", rows, "4"), list(t = 1:4, x = c(tx$x, NA)), "ragged", "line 5")
})

test_that("aligned text keeps names and labels with spaces, and gaps in their column", {
  expect_read(c("Age (ka) Air T (deg C)", "1 0.5 # odd", "2 0.25", "3 4"), list(
    "Age (ka)" = tx$t, "Air T (deg C)" = tx$x
  ))
  expect_read(
    c("Ice age     a     b", "      1   0.5   1.5", "      2         2.5", "      3   4.0"),
    list("Ice age" = tx$t, a = c(0.5, NA, 4), b = c(1.5, 2.5, NA))
  )
  expect_read(
    c("site        x", "North Lake  1.5", "South       2.5", "Far East 2  3.5"),
    list(site = c("North Lake", "South", "Far East 2"), x = c(1.5, 2.5, 3.5))
  )
  expect_read(
    c("time x", "2020-01-01 10:00 1", "2020-01-01 11:00 2"),
    list(time = as.POSIXct("2020-01-01 10:00", "UTC") + c(0, 3600), x = c(1, 2))
  )
})

test_that("a single column keeps its gaps and its decimal commas", {
  expect_read(c("x", "1.5", "", "NA", "2"), list(x = c(1.5, NA, NA, 2)))
  expect_read(c("Sea level", "1,5", "2,25"), list("Sea level" = c(1.5, 2.25)))
  expect_read(c("1,5", "2,25"), list(V1 = c(1.5, 2.25)), dec = ",")
  expect_read_warned(c("1,5", "2,25"), list(V1 = c(1, 2), V2 = c(5, 25)), "ambiguous", "dec")
})

test_that("a cell that a spreadsheet filled with hashes does not make its row a comment", {
  t <- c("1", "#####", "3")
  lines <- c("t,x", "#####,", paste0(t, ",", tx$x))
  expect_read_warned(lines, list(t = t, x = tx$x), "text_column", "#####")
})

test_that("names in a comment stay over their columns, and a change in them is reported", {
  expect_read(c("#\tt\tx", chartr(",", "\t", rows)), tx)
  expect_read(c("#t,x", rows[1], "#t,x", rows[-1]), tx)
  expect_read_warned(c("#t,x", rows[1:2], "#t,y", rows[3]), tx, "ambiguous", "change in line 4")
  wide <- list(lake = c("A", "B"), "2020" = c(1, 4), "2015" = c(5, 2), "2010" = c(2, 2))
  expect_read(c("lake,2020,2015,2010", "A,1,5,2", "B,4,2,2"), wide)
})

test_that("rows that two stray quotes enclose are not lost in silence", {
  lines <- c("t,note,x", "1,a,2", "2,\"open,3", "3,b,4", "4,shut\",5", "5,c,6")
  expect_warning(read_lines_as_series(lines), "line 5", class = "reskmd_warning_quote")
  expect_silent(read_lines_as_series(replace(lines, 3:5, c("2,\"one, two", "three", "four\",5"))))
})

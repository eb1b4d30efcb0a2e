set.seed(1)
cube <- array(rnorm(4 * 3 * 40), c(4, 3, 40))
cube[2, 3, ] <- NA
cells <- t(matrix(cube, 12))[, -10]
field_set <- function(data, value = NULL, time = NULL, ...) {
  as_series_set(data, rlang::enquo(value), rlang::enquo(time), ...)
}

test_that("a grid is one system of its unmasked cells", {
  expect_identical(tidy(ews(cube)), tidy(ews(cells)))
  expect_identical(tidy(roll_reskmd(cube)), tidy(roll_reskmd(cells)))
  expect_identical(names(hankel_embed(cube, delay = 1))[11], "cell11_lag0")
  dates <- cube_dates(cube)
  set <- field_set(cube, time = dates, driver = rlang::quo(sin(1:40)))
  expect_identical(set[c("time", "periods")], list(time = dates, periods = 12))
  expect_identical(set$drivers[[1]], matrix(sin(1:40)))
  expect_cause(ews(cube, by = x), "argument", "ews_map")
  expect_cause(ews(cube * NA), "missing", "masked")
  expect_cause(ews(cube, snow), "variable", "snow")
  withr::local_options(reskmd.memory_limit = 1e4)
  expect_cause(ews(cube), "memory", "Crop")
})

test_that("each channel keeps its coordinates, by every route", {
  skip_without_grids()
  telling <- telling_cube()
  telling[2, 3, ] <- NA
  for (route in cube_routes(telling)) {
    set <- field_set(route)
    want <- outer(1:6, 100 * (set$grid$x - 200) + 20 * (set$grid$y - 30), `+`)
    expect_equal(set$values[[1]], want)
    expect_equal(ncol(want), 11)
  }
})

test_that("cells with gaps never cut a field's record short in silence", {
  one <- replace(cube, cbind(1, 1, 9), NA)
  expect_cause(ews(one), "missing", "cell1 is missing in row 9")
  expect_identical(which(is.na(field_set(one, na = "omit")$values[[1]][, 5])), 9L)
  cloudy <- replace(cube, cbind(rep(1:4, 9), 1, c(1:18, 23:40)), NA)
  expect_cause(field_set(cloudy, na = "omit"), "missing", "Only 4 of the grid's 40")
  expect_warning(set <- field_set(cloudy, na = "interpolate"), "Filled 36")
  expect_identical(dim(set$values[[1]]), c(40L, 11L))
})

test_that("more channels than samples give the same leading component", {
  wide <- matrix(rnorm(20 * 50), 20) + outer(ar1_series(20), rnorm(50))
  indicators <- list(ind_variance(FALSE), ind_ac1(local_trend = FALSE))
  got <- ews(wide, indicators = indicators, window = 20)
  first <- prcomp(wide)$x[, 1]
  expect_equal(got$value, c(var(first), cor(first[-1], first[-20])))
})

driven_set <- function(data, driver, ..., value = NULL, time = NULL, by = NULL) {
  as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), ...,
    driver = rlang::enquo(driver)
  )
}

field <- data.frame(t = 1:40, x = sin(1:40), rain = cos(1:40))

test_that("a driver follows its series row for row, and is never a channel", {
  want <- list(values = list(matrix(field$x)), drivers = list(matrix(field$rain)))
  x <- field$rain
  both <- as.matrix(field[-1])
  sets <- list(
    driven_set(field[40:1, ], rain, time = t), driven_set(field[-1], starts_with("r")),
    driven_set(field$x, x), driven_set(field$x, field$rain), driven_set(both, rain),
    driven_set(both, "rain"), driven_set(both, 2), driven_set(ts(field$x), ts(x))
  )
  for (set in sets) expect_identical(set[c("values", "drivers")], want)
  expect_identical(sets[[1]]$driver_names, "rain")
  expect_identical(driven_set(field$x, cbind(a = x, b = -x))$driver_names, c("a", "b"))
  skipping <- driven_set(field[-5, ], rain, time = t, spacing = "as_given")
  expect_identical(series_context(skipping, 1)$driver, matrix(replace(x, 5, NA)))
  expect_cause(driven_set(field, rain, value = c(x, rain)), "column", "driver")
  expect_cause(driven_set(field, snow, value = x), "column", "snow")
  expect_cause(driven_set(transform(field, rain = "a"), rain, value = x), "value", "rain")
  expect_cause(driven_set(field$x, x[-1]), "driver", "39")
  expect_cause(driven_set(ts(field$x), ts(x, start = 3)), "driver", "other times")
})

test_that("a driver's gaps are treated as asked, and other times are refused", {
  gapped <- transform(field, rain = replace(rain, c(1, 9), NA))
  expect_cause(driven_set(gapped, rain, time = t), "missing", "driver.*row 9")
  set <- driven_set(gapped, rain, time = t, na = "omit")
  expect_identical(set$drivers[[1]], matrix(gapped$rain[-1]))
  expect_identical(set$values[[1]], matrix(field$x[-1]))
  expect_warning(set <- driven_set(gapped, rain, time = t, na = "interpolate"), "Filled 1")
  expect_equal(set$drivers[[1]][8], mean(field$rain[c(8, 10)]))
  apart <- merge(field[1:2], transform(field[-2], t = t + 0.5), all = TRUE)
  for (na in c("error", "omit", "interpolate")) {
    expect_cause(driven_set(apart, rain, time = t, na = na), "driver", "other\\stimes")
  }
  expect_cause(driven_set(transform(field, rain = 1 / (t - 3)), rain, time = t), "value", "row 3")
})

test_that("a set saved without a context has an empty one", {
  expect_identical(
    series_context(list(time = 1:3, time_name = "t", values = list(matrix(1:3))), 1),
    list(driver = NULL, period = NA_real_, times = NULL, grid = NULL)
  )
})

test_that("a marked cell comes out at its own coordinates by every route", {
  skip_without_grids()
  withr::local_seed(1)
  cube <- noisy_cube(5, 3)
  cube[4, 1, ] <- cube[4, 1, ] * seq(1, 30, length.out = 120)
  cube[1, 2, ] <- NA
  routes <- cube_routes(cube)
  local_blocks(4, 120)
  for (route in names(routes)) {
    map <- ews_map(routes[[route]], indicators = ind_variance(), n_surrogates = 0)
    expect_named(map, c("cell", "x", "y", "indicator", "tau", "p_value", "q_value", "reason"))
    expect_equal(unlist(map[which.max(map$tau), c("x", "y")]), c(x = 240, y = 35), label = route)
    expect_equal(unlist(map[is.na(map$tau), c("x", "y")]), c(x = 210, y = 40), label = route)

    series <- map_cell(map, x = 241, y = 36)
    expect_equal(series$value, cube[4, 1, ], label = route)
    expect_equal(series$time, cube_dates(cube), label = route)

    highest <- max(map$tau, na.rm = TRUE)
    expect_equal(terra::extract(map_raster(map), cbind(240, 35))$tau, highest, label = route)
    cells <- as.data.frame(map_raster(map, "stars"))
    expect_equal(cells$tau[cells[[1]] == 240 & cells[[2]] == 35], highest, label = route)
    drawn <- ggplot2::layer_data(autoplot(map))
    expect_false(any(drawn$x == 210 & drawn$y == 40), label = route)
  }
})

test_that("a cell gets the tau of ews(), whatever its gaps", {
  withr::local_seed(2)
  cube <- noisy_cube(3, 2) + rep(5 * sin(1:120 * pi / 6), each = 6)
  cube[1, 1, 1:7] <- NA
  cube[2, 1, c(20:23, 50, 110:120)] <- NA
  cube[3, 2, sample(120, 30)] <- NA
  time <- cube_dates(cube)
  table <- data.frame(cell = 1:6, time = rep(time, each = 6), value = as.vector(cube))
  indicators <- list(ind_ac1(), ind_reskmd(delay = 4), mad = function(x) mad(x, na.rm = TRUE))
  for (na in c("omit", "interpolate")) {
    for (detrend in list(NULL, list(detrend_season(), detrend_linear()), detrend_difference())) {
      settings <- list(indicators = indicators, detrend = detrend, step = 5, na = na)
      quietly <- function(code) suppressWarnings(code, classes = "reskmd_warning")
      map <- quietly(rlang::exec(ews_map, cube, time = time, n_surrogates = 0, !!!settings))
      trends <- ews_trend(quietly(rlang::inject(ews(table, value, time, by = cell, !!!settings))))
      expect_equal(map$tau, trends$tau)
      expect_equal(map$indicator, trends$indicator)
      expect_equal(ews_trend(quietly(map_cell(map, 2, as = "evidence")))$tau, trends$tau[4:6])
    }
  }
})

test_that("a layer that the calendar skips is a gap, and leaves the season in phase", {
  withr::local_seed(3)
  cube <- noisy_cube(2, 2) + rep(9 * sin(1:120 * pi / 6), each = 4)
  time <- cube_dates(cube)
  short <- map_ac1(cube[, , -40], time = time[-40], detrend = detrend_season())
  cube[, , 40] <- NA
  expect_equal(short$tau, map_ac1(cube, time = time, detrend = detrend_season(12))$tau)
  expect_equal(map_cell(short, 1)$value, cube[1, 1, ])
  expect_warning(map_ac1(cube, time = cumsum(stats::rexp(120))), class = "reskmd_warning_uneven")
})

test_that("cells that cannot be judged get a reason, and cost the others nothing", {
  withr::local_seed(4)
  cube <- noisy_cube(3, 2)
  whole <- map_ac1(cube)
  cube[1, 1, ] <- NA
  cube[2, 1, ] <- 7
  cube[3, 1, -(1:5)] <- NA
  cube[1, 2, 9] <- Inf
  cube[2, 2, c(TRUE, FALSE)] <- NA
  expect_no_condition(map <- map_ac1(cube, n_surrogates = 19))
  reasons <- c("masked", "constant", "too short", "infinite values", "too many gaps", NA)
  expect_equal(map$reason, reasons)
  expect_equal(map$tau, c(rep(NA, 5), whole$tau[6]))
  expect_equal(is.na(map$q_value), !is.na(reasons))
  expect_output(print(map), "1 of 6 cells could be judged")
  expect_warning(map_ac1(cube[1:2, 1, , drop = FALSE]), class = "reskmd_warning_no_cells")
  expect_error(map_ac1(cube, na = "error"), "Cell 5", class = "reskmd_error_missing")
  expect_warning(map_ac1(cube, na = "interpolate"), "59", class = "reskmd_warning_interpolated")
})

test_that("settings that suit no cell are refused", {
  cube <- withr::with_seed(5, noisy_cube(2, 2))
  expect_error(map_ac1(cube, window = 121), class = "reskmd_error_too_short")
  expect_error(map_ac1(cube, detrend = detrend_season()), "period", class = "reskmd_error_argument")
  wrong <- list(
    list(level = 2), list(null = "arma"), list(na = "drop"), list(period = 1), list(threads = 0),
    list(detrend = "linear"), list(windw = 0.3), list(n_surrogates = -1), list(checkpoint = TRUE)
  )
  for (setting in wrong) {
    expect_error(rlang::exec(map_ac1, cube, !!!setting), class = "reskmd_error_argument")
  }
  expect_error(ews_map(cube, step = 2), "indicators", class = "reskmd_error_argument")
  driven <- ind_reskmd(driver = rain)
  expect_error(ews_map(cube, indicators = driven), "driver", class = "reskmd_error_argument")
})

test_that("p-values are those of ews_test(), on either side", {
  withr::local_seed(6)
  cube <- noisy_cube(6, 5, 200, slowing = cbind(1:2, 1))
  cube[2, 1, ] <- rev(cube[2, 1, ])
  table <- data.frame(cell = 1:30, value = as.vector(cube))
  signals <- ews(table, value, by = cell, indicators = ind_ac1())
  found <- list(greater = 1, less = 2, two.sided = 1:2)
  for (side in names(found)) {
    map <- map_ac1(cube, n_surrogates = 199, alternative = side, level = 0.2)
    expect_gt(stats::cor(map$p_value, ews_test(signals, 199, alternative = side)$p_value), 0.75)
    expect_equal(map$tau, ews_trend(signals)$tau)
    expect_equal(intersect(which(map$q_value <= 0.2), 1:2), found[[side]])
  }
})

test_that("a clear cell draws on until its q-value is significant", {
  withr::local_seed(7)
  cube <- noisy_cube(10, 10, 200)
  cube[3, 1, ] <- cube[3, 1, ] * exp(1:200 / 40)
  map <- ews_map(cube, indicators = list(ind_ac1(), ind_sd()), n_surrogates = 19)
  spread <- map[map$indicator == "sd", ]
  expect_lte(spread$q_value[3], 0.05)
  expect_lt(spread$p_value[3], 1 / 500)
  expect_equal(spread$q_value, stats::p.adjust(spread$p_value, "BH"))
})

test_that("a map says how it read the raster: its gaps, times and period", {
  cube <- withr::with_seed(8, noisy_cube(3, 2))
  cube[2, 1, c(1, 20, 21)] <- NA
  two <- list(ind_ac1(), ind_sd())
  quick <- function(...) ews_map(cube, indicators = two, n_surrogates = 0, ...)
  expect_message(map <- quick(), "Skipped 2 ", class = "reskmd_message_gaps")
  expect_output(print(map), "120 layers in order, without dates")
  expect_no_condition(map <- quick(na = "omit", time = cube_dates(cube)))
  expect_output(print(map), "from 1990-01-01 to 1999-12-01, with a period of 12")
})

test_that("a fill value that the raster does not declare draws a warning", {
  cube <- withr::with_seed(9, noisy_cube(3, 2))
  cube[1, 1, ] <- -9999
  expect_no_condition(map_ac1(cube))
  cube[, 2, c(20, 70)] <- -9999
  expect_warning(map_ac1(cube), "-9999", class = "reskmd_warning_missing_code")
})

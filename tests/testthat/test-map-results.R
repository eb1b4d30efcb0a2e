# Two rows of cells, at the equator and at 60 degrees. The first cell's spread grows.
spreading_map <- function(...) {
  withr::local_seed(1)
  cube <- noisy_cube(2, 2, 200)
  cube[1, 1, ] <- cube[1, 1, ] * exp(1:200 / 40)
  cube[2, 2, ] <- NA
  dimnames(cube) <- list(lon = c(10, 20), lat = c(0, 60), time = NULL)
  ews_map(cube, indicators = list(ind_sd(), ind_skewness()), level = 0.01, ...)
}

test_that("the summary weighs the cells judged by their area", {
  map <- spreading_map()
  expect_equal(as.list(glance(map)), list(
    indicator = c("sd", "skewness"), n_cells = c(4, 4), n_judged = c(3, 3), n_significant = c(1, 0),
    area_significant = c(0.4, 0)
  ))
  expect_equal(glance(map[map$y == 0, ])$area_significant, c(0.5, 0))
  expect_output(print(summary(map)), "40% of the area")
  expect_no_match(utils::capture.output(summary(map)[2, ]), "40%")
  expect_equal(glance(spreading_map(n_surrogates = 0))$area_significant, c(NA_real_, NA))
  expect_error(glance(rbind(map, map)), class = "reskmd_error_details")
  expect_error(glance(map[1:5]), class = "reskmd_error_column")
  expect_no_error(utils::capture.output(map[0, ], map[1:5], rbind(map, map), map[2:3]))
})

test_that("the plot marks the significant cells, on a scale centred on zero", {
  plot <- autoplot(spreading_map())
  dots <- ggplot2::layer_data(plot, 2)
  expect_equal(c(dots$x, dots$y, as.integer(dots$PANEL)), c(10, 0, 1))
  expect_equal(plot$scales$get_scales("fill")$limits, c(-1, 1))
  expect_length(autoplot(spreading_map(n_surrogates = 0))$layers, 1)
})

test_that("a raster has the input's grid and projection, and survives a file", {
  skip_without_grids()
  cube <- withr::with_seed(2, noisy_cube(3, 4, 60))
  cube[1, 1, ] <- NA
  input <- terra::rast(cube, crs = "EPSG:3035", extent = terra::ext(4e6, 4.4e6, 3e6, 3.15e6))
  map <- map_ac1(input)
  map$twice <- 2 * map$tau
  path <- withr::local_tempfile(fileext = ".tif")
  terra::writeRaster(map_raster(map[rev(seq_len(11)), ]), path)
  output <- terra::rast(path)
  expect_true(terra::compareGeom(input, output))
  expect_named(output, c("tau", "p_value", "q_value", "reason", "twice"))
  expect_equal(as.vector(terra::values(output$twice)), c(2 * map$tau[1:11], NaN), tolerance = 1e-6)
  expect_equal(as.character(map_raster(map)$reason[1]$reason), "masked")
  expect_true(sf::st_crs(map_raster(map, "stars")) == sf::st_crs(3035))
  expect_equal(names(map_raster(spreading_map()))[c(1, 5)], c("sd_tau", "skewness_tau"))
})

test_that("a curvilinear map keeps each cell at its place, which only stars can hold", {
  skip_without_grids()
  cube <- withr::with_seed(3, noisy_cube(4, 3))
  cube[3, 2, ] <- NA
  lon <- outer(1:4, 1:3, function(i, j) 100 + 2 * i + j)
  lat <- outer(1:4, 1:3, function(i, j) 10 + 3 * j - i)
  path <- write_netcdf(
    cube, list(i = 1:4, j = 1:3, time = cube_axes(cube)$time),
    about = list(coordinates = "lon lat"),
    extra = list(lon = list(along = 1:2, values = lon), lat = list(along = 1:2, values = lat))
  )
  map <- map_ac1(path)
  expect_equal(unlist(map[is.na(map$tau), c("x", "y")]), c(x = 108, y = 13))
  expect_equal(map_cell(map, x = lon[2, 3], y = lat[2, 3])$value, cube[2, 3, ])
  cells <- as.data.frame(map_raster(map, "stars"))
  expect_equal(unlist(cells[is.na(cells$tau), 1:2]), c(x = 108, y = 13))
  expect_error(map_raster(map), "stars", class = "reskmd_error_grid")
})

test_that("cells are pulled out by number or place, and a wrong one is refused", {
  map <- spreading_map(n_surrogates = 0)
  expect_equal(map_cell(map, x = c(20, 370), y = c(5, 50)), map_cell(map, 2:3))
  expect_equal(ews_trend(map_cell(map, 2:3, as = "evidence"))$tau, map$tau[3:6])
  wrong <- list(list(), list(5), list(1.5), list(1, x = 10), list(x = 10), list(x = 90, y = 0))
  for (given in wrong) {
    expect_error(rlang::exec(map_cell, map, !!!given), class = "reskmd_error_argument")
  }
  expect_error(map_cell(data.frame(cell = 1), 1), class = "reskmd_error_argument")
})

test_that("a raster that has changed or is gone is not taken for the map's", {
  skip_without_grids()
  cubes <- withr::with_seed(4, list(noisy_cube(3, 2), noisy_cube(2, 3)))
  paths <- unlist(Map(write_netcdf, cubes, lapply(cubes, cube_axes), env = list(environment())))
  map <- map_ac1(paths[1])
  file.copy(paths[2], paths[1], overwrite = TRUE)
  expect_error(map_cell(map, 1), class = "reskmd_error_grid")

  saved <- unserialize(serialize(map_ac1(cube_raster(cubes[[1]])), NULL))
  expect_error(map_cell(saved, 1), "saved", class = "reskmd_error_grid")
  expect_equal(as.vector(terra::values(map_raster(saved)$tau)), map$tau)
})

test_that("whole columns and rows of masked cells are drawn blank, without a warning", {
  cube <- withr::with_seed(5, noisy_cube(5, 4, 40))
  cube[2:3, , ] <- cube[, 2, ] <- NA
  expect_no_warning(drawn <- ggplot2::layer_data(autoplot(map_ac1(cube))))
  expect_equal(unique(c(drawn$xmax - drawn$xmin, drawn$ymax - drawn$ymin)), 1)
  expect_setequal(with(drawn, (x + 10 * y)[alpha == 1]), outer(c(1, 4, 5), c(10, 30, 40), `+`))
})

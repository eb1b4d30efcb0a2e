skip_without_grids()

# Whether each cell of a telling_cube() holds the series of its own coordinates.
expect_own_cells <- function(grid, layers = 1:6) {
  centres <- cell_centres(grid$geometry)
  expected <- outer(layers, 100 * (centres$x %% 360 - 200) + 20 * (centres$y - 30), `+`)
  testthat::expect_equal(read_grid_cells(grid), expected)
}

test_that("a SpatRaster that terra has laid out wrongly is read from its file, or refused", {
  cube <- telling_cube()
  for (order in list(c(2, 1, 3), c(1, 3, 2), c(2, 3, 1), c(3, 1, 2), c(3, 2, 1))) {
    raster <- reopen_raster(write_netcdf(aperm(cube, order), cube_axes(cube)[order]))
    grid <- as_grid(raster)
    expect_own_cells(grid)
    expect_equal(grid$time, cube_dates(cube))
  }
  expect_error(as_grid(raster[[1:3]]), "path", class = "reskmd_error_dimension")

  axes <- cube_axes(cube)
  axes$lat[] <- c(30, 32, 50)
  raster <- reopen_raster(write_netcdf(cube, axes))
  expect_equal(as_grid(raster)$geometry$y, c(50, 32, 30))
  expect_warning(as_grid(raster[[2:6]]), class = "reskmd_warning_coordinates")
})

test_that("a SpatRaster honours both of its file's codes for a missing value", {
  cube <- telling_cube()
  cube[1, 3, 1:3] <- c(-32768, -9999, -9998)
  about <- list("_FillValue" = -32768, missing_value = -9999L, scale_factor = 0.01, add_offset = 7)
  raster <- terra::rast(write_netcdf(cube, cube_axes(cube), about, "short"))
  expect_equal(read_grid_cells(as_grid(raster), 1)[1:4, 1], c(NA, NA, -92.98, 20.04))
})

test_that("a wrapped raster and a dataset of several are taken too", {
  raster <- cube_raster(telling_cube())
  expect_own_cells(as_grid(terra::wrap(raster)))
  both <- terra::sds(list(rain = -raster, ndvi = raster))
  expect_error(as_grid(both), "rain, ndvi", class = "reskmd_error_variable")
  expect_own_cells(as_grid(both, "ndvi"))
})

test_that("several NetCDF files are joined in time, each by its own conventions", {
  cube <- telling_cube()
  axes <- cube_axes(cube)[1:2]
  days <- function(values, year) {
    list(time = structure(values, units = sprintf("days since %d-1-1", year), calendar = "360_day"))
  }
  early <- write_netcdf(cube[, , 1:4], c(axes, days(255 + 30 * 0:3, 1999)))
  late <- write_netcdf(
    aperm(2 * cube[, , 5:6], 3:1), rev(c(axes, days(c(15, 45), 2000))), list(scale_factor = 0.5),
    "short"
  )
  grid <- as_grid(c(late, early))
  expect_own_cells(grid)
  expect_equal(grid$geometry$x, cube_lon(cube))
  expect_equal(grid$time, seq(as.Date("1999-09-16"), by = "month", length.out = 6))
  expect_error(as_grid(c(early, early)), class = "reskmd_error_repeated_time")

  daily <- character()
  for (i in 1:6) daily[i] <- write_netcdf(cube[, , i], c(axes, days(i, 2000)))
  expect_equal(as_grid(daily)[c("time", "period")], list(time = 2000 + 1:6 / 360, period = 360))

  axes$lat[] <- axes$lat + 1
  moved <- write_netcdf(cube[, , 5:6], c(axes, days(c(15, 45), 2000)))
  expect_error(as_grid(c(early, moved)), "not on the grid", class = "reskmd_error_grid")
})

test_that("files of one layer each are put in order by the dates in their names", {
  cube <- telling_cube()
  folder <- withr::local_tempdir()
  stems <- file.path(folder, format(cube_dates(cube), "ndvi_%Y%m%d"))
  raster <- cube_raster(cube)
  terra::time(raster) <- NULL
  names(raster) <- rep("NDVI", 6)
  terra::writeRaster(raster, paste0(stems, ".tif"))
  for (i in 1:6) file.copy(write_netcdf(cube[, , i], cube_axes(cube)[1:2]), paste0(stems[i], ".nc"))
  for (ending in c(".tif", ".nc")) {
    grid <- as_grid(paste0(rev(stems), ending))
    expect_own_cells(grid)
    expect_equal(grid$time, cube_dates(cube))
  }
  expect_error(as_grid(folder), "list.files", class = "reskmd_error_file")
})

test_that("variables that take turns among the layers are told apart by their names", {
  cube <- telling_cube()
  raster <- c(cube_raster(cube), -cube_raster(cube))[[as.vector(rbind(1:6, 7:12))]]
  terra::time(raster) <- NULL
  dates <- format(rep(cube_dates(cube), each = 2), "%Y_%m_%d")
  names(raster) <- paste(rep(0:5, each = 2), dates, c("NDVI", "EVI"), sep = "_")
  expect_error(as_grid(raster), "NDVI, EVI", class = "reskmd_error_variable")
  expect_own_cells(as_grid(raster, "NDVI"))
  names(raster) <- dates
  expect_error(as_grid(raster), class = "reskmd_error_repeated_time")
})

test_that("dates in names may spell the month, end in the year, or lack zeros", {
  withr::local_locale(c(LC_TIME = "C"))
  months <- seq(as.Date("1999-01-01"), by = "month", length.out = 30)
  forms <- c(
    "%b %Y", "%Y %b", "sst_%B_%Y", "%d.%m.%Y", "%m/%d/%Y", "X%d%b%Y", "%b %d, %Y", "%Y-%b-%d",
    "%m_%Y", "marine_%YM%m"
  )
  for (form in forms) expect_equal(label_clock(format(months, form))$time, months, label = form)
  for (form in c("X%Y.%m.%d", "ndvi_%Y_%m")) {
    bare <- gsub("([._])0", "\\1", format(months, form))
    expect_equal(label_clock(bare)$time, months, label = form)
  }
  expect_error(label_clock(paste0("01.02.", 2000:2009)), class = "reskmd_error_time")
})

test_that("a time zone, a year before 1 and common years are read from the units", {
  hours <- cf_clock(0:1, "hours since 2000-01-01 00:00:00 -06:30")$time
  expect_equal(hours, as.POSIXct("2000-01-01 06:30", "UTC") + c(0, 3600))
  expect_equal(cf_clock(0:1 * 73, "days since -100-01-01", "noleap")$time[1], make_date(-100, 1, 1))
  years <- cf_clock(0:1, "common_years since 1900-1-1", "noleap")$time
  expect_equal(years, as.Date(c("1900-01-01", "1901-01-01")))
})

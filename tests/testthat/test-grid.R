skip_without_grids()

test_that("every route gives each cell its own series, coordinates and dates", {
  cube <- telling_cube()
  routes <- cube_routes(cube)
  for (route in names(routes)) {
    expect_true(is_grid(routes[[route]]), label = route)
    grid <- as_grid(routes[[route]])
    centres <- cell_centres(grid$geometry)
    expected <- outer(1:6, 100 * (centres$x - 200) + 20 * (centres$y - 30), `+`)
    expect_equal(read_grid_cells(grid), expected, label = route)
    expect_equal(read_grid_cells(grid, c(7, 6)), expected[, c(7, 6)], label = route)
    expect_equal(grid$time, cube_dates(cube), label = route)
    expect_equal(centres$y[1], if (route == "array") 35 else 45, label = route)
  }
})

test_that("blocks cover each cell once, also when a row is longer than a block", {
  grid <- as_grid(telling_cube(5, 3))
  for (size in c(1, 2, 5, 11, 100)) {
    blocks <- grid_blocks(grid, size)
    expect_equal(unlist(Map(seq, blocks$first, blocks$last)), 1:15)
    expect_lte(max(blocks$last - blocks$first + 1), size)
  }
})

test_that("packed integers, fill values and valid ranges are honoured", {
  cube <- telling_cube()
  cube[1, 3, 1:4] <- c(-9999, -1, -2, 9000)
  about <- list(
    "_FillValue" = -9999, missing_value = c(-1L, -2L), valid_max = 8000L, scale_factor = 0.5,
    add_offset = 10
  )
  grid <- as_grid(write_netcdf(cube, cube_axes(cube), about, "short"))
  expect_equal(read_grid_cells(grid, 1)[, 1], c(NA, NA, NA, NA, 662.5, 663))

  cube[1, 3, ] <- c(-1, -2, 1, 127, -128, 0)
  cube[abs(cube) > 128] <- 0
  about <- list("_FillValue" = -1, "_Unsigned" = "true")
  grid <- as_grid(write_netcdf(cube, cube_axes(cube), about, "byte"))
  expect_equal(read_grid_cells(grid, 1)[, 1], c(NA, 254, 1, 127, 128, 0))

  cube[1, 3, ] <- c(1e20, NaN, 1:4)
  grid <- as_grid(write_netcdf(cube, cube_axes(cube), list(missing_value = 1e20), "float"))
  expect_identical(read_grid_cells(grid, 1)[, 1], c(NA, NA, 1, 2, 3, 4))
})

test_that("an ambiguous variable or level lists the choices", {
  cube <- telling_cube()
  axes <- append(cube_axes(cube), list(depth = c(0.5, 12.25)), 2)
  deep <- aperm(array(c(cube, -cube), c(dim(cube), 2)), c(1, 2, 4, 3))
  path <- write_netcdf(deep, axes, extra = list(rain = list(along = names(axes), values = deep)))
  for (data in list(path, terra::rast(path))) {
    expect_error(as_grid(data), "ndvi, rain", class = "reskmd_error_variable")
    expect_error(as_grid(data, "snow"), "ndvi, rain", class = "reskmd_error_variable")
    expect_error(as_grid(data, "ndvi"), "0.5, 12.25", class = "reskmd_error_dimension")
    expect_error(as_grid(data, "ndvi", slice = list(z = 1)), class = "reskmd_error_dimension")
    grid <- as_grid(data, "ndvi", slice = list(depth = 12.25))
    expect_equal(read_grid_cells(grid, 1)[, 1], -cube[1, 3, ])
    expect_equal(grid$time, cube_dates(cube))
  }
  expect_error(as_grid(deep), "dim3", class = "reskmd_error_dimension")
  expect_equal(read_grid_cells(as_grid(deep, slice = list(dim3 = 2)), 2)[, 1], -cube[2, 1, ])
})

test_that("a curvilinear grid takes each cell's longitude and latitude", {
  cube <- telling_cube()
  lon <- outer(1:4, 1:3, function(i, j) 10 * i + j)
  lat <- outer(1:4, 1:3, function(i, j) 10 * j - i)
  path <- write_netcdf(cube, list(i = 1:4, j = 1:3, step = 1:6), extra = list(
    nav_lon = list(along = c("i", "j"), values = lon, units = "degrees_east"),
    nav_lat = list(along = c("j", "i"), values = t(lat), units = "degrees_north")
  ))
  bent <- stars::st_as_stars(stars::st_as_stars(cube), curvilinear = list(X1 = lon, X2 = lat))
  for (data in list(path, bent)) {
    grid <- as_grid(data)
    expect_equal(cell_centres(grid$geometry, 7), list(x = 32, y = 17))
    expect_equal(read_grid_cells(grid, 7)[, 1], cube[3, 2, ])
  }
})

test_that("a model's calendar is read from the file, also behind a SpatRaster", {
  cube <- telling_cube(nt = 30)
  axes <- cube_axes(cube)
  axes$time <- structure(15 + 30 * 0:29, units = "days since 2090-01-01", calendar = "360_day")
  path <- write_netcdf(cube, axes)
  months <- seq(as.Date("2090-01-16"), by = "month", length.out = 30)
  expect_equal(as_grid(path)$time, months)
  raster <- terra::rast(path)[[3:20]]
  expect_equal(as_grid(raster)$time, months[3:20])
  terra::time(raster) <- cube_dates(cube)[1:18]
  expect_equal(as_grid(raster)$time, cube_dates(cube)[1:18])

  daily <- cf_clock(0:799, "days since 2000-01-01 00:00:00", "noleap")
  expect_equal(daily, list(time = 2000 + 0:799 / 365, period = 365))
  expect_equal(cf_clock(0:9 * 5, "days since 1-1-1", "360_day")$period, 72)
  expect_equal(cf_clock(0:29 + 0.5, "months since 2090-01-02")$time, months)
})

test_that("calendars agree with CFtime", {
  skip_if_not_installed("CFtime")
  offsets <- 24 * (9 + 1000 * 0:40)
  calendars <- c("standard", "proleptic_gregorian", "noleap", "all_leap", "360_day", "julian")
  for (calendar in calendars) {
    for (units in c("hours since 1850-03-02 06:00", "hours since 1500-1-1")) {
      expected <- CFtime::as_timestamp(CFtime::CFtime(units, calendar, offsets), "date")
      real <- !grepl("-02-(29|30)", expected)
      expect_equal(cf_clock(offsets, units, calendar)$time[real], as.Date(expected[real]))
    }
  }
})

test_that("dates are found in the names of layers, and counts are not taken for them", {
  days <- as.Date(c("2000-02-18", "2000-03-05", "2001-01-01"))
  for (form in c("X%Y.%m.%d", "%Y-%m-%d", "MOD13_ndvi_%Y%m%d_v6", "MOD13Q1.A%Y%j.h21")) {
    expect_equal(label_clock(format(days, form))$time, days, label = form)
  }
  expect_equal(label_clock(format(days, "sst_%Y_%m"))$time, as.Date(format(days, "%Y-%m-01")))
  expect_equal(label_clock(c("y1999", "y2000"))$time, c(1999, 2000))
  expect_null(label_clock(paste0("lyr.", 1:1200))$time)
  expect_null(label_clock(paste0("run2020_", 1:24))$time)
})

test_that("what is no grid is refused with the cause", {
  cube <- telling_cube()
  expect_error(as_grid(list(1)), class = "reskmd_error_argument")
  expect_error(as_grid(cube[, , 1]), class = "reskmd_error_grid")
  expect_error(as_grid(cube > 0), class = "reskmd_error_value")
  expect_error(as_grid("absent.nc"), class = "reskmd_error_file")
  expect_error(as_grid(cube, time = 1:5), "5 values", class = "reskmd_error_time")
  expect_error(as_grid(cube, time = c(1:5, 5)), class = "reskmd_error_repeated_time")
  aged <- write_netcdf(cube, c(cube_axes(cube)[1:2], list(age = 1:6)))
  expect_error(as_grid(aged), class = "reskmd_error_age")
  expect_equal(read_grid_cells(as_grid(aged, time = -(1:6)), 1)[, 1], cube[1, 3, 6:1])

  path <- write_netcdf(telling_cube(nt = 60), cube_axes(telling_cube(nt = 60)))
  writeBin(readBin(path, "raw", 3000), path)
  expect_error(as_grid(path), "cut short", class = "reskmd_error_file")
  writeLines("not a raster", path)
  expect_error(as_grid(path), class = "reskmd_error_file")
  saved <- unserialize(serialize(cube_raster(cube), NULL))
  expect_error(as_grid(saved), class = "reskmd_error_grid")
})

test_that("a file stored layer by layer is copied once, and then gives the same cells", {
  cube <- telling_cube(4, 12, 6)
  cube[2, 5, 3] <- NA
  layered <- write_netcdf(cube, cube_axes(cube), list("_FillValue" = -1), chunks = c(4, 12, 1))
  for (data in list(layered, terra::rast(layered))) {
    grid <- as_grid(data)
    copied <- spool_grid(grid, 8, withr::local_tempfile())
    expect_s3_class(copied$store, "reskmd_store_spool")
    for (cells in list(1:48, c(30, 35, 42))) {
      expect_identical(read_grid_cells(copied, cells), read_grid_cells(grid, cells))
    }
    expect_identical(spool_grid(grid, 8, file.path(tempfile(), "no", "folder")), grid)
  }
  grid <- as_grid(write_netcdf(cube, cube_axes(cube)))
  expect_identical(spool_grid(grid, 8, withr::local_tempfile()), grid)
})

test_that("a file stored in tiles is copied once, and then gives the same cells", {
  cube <- telling_cube(40, 20, 6)
  cube[33, 2, 3] <- NA
  tiff <- function(interleave) {
    path <- withr::local_tempfile(fileext = ".tif", .local_envir = parent.frame())
    options <- c("TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16", paste0("INTERLEAVE=", interleave))
    terra::writeRaster(cube_raster(cube)[[6:1]], path, gdal = options)
    path
  }
  axes <- cube_axes(cube)
  axes$lon[] <- axes$lon / 10
  axes$lat[] <- axes$lat / 10
  chunked <- write_netcdf(cube, axes, list("_FillValue" = -1), chunks = c(6, 7, 6))
  files <- c(tiff("PIXEL"), chunked, tiff("BAND"))
  for (i in 1:3) {
    grid <- as_grid(files[i])
    copied <- spool_grid(grid, 50, withr::local_tempfile())
    expect_equal(copied$store$sizes, if (i < 3) c(6, 40, 20) else c(40, 20, 6))
    for (cells in list(1:800, c(30, 75, 642))) {
      expect_identical(read_grid_cells(copied, cells), read_grid_cells(grid, cells))
    }
  }
})

test_that("time is the last dimension of an array, also when it or a spare one has length one", {
  shapes <- list(c(4, 3, 1), c(4, 3, 1, 1), c(4, 1, 9), c(4, 3, 1, 9), c(4, 3, 9, 1), c(4, 1, 9, 1))
  sizes <- vapply(shapes, function(shape) {
    grid <- as_grid(array(0, shape))
    c(grid$geometry$nx, grid$geometry$ny, length(grid$time))
  }, numeric(3))
  expect_equal(sizes, rbind(4, c(3, 3, 1, 3, 3, 1), c(1, 1, 9, 9, 9, 9)))
})

# A cube of x by y by time whose every value tells its place, with coordinates to match.
telling_cube <- function(nx = 4, ny = 3, nt = 6) {
  outer(outer(1000 * seq_len(nx), 100 * seq_len(ny), `+`), seq_len(nt), `+`)
}

cube_lon <- function(cube) 200 + 10 * seq_len(dim(cube)[1])
cube_lat <- function(cube) 30 + 5 * seq_len(dim(cube)[2])
cube_dates <- function(cube) seq(as.Date("1990-01-01"), by = "month", length.out = dim(cube)[3])

# Writes `values` along `dimensions`, a named list of coordinates with their attributes.
write_netcdf <- function(values, dimensions, about = list(), type = "double", extra = list(),
                         chunks = NA, env = parent.frame()) {
  path <- withr::local_tempfile(fileext = ".nc", .local_envir = env)
  axes <- Map(function(name, axis) {
    units <- attr(axis, "units") %||% ""
    ncdf4::ncdim_def(name, units, as.vector(axis), calendar = attr(axis, "calendar") %||% NA)
  }, names(dimensions), dimensions)
  others <- Map(function(name, one) {
    ncdf4::ncvar_def(name, one$units %||% "", axes[one$along], NULL, prec = "double")
  }, names(extra), extra)
  fill <- about[["_FillValue"]]
  main <- ncdf4::ncvar_def("ndvi", "", axes, fill, prec = type, chunksizes = chunks)
  file <- ncdf4::nc_create(path, c(list(main), others), force_v4 = !anyNA(chunks))
  ncdf4::ncvar_put(file, "ndvi", values)
  for (name in names(extra)) ncdf4::ncvar_put(file, name, extra[[name]]$values)
  for (name in setdiff(names(about), "_FillValue")) {
    kind <- if (is.character(about[[name]])) "text" else typeof(about[[name]])
    ncdf4::ncatt_put(file, "ndvi", name, about[[name]], prec = sub("integer", "int", kind))
  }
  ncdf4::nc_close(file)
  path
}

cube_axes <- function(cube) {
  list(
    lon = structure(cube_lon(cube), units = "degrees_east"),
    lat = structure(cube_lat(cube), units = "degrees_north"),
    time = structure(as.double(cube_dates(cube)), units = "days since 1970-01-01")
  )
}

cube_raster <- function(cube) {
  edges <- c(range(cube_lon(cube)) + c(-5, 5), range(cube_lat(cube)) + c(-2.5, 2.5))
  north_first <- aperm(cube, c(2, 1, 3))[rev(seq_len(dim(cube)[2])), , , drop = FALSE]
  raster <- terra::rast(north_first, extent = terra::ext(edges), crs = "EPSG:4326")
  terra::time(raster) <- cube_dates(cube)
  raster
}

cube_stars <- function(cube) {
  dimensions <- stars::st_dimensions(
    x = cube_lon(cube), y = cube_lat(cube), time = cube_dates(cube),
    cell_midpoints = c(TRUE, TRUE, FALSE)
  )
  sf::st_set_crs(stars::st_as_stars(list(ndvi = cube), dimensions = dimensions), 4326)
}

# The same cube, at the same coordinates and dates, in every form that a grid can take.
cube_routes <- function(cube, env = parent.frame()) {
  axes <- cube_axes(cube)
  reverse <- function(axis) `attributes<-`(rev(axis), attributes(axis))
  backwards <- lapply(dim(cube), function(size) size:1)
  named <- cube_raster(cube)
  terra::time(named) <- NULL
  names(named) <- format(cube_dates(cube), "X%Y.%m.%d")
  tiff <- withr::local_tempfile(fileext = ".tif", .local_envir = env)
  terra::writeRaster(named, tiff, datatype = "FLT8S")
  list(
    array = `dimnames<-`(cube, list(cube_lon(cube), cube_lat(cube), format(cube_dates(cube)))),
    terra = cube_raster(cube), stars = cube_stars(cube), tiff = tiff,
    stars_time_first = aperm(cube_stars(cube), c(3, 2, 1)),
    proxy = stars::read_stars(tiff, proxy = TRUE),
    netcdf = write_netcdf(cube, axes, env = env),
    netcdf_time_first = write_netcdf(aperm(cube, 3:1), rev(axes), env = env),
    netcdf_reversed = write_netcdf(
      cube[backwards[[1]], backwards[[2]], backwards[[3]]], lapply(axes, reverse),
      env = env
    ),
    netcdf_spare = write_netcdf(cube, append(axes, list(depth = 5), 2), env = env)
  )
}

skip_without_grids <- function() {
  for (package in c("terra", "stars", "ncdf4")) testthat::skip_if_not_installed(package)
}

# Autoregressions in `nx` by `ny` cells. Those at the rows of `slowing`, a matrix of x and y, lose
# their stability: their coefficient rises `from` this value to 0.95.
noisy_cube <- function(nx = 4, ny = 3, nt = 120, slowing = NULL, from = -0.85) {
  cube <- array(stats::rnorm(nx * ny * nt), c(nx, ny, nt))
  rising <- matrix(FALSE, nx, ny)
  rising[slowing] <- TRUE
  for (t in 2:nt) {
    memory <- ifelse(rising, from + (0.95 - from) * t / nt, 0.2)
    cube[, , t] <- cube[, , t] + memory * cube[, , t - 1]
  }
  cube
}

map_ac1 <- function(data, ..., n_surrogates = 0, na = "omit") {
  ews_map(data, indicators = ind_ac1(), n_surrogates = n_surrogates, na = na, ...)
}

# Blocks of `cells` cells for a grid of so many `layers`.
local_blocks <- function(cells, layers, env = parent.frame()) {
  withr::local_options(reskmd.memory_budget = 64 * cells * layers, .local_envir = env)
}

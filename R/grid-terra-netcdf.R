# What terra misses in the NetCDF file behind a SpatRaster: its calendar, a second code for missing
# values, and any layout but even columns, even rows and then time.

# NULL unless the raster's first layer is in such a file. Else its `path` and `variable`, terra's
# `fault`, if any, and the `codes` that terra leaves in, with the `slack` for their rounding.
netcdf_origin <- function(raster) {
  source <- terra::sources(raster)[1]
  path <- netcdf_paths(source)
  if (!is_netcdf_file(path)) {
    return(NULL)
  }
  with_netcdf(path, function(file) {
    name <- if (source != path) sub(".*:", "", source) else netcdf_variables(file, flat = TRUE)[1]
    variable <- file$var[[name]]
    axes <- lapply(variable$dim[1:2], netcdf_dimension, file = file)
    roles <- vapply(axes, `[[`, character(1), "role")
    fault <- if (any(roles %in% c("time", "level")) && variable$ndims > 2) {
      "dimensions"
    } else if (roles[1] == "y" || !is_regular(netcdf_geometry(file, name, axes))) {
      "coordinates"
    }
    packing <- netcdf_packing(ncdf4::ncatt_get(file, name), variable$prec)
    alike <- nrow(unique(terra::scoff(raster))) == 1
    codes <- if (alike) unique(packing$codes)[-1] else numeric()
    slack <- if (variable$prec %in% c("float", "double")) 1e-6 * codes else rep(0.25, length(codes))
    scale <- packing$scale
    codes <- list(value = codes * scale + packing$offset, slack = abs(slack * scale))
    list(path = path, variable = name, fault = fault, codes = codes)
  })
}

# terra prints its own failures to find a file's times.
reopen_raster <- function(source) {
  utils::capture.output(raster <- suppressWarnings(terra::rast(source)))
  raster
}

# Whether the raster is still the whole of one variable, so that its file can stand for it.
is_untouched <- function(raster) {
  layers <- terra::sources(raster, bands = TRUE)
  fresh <- reopen_raster(layers$source[1])
  same <- function(part) isTRUE(all.equal(part(raster), part(fresh)))
  length(unique(layers$source)) == 1 && all(layers$bands == seq_along(layers$bands)) &&
    same(dim) && same(function(x) as.vector(terra::ext(x))) &&
    (!terra::timeInfo(raster)$time[1] || !terra::timeInfo(fresh)$time[1] || same(terra::time))
}

report_misplaced <- function(origin) {
  advice <- c(i = "Pass the path of the file, which is then read by its own conventions.")
  if (identical(origin$fault, "dimensions")) {
    stop_reskmd("dimension", c(
      "terra has taken the time or the levels of {.file {origin$path}} for rows or columns.", advice
    ))
  }
  if (identical(origin$fault, "coordinates")) {
    warn_reskmd("coordinates", c(
      "A SpatRaster cannot place the cells of {.file {origin$path}}, so their coordinates and areas
       may be wrong.",
      advice
    ))
  }
}

# The layers' times by their NetCDF files' own calendar. NULL if they come from elsewhere, or if the
# user has set other times.
netcdf_layer_clock <- function(raster) {
  layers <- terra::sources(raster, bands = TRUE)
  paths <- netcdf_paths(layers$source)
  if (!all(vapply(unique(paths), is_netcdf_file, logical(1)))) {
    return(NULL)
  }
  groups <- vctrs::vec_group_loc(layers$source)$loc
  clocks <- lapply(groups, function(rows) {
    source <- layers$source[rows[1]]
    bands <- layers$bands[rows]
    fresh <- as.double(terra::time(reopen_raster(source)))[bands]
    if (identical(fresh, as.double(terra::time(raster))[rows])) {
      netcdf_band_clock(paths[rows[1]], if (source != paths[rows[1]]) sub(".*:", "", source), bands)
    }
  })
  times <- lapply(clocks, `[[`, "time")
  if (all(lengths(times) > 0) && length(unique(lapply(times, class))) == 1) {
    list(time = do.call(c, times)[order(unlist(groups))], period = clocks[[1]]$period)
  }
}

netcdf_paths <- function(sources) sub("^NETCDF:\"(.*)\":[^:]*$", "\\1", sources)

# GDAL's bands run through all dimensions but the first two.
netcdf_band_clock <- function(path, variable, bands) {
  with_netcdf(path, function(file) {
    variable <- file$var[[variable %||% netcdf_variables(file)[1]]]
    stacked <- lapply(variable$dim[-(1:2)], netcdf_dimension, file = file)
    axis <- Position(function(dimension) dimension$role == "time", stacked)
    if (is.na(axis)) {
      return(NULL)
    }
    clock <- netcdf_clock(file, stacked[[axis]])
    clock$time <- clock$time[arrayInd(bands, vapply(stacked, `[[`, numeric(1), "size"))[, axis]]
    clock
  })
}

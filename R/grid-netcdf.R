# NetCDF files, read by ncdf4 and interpreted by the CF conventions.

is_netcdf_file <- function(path) {
  if (is.na(path) || !is_readable(path)) {
    return(FALSE)
  }
  start <- readBin(path, "raw", 4)
  identical(start[1:3], charToRaw("CDF")) || identical(start, as.raw(c(0x89, 0x48, 0x44, 0x46)))
}

# Calls `fun` on the open file. ncdf4 prints the cause of a failure, and leaves it out of the error.
with_netcdf <- function(path, fun) {
  need_package("ncdf4", "to read a NetCDF file")
  file <- result <- NULL
  on.exit(if (!is.null(file)) ncdf4::nc_close(file))
  printed <- utils::capture.output(result <- tryCatch(
    {
      file <- ncdf4::nc_open(path)
      fun(file)
    },
    error = identity
  ))
  if (inherits(result, "reskmd_error")) stop(result)
  if (inherits(result, "error")) {
    result$message <- c(printed, result$message)[1]
    stop_reskmd("file", c("{.file {path}} cannot be read as NetCDF.", i = "{result$message}"))
  }
  result
}

# A file among several may be `flat`: a single layer, with no dimension for time.
netcdf_grid <- function(path, choice, flat = FALSE) {
  with_netcdf(path, function(file) {
    check_netcdf_length(file, path)
    name <- choose_variable(netcdf_variables(file, flat), choice$variable)
    about <- ncdf4::ncatt_get(file, name)
    dimensions <- lapply(file$var[[name]]$dim, netcdf_dimension, file = file)
    if (length(dimensions) == 2) dimensions[[3]] <- new_dimension("layer", 1, role = "time")
    layout <- lay_out(dimensions, choice)
    packing <- netcdf_packing(about, file$var[[name]]$prec)
    store <- new_store("netcdf", path = path, variable = name, packing = packing)
    store$chunk <- c(as.double(file$var[[name]]$chunksizes), 1)
    orient_grid(list(
      geometry = netcdf_geometry(file, name, dimensions[layout$axes[1:2]]), layout = layout,
      store = store, name = name,
      clock = if (choice$own_times) netcdf_clock(file, dimensions[[layout$axes[3]]])
    ))
  })
}

# The library reads zeros from beyond the end of a classic file, such as a broken download leaves.
check_netcdf_length <- function(file, path) {
  widths <- c(byte = 1, char = 1, short = 2, int = 4, float = 4, double = 8)
  bytes <- vapply(file$var, function(one) prod(one$varsize) * widths[one$prec], numeric(1))
  bytes <- sum(bytes, na.rm = TRUE)
  if (!grepl("NETCDF4", file$format) && file.size(path) < bytes) {
    stop_reskmd("file", c(
      "{.file {path}} was cut short: it has {format_bytes(file.size(path))} of at least
       {format_bytes(bytes)}.",
      i = "Copy or download it again."
    ))
  }
}

# The variables that could be a raster in time, without those that only describe others.
netcdf_variables <- function(file, flat = FALSE) {
  about <- lapply(c(names(file$var), netcdf_axis_names(file)), ncdf4::ncatt_get, nc = file)
  helpers <- unlist(lapply(about, `[`, c("bounds", "coordinates", "climatology")))
  helpers <- unlist(strsplit(as.character(helpers), " +"))
  with_dimensions <- function(least) {
    fits <- function(one) one$ndims >= least && !one$prec %in% c("char", "string")
    setdiff(names(Filter(fits, file$var)), helpers)
  }
  found <- with_dimensions(3)
  if (flat && length(found) == 0) found <- with_dimensions(2)
  if (length(found) == 0) {
    stop_reskmd("variable", c(
      "The file has no variable with two dimensions of space and one of time.",
      i = "It holds {.val {names(file$var)}}."
    ))
  }
  found
}

netcdf_axis_names <- function(file) names(Filter(function(one) one$create_dimvar, file$dim))

netcdf_dimension <- function(dimension, file) {
  about <- if (dimension$create_dimvar) ncdf4::ncatt_get(file, dimension$name)
  roles <- c(
    X = "x", Y = "y", T = "time", Z = "level", longitude = "x", latitude = "y", time = "time",
    projection_x_coordinate = "x", projection_y_coordinate = "y", grid_longitude = "x",
    grid_latitude = "y"
  )
  said <- intersect(c(toupper(about[["axis"]]), about[["standard_name"]]), names(roles))
  values <- if (dimension$create_dimvar) as.vector(dimension$vals)
  if (is.numeric(values)) {
    values <- values * (about[["scale_factor"]] %||% 1) + (about[["add_offset"]] %||% 0)
  }
  role <- if (length(said) > 0) roles[[said[1]]]
  units <- as.character(about[["units"]] %||% "")
  c(new_dimension(dimension$name, dimension$len, values, role, units), list(about = about))
}

# Variables that run along exactly these dimensions, as dimensions themselves.
netcdf_companions <- function(file, along) {
  matters <- function(dimension) dimension$len > 1 || dimension$name %in% along
  spans <- function(one) vapply(Filter(matters, one$dim), `[[`, character(1), "name")
  found <- Filter(function(one) setequal(spans(one), along), file$var)
  lapply(found, function(one) {
    about <- ncdf4::ncatt_get(file, one$name)
    list(name = one$name, units = one$units, along = spans(one), about = about)
  })
}

netcdf_clock <- function(file, dimension) {
  dated <- function(one) grepl(" since ", one$units, ignore.case = TRUE)
  if (!dated(dimension)) {
    companions <- Filter(dated, netcdf_companions(file, dimension$name))
    if (length(companions) == 1) {
      dimension <- companions[[1]]
      dimension$values <- as.vector(ncdf4::ncvar_get(file, dimension$name))
    }
  }
  if (dated(dimension)) {
    stored <- list(
      offsets = as.double(dimension$values), units = dimension$units,
      calendar = dimension$about[["calendar"]]
    )
    c(do.call(cf_clock, stored), list(stored = stored))
  } else if (grepl("%Y%m%d", dimension$units, fixed = TRUE)) {
    label_clock(sprintf("%08.0f", floor(dimension$values)))
  } else if (is.numeric(dimension$values)) {
    years <- any(grepl("^(years?|yrs?)$", tolower(c(dimension$name, dimension$units))))
    number_clock(dimension$values, trimws(paste(dimension$name, dimension$units)), years)
  } else {
    label_clock(dimension$values)
  }
}

netcdf_geometry <- function(file, name, axes) {
  mapping <- ncdf4::ncatt_get(file, name)[["grid_mapping"]]
  mapping <- if (isTRUE(mapping %in% names(file$var))) ncdf4::ncatt_get(file, mapping)
  lonlat <- is_longitude(axes[[1]]) && is_latitude(axes[[2]]) && !is.null(axes[[1]]$values)
  crs <- netcdf_crs(file, name, mapping, lonlat)
  rotated <- identical(mapping[["grid_mapping_name"]], "rotated_latitude_longitude")
  unplaced <- !nzchar(crs) || rotated || is.null(axes[[1]]$values) || is_geographic(crs)
  (if (!lonlat && unplaced) netcdf_curvilinear(file, axes)) %||%
    new_geometry(axis_values(axes[[1]]), axis_values(axes[[2]]), lonlat || is_geographic(crs), crs)
}

is_geographic <- function(crs) grepl("^GEOGCS|^GEOGCRS(?!.*BASEGEOGCRS)|=longlat", crs, perl = TRUE)

netcdf_curvilinear <- function(file, axes) {
  along <- c(axes[[1]]$name, axes[[2]]$name)
  companions <- netcdf_companions(file, along)
  read <- function(test, standard) {
    one <- Find(function(x) test(x) || identical(x$about[["standard_name"]], standard), companions)
    if (is.null(one)) {
      return(NULL)
    }
    values <- ncdf4::ncvar_get(file, one$name)
    matrix(values, axes[[1]]$size, axes[[2]]$size, byrow = one$along[1] != along[1])
  }
  x <- read(is_longitude, "longitude")
  y <- read(is_latitude, "latitude")
  if (!is.null(x) && !is.null(y)) new_geometry(x, y, lonlat = TRUE)
}

netcdf_crs <- function(file, name, mapping, lonlat) {
  text <- mapping[["crs_wkt"]] %||% mapping[["spatial_ref"]] %||% mapping[["proj4"]]
  radius <- unique(unlist(mapping[c("earth_radius", "semi_major_axis", "semi_minor_axis")]))
  sphere <- length(radius) == 1 && !isTRUE(mapping[["inverse_flattening"]] > 0)
  if (rlang::is_string(text)) {
    text
  } else if (lonlat && sphere) {
    sprintf("+proj=longlat +R=%.10g +no_defs", as.double(radius))
  } else if (!lonlat && !is.null(mapping) && has_package("terra")) {
    # GDAL knows how to turn the parameters of each projection into its definition.
    source <- sprintf("NETCDF:\"%s\":%s", file$filename, name)
    tryCatch(suppressWarnings(terra::crs(terra::rast(source))), error = function(error) "")
  } else {
    ""
  }
}

# What cpp_gather_cells() needs to turn stored numbers into values. ncdf4 would honour only one of
# `_FillValue` and `missing_value`, and neither `valid_range` nor `_Unsigned`.
netcdf_packing <- function(about, type) {
  number <- function(name) if (!is.null(about[[name]])) suppressWarnings(as.double(about[[name]]))
  unsigned <- identical(tolower(about[["_Unsigned"]]), "true")
  wrap <- if (unsigned) switch(type, byte = 2^8, short = 2^16, int = 2^32, 0) else 0
  # What the library leaves where nothing was written.
  unwritten <- c(short = -32767, "unsigned short" = 65535, float = 15 * 2^119, double = 15 * 2^119)
  codes <- c(number("_FillValue") %||% unname(unwritten[type]), number("missing_value"))
  limits <- c(number("valid_min") %||% -Inf, number("valid_max") %||% Inf)
  if (length(number("valid_range")) == 2) limits <- number("valid_range")
  if (type == "float") {
    codes <- as_single(codes)
    limits <- as_single(limits)
  }
  scale <- number("scale_factor") %||% 1
  offset <- number("add_offset") %||% 0
  # Against the conventions, some archives give the limits of packed integers in unpacked units.
  given <- c(about[["valid_range"]], about[["valid_min"]], about[["valid_max"]])
  if (type %in% c("byte", "short", "int") && is.double(given)) limits <- c(-Inf, Inf)
  unwrap <- function(x) ifelse(x < 0 & is.finite(x), x + wrap, x)
  limits <- unwrap(limits)
  if (!isTRUE(limits[1] < limits[2])) limits <- c(-Inf, Inf)
  list(
    wrap = wrap, lowest = limits[1], highest = limits[2], scale = scale, offset = offset,
    codes = as.double(unwrap(codes[!is.na(codes)]))
  )
}

as_single <- function(x) readBin(writeBin(x, raw(), size = 4), "double", length(x), size = 4)

#' @export
read_slab.reskmd_store_netcdf <- function(store, start, count) { # nolint: object_name_linter.
  with_netcdf(store$path, function(file) {
    # ncdf4 fails on a `missing_value` of several numbers, even when told to leave them alone.
    file$var[[store$variable]]$missval <- NA
    own <- seq_len(file$var[[store$variable]]$ndims)
    ncdf4::ncvar_get(file, store$variable, start[own], count[own], raw_datavals = TRUE)
  })
}

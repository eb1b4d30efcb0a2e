# SpatRasters, and the files that terra opens.

open_with_terra <- function(paths, variable) {
  open <- function(path) {
    if (!is_netcdf_file(path)) {
      return(terra::rast(path))
    }
    terra::rast(path, subds = choose_variable(with_netcdf(path, netcdf_variables), variable))
  }
  tryCatch(suppressWarnings(do.call(c, lapply(paths, open))), error = function(error) {
    if (inherits(error, "reskmd_error")) stop(error)
    stop_reskmd("file", c(
      "{.file {list_some(basename(paths), 3)}} cannot be read as one raster.",
      i = "{conditionMessage(error)}"
    ))
  })
}

terra_grid <- function(raster, choice) {
  need_package("terra", "to read a SpatRaster")
  if (!is_live_raster(raster)) {
    stop_reskmd("grid", c(
      "This SpatRaster was saved or sent from another session, which leaves it empty.",
      i = "Open its file again, or use {.fn terra::wrap} before saving it."
    ))
  }
  if (!terra::hasValues(raster)) stop_reskmd("grid", "The raster has no values.")
  if (any(terra::is.factor(raster))) stop_reskmd("value", "The raster holds categories.")
  picked <- terra_layers(raster, choice)
  raster <- picked$raster
  sizes <- c(terra::ncol(raster), terra::nrow(raster), terra::nlyr(raster))
  dimensions <- lapply(1:3, function(i) new_dimension(c("x", "y", "time")[i], sizes[i]))
  geometry <- new_geometry(
    terra::xFromCol(raster, seq_len(sizes[1])), terra::yFromRow(raster, seq_len(sizes[2])),
    lonlat = nzchar(terra::crs(raster)) && isTRUE(terra::is.lonlat(raster, warn = FALSE)),
    crs = terra::crs(raster), extent = unname(as.vector(terra::ext(raster)))
  )
  list(
    geometry = geometry, layout = lay_out(dimensions, choice["time"]), name = picked$name,
    store = new_store("terra", raster = raster), clock = if (choice$own_times) terra_clock(raster)
  )
}

is_live_raster <- function(raster) {
  tryCatch(terra::nlyr(raster) >= 0, error = function(error) FALSE)
}

# terra stacks the variables and the levels of a NetCDF file as layers, named like "temp_depth=5_1".
terra_layers <- function(raster, choice) {
  sources <- terra::sources(raster, bands = TRUE)$source
  variables <- ifelse(startsWith(sources, "NETCDF:"), sub(".*:", "", sources), NA)
  if (anyNA(variables)) {
    known <- unique(terra::varnames(raster))
    variables <- rep(if (length(known) == 1 && nzchar(known)) known else "value", length(sources))
  }
  name <- choose_variable(unique(variables), choice$variable)
  keep <- variables == name
  labels <- names(raster)
  held <- regmatches(labels[keep][1], gregexpr("[[:alnum:].]+(?==)", labels[keep][1], perl = TRUE))
  unknown <- setdiff(names(choice$slice), held[[1]])
  if (length(unknown) > 0) stop_reskmd("dimension", "The raster has no dimension {.val {unknown}}.")
  for (level in held[[1]]) {
    values <- sub(paste0(".*", level, "=([^_]*).*"), "\\1", labels)
    values <- utils::type.convert(values, as.is = TRUE)
    choices <- unique(values[keep])
    # A dimension with a value for every layer is the time.
    if (length(choices) == sum(keep)) next
    at <- hold_dimension(new_dimension(level, length(choices), choices), choice$slice[[level]])
    keep <- keep & values == choices[at]
  }
  list(raster = if (all(keep)) raster else raster[[which(keep)]], name = name)
}

terra_clock <- function(raster) {
  info <- terra::timeInfo(raster)
  if (!isTRUE(info$time[1])) {
    return(label_clock(names(raster)))
  }
  time <- terra::time(raster)
  own <- netcdf_layer_clock(raster)
  if (!is.null(own)) {
    own
  } else if (info$step[1] == "months") {
    list(period = 12)
  } else if (is.numeric(time)) {
    number_clock(time, years = info$step[1] == "yearmonths")
  } else {
    list(time = simplify_time(time))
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
    fresh <- as.double(terra::time(suppressWarnings(terra::rast(source))))[bands]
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

#' @export
read_slab.reskmd_store_terra <- function(store, start, count) { # nolint: object_name_linter.
  raster <- store$raster
  if (count[3] < terra::nlyr(raster)) raster <- raster[[start[3] - 1 + seq_len(count[3])]]
  # By default GDAL keeps what it has read until that fills a twentieth of the machine's memory.
  cache <- terra::gdalCache()
  terra::gdalCache(min(cache, 64))
  on.exit(terra::gdalCache(cache))
  refuse <- function(condition) {
    stop_reskmd("file", c("The raster cannot be read.", i = "{conditionMessage(condition)}"))
  }
  tryCatch(
    {
      terra::readStart(raster)
      on.exit(terra::readStop(raster), add = TRUE)
      terra::readValues(raster, start[2], count[2], start[1], count[1])
    },
    error = refuse
  )
}

# SpatRasters, and the files that terra opens.

terra_classes <- c("SpatRaster", "PackedSpatRaster", "SpatRasterDataset")

open_with_terra <- function(paths) {
  tryCatch(suppressWarnings(do.call(c, lapply(paths, terra::rast))), error = function(error) {
    stop_reskmd("file", c(
      "{.file {list_some(basename(paths), 3)}} cannot be read as one raster.",
      i = "{conditionMessage(error)}"
    ))
  })
}

terra_grid <- function(raster, choice) {
  need_package("terra", "to read a SpatRaster")
  if (inherits(raster, "PackedSpatRaster")) raster <- terra::rast(raster)
  if (inherits(raster, "SpatRasterDataset")) {
    choices <- make.unique(replace(names(raster), !nzchar(names(raster)), "value"))
    chosen <- match(choose_variable(choices, choice$variable), choices)
    raster <- raster[chosen]
    choice["variable"] <- list(NULL)
  }
  if (!is_live_raster(raster)) {
    stop_reskmd("grid", c(
      "This SpatRaster was saved or sent from another session, which leaves it empty.",
      i = "Open its file again, or use {.fn terra::wrap} before saving it."
    ))
  }
  if (!terra::hasValues(raster)) stop_reskmd("grid", "The raster has no values.")
  if (any(terra::is.factor(raster))) stop_reskmd("value", "The raster holds categories.")
  variables <- terra_variables(raster)
  name <- choose_variable(unique(variables), choice$variable)
  if (any(variables != name)) raster <- raster[[which(variables == name)]]
  origin <- netcdf_origin(raster)
  if (!is.null(origin$fault) && is_untouched(raster)) {
    return(netcdf_grid(origin$path, replace(choice, "variable", origin$variable)))
  }
  report_misplaced(origin)
  raster <- hold_terra_levels(raster, choice$slice)
  sizes <- c(terra::ncol(raster), terra::nrow(raster), terra::nlyr(raster))
  dimensions <- lapply(1:3, function(i) new_dimension(c("x", "y", "time")[i], sizes[i]))
  geometry <- new_geometry(
    terra::xFromCol(raster, seq_len(sizes[1])), terra::yFromRow(raster, seq_len(sizes[2])),
    lonlat = nzchar(terra::crs(raster)) && isTRUE(terra::is.lonlat(raster, warn = FALSE)),
    crs = terra::crs(raster), extent = unname(as.vector(terra::ext(raster)))
  )
  list(
    geometry = geometry, layout = lay_out(dimensions, choice["time"]), name = name,
    store = new_store("terra", raster = raster, codes = origin$codes),
    clock = if (choice$own_times) terra_clock(raster)
  )
}

is_live_raster <- function(raster) {
  tryCatch(terra::nlyr(raster) >= 0, error = function(error) FALSE)
}

# The variable of each layer.
terra_variables <- function(raster) {
  sources <- terra::sources(raster, bands = TRUE)$source
  if (all(startsWith(sources, "NETCDF:"))) {
    return(sub(".*:", "", sources))
  }
  known <- unique(terra::varnames(raster))
  label_variables(names(raster)) %||%
    rep(if (length(known) == 1 && nzchar(known)) known else "value", length(sources))
}

# terra stacks the levels of a NetCDF file as layers, named like "temp_depth=5_1".
hold_terra_levels <- function(raster, slice) {
  labels <- names(raster)
  keep <- rep(TRUE, length(labels))
  held <- regmatches(labels[1], gregexpr("[[:alnum:].]+(?==)", labels[1], perl = TRUE))
  unknown <- setdiff(names(slice), held[[1]])
  if (length(unknown) > 0) stop_reskmd("dimension", "The raster has no dimension {.val {unknown}}.")
  for (level in held[[1]]) {
    values <- sub(paste0(".*", level, "=([^_]*).*"), "\\1", labels)
    values <- utils::type.convert(values, as.is = TRUE)
    choices <- unique(values[keep])
    # A dimension with a value for every layer is the time.
    if (length(choices) == sum(keep)) next
    at <- hold_dimension(new_dimension(level, length(choices), choices), slice[[level]])
    keep <- keep & values == choices[at]
  }
  if (all(keep)) raster else raster[[which(keep)]]
}

terra_clock <- function(raster) {
  info <- terra::timeInfo(raster)
  if (!isTRUE(info$time[1])) {
    named <- label_clock(names(raster))
    told <- !is.null(named$time) && !anyDuplicated(named$time)
    return((if (!told) file_clock(terra::sources(raster, bands = TRUE)$source)) %||% named)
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

# The store with its raster open until `env` ends, and with room for so many `bytes` of its file.
local_open_raster <- function(store, bytes = 0, env = parent.frame()) {
  # By default GDAL keeps what it has read until that fills a twentieth of the machine's memory.
  cache <- terra::gdalCache()
  terra::gdalCache(min(cache, max(64, ceiling(bytes / 2^20))))
  withr::defer(terra::gdalCache(cache), env)
  # Opening repeats what GDAL said of the file when the user did.
  reading_raster(suppressWarnings(terra::readStart(store$raster)))
  withr::defer(terra::readStop(store$raster), env)
  store$open <- TRUE
  store
}

reading_raster <- function(code) {
  tryCatch(code, error = function(error) {
    stop_reskmd("file", c("The raster cannot be read.", i = "{conditionMessage(error)}"))
  })
}

#' @export
read_slab.reskmd_store_terra <- function(store, start, count) { # nolint: object_name_linter.
  if (count[3] < terra::nlyr(store$raster)) {
    store$raster <- store$raster[[start[3] - 1 + seq_len(count[3])]]
    store$open <- NULL
  }
  if (is.null(store$open)) store <- local_open_raster(store)
  values <- reading_raster(terra::readValues(store$raster, start[2], count[2], start[1], count[1]))
  for (i in seq_along(store$codes$value)) {
    values[which(abs(values - store$codes$value[i]) <= store$codes$slack[i])] <- NA
  }
  values
}

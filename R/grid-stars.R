# stars objects, in memory or as proxies for files.

stars_grid <- function(data, choice) {
  need_package("stars", "to read a stars object")
  # Layers may have been read as attributes.
  if (length(dim(data)) == 2 && length(data) > 1 && is.null(choice$variable)) data <- merge(data)
  name <- choose_variable(names(data), choice$variable)
  data <- data[name]
  described <- stars::st_dimensions(data)
  raster <- attr(described, "raster")
  if (anyNA(raster$dimensions)) {
    stop_reskmd("grid", "The stars object must be a raster, with dimensions for x and y.")
  }
  dimensions <- lapply(names(described), stars_dimension, data = data, space = raster$dimensions)
  layout <- lay_out(dimensions, choice)
  store <- if (inherits(data, "stars_proxy")) {
    new_store("stars", proxy = data)
  } else {
    check_grid_values(data[[1]], name)
    new_store("memory", values = data[[1]])
  }
  grid <- orient_grid(list(
    geometry = stars_geometry(data, dimensions[layout$axes[1:2]]), layout = layout, store = store,
    name = name, clock = if (choice$own_times) stars_clock(dimensions[[layout$axes[3]]])
  ))
  # With these, map_raster() can give back the very same dimensions.
  grid$geometry$stars <- list(
    dimensions = described[raster$dimensions], columns = grid$layout$columns,
    rows = grid$layout$rows
  )
  grid
}

stars_dimension <- function(name, data, space) {
  axis <- match(name, space)
  described <- stars::st_dimensions(data)[[name]]
  modelled <- inherits(described$values, c("PCICt", "CFTime"))
  values <- if (!is.na(axis)) {
    stars::st_get_dimension_values(data, name, center = TRUE)
  } else if (modelled) {
    described$values
  } else {
    stars::st_get_dimension_values(data, name, center = FALSE)
  }
  if (inherits(values, "intervals")) values <- values$start
  units <- ""
  if (inherits(values, "units")) {
    units <- as.character(units(values))
    values <- structure(unclass(values), units = NULL)
  }
  role <- if (!is.na(axis)) c("x", "y")[axis] else if (modelled) "time"
  new_dimension(name, dim(data)[[name]], values, role, units)
}

stars_geometry <- function(data, axes) {
  described <- stars::st_dimensions(data)
  raster <- attr(described, "raster")
  crs <- sf::st_crs(data)
  lonlat <- if (is.na(crs)) {
    is_longitude(axes[[1]]) && is_latitude(axes[[2]])
  } else {
    isTRUE(sf::st_is_longlat(crs))
  }
  crs <- if (is.na(crs)) "" else crs$wkt
  pair <- lapply(axes, function(axis) described[[axis$name]])
  as_cells <- function(values) matrix(as.double(values), axes[[1]]$size, axes[[2]]$size)
  if (isTRUE(raster$curvilinear)) {
    return(new_geometry(as_cells(pair[[1]]$values), as_cells(pair[[2]]$values), lonlat, crs))
  }
  if (any(raster$affine != 0)) {
    centres <- sf::st_coordinates(described[raster$dimensions])
    return(new_geometry(as_cells(centres[[1]]), as_cells(centres[[2]]), lonlat, crs))
  }
  limits <- function(axis) sort(axis$offset + c(axis$from - 1, axis$to) * axis$delta)
  extent <- unlist(lapply(pair, limits))
  new_geometry(
    axis_values(axes[[1]]), axis_values(axes[[2]]), lonlat, crs,
    extent = if (length(extent) == 4) as.double(extent)
  )
}

stars_clock <- function(dimension) {
  values <- dimension$values
  if (inherits(values, "PCICt")) {
    calendar <- sub("^(36[056])$", "\\1_day", attr(values, "cal"))
    cf_clock(as.vector(unclass(values)), "seconds since 1970-01-01", calendar)
  } else if (inherits(values, "CFTime")) {
    cf_clock(values$offsets, CFtime::definition(values), CFtime::calendar(values))
  } else if (grepl(" since ", dimension$units)) {
    cf_clock(values, dimension$units)
  } else if (is.character(values) || is.factor(values)) {
    label_clock(as.character(values))
  } else if (is.numeric(values)) {
    number_clock(values, dimension$name)
  } else {
    list(time = simplify_time(values))
  }
}

#' @export
read_slab.reskmd_store_stars <- function(store, start, count) { # nolint: object_name_linter.
  index <- .mapply(function(first, size) first - 1 + seq_len(size), list(start, count), NULL)
  part <- do.call(`[`, c(list(store$proxy, rlang::missing_arg()), index))
  values <- stars::st_as_stars(part)[[1]]
  check_grid_values(values, names(store$proxy))
  if (length(values) != prod(count)) {
    stop_reskmd("grid", c(
      "This stars proxy cannot be read in blocks.",
      i = "Pass the path of its file, or read it with {.fn stars::st_as_stars}."
    ))
  }
  values
}

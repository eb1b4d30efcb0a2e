# One description of a raster in time, whatever holds it. A grid has
#   geometry  where its cells lie: see grid-geometry.R
#   time      a time for each layer, oldest first; `timed` is FALSE if those only count the layers
#   period    the samples in a year of a model's calendar, else NULL: dates speak for themselves
#   name      what was measured
#   store     where the numbers are; its class picks the method of read_slab()
#   layout    the `sizes` of the store's dimensions; which are the `axes` x, y and time; the index
#             `at` which each other one is held; and the stored index of each of the grid's
#             `columns`, `rows` and `layers`
# Nothing is read until read_grid_cells() asks for it.

is_grid <- function(data) {
  inherits(data, c(terra_classes, "stars", "reskmd_grid")) ||
    (is.array(data) && length(dim(data)) > 2) ||
    (is.character(data) && is.null(dim(data)) && length(data) > 0 && all(is_grid_path(data)))
}

is_grid_path <- function(path) {
  named <- grepl("\\.(nc[34]?|cdf|netcdf|g?tiff?|vrt|grd)$", path, ignore.case = TRUE)
  named | vapply(path, is_netcdf_file, logical(1), USE.NAMES = FALSE)
}

# `time` is NULL, a time for each layer, or the name of a dimension. `slice` is a named list that
# gives the value at which to hold each further dimension.
as_grid <- function(data, variable = NULL, time = NULL, slice = NULL) {
  if (inherits(data, "reskmd_grid")) {
    return(data)
  }
  if (!is.null(variable)) check_string(variable)
  check_slice(slice)
  choice <- list(
    variable = variable, slice = as.list(slice), time = if (rlang::is_string(time)) time,
    own_times = is.null(time) || rlang::is_string(time)
  )
  grid <- open_grid(data, choice)
  if (!choice$own_times) grid$clock <- list(time = time)
  structure(set_grid_time(grid), class = "reskmd_grid")
}

open_grid <- function(data, choice) {
  if (inherits(data, terra_classes)) {
    terra_grid(data, choice)
  } else if (inherits(data, "stars")) {
    stars_grid(data, choice)
  } else if (is.character(data) && is.null(dim(data)) && length(data) > 0) {
    file_grid(data, choice)
  } else if (is.array(data)) {
    array_grid(data, choice)
  } else {
    wanted <- "a SpatRaster, a stars object, the path of a NetCDF or GeoTIFF file, or an array"
    stop_argument("data", wanted, data)
  }
}

file_grid <- function(paths, choice) {
  if (any(dir.exists(paths))) {
    stop_reskmd("file", c(
      "{.file {paths[dir.exists(paths)][1]}} is a folder.",
      i = "Pass the paths of its files, as from {.code list.files(folder, full.names = TRUE)}."
    ))
  }
  absent <- paths[is.na(paths) | !file.exists(paths)]
  if (length(absent) > 0) stop_reskmd("file", "There is no file {.file {absent[1]}}.")
  paths <- normalizePath(paths)
  if (all(vapply(paths, is_netcdf_file, logical(1)))) {
    return(if (length(paths) == 1) netcdf_grid(paths, choice) else stacked_grid(paths, choice))
  }
  need_package("terra", "to read this file")
  terra_grid(open_with_terra(paths), choice)
}

need_package <- function(package, purpose) {
  if (!has_package(package)) {
    stop_reskmd("package", c(
      "The package {.pkg {package}} is needed {purpose}.",
      i = "Install it with {.code install.packages(\"{package}\")}."
    ))
  }
}

has_package <- function(package) requireNamespace(package, quietly = TRUE)

new_store <- function(kind, ...) structure(list(...), class = paste0("reskmd_store_", kind))

# The stored numbers from index `start` on, `count` along each dimension, the first running fastest.
read_slab <- function(store, start, count) UseMethod("read_slab")

count_grid_cells <- function(grid) grid$geometry$nx * grid$geometry$ny

# A double matrix with a row a layer, oldest first, and a column for each of `cells`. The smallest
# box around them is read, so ask for one of grid_blocks(), or part of one, at a time.
read_grid_cells <- function(grid, cells = seq_len(count_grid_cells(grid))) {
  layout <- grid$layout
  if (inherits(grid$store, "reskmd_store_stack")) {
    return(read_stacked_cells(grid$store, layout$layers, cells))
  }
  place <- cell_places(grid$geometry, cells)
  index <- list(layout$columns[place$column], layout$rows[place$row], layout$layers)
  if (inherits(grid$store, "reskmd_store_memory")) {
    cube <- grid$store$values
    start <- rep(1, length(layout$sizes))
    count <- layout$sizes
  } else {
    start <- replace(layout$at, layout$axes, vapply(index, min, numeric(1)))
    count <- replace(layout$at, layout$axes, vapply(index, max, numeric(1))) - start + 1
    cube <- read_slab(grid$store, start, count)
  }
  strides <- cumprod(c(1, count))[seq_along(count)]
  offsets <- .mapply(
    function(at, axis) (at - start[axis]) * strides[axis], list(index, layout$axes), NULL
  )
  held <- sum(((layout$at - start) * strides)[-layout$axes])
  cpp_gather_cells(cube, offsets[[1]] + offsets[[2]] + held, offsets[[3]], grid$store$packing)
}

# Runs of consecutive cells, as `first` and `last`, of at most `size` cells each: whole rows, or
# pieces of one row if that is longer.
grid_blocks <- function(grid, size) {
  nx <- grid$geometry$nx
  size <- max(1, floor(size))
  first <- if (size >= nx) {
    seq(1, count_grid_cells(grid), by = size %/% nx * nx)
  } else {
    as.vector(outer(seq(1, nx, by = size), nx * (seq_len(grid$geometry$ny) - 1), `+`))
  }
  list(first = first, last = c(first[-1] - 1, count_grid_cells(grid)))
}

array_grid <- function(data, choice) {
  if (length(dim(data)) < 3) {
    stop_reskmd("grid", c(
      "An array must have three dimensions, x, y and time, but {.arg data} has
       {length(dim(data))}.",
      i = "For a row of cells, give it a second dimension of length one."
    ))
  }
  check_grid_values(data, "data")
  choose_variable("value", choice$variable)
  names <- names(dimnames(data)) %||% names(dim(data)) %||% character(length(dim(data)))
  dimensions <- lapply(seq_along(names), function(i) {
    labels <- dimnames(data)[[i]]
    numbers <- suppressWarnings(as.double(labels))
    values <- if (!is.null(labels) && !anyNA(numbers)) numbers else labels
    name <- if (nzchar(names[i])) names[i] else paste0("dim", i)
    c(new_dimension(name, dim(data)[i], values), list(labels = labels))
  })
  layout <- lay_out(dimensions, choice)
  axes <- dimensions[layout$axes]
  # Cells keep the array's own order, so that matrix(map$score, nrow(data)) lines up with it.
  geometry <- new_geometry(
    axis_values(axes[[1]]), axis_values(axes[[2]]),
    lonlat = is_longitude(axes[[1]]) && is_latitude(axes[[2]])
  )
  list(
    geometry = geometry, layout = layout, store = new_store("memory", values = data),
    name = "value",
    clock = if (choice$own_times) label_clock(axes[[3]]$labels, axes[[3]]$name, numbers = TRUE)
  )
}

check_grid_values <- function(values, name) {
  if (!typeof(values) %in% c("double", "integer") || is.factor(values)) {
    stop_reskmd("value", "{.field {name}} must be numeric, not {.cls {class(values[1])[1]}}.")
  }
}

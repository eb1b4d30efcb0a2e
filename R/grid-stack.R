# Several NetCDF files that follow each other in time, as one grid. Each keeps its own packing and
# order of dimensions. The grid's layers are those of its `parts` in turn.

stacked_grid <- function(paths, choice) {
  held <- lapply(paths, with_netcdf, function(file) netcdf_variables(file, flat = TRUE))
  choice$variable <- choose_variable(unique(unlist(held)), choice$variable)
  paths <- paths[vapply(held, is.element, logical(1), el = choice$variable)]
  parts <- lapply(paths, netcdf_grid, choice = choice, flat = TRUE)
  grid <- parts[[1]]
  places <- c("nx", "ny", "x", "y")
  for (i in seq_along(parts)) {
    if (!isTRUE(all.equal(parts[[i]]$geometry[places], grid$geometry[places], tolerance = 1e-6))) {
      stop_reskmd("grid", "{.file {paths[i]}} is not on the grid of {.file {paths[1]}}.")
    }
    parts[[i]]$geometry <- grid$geometry
  }
  counts <- vapply(parts, function(part) length(part$layout$layers), integer(1))
  grid$store <- new_store("stack", parts = parts, counts = counts)
  grid$layout$layers <- seq_len(sum(counts))
  grid$clock <- if (choice$own_times) {
    join_clocks(lapply(parts, `[[`, "clock"), paths, all(counts == 1))
  }
  grid
}

join_clocks <- function(clocks, paths, single_layers) {
  stored <- lapply(clocks, `[[`, "stored")
  # One layer alone does not show whether its hour matters, so like units are read together.
  if (all(lengths(stored) > 0) && length(unique(lapply(stored, `[`, -1))) == 1) {
    offsets <- unlist(lapply(stored, `[[`, "offsets"))
    return(cf_clock(offsets, stored[[1]]$units, stored[[1]]$calendar))
  }
  clock <- Find(function(clock) !is.null(clock$unread), clocks) %||% clocks[[1]]
  if (is.null(clock$unread)) clock$time <- join_times(lapply(clocks, `[[`, "time"))
  told <- !is.null(clock$time) && !anyDuplicated(clock$time)
  named <- if (single_layers && !told) file_clock(paths)
  if (is.null(named$time)) clock else named
}

join_times <- function(times) {
  if (all(vapply(times, inherits, logical(1), c("Date", "POSIXct")))) {
    seconds <- unlist(lapply(times, function(time) as.double(as.POSIXct(time))))
    return(simplify_time(.POSIXct(seconds, "UTC")))
  }
  if (!all(vapply(times, is.numeric, logical(1))) && any(lengths(times) > 0)) {
    stop_reskmd("time", c(
      "The files do not tell the time in the same way.",
      i = "Give a time for each layer in {.arg time}."
    ))
  }
  unlist(times)
}

read_stacked_cells <- function(store, layers, cells) {
  before <- cumsum(c(0, store$counts))
  owner <- findInterval(layers - 1, before)
  values <- matrix(NA_real_, length(layers), length(cells))
  for (i in unique(owner)) {
    part <- store$parts[[i]]
    part$layout$layers <- layers[owner == i] - before[i]
    values[owner == i, ] <- read_grid_cells(part, cells)
  }
  values
}

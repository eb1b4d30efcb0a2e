# Most NetCDF files store, and compress, each layer as one piece. Every block of cells would then
# cost a reading of the whole file, so such a file is first copied to a plain one.

# The grid, with a copy in `path` as its store if that saves reading and the disk has room.
spool_grid <- function(grid, block_size, path) {
  cells <- count_grid_cells(grid)
  chunk <- chunk_shape(grid$store, grid$layout$axes)
  together <- max(1, (block_size * length(grid$time)) %/% cells)
  # How often each chunk would be read, without the copy and in making it.
  direct <- chunk[2] * grid$geometry$nx / block_size
  copying <- max(1, chunk[3] / together)
  if (!isTRUE(direct > 4 * copying) || cells > 2^24 || !write_spool(grid, together, path)) {
    return(grid)
  }
  sizes <- c(grid$geometry$nx, grid$geometry$ny, length(grid$time))
  grid$store <- new_store("spool", path = path, sizes = sizes)
  grid$layout <- list(
    sizes = sizes, axes = 1:3, at = rep(1, 3), columns = seq_len(sizes[1]),
    rows = seq_len(sizes[2]), layers = seq_len(sizes[3])
  )
  grid
}

# The columns, rows and layers in a chunk of a NetCDF file; NA for any other store.
chunk_shape <- function(store, axes) {
  if (inherits(store, "reskmd_store_netcdf")) {
    return(store$chunk[axes])
  }
  if (inherits(store, "reskmd_store_stack")) {
    return(chunk_shape(store$parts[[1]]$store, axes))
  }
  sources <- if (inherits(store, "reskmd_store_terra")) terra::sources(store$raster)
  if (length(sources) > 0 && all(vapply(netcdf_paths(sources), is_netcdf_file, logical(1)))) {
    return(c(terra::fileBlocksize(store$raster)[1, c("cols", "rows")], 1))
  }
  rep(NA, 3)
}

# Writes the layers in turn, reading several `together`. FALSE if the disk has no room.
write_spool <- function(grid, together, path) {
  layers <- grid$layout$layers
  progress <- start_progress(length(layers))
  connection <- tryCatch(suppressWarnings(file(path, "wb")), error = function(error) NULL)
  if (is.null(connection)) {
    return(FALSE)
  }
  on.exit(suppressWarnings(close(connection)), add = TRUE)
  for (some in split_runs(layers, (seq_along(layers) - 1) %/% together)) {
    grid$layout$layers <- some
    values <- t(read_grid_cells(grid))
    dim(values) <- NULL
    if (inherits(tryCatch(writeBin(values, connection), warning = identity), "warning")) break
    if (!is.null(progress)) progress(length(some))
  }
  flush(connection)
  whole <- file.size(path) == 8 * count_grid_cells(grid) * length(layers)
  if (!whole) unlink(path)
  whole
}

#' @export
read_slab.reskmd_store_spool <- function(store, start, count) { # nolint: object_name_linter.
  connection <- file(store$path, "rb")
  on.exit(close(connection))
  width <- store$sizes[1]
  wanted <- as.vector(outer(seq_len(count[1]), width * (seq_len(count[2]) - 1), `+`))
  vapply(start[3] - 2 + seq_len(count[3]), function(layer) {
    seek(connection, 8 * ((layer * store$sizes[2] + start[2] - 1) * width + start[1] - 1))
    values <- readBin(connection, "double", wanted[length(wanted)])
    if (length(values) == length(wanted)) values else values[wanted]
  }, numeric(length(wanted)))
}

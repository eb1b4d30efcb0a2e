# A file is stored, and compressed, in chunks: whole layers in most NetCDF files, and square tiles
# in many GeoTIFFs. Blocks of cells would read each chunk again and again, so such a file is first
# copied to a plain one.

# The grid, with a copy in `path` as its store if that saves reading and the disk has room.
spool_grid <- function(grid, block_size, path) {
  sizes <- c(grid$geometry$nx, grid$geometry$ny, length(grid$time))
  cells <- count_grid_cells(grid)
  chunk <- pmin(chunk_shape(grid$store, grid$layout$axes), sizes)
  together <- max(1, (block_size * sizes[3]) %/% cells)
  # How often each chunk would be read: without a copy, and in making one by layers or by tiles.
  direct <- chunk[2] * sizes[1] / block_size
  by_layers <- if (cells > 2^24) Inf else max(1, chunk[3] / together)
  by_tiles <- if (is_tiled(grid$store, chunk)) 1 else max(1, chunk[1] * chunk[2] / block_size)
  if (!isTRUE(direct > 4 * min(by_layers, by_tiles))) {
    return(grid)
  }
  layered <- by_layers <= by_tiles
  written <- write_spool(path, 8 * prod(sizes), function(connection) {
    if (layered) {
      write_layers(grid, together, connection)
    } else {
      write_tiles(grid, chunk, block_size, connection)
    }
  })
  if (!written) {
    return(grid)
  }
  axes <- if (layered) 1:3 else c(2L, 3L, 1L)
  grid$store <- new_store("spool", path = path, sizes = sizes[order(axes)])
  grid$layout <- list(
    sizes = sizes[order(axes)], axes = axes, at = rep(1, 3), columns = seq_len(sizes[1]),
    rows = seq_len(sizes[2]), layers = seq_len(sizes[3])
  )
  grid
}

# The columns, rows and layers in a chunk of the file; NA if there are none.
chunk_shape <- function(store, axes) {
  if (inherits(store, "reskmd_store_netcdf")) {
    return(store$chunk[axes])
  }
  if (inherits(store, "reskmd_store_stack")) {
    return(chunk_shape(store$parts[[1]]$store, axes))
  }
  sources <- if (inherits(store, "reskmd_store_terra")) terra::sources(store$raster)
  if (length(sources) == 0 || !all(nzchar(sources))) {
    return(rep(NA, 3))
  }
  tile <- terra::fileBlocksize(store$raster)[1, c("cols", "rows")]
  mixed <- !is_netcdf_file(netcdf_paths(sources[1])) &&
    any(grepl("INTERLEAVE=PIXEL", terra::describe(sources[1]), fixed = TRUE))
  unname(c(tile, if (mixed) terra::sources(store$raster, nlyr = TRUE)$nlyr[1] else 1))
}

# GDAL keeps a tile that holds many layers while its rows are read in turn.
is_tiled <- function(store, chunk) inherits(store, "reskmd_store_terra") && isTRUE(chunk[3] > 1)

# Calls `write` on a connection to `path`. FALSE if the disk has no room for the `bytes`.
write_spool <- function(path, bytes, write) {
  connection <- tryCatch(suppressWarnings(file(path, "wb")), error = function(error) NULL)
  if (is.null(connection)) {
    return(FALSE)
  }
  on.exit(suppressWarnings(close(connection)), add = TRUE)
  whole <- write(connection)
  flush(connection)
  whole <- whole && file.size(path) == bytes
  if (!whole) unlink(path)
  whole
}

write_values <- function(values, connection) {
  dim(values) <- NULL
  !inherits(tryCatch(writeBin(values, connection), warning = identity), "warning")
}

# Writes the layers in turn, reading several `together`.
write_layers <- function(grid, together, connection) {
  layers <- grid$layout$layers
  progress <- start_progress(length(layers))
  for (some in split_runs(layers, (seq_along(layers) - 1) %/% together)) {
    grid$layout$layers <- some
    if (!write_values(t(read_grid_cells(grid)), connection)) {
      return(FALSE)
    }
    if (!is.null(progress)) progress(length(some))
  }
  TRUE
}

# Writes the cells' series in turn, reading those of one tile after another.
write_tiles <- function(grid, chunk, block_size, connection) {
  if (is_tiled(grid$store, chunk)) grid$store <- local_open_raster(grid$store, 4.5 * prod(chunk))
  progress <- start_progress(count_grid_cells(grid))
  for (box in cut_tiles(grid$layout, chunk, block_size)) {
    if (!write_box(grid, box$columns, box$rows, connection)) {
      return(FALSE)
    }
    if (!is.null(progress)) progress(prod(lengths(box)))
  }
  TRUE
}

# The `columns` and `rows` of each tile, in boxes no larger than a block unless they are one row.
cut_tiles <- function(layout, chunk, block_size) {
  in_chunks <- function(index, size) split_runs(seq_along(index), (index - 1) %/% size)
  tiles <- expand.grid(
    columns = in_chunks(layout$columns, chunk[1]), rows = in_chunks(layout$rows, chunk[2])
  )
  boxes <- .mapply(function(rows, columns) {
    strips <- split_runs(rows, (rows - rows[1]) %/% max(1, block_size %/% length(columns)))
    lapply(strips, function(strip) list(columns = columns, rows = strip))
  }, tiles, NULL)
  unlist(boxes, recursive = FALSE)
}

write_box <- function(grid, columns, rows, connection) {
  cells <- outer(columns, grid$geometry$nx * (rows - 1), `+`)
  values <- read_grid_cells(grid, as.vector(cells))
  all(vapply(seq_along(rows), function(i) {
    seek(connection, 8 * nrow(values) * (cells[1, i] - 1), rw = "write")
    write_values(values[, (i - 1) * length(columns) + seq_along(columns)], connection)
  }, logical(1)))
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

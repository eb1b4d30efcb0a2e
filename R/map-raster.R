#' A map as a raster
#'
#' Puts the result of [ews_map()] back on the grid and projection of its input, ready for
#' `terra::writeRaster()` or `stars::write_stars()`.
#'
#' @param map The result of [ews_map()], or some of its rows. Cells without a row are `NA`.
#' @param as String: `"terra"` for a `SpatRaster`, or `"stars"`. Only stars can hold a curvilinear
#'   grid, or one whose cells differ in size.
#' @return A raster with a layer (for stars, an attribute) for each column but `cell`, `x` and `y`,
#'   those that you have added too. Text becomes categories. With several indicators each has its
#'   own layers, named like `ac1_tau`.
#' @export
#' @examplesIf nzchar(system.file(package = "terra"))
#' set.seed(1)
#' map <- ews_map(array(rnorm(4 * 3 * 100), c(4, 3, 100)), n_surrogates = 0)
#' \donttest{
#' map_raster(map)
#' }
map_raster <- function(map, as = "terra") {
  check_map(map)
  check_choice(as, c("terra", "stars"))
  need_package(as, "for this kind of raster")
  geometry <- about(map)$geometry
  layers <- map_layers(map, geometry$nx * geometry$ny)
  if (as == "terra") as_terra_raster(layers, geometry) else as_stars_raster(layers, geometry)
}

check_map <- function(map, arg = rlang::caller_arg(map)) {
  check_class(map, "reskmd_map", "the result of `ews_map()`", arg)
}

# The rows of each indicator, or of the verdict, in which no cell may come twice.
split_map <- function(map) {
  keys <- plain_tibble(map)[about(map)$by]
  check_distinct_rows(map, c("cell", names(keys)))
  if (ncol(keys) == 0 || nrow(map) == 0) {
    return(list(seq_len(nrow(map))))
  }
  groups <- vctrs::vec_group_loc(keys)
  rlang::set_names(groups$loc, as.character(groups$key[[1]]))
}

# For each layer, a number or a factor for every cell.
map_layers <- function(map, count) {
  columns <- as.list(map)[setdiff(names(map), c("cell", "x", "y", about(map)$by))]
  columns <- Filter(function(x) is.atomic(x) && !is.complex(x) && is.null(dim(x)), columns)
  if (length(columns) == 0) stop_reskmd("column", "{.arg map} has no column to make a layer of.")
  # A category keeps its number from one map to the next.
  known <- list(verdict = unname(verdicts), kind = c("fold-like", "oscillatory", "period-doubling"))
  columns <- Map(function(x, name) {
    if (is.character(x)) factor(x, union(known[[name]], sort(unique(x), method = "radix"))) else x
  }, columns, names(columns))
  groups <- split_map(map)
  layers <- lapply(groups, function(rows) {
    source <- rows[match(seq_len(count), map$cell[rows])]
    lapply(columns, function(x) if (is.factor(x)) x[source] else as.double(x[source]))
  })
  prefixes <- if (length(groups) > 1) rep(paste0(names(groups), "_"), each = length(columns))
  rlang::set_names(unlist(layers, recursive = FALSE), paste0(prefixes, names(columns)))
}

as_terra_raster <- function(layers, geometry) {
  if (!is_regular(geometry)) {
    stop_reskmd("grid", c(
      "A SpatRaster cannot hold this grid, whose cells are not evenly spaced in x and y.",
      i = "Use {.code as = \"stars\"}."
    ))
  }
  x <- continuous_x(geometry)
  extent <- geometry$extent %||%
    c(range(axis_edges(even_centres(x))), range(axis_edges(even_centres(geometry$y))))
  cells <- as.vector(outer(order(x), geometry$nx * (order(-geometry$y) - 1), `+`))
  raster <- terra::rast(
    terra::ext(extent),
    nrows = geometry$ny, ncols = geometry$nx, nlyrs = length(layers), crs = geometry$crs
  )
  terra::values(raster) <- do.call(cbind, lapply(layers, function(x) as.double(x)[cells]))
  for (i in which(lengths(lapply(layers, levels)) > 0)) {
    labels <- data.frame(value = seq_len(nlevels(layers[[i]])), label = levels(layers[[i]]))
    raster <- terra::categories(raster, i, rlang::set_names(labels, c("value", names(layers)[i])))
  }
  names(raster) <- names(layers)
  raster
}

as_stars_raster <- function(layers, geometry) {
  given <- geometry$stars
  columns <- order(given$columns %||% seq_len(geometry$nx))
  rows <- order(given$rows %||% seq_len(geometry$ny))
  cells <- as.vector(outer(columns, geometry$nx * (rows - 1), `+`))
  layers <- lapply(layers, function(x) {
    structure(x[cells], dim = c(x = geometry$nx, y = geometry$ny))
  })
  if (!is.null(given)) {
    return(stars::st_as_stars(layers, dimensions = given$dimensions))
  }
  raster <- if (geometry$curvilinear) {
    places <- lapply(geometry[c("x", "y")], matrix, geometry$nx)
    stars::st_as_stars(stars::st_as_stars(layers), curvilinear = places)
  } else {
    stars::st_as_stars(layers, dimensions = stars_axes(geometry))
  }
  sf::st_crs(raster) <- NA
  if (nzchar(geometry$crs)) sf::st_set_crs(raster, geometry$crs) else raster
}

stars_axes <- function(geometry) {
  axes <- stars::st_dimensions(x = seq_len(geometry$nx), y = seq_len(geometry$ny))
  regular <- is_regular(geometry)
  if (regular) {
    geometry$x <- even_centres(continuous_x(geometry))
    geometry$y <- even_centres(geometry$y)
  }
  edges <- grid_edges(geometry)
  for (name in c("x", "y")) {
    edge <- edges[[name]]
    count <- length(edge) - 1
    axes[[name]]$point <- FALSE
    axes[[name]]$offset <- if (regular) edge[1] else NA_real_
    axes[[name]]$delta <- if (regular) (edge[count + 1] - edge[1]) / count else NA_real_
    if (!regular) axes[[name]]$values <- stars::make_intervals(edge[-(count + 1)], edge[-1])
  }
  axes
}

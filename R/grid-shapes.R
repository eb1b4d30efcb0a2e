# The shapes and sizes of cells, and the cell at a point.

# For `cells`, the change in `values` (one for every cell) to the neighbour `across` columns and
# `down` rows away, each -1, 0 or 1. Beyond the edge, the grid is taken to run on straight.
step_to_neighbour <- function(geometry, values, cells, across, down, turn = 0) {
  place <- cell_places(geometry, cells)
  step <- function(across, down) {
    column <- place$column + across
    row <- place$row + down
    inside <- column >= 1 & column <= geometry$nx & row >= 1 & row <= geometry$ny
    change <- values[ifelse(inside, (row - 1) * geometry$nx + column, NA_real_)] - values[cells]
    if (turn > 0) change - turn * round(change / turn) else change
  }
  otherwise <- function(x, fallback) ifelse(is.na(x), fallback, x)
  straight <- function(across, down) {
    otherwise(step(across, down), otherwise(-step(-across, -down), 0))
  }
  if (across == 0 || down == 0) {
    return(straight(across, down))
  }
  otherwise(step(across, down), straight(across, 0) + straight(0, down))
}

# The four corners of each of `cells` in turn, on a curvilinear grid.
cell_corners <- function(geometry, cells) {
  corners <- function(values, turn) {
    step <- function(across, down) step_to_neighbour(geometry, values, cells, across, down, turn)
    as.vector(t(mapply(function(across, down) {
      values[cells] + (step(across, 0) + step(0, down) + step(across, down)) / 4
    }, c(-1, 1, 1, -1), c(-1, -1, 1, 1))))
  }
  x <- if (geometry$lonlat) compact_longitudes(geometry$x) else geometry$x
  list(x = corners(x, if (geometry$lonlat) 360 else 0), y = corners(geometry$y, 0))
}

# The longitudes in whichever convention keeps the region in one piece.
compact_longitudes <- function(x) {
  forms <- list(x, x %% 360, (x + 180) %% 360 - 180)
  spans <- vapply(forms, function(form) diff(range(form, na.rm = TRUE)), numeric(1))
  if (min(spans) < spans[1] - 10) forms[[which.min(spans)]] else x
}

# The area of every cell, up to a common factor: on the globe, where its place there is known.
cell_areas <- function(geometry) {
  globe <- if (geometry$lonlat) geometry else unproject(geometry)
  if (isTRUE(globe$curvilinear)) {
    east <- globe$x * pi / 180
    north <- globe$y * pi / 180
    return(spanned_areas(globe, list(cos(north) * cos(east), cos(north) * sin(east), sin(north))))
  }
  if (geometry$curvilinear) {
    return(spanned_areas(geometry, list(geometry$x, geometry$y)))
  }
  edges <- grid_edges(geometry)
  if (geometry$lonlat) edges$y <- sin(pmin(pmax(edges$y, -90), 90) * pi / 180)
  as.vector(outer(abs(diff(edges$x)), abs(diff(edges$y))))
}

# The parallelogram that the steps to its neighbours span at each cell, from Cartesian coordinates.
spanned_areas <- function(geometry, coordinates) {
  cells <- seq_along(geometry$x)
  if (min(geometry$nx, geometry$ny) == 1) {
    return(rep(1, length(cells)))
  }
  sides <- function(across, down) {
    lapply(coordinates, function(values) {
      step_to_neighbour(geometry, values, cells, across, down) -
        step_to_neighbour(geometry, values, cells, -across, -down)
    })
  }
  dot <- function(a, b) Reduce(`+`, Map(`*`, a, b))
  u <- sides(1, 0)
  v <- sides(0, 1)
  areas <- sqrt(pmax(dot(u, u) * dot(v, v) - dot(u, v)^2, 0))
  replace(areas, is.na(areas), 0)
}

# A projected grid as longitudes and latitudes, or NULL. Few projections keep areas equal.
unproject <- function(geometry) {
  if (!nzchar(geometry$crs)) {
    return(NULL)
  }
  points <- do.call(cbind, cell_centres(geometry))
  points <- tryCatch(
    suppressWarnings(if (isNamespaceLoaded("sf") || !has_package("terra")) {
      sf::sf_project(geometry$crs, "OGC:CRS84", points, keep = TRUE)
    } else {
      terra::project(points, geometry$crs, "OGC:CRS84")
    }),
    error = function(error) NULL
  )
  if (any(is.finite(points))) {
    new_geometry(matrix(points[, 1], geometry$nx), matrix(points[, 2], geometry$nx), lonlat = TRUE)
  }
}

# The cell that holds each point, or NA. A longitude may be in either convention.
locate_cells <- function(geometry, x, y) {
  if (geometry$curvilinear) {
    return(unlist(.mapply(nearest_cell, list(x, y), list(geometry = geometry))))
  }
  edges <- grid_edges(geometry)
  if (geometry$lonlat) x <- min(edges$x) + (x - min(edges$x)) %% 360
  place <- function(at, edges) {
    direction <- sign(edges[2] - edges[1])
    .bincode(direction * at, direction * edges, right = FALSE, include.lowest = TRUE)
  }
  (place(y, edges$y) - 1L) * geometry$nx + place(x, edges$x)
}

nearest_cell <- function(x, y, geometry) {
  distance <- function(to_x, to_y) {
    east <- to_x - x
    if (geometry$lonlat) east <- (east - 360 * round(east / 360)) * cos(y * pi / 180)
    sqrt(east^2 + (to_y - y)^2)
  }
  cell <- which.min(distance(geometry$x, geometry$y))
  corners <- cell_corners(geometry, cell)
  across <- sqrt(diff(range(corners$x))^2 + diff(range(corners$y))^2)
  if (distance(geometry$x[cell], geometry$y[cell]) <= across / 2) cell else NA_integer_
}

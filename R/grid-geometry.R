# Where a grid's cells lie. Cells are numbered along each of `ny` rows of `nx` columns in turn.
# `x` and `y` give the centre of each column and row or, if the grid is `curvilinear`, of each cell.
# `crs` is the projection, or "", and `extent` the outer edges, where the source states them.
new_geometry <- function(x, y, lonlat = FALSE, crs = "", extent = NULL) {
  curvilinear <- is.matrix(x)
  if (!curvilinear && !all(is.finite(c(x, y)))) {
    stop_reskmd("grid", "The grid's coordinates have missing values.")
  }
  list(
    nx = if (curvilinear) nrow(x) else length(x), ny = if (curvilinear) ncol(x) else length(y),
    x = as.double(x), y = as.double(y), curvilinear = curvilinear, lonlat = lonlat,
    crs = if (lonlat && !nzchar(crs)) "EPSG:4326" else crs, extent = extent
  )
}

cell_places <- function(geometry, cells) {
  before <- as.integer(cells) - 1L
  list(column = before %% geometry$nx + 1L, row = before %/% geometry$nx + 1L)
}

cell_centres <- function(geometry, cells = seq_len(geometry$nx * geometry$ny)) {
  if (geometry$curvilinear) {
    return(list(x = geometry$x[cells], y = geometry$y[cells]))
  }
  place <- cell_places(geometry, cells)
  list(x = geometry$x[place$column], y = geometry$y[place$row])
}

# The columns' centres without the jump of a region that runs 350, 355, 0, 5.
continuous_x <- function(geometry) {
  x <- geometry$x
  if (!geometry$lonlat) {
    return(x)
  }
  x <- x - 360 * cumsum(c(0, round(diff(x) / 360.0001)))
  if (max(x) > 360 && any(x != geometry$x)) x - 360 else x
}

# The edges between centres along one axis, and half a step beyond each end.
axis_edges <- function(centres, limits = NULL) {
  count <- length(centres)
  if (count == 1) {
    return(limits %||% (centres + c(-0.5, 0.5)))
  }
  middles <- (centres[-1] + centres[-count]) / 2
  c(2 * centres[1] - middles[1], middles, 2 * centres[count] - middles[count - 1])
}

grid_edges <- function(geometry) {
  list(
    x = axis_edges(continuous_x(geometry), geometry$extent[1:2]),
    y = axis_edges(geometry$y, geometry$extent[4:3])
  )
}

even_centres <- function(x) seq(x[1], x[length(x)], length.out = length(x))

# Gaussian latitudes, and coordinates stored in single precision, stray by less than this allows.
is_regular <- function(geometry) {
  is_steady <- function(centres) {
    even <- even_centres(centres)
    length(centres) < 3 || all(abs(centres - even) <= 0.05 * abs(even[2] - even[1]))
  }
  !geometry$curvilinear && is_steady(continuous_x(geometry)) && is_steady(geometry$y)
}

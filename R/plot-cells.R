# What draws `data`, a table with the columns `cell` and `fill`, on a grid of any kind: the cells,
# the shape of the panel and the names of the axes. Other columns are kept for facets.
geom_cells <- function(geometry, data) {
  data <- plain_tibble(data)
  cells <- if (geometry$curvilinear) {
    corners <- cell_corners(geometry, data$cell)
    data <- vctrs::vec_rep_each(data, 4)
    data[c("x", "y")] <- corners
    data <- data[is.finite(data$x + data$y), ]
    ggplot2::geom_polygon(
      ggplot2::aes(.data$x, .data$y, fill = .data$fill, group = .data$cell), data
    )
  } else {
    rectangle_layer(geometry, data)
  }
  labels <- if (geometry$lonlat) c("longitude", "latitude") else c("x", "y")
  # A degree of longitude shrinks away from the equator.
  middle <- if (geometry$lonlat) mean(range(geometry$y, na.rm = TRUE)) else 0
  list(
    cells, ggplot2::coord_fixed(1 / max(cos(middle * pi / 180), 0.2), expand = FALSE),
    ggplot2::labs(x = labels[1], y = labels[2])
  )
}

rectangle_layer <- function(geometry, data) {
  place <- cell_places(geometry, data$cell)
  # An image is far quicker to draw, but takes the size of its cells from neighbours that it has.
  adjoins <- function(index) any(diff(sort(unique(index))) == 1)
  if (is_regular(geometry) && adjoins(place$column) && adjoins(place$row)) {
    data[c("x", "y")] <- drawn_centres(geometry, data$cell)
    return(ggplot2::geom_raster(ggplot2::aes(.data$x, .data$y, fill = .data$fill), data))
  }
  edges <- grid_edges(geometry)
  data[c("left", "right")] <- list(edges$x[place$column], edges$x[place$column + 1])
  data[c("top", "bottom")] <- list(edges$y[place$row], edges$y[place$row + 1])
  ggplot2::geom_rect(ggplot2::aes(
    xmin = .data$left, xmax = .data$right, ymin = .data$bottom, ymax = .data$top, fill = .data$fill
  ), data)
}

# The centres of cells as they are drawn: in one piece, and exactly even if they nearly are.
drawn_centres <- function(geometry, cells) {
  if (!geometry$curvilinear) {
    geometry$x <- continuous_x(geometry)
  } else if (geometry$lonlat) {
    geometry$x <- compact_longitudes(geometry$x)
  }
  if (is_regular(geometry)) {
    geometry[c("x", "y")] <- lapply(geometry[c("x", "y")], even_centres)
  }
  cell_centres(geometry, cells)
}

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
  list(
    cells, ggplot2::coord_fixed(axis_ratio(geometry), expand = FALSE),
    ggplot2::labs(x = labels[1], y = labels[2])
  )
}

# A degree of longitude shrinks away from the equator. A thin strip is stretched until it shows.
axis_ratio <- function(geometry) {
  middle <- if (geometry$lonlat) mean(range(geometry$y, na.rm = TRUE)) else 0
  ratio <- 1 / max(cos(middle * pi / 180), 0.2)
  edges <- if (geometry$curvilinear) geometry else grid_edges(geometry)
  shape <- ratio * diff(range(edges$y, na.rm = TRUE)) / diff(range(edges$x, na.rm = TRUE))
  if (is.finite(log(shape))) ratio * min(max(shape, 1 / 6), 6) / shape else ratio
}

rectangle_layer <- function(geometry, data) {
  place <- cell_places(geometry, data$cell)
  if (is_regular(geometry) && all(lengths(lapply(place, unique)) > 1)) {
    return(image_layer(geometry, data, place))
  }
  edges <- grid_edges(geometry)
  data[c("left", "right")] <- list(edges$x[place$column], edges$x[place$column + 1])
  data[c("top", "bottom")] <- list(edges$y[place$row], edges$y[place$row + 1])
  ggplot2::geom_rect(ggplot2::aes(
    xmin = .data$left, xmax = .data$right, ymin = .data$bottom, ymax = .data$top, fill = .data$fill
  ), data)
}

# An image is far quicker to draw, but takes the size of its cells from their neighbours. So each
# column and row that is skipped gets one clear cell.
image_layer <- function(geometry, data, place) {
  skipped <- lapply(place, function(index) setdiff(min(index):max(index), index))
  clear <- data$cell[1] +
    c(skipped$column - place$column[1], geometry$nx * (skipped$row - place$row[1]))
  mapping <- ggplot2::aes(.data$x, .data$y, fill = .data$fill)
  if (length(clear) > 0) {
    shown <- rep(c(1, 0), c(nrow(data), length(clear)))
    data <- vctrs::vec_slice(data, c(seq_len(nrow(data)), rep(1L, length(clear))))
    data$cell[shown == 0] <- clear
    data$shown <- shown
    mapping$alpha <- rlang::quo(I(.data$shown))
  }
  data[c("x", "y")] <- drawn_centres(geometry, data$cell)
  ggplot2::geom_raster(mapping, data)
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

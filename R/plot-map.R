#' Draw a map of resilience
#'
#' Colours each cell by its score or tau: red where stability appears to fall, blue where it rises.
#' A dot marks each cell whose `q_value` is at most the map's `level`. On a grid of more than 150
#' cells a side, neighbours share a dot. Masked cells are blank, and others without a result grey.
#'
#' Colour without a dot is no evidence: neighbours move together, so chance too makes patches.
#'
#' @param object The result of [ews_map()], or some of its rows.
#' @param ... Must be empty.
#' @return A ggplot in the grid's own coordinates, with a panel for each indicator.
#' @export
#' @examples
#' set.seed(1)
#' autoplot(ews_map(array(rnorm(8 * 5 * 100), c(8, 5, 100)), n_surrogates = 0))
autoplot.reskmd_map <- function(object, ...) {
  check_no_dots(...)
  check_plottable(object)
  details <- about(object)
  measure <- details$measure
  if (!is.numeric(object[[measure]])) {
    stop_reskmd("column", "{.arg object} has no numeric column {.field {measure}} to draw.")
  }
  groups <- split_map(object)
  cells <- tibble::tibble(
    cell = object$cell, fill = object[[measure]],
    significant = is_discovery(object, details$level)
  )
  if (length(details$by) > 0) cells$panel <- in_order(as.character(object[[details$by]]))
  masked <- (object[["reason"]] %||% NA) %in% "masked"
  reach <- if (measure == "tau") 1 else max(abs(cells$fill), 1e-9, na.rm = TRUE)
  ggplot2::ggplot() +
    geom_cells(details$geometry, if (all(masked)) cells else cells[!masked, ]) +
    mark_discoveries(details$geometry, cells[cells$significant, ]) +
    ggplot2::scale_fill_distiller(
      measure,
      palette = "RdBu", limits = c(-reach, reach), na.value = plot_colours[["grey"]]
    ) +
    ggplot2::labs(caption = map_caption(object, any(cells$significant), details$level)) +
    if (!is.null(names(groups))) ggplot2::facet_wrap("panel")
}

# Black in a white ring shows on every colour of the scale.
mark_discoveries <- function(geometry, cells) {
  if (nrow(cells) == 0) {
    return(NULL)
  }
  side <- max(geometry$nx, geometry$ny)
  tiles <- lapply(cell_places(geometry, cells$cell), `%/%`, ceiling(side / 150))
  cells <- cells[vctrs::vec_unique_loc(plain_tibble(c(tiles, cells[names(cells) == "panel"]))), ]
  cells[c("x", "y")] <- drawn_centres(geometry, cells$cell)
  size <- max(0.5, min(2.5, 60 / side))
  ggplot2::geom_point(
    ggplot2::aes(.data$x, .data$y), cells,
    shape = 21, fill = "black", colour = "white", size = size, stroke = size / 5
  )
}

map_caption <- function(map, any_found, level) {
  if (all(is.na(map[["q_value"]]))) {
    "Not tested for significance."
  } else if (any_found) {
    sprintf("Dots mark the significant cells (q at most %g).", level)
  } else {
    sprintf("No cell is significant (q at most %g).", level)
  }
}

#' Indicators for a field
#'
#' As local recovery slows, exchange between neighbouring places counts for more, and a field grows
#' patchy. Both indicators measure each layer (the field at one time), and give the mean over a
#' window's layers. See [series] for the grids that are taken.
#'
#' * `ind_moran()` is Moran's I, the correlation between cells that share an edge: up to four
#'   neighbours a cell, all of equal weight. It is near 0 for independent cells, and -1 for a
#'   chessboard. Masked cells have no neighbours, a grid that circles the globe is joined at its
#'   seam, and a flat layer is left out.
#' * `ind_spatial_variance()` is the variance between cells, over `n - 1`. It needs no grid, only
#'   several channels.
#'
#' Cells count alike, whatever their area.
#'
#' @param anomalies `TRUE` to remove each cell's own straight line from each window first. Use it,
#'   or a `detrend`, on a real landscape, whose fixed pattern would otherwise swamp the changes.
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' set.seed(1)
#' field <- array(rnorm(8 * 8 * 60), c(8, 8, 60))
#' shared <- rnorm(60) * seq(0, 2, length.out = 60)
#' field[1:4, , ] <- field[1:4, , ] + rep(shared, each = 32)
#' ews_trend(ews(field, indicators = list(ind_moran(), ind_spatial_variance())))
ind_moran <- function(anomalies = FALSE) {
  check_flag(anomalies)
  new_indicator(c("moran", "spatial"), "moran", anomalies = anomalies)
}

#' @rdname ind_moran
#' @export
ind_spatial_variance <- function(anomalies = FALSE) {
  check_flag(anomalies)
  new_indicator("spatial", "spatial_variance", anomalies = anomalies)
}

#' @export
check_window.reskmd_spatial <- function(indicator, window, channels) { # nolint
  if (channels < 2) {
    series_problem("column", "{.fn ind_{indicator$label}} needs a field of two or more cells.")
  }
}

#' @export
core_indicator.reskmd_spatial <- function(indicator, window, context) { # nolint
  list(name = "spatial_variance", anomalies = indicator$anomalies)
}

#' @export
core_indicator.reskmd_moran <- function(indicator, window, context) { # nolint
  if (is.null(context$grid)) {
    stop_reskmd("grid", c(
      "{.fn ind_moran} needs to know which channels are neighbours.",
      i = "Give {.arg data} as a grid, such as an array of x by y by time."
    ))
  }
  pairs <- neighbour_pairs(context$grid)
  if (length(pairs$from) == 0) {
    stop_reskmd("grid", "{.fn ind_moran} needs neighbours, but no two unmasked cells touch.")
  }
  c(list(name = "moran", anomalies = indicator$anomalies), pairs)
}

# Each pair of channels whose cells share an edge, once.
neighbour_pairs <- function(grid) {
  nx <- grid$geometry$nx
  beyond <- if (circles_globe(grid$geometry)) grid$cell - nx + 1 else NA
  east <- ifelse(grid$cell %% nx == 0, beyond, grid$cell + 1)
  to <- match(c(east, grid$cell + nx), grid$cell)
  list(from = rep(seq_along(grid$cell), 2)[!is.na(to)], to = to[!is.na(to)])
}

circles_globe <- function(geometry) {
  if (!geometry$lonlat || geometry$curvilinear || geometry$nx < 3) {
    return(FALSE)
  }
  step <- diff(range(continuous_x(geometry))) / (geometry$nx - 1)
  abs(step * geometry$nx - 360) < 0.1 * step
}

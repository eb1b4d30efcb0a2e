#' The series or the evidence behind a cell of a map
#'
#' Reads cells again from the raster that [ews_map()] was given, by their number or by a point that
#' they hold.
#'
#' The evidence is that of each cell on its own. Its p-value comes from new surrogates, and its
#' verdict does not allow for the number of cells among which you found it, as `q_value` does.
#'
#' @param map The result of [ews_map()], or some of its rows.
#' @param cell Whole numbers: values of the map's column `cell`.
#' @param ... Must be empty: pass later arguments by name.
#' @param x,y Numbers, in place of `cell`: points in the grid's coordinates. A longitude may run
#'   from -180 or from 0.
#' @param as String: `"series"` or `"evidence"`.
#' @return For `"series"`, a tibble of `cell`, `time` and `value`, with `NA` in the gaps. For
#'   `"evidence"`, the result of [ews_assess()] with the map's settings or, for a map of indicators,
#'   that of [ews()]. Several cells are groups, by `cell`.
#' @export
#' @examples
#' set.seed(1)
#' map <- ews_map(array(rnorm(4 * 3 * 100), c(4, 3, 100)), n_surrogates = 0)
#' map_cell(map, x = 2, y = 3)
#' autoplot(map_cell(map, cell = 5, as = "evidence"))
map_cell <- function(map, cell = NULL, ..., x = NULL, y = NULL, as = "series") {
  check_no_dots(...)
  check_map(map)
  check_choice(as, c("series", "evidence"))
  details <- about(map)
  cells <- choose_cells(details$geometry, cell, x, y)
  grid <- reopen_grid(details)
  values <- do.call(cbind, lapply(cells, read_grid_cells, grid = grid))
  settings <- details$cells$settings
  clock <- suppressWarnings(map_clock(grid, settings), classes = "reskmd_warning")
  as_table <- function(values) {
    tibble::tibble(
      cell = rep(cells, each = length(clock$time)), time = rep(clock$time, length(cells)),
      value = as.vector(values[clock$layers, ])
    )
  }
  if (as == "series") {
    return(as_table(values))
  }
  if (settings$na == "interpolate") values <- cpp_bridge_cells(values, clock$position)
  cell_evidence(as_table(values), if (length(cells) > 1) "cell", settings)
}

choose_cells <- function(geometry, cell, x, y) {
  if (is.null(cell) == (is.null(x) && is.null(y))) {
    stop_reskmd("argument", "Give either {.arg cell}, or {.arg x} and {.arg y}.")
  }
  cell <- cell %||% cells_at(geometry, x, y)
  count <- geometry$nx * geometry$ny
  if (!is.numeric(cell) || length(cell) == 0 || !all(cell %in% seq_len(count))) {
    stop_argument("cell", sprintf("whole numbers from 1 to %d", count), cell)
  }
  unique(as.integer(cell))
}

cells_at <- function(geometry, x, y) {
  if (!is.numeric(x) || !is.numeric(y) || length(x) != length(y) || !all(is.finite(c(x, y)))) {
    stop_reskmd("argument", "{.arg x} and {.arg y} must be finite numbers, as many of each.")
  }
  cells <- locate_cells(geometry, x, y)
  if (anyNA(cells)) {
    stop_reskmd("argument", "No cell is at x = {x[is.na(cells)][1]}, y = {y[is.na(cells)][1]}.")
  }
  cells
}

reopen_grid <- function(details) {
  source <- details$cells$source
  grid <- suppressWarnings(
    as_grid(source$data, source$variable, source$time, source$slice),
    classes = "reskmd_warning"
  )
  places <- function(geometry, time) list(geometry$x, geometry$y, as.double(time))
  if (!identical(places(grid$geometry, grid$time), places(details$geometry, details$cells$time))) {
    stop_reskmd("grid", "The raster has other cells or times than when the map was made.")
  }
  grid
}

cell_evidence <- function(series, by, settings) {
  if (is.null(settings$indicators)) {
    shared <- settings[c("n_surrogates", "level", "window", "detrend", "period")]
    return(rlang::inject(ews_assess(series, "value", "time", by = !!by, na = "omit", !!!shared)))
  }
  set <- as_series_set(
    series, rlang::quo("value"), rlang::quo("time"), rlang::quo(!!by),
    na = "omit", period = settings$period
  )
  roll_signals(set, map_recipe(settings), threads = NULL)
}

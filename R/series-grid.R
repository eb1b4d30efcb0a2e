# A grid as one system, whose channels are its cells. The set's `grid` has the `geometry`, the
# `variable`, and each channel's `cell`, `x` and `y`.

# The source of a grid's unmasked cells. `value` names its variable, and `time` is a time for each
# layer or the name of a dimension.
grid_source <- function(data, value, time, by) {
  if (!rlang::quo_is_null(by)) {
    stop_reskmd("argument", c(
      "A grid is one system, so {.arg by} does not apply.",
      i = "{.fn ews_map} treats each cell as a series."
    ))
  }
  variable <- value_or_name(value, rlang::is_string)
  if (!is.null(variable)) check_string(variable, "value")
  grid <- open_field(data, variable, value_or_name(time, Negate(is.function)))
  values <- read_field(grid)
  cells <- which(colSums(!is.na(values)) > 0)
  if (length(cells) == 0) stop_reskmd("missing", "Every cell of the grid is masked.")
  source <- cell_source(grid, values, cells, cells)
  source$grid <- c(
    list(geometry = grid$geometry, variable = variable, cell = cells),
    cell_centres(grid$geometry, cells)
  )
  source
}

# A bare name stands for itself, unless it holds something that is `wanted`.
value_or_name <- function(quosure, wanted) {
  if (!rlang::quo_is_symbol(quosure)) {
    return(rlang::eval_tidy(quosure))
  }
  name <- rlang::as_name(quosure)
  value <- tryCatch(rlang::eval_tidy(quosure), error = function(error) name)
  if (is.null(value) || wanted(value)) value else name
}

# The reader's advice names arguments that only ews_map() has.
open_field <- function(data, variable, time = NULL) {
  rlang::try_fetch(as_grid(data, variable, time), reskmd_error = function(error) {
    if (!grepl("`(variable|slice)", conditionMessage(error))) {
      return(rlang::zap())
    }
    cause <- sub("reskmd_error_", "", class(error)[1])
    stop_reskmd(cause, "Name the variable with {.arg value}, and cut the grid to one level first.",
      parent = error
    )
  })
}

read_field <- function(grid, cells = seq_len(count_grid_cells(grid))) {
  check_memory(
    32 * count_grid_cells(grid) * length(grid$time), "The grid",
    "Crop or coarsen it, or take each cell on its own with {.fn ews_map}"
  )
  read_grid_cells(grid, cells)
}

cell_source <- function(grid, values, columns, cells) {
  table <- rlang::set_names(lapply(columns, function(j) values[, j]), cell_names(cells))
  if (grid$timed) table$time <- grid$time
  list(data = plain_tibble(table), time = if (grid$timed) "time", frequency = grid$period)
}

cell_names <- function(cells) sprintf("cell%d", as.integer(cells))

# `field[, , t]` has lost its third dimension. It gets it back if it has the shape of the `grid`.
as_layer <- function(data, grid) {
  shape <- c(grid$geometry$nx, grid$geometry$ny)
  if (!is.matrix(data) || is.null(grid) || any(dim(data) != shape)) {
    return(data)
  }
  array(data, c(shape, 1), if (!is.null(dimnames(data))) c(dimnames(data), list(NULL)))
}

# The source of later layers, at the cells that the `earlier` ones had.
later_grid_source <- function(data, earlier, arg) {
  if (is.null(earlier)) {
    stop_reskmd("grid", "{.arg {arg}} is a grid, but the earlier data were not.")
  }
  grid <- open_field(data, earlier$variable)
  same <- function(name) isTRUE(all.equal(grid$geometry[[name]], earlier$geometry[[name]], 1e-6))
  if (!all(vapply(c("nx", "ny", "x", "y"), same, logical(1)))) {
    stop_reskmd("grid", c(
      "{.arg {arg}} is not on the grid of the earlier data.",
      i = "Give it the same {earlier$geometry$nx} by {earlier$geometry$ny} cells, at the same
           coordinates."
    ))
  }
  cell_source(grid, read_field(grid, earlier$cell), seq_along(earlier$cell), earlier$cell)
}

# Which layers may begin or end a field's record. Among many cells some are nearly always missing,
# as under cloud, and that must not cut the record short in silence.
usable_layers <- function(values, na) {
  missing <- rowSums(is.na(values))
  seen <- missing < ncol(values)
  if (na != "interpolate" && 2 * sum(missing == 0) < sum(seen)) {
    series_problem("missing", c(
      "Only {sum(missing == 0)} of the grid's {sum(seen)} layers have a value in every unmasked
       cell.",
      i = "Mask the cells with many gaps, use {.code na = \"interpolate\"}, or take each cell on its
           own with {.fn ews_map}."
    ))
  }
  if (na == "interpolate") seen else missing == 0
}

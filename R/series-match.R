# Later data for a fit or a monitor, which know their columns only by name.

# `data` as a plain tibble that has the columns `channels`. An array's unnamed columns take those
# names in order, and its own time, if any, takes the name `time`. `grid` is the earlier data's.
match_columns <- function(data, channels, time, arg, by = NULL, grid = NULL) {
  if (is.data.frame(data)) {
    check_no_new_groups(data, by, arg)
    table <- spread_matrix_columns(plain_tibble(data), channels)
  } else {
    gridded <- is_grid(data)
    source <- if (gridded) later_grid_source(data, grid, arg) else array_source(data)
    columns <- as.list(source$data)
    given <- setdiff(names(columns), source$time)
    if (!gridded) given <- name_array_columns(data, given, channels, arg)
    own_time <- time %||% make.unique(c(given, "time"))[length(given) + 1]
    names(columns) <- c(given, if (!is.null(source$time)) own_time)
    table <- structure(plain_tibble(columns), frequency = source$frequency)
  }
  require_columns(table, channels, arg)
  table
}

name_array_columns <- function(data, given, channels, arg) {
  if (length(given) != length(channels)) {
    stop_reskmd("column", c(
      "{.arg {arg}} has {length(given)} channel{?s}, but must have {length(channels)}:
       {.field {channels}}.",
      i = if (is.null(dim(data))) "One sample of several channels is a matrix with one row."
    ))
  }
  if (is.null(colnames(data))) channels else given
}

# The columns by which a data frame splits itself: dplyr's groups and a tsibble's keys.
own_groups <- function(data) {
  unique(c(frame_source(data)$by, group_columns(data, rlang::quo(NULL))))
}

check_no_new_groups <- function(data, by, arg) {
  extra <- setdiff(own_groups(data), by)
  count <- function(columns) length(split_rows(data, columns)$rows)
  if (length(extra) > 0 && count(c(by, extra)) > count(by)) {
    stop_reskmd("column", c(
      "{.arg {arg}} is split by {.field {extra}}, but the earlier data were not.",
      i = "Filter it to one group, or ungroup it if it is one series."
    ))
  }
}

# A matrix column `x` holds the channels `x1`, `x2` and so on.
spread_matrix_columns <- function(table, channels) {
  if (all(channels %in% names(table))) {
    return(table)
  }
  columns <- as.list(table)
  for (name in names(columns)[vapply(columns, is.matrix, logical(1))]) {
    block <- columns[[name]]
    colnames(block) <- channel_names(NULL, name, ncol(block))
    columns <- c(columns, matrix_columns(block))
  }
  plain_tibble(columns[!duplicated(names(columns))])
}

require_columns <- function(table, wanted, arg) {
  absent <- setdiff(wanted, names(table))
  if (length(absent) > 0) {
    stop_reskmd("column", c(
      "{.arg {arg}} has no column {.field {absent}}.",
      i = "Give it the columns of the earlier data. It has {.field {names(table)}}."
    ))
  }
}

# The quosure that selects these columns.
selection_of <- function(names) rlang::new_quosure(if (length(names) > 0) names, emptyenv())

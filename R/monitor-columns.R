# A monitor keeps its columns as names, since a quosure would tie it to the process that made it.

# The names of the `value`, `time` and `by` columns. Without data, `value` may be left open.
name_columns <- function(data, selections) {
  if (NROW(data) > 0) {
    table <- as_series_table(data, selections$value, selections$time, selections$by)
    return(table[c("value", "time", "by")])
  }
  columns <- if (is.data.frame(data)) {
    Map(select_columns, list(plain_tibble(data)), selections, names(selections))
  } else {
    Map(spell_selection, selections, names(selections))
  }
  names(columns) <- names(selections)
  if (is.data.frame(data)) columns$by <- union(own_groups(data), columns$by)
  columns <- lapply(columns, function(names) if (length(names) > 0) names)
  if (length(columns$time) > 1) {
    stop_reskmd("column", "{.arg time} must choose one column, not {length(columns$time)}.")
  }
  if (!is.null(columns$value)) check_roles(columns$value, columns$time, columns$by)
  columns
}

# The names in a selection, as far as they can be told without data.
spell_selection <- function(selection, arg) {
  spell <- function(expression) {
    if (is.null(expression) || is.symbol(expression) || is.character(expression)) {
      return(as.character(expression))
    }
    if (rlang::is_call(expression, "c")) {
      return(unname(unlist(lapply(as.list(expression)[-1], spell))))
    }
    names <- if (rlang::is_call(expression, "all_of", n = 1, ns = c("", "dplyr", "tidyselect"))) {
      rlang::eval_tidy(expression[[2]], env = rlang::quo_get_env(selection))
    }
    if (!is.character(names)) {
      stop_reskmd("column", c(
        "Without data, {.arg {arg}} must name its columns, not be
         {.code {rlang::as_label(selection)}}.",
        i = "Write out the names, or start from a data frame with no rows."
      ))
    }
    unname(names)
  }
  unique(spell(rlang::quo_squash(selection)))
}

# The converter's table for later data. What the first data left open, they settle for good.
chunk_table <- function(monitor, data, arg) {
  columns <- monitor$columns
  if (is.null(monitor$channels) && (is.data.frame(data) || is.null(columns$value))) {
    if (is.data.frame(data)) require_columns(data, unlist(columns), arg)
    return(rlang::exec(as_series_table, data, !!!lapply(columns, selection_of)))
  }
  channels <- monitor$channels %||% columns$value
  table <- match_columns(data, channels, columns$time, arg, columns$by)
  own_time <- if (!is.data.frame(data)) setdiff(names(table), channels)
  if (is.null(monitor$channels) && length(own_time) > 0) columns$time <- own_time
  if (!all(own_time %in% columns$time)) {
    stop_reskmd("time", c(
      "{.arg {arg}} has times of its own, but the monitor counts samples.",
      i = "Pass the bare values."
    ))
  }
  require_columns(table, c(columns$time, columns$by), arg)
  list(data = table, value = channels, time = columns$time, by = columns$by)
}

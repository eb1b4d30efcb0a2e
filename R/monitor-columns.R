# A monitor keeps its columns as names, since a quosure would tie it to the process that made it.

column_roles <- function(table) list(value = table$value, time = table$time, by = table$by)

# The names of the `value`, `time`, `by` and `driver` columns of a monitor without samples. `value`
# may be left open.
name_columns <- function(data, selections) {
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
  if (!is.null(columns$value)) rlang::exec(check_roles, !!!columns)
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
chunk_table <- function(monitor, data, arg, driver = rlang::quo(NULL)) {
  data <- as_layer(data, monitor$grid)
  check_later_driver(driver, monitor$driver_names, data)
  open <- is.data.frame(data) || is_grid(data) || is.null(monitor$columns$value)
  read <- if (is.null(monitor$channels) && open) first_table else later_table
  read(monitor, data, arg, driver)
}

later_table <- function(monitor, data, arg, driver) {
  columns <- monitor$columns
  drivers <- monitor$driver_names
  channels <- monitor$channels %||% columns$value
  wanted <- c(channels, if (rlang::quo_is_null(driver) && !is_grid(data)) drivers)
  if (!is.data.frame(data) && NCOL(data) < length(wanted)) wanted <- channels
  table <- match_columns(data, wanted, columns$time, arg, columns$by, monitor$grid)
  own_time <- if (!is.data.frame(data)) setdiff(names(table), wanted)
  if (is.null(monitor$channels) && length(own_time) > 0) columns$time <- own_time
  if (!all(own_time %in% columns$time)) {
    stop_reskmd("time", c(
      "{.arg {arg}} has times of its own, but the monitor counts samples.",
      i = "Pass the bare values."
    ))
  }
  require_columns(table, c(columns$time, columns$by), arg)
  list(
    data = with_later_driver(table, driver, drivers, columns$time, arg), value = channels,
    time = columns$time, by = columns$by, driver = drivers, frequency = attr(table, "frequency")
  )
}

first_table <- function(monitor, data, arg, driver) {
  columns <- c(monitor$columns, list(driver = monitor$driver_names))
  if (is.data.frame(data)) require_columns(data, unlist(columns), arg)
  selections <- lapply(columns, selection_of)
  if (!rlang::quo_is_null(driver)) selections$driver <- driver
  rlang::exec(as_series_table, data, !!!selections)
}

check_later_driver <- function(driver, names, data) {
  if (!rlang::quo_is_null(driver) && (is.null(names) || is.data.frame(data))) {
    stop_reskmd("driver", if (is.null(names)) {
      "The monitor was started without a {.arg driver}, and cannot take one now."
    } else {
      "Leave out {.arg driver}: a data frame brings its own, in {.field {names}}."
    })
  }
}

# `table` with the driver that came beside it, under the monitor's `names` for it.
with_later_driver <- function(table, driver, names, time, arg) {
  given <- missing_as_number(rlang::eval_tidy(driver))
  if (!is.null(given)) {
    columns <- driver_columns(given, list(data = table, time = time), NULL)
    if (length(columns) == length(names)) {
      table[names] <- if (setequal(names(columns), names)) columns[names] else columns
    }
  }
  if (!all(names %in% names(table))) {
    stop_reskmd("driver", c(
      "The monitor needs its {.arg driver}, {.field {names}}, with the samples in {.arg {arg}}.",
      i = "Pass it as {.arg driver}, with {length(names)} column{?s}."
    ))
  }
  table
}

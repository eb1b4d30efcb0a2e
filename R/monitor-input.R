# A monitor's data, through the converter's own steps.

# Checks a chunk against the monitor. Returns for each of its series the `index` in the monitor, the
# `values`, any `drivers` and the bare `times`; and the `monitor` with any new series, and its
# clocks moved on.
read_chunk <- function(monitor, data, arg, table = chunk_table(monitor, data, arg)) {
  groups <- split_rows(table$data, table$by)
  clock <- read_clock(table, groups$rows, monitor$age)
  columns <- lapply(table$data, missing_as_number)
  values <- channel_matrix(columns, table$value)
  drivers <- if (!is.null(table$driver)) channel_matrix(columns, table$driver)
  if (is.null(monitor$channels)) {
    check_free_names(groups$keys, c("time", "indicator", "value", "lower", "upper", "alarm"))
    monitor$columns <- column_roles(table)
    monitor[c("channels", "driver_names", "grid", "age", "time_type", "keys")] <- list(
      colnames(values), colnames(drivers), table$grid, clock$age, clock$time[0],
      vctrs::vec_slice(groups$keys, 0)
    )
  }
  # From here on the drivers are further columns, so that a gap in either is a gap in both.
  values <- unname(if (is.null(drivers)) values else cbind(values, drivers))
  if (ncol(values) != length(stored_columns(monitor))) {
    stop_reskmd("column", "{.arg {arg}} has {ncol(values)} channels, but must have
                           {length(stored_columns(monitor))}: {.field {stored_columns(monitor)}}.")
  }
  if (!is.null(table$time)) clock <- on_monitor_clock(clock, monitor$time_type, arg)
  if (is.double(clock$time)) storage.mode(monitor$time_type) <- "double"

  known <- length(monitor$series)
  monitor <- add_series(monitor, groups$keys, arg)
  index <- if (length(table$by) == 0) 1L else vctrs::vec_match(groups$keys, monitor$keys)
  check_series_states(monitor, index[index <= known])
  parts <- try_each(seq_along(index), function(i) {
    series <- monitor$series[[index[i]]]
    read_part(series, groups$rows[[i]], values, clock, monitor, closed = arg != "new_data")
  })
  refuse_problems(parts$problems, groups$keys)
  parts <- parts$results
  monitor$series[index] <- lapply(parts, `[[`, "series")
  if (!is.null(table$time)) monitor <- watch_spacing(monitor, index, parts, groups$keys)
  split <- lapply(parts, function(part) split_drivers(part$values, monitor))
  list(
    monitor = monitor, index = index, values = lapply(split, `[[`, "values"),
    drivers = if (!is.null(drivers)) lapply(split, `[[`, "drivers"),
    times = lapply(parts, `[[`, "times")
  )
}

stored_columns <- function(monitor) c(monitor$channels, monitor$driver_names)

split_drivers <- function(values, monitor) {
  if (is.null(monitor$driver_names)) {
    return(list(values = values))
  }
  own <- seq_along(monitor$channels)
  list(values = values[, own, drop = FALSE], drivers = values[, -own, drop = FALSE])
}

# R types a lone NA as logical.
missing_as_number <- function(column) {
  if (is.logical(column) && all(is.na(column))) storage.mode(column) <- "double"
  column
}

on_monitor_clock <- function(clock, type, arg) {
  if (!identical(oldClass(clock$time), oldClass(type))) {
    stop_reskmd("time", c(
      "{.field {clock$name}} is {.cls {class(clock$time)[1]}} in {.arg {arg}}, but was
       {.cls {class(type)[1]}} before.",
      i = "Convert it to the earlier class."
    ))
  }
  if (inherits(type, "difftime")) {
    units(clock$time) <- units(type)
    clock$position <- time_position(clock$time, clock$age)
  }
  clock
}

time_position <- function(time, age) as.double(time) * if (age) -1 else 1

# Times are stored as bare numbers, and get their class back from `type`.
typed_time <- function(bare, type) {
  if (is.integer(type) && all(abs(bare) <= .Machine$integer.max, na.rm = TRUE)) {
    bare <- as.integer(bare)
  }
  attributes(bare) <- attributes(type)[setdiff(names(attributes(type)), "names")]
  bare
}

add_series <- function(monitor, keys, arg) {
  if (ncol(keys) == 0) {
    monitor$keys <- keys
  } else {
    joined <- tryCatch(vctrs::vec_c(monitor$keys, keys), error = function(error) {
      stop_reskmd("column", "{.field {names(keys)}} in {.arg {arg}} must keep the type of the
                             earlier data.", parent = error)
    })
    monitor$keys <- vctrs::vec_unique(joined)
  }
  added <- nrow(monitor$keys) - length(monitor$series)
  if (added > 0) monitor$series <- c(monitor$series, rep(list(new_series_state(monitor)), added))
  monitor
}

# One series' rows of a chunk. A `closed` record drops missing values at its end, as in ews().
read_part <- function(series, rows, values, clock, monitor, closed) {
  counted <- is.null(monitor$columns$time)
  rows <- order_rows(rows, clock, NULL, values)
  check_distinct_times(rows, clock)
  if (!counted) check_later(rows, clock, typed_time(series$recent, monitor$time_type))
  check_no_infinity(values[rows, , drop = FALSE], rows, stored_columns(monitor))
  complete <- rowSums(is.na(values[rows, , drop = FALSE])) == 0
  trimmed <- closed && monitor$na == "error"
  given <- seq_len(if (trimmed) max(0, which(complete)) else length(rows))
  times <- if (counted) series$rows + given else as.double(unclass(clock$time[rows[given]]))
  series$rows <- series$rows + length(given)

  kept <- given[series$samples > 0 | cumsum(complete[given]) > 0]
  values <- values[rows[kept], , drop = FALSE]
  if (!all(complete[kept]) && monitor$na == "error") {
    series_problem("missing", c(
      "{.field {stored_columns(monitor)[colSums(is.na(values)) > 0]}} {?is/are} missing in
       {list_rows(rows[kept][!complete[kept]])}.",
      i = "A monitor started with {.code na = \"omit\"} computes across gaps."
    ))
  }
  values[!complete[kept], ] <- NA
  if (!counted) series <- learn_period(series, times[kept], monitor, clock)
  list(series = series, values = values, times = times[kept])
}

# The period is read from the first window's times, and so does not depend on the chunks. A row
# skipped there has had its warning, and must not leave every later window without a period.
learn_period <- function(series, times, monitor, clock) {
  if (!is.null(series$period)) {
    return(series)
  }
  series$early <- c(series$early, times)
  size <- resolve_size(monitor$window, length(series$early))
  if (length(series$early) >= max(size, 3)) {
    time <- typed_time(utils::head(series$early, size), monitor$time_type)
    series$period <- clock$frequency %||%
      calendar_period(stamp_dates(time) %||% time, clock$name, skips = TRUE)
    if (monitor$age || !isTRUE(series$period >= 2)) series$period <- NA_real_
    series$early <- numeric()
  }
  series
}

check_later <- function(rows, clock, recent) {
  last <- recent[length(recent)]
  early <- rows[clock$position[rows] <= time_position(last, clock$age)]
  if (length(early) > 0) {
    series_problem("order", c(
      "The monitor has reached {.field {clock$name}} {format(last)}, and {list_rows(early)}
       {cli::qty(length(early))}{?is/are} no later.",
      i = "Pass only new samples."
    ))
  }
}

refuse_problems <- function(problems, keys) {
  failed <- which(lengths(problems) > 0)
  if (length(failed) > 0) {
    problem <- problems[[failed[1]]]
    env <- rlang::env(problem$env, .groups = in_groups(keys, failed[1]))
    note <- c(i = "Nothing was taken in, because of this fault{(.groups)}.")
    stop_reskmd(problem$cause, c(problem$template, note), env = env)
  }
}

# Two earlier times are enough to judge the gaps of even a single new sample.
watch_spacing <- function(monitor, index, parts, keys) {
  times <- Map(c, lapply(monitor$series[index], `[[`, "recent"), lapply(parts, `[[`, "times"))
  time <- typed_time(unlist(times), monitor$time_type)
  clock <- list(
    time = time, position = time_position(time, monitor$age), name = monitor$columns$time
  )
  rows <- Map(function(end, n) end - n + seq_len(n), cumsum(lengths(times)), lengths(times))
  even <- vapply(rows, is_even, logical(1), clock = clock)
  if (!all(even) && !is.object(time) && !monitor$age) {
    clock$dates <- parse_stamps(time)
    even <- vapply(rows, is_even, logical(1), clock = clock)
  }
  if (!all(even)) warn_of_uneven(list(keys = keys, rows = rows), which(!even), clock)
  # A gap that has been warned of is forgotten.
  for (i in seq_along(index)) {
    monitor$series[[index[i]]]$recent <- utils::tail(times[[i]], 1 + even[i])
  }
  monitor
}

# What a monitor stores. Raise the version with any change that an older reader would misread.
monitor_version <- 2L

# Format 2 added `detrend`, `driver_names` and `grid`, and each series' `period`. Nothing in a
# monitor of format 1 uses a period.
migrate_monitor <- function(monitor) {
  if (monitor$version == 1) {
    check_series_states(monitor)
    monitor[c("version", "detrend", "driver_names", "grid")] <- list(2L, NULL, NULL, NULL)
    monitor$series <- lapply(monitor$series, c, list(period = NA_real_, early = numeric()))
  }
  monitor
}

# One series of a monitor:
#   rows, samples, windows  counts of rows given, of those since the first value, and of windows
#   buffer, recent          its latest samples, fewer than a window, with the drivers as their last
#                           columns; and its last two times
#   period, early           its season in samples, or NA; until that is known NULL, and its times
#   states                  for each indicator, what compute_windows() carries on from
#   sealed, open, kept      the history: blocks with a row a window and the columns time and each
#                           indicator; and the number of their rows
#   limits                  NULL, or the alarm's `lower`, `upper`, `after` and `first`
new_series_state <- function(monitor) {
  list(
    rows = 0, samples = 0, windows = 0, buffer = matrix(0, 0, length(stored_columns(monitor))),
    recent = numeric(), states = vector("list", length(monitor$indicators)), sealed = list(),
    open = matrix(0, 0, length(monitor$indicators) + 1), kept = 0, limits = NULL,
    period = NULL, early = numeric()
  )
}

# An update copies only the open block, so its cost does not grow with the history.
history_block <- 1024

record_windows <- function(series, block, history) {
  if (!is.null(series$limits)) series$limits <- note_alarms(series$limits, block)
  series$windows <- series$windows + nrow(block)
  series$kept <- series$kept + nrow(block)
  open <- rbind(series$open, block)
  full <- nrow(open) %/% history_block
  if (full > 0) {
    series$sealed <- c(series$sealed, lapply(seq_len(full) - 1, function(k) {
      open[k * history_block + seq_len(history_block), , drop = FALSE]
    }))
    open <- drop_rows(open, full * history_block)
  }
  series$open <- open
  if (series$kept > history) forget_windows(series, series$kept - history) else series
}

forget_windows <- function(series, count) {
  series$kept <- series$kept - count
  gone <- 0
  while (gone < length(series$sealed) && nrow(series$sealed[[gone + 1]]) <= count) {
    gone <- gone + 1
    count <- count - nrow(series$sealed[[gone]])
  }
  if (gone > 0) series$sealed <- series$sealed[-seq_len(gone)]
  if (length(series$sealed) > 0) {
    series$sealed[[1]] <- drop_rows(series$sealed[[1]], count)
  } else {
    series$open <- drop_rows(series$open, count)
  }
  series
}

drop_rows <- function(x, count) x[count + seq_len(nrow(x) - count), , drop = FALSE]

series_history <- function(series) {
  blocks <- c(series$sealed, list(series$open))
  whole <- all(vapply(blocks, is_block, logical(1), ncol(series$open)))
  if (!whole || sum(vapply(blocks, nrow, integer(1))) != series$kept) stop_damaged("history")
  do.call(rbind, blocks)
}

# A monitor may have come from a file, so it is checked before anything reads it.
check_monitor <- function(monitor, arg = rlang::caller_arg(monitor)) {
  check_class(monitor, "reskmd_monitor", "the result of `ews_monitor()`", arg)
  version <- if (is.list(monitor)) monitor[["version"]]
  if (!is_whole(version) || version < 1) stop_damaged("version")
  if (version > monitor_version) {
    stop_reskmd("monitor_version", c(
      "The monitor has format {version}, and this version of {.pkg reskmd} reads format
       {monitor_version}.",
      i = "Update the package."
    ))
  }
  check_monitor_settings(monitor)
  if (length(monitor$series) > 0 || !is.null(monitor[["channels"]])) {
    stop_unless_sound(monitor, list(
      channels = is.character, age = rlang::is_bool, keys = is.data.frame,
      time_type = function(x) is.numeric(unclass(x))
    ))
  }
}

check_monitor_settings <- function(monitor) {
  is_indicator <- function(x) is.list(x) && inherits(x, "reskmd_indicator")
  stop_unless_sound(monitor, list(
    indicators = function(x) rlang::is_named(x) && all(vapply(x, is_indicator, logical(1))),
    window = function(x) is_tally(x) && x >= 3,
    step = function(x) is_tally(x) && x >= 1,
    history = function(x) identical(x, Inf) || is_tally(x),
    na = function(x) rlang::is_string(x, c("error", "omit")),
    columns = function(x) is.list(x) && identical(names(x), c("value", "time", "by")),
    alarm = function(x) is.null(x) || has_numbers(x, c(rate = 1, horizon = 1)),
    series = function(x) is.list(x) && length(x) == NROW(monitor[["keys"]])
  ))
  stop_unless_sound(monitor, list(
    detrend = function(x) is.null(x) || inherits(x, "reskmd_detrend"),
    driver_names = function(x) is.null(x) || is.character(x),
    grid = function(x) is.null(x) || is_grid_of(x, length(monitor[["channels"]]))
  ))
}

is_grid_of <- function(x, channels) {
  has_numbers(x, c(cell = channels)) && has_numbers(x$geometry, c(nx = 1, ny = 1))
}

check_series_states <- function(monitor, index = seq_along(monitor$series)) {
  count <- length(monitor$indicators)
  channels <- length(monitor$channels)
  koopman <- vapply(monitor$indicators, inherits, logical(1), "reskmd_koopman")
  for (series in monitor$series[index]) {
    if (!is.list(series)) stop_damaged("series")
    stop_unless_sound(series, list(
      rows = is_tally, samples = is_tally, kept = is_tally, recent = is.double, sealed = is.list,
      windows = function(x) {
        is_tally(x) && x == max(0, (series$samples - monitor$window) %/% monitor$step + 1)
      },
      buffer = function(x) {
        is_block(x, length(stored_columns(monitor))) && !any(is.infinite(x)) &&
          nrow(x) == min(series$samples, monitor$window - 1)
      },
      open = function(x) is_block(x, count + 1),
      states = function(x) {
        length(x) == count && all(vapply(x[koopman], is_calibration, logical(1), channels))
      },
      limits = function(x) is.null(x) || is_limits(x, count)
    ))
    check_series_period(series)
  }
}

check_series_period <- function(series) {
  stop_unless_sound(series, list(
    period = function(x) is.null(x) || identical(x, NA_real_) || (is_number(x) && x >= 2),
    early = function(x) is.null(x) || is.double(x)
  ))
}

is_tally <- function(x) is_number(x) && x >= 0 && x == floor(x)

is_block <- function(x, width) is.double(x) && is.matrix(x) && ncol(x) == width

has_numbers <- function(x, sizes) {
  is.list(x) && all(vapply(x[names(sizes)], is.numeric, logical(1))) &&
    all(lengths(x[names(sizes)]) == sizes)
}

is_calibration <- function(x, channels) {
  sizes <- c(gamma = 1, degree = 1, centre = channels, scale = channels)
  is.null(x) || has_numbers(x, sizes) && all(is.finite(unlist(x[names(sizes)])))
}

is_limits <- function(x, count) {
  has_numbers(x, c(lower = count, upper = count, first = count, after = 1))
}

stop_unless_sound <- function(parts, tests) {
  for (name in names(tests)) {
    if (!isTRUE(tests[[name]](parts[[name]]))) stop_damaged(name)
  }
}

stop_damaged <- function(part) {
  stop_reskmd("monitor_damaged", c(
    "The monitor is damaged: its {.field {part}} is not as {.fn ews_monitor} made it.",
    i = "Restore a saved copy, or start a new monitor."
  ))
}

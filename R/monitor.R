#' Monitor a series as it arrives
#'
#' A monitor computes early-warning indicators on a record that is still growing, without going over
#' its past again. `ews_monitor()` starts one, with or without data. `update()` feeds it a sample or
#' a chunk of samples and returns the new monitor, leaving the old one as it was. [ews_alarm()] adds
#' limits, beyond which it raises an alarm. `as_tibble()` gives what [ews()] would give on all the
#' data so far, however they were cut into chunks; only `detrend` differs.
#'
#' A monitor holds less than one window of samples for each series, and the results that `history`
#' allows. It is a plain R value, so `saveRDS()` keeps it for another process. An indicator that is
#' your own function is saved with its environment.
#'
#' A chunk needs the columns of the first data; a bare vector or matrix will do if there is no
#' `time` and no `by`. Its rows may come in any order, but all must be later than those already
#' seen of their series. New `by` groups may appear at any time. A chunk with any fault is refused
#' whole, so it can be mended and sent again.
#'
#' A monitor started on a [grid][series] follows the cells that have a value in its first data.
#' Later chunks are layers on the same grid, with times of their own if the first had any. After an
#' array, one layer may be a matrix.
#'
#' @section Detrending:
#' [ews()] detrends the whole series once, so a window's residuals depend on later samples. A
#' monitor has no later samples, and detrends each window on its own: its result is that of [ews()]
#' on that window alone. The two therefore differ. A span or bandwidth given as a share is a share
#' of the window, not of the series, and so removes more; and a season needs a window of several
#' cycles. A period that is not named comes from the times of each series' first window.
#'
#' @inheritParams ews
#' @param data `NULL`, or the first data, of any class that [ews()] takes. Without data, name the
#'   columns to come by bare names or strings.
#' @param window Number: samples in a window; or below 1, a share of the shortest series in `data`.
#' @param step Whole number: samples between windows. By default as [ews()] would choose for the
#'   shortest series in `data`, and so 1 without data.
#' @param forgetting Number in (0, 1]: how much each sample counts, relative to the one after it, in
#'   the [Koopman indicators][ind_reskmd] that set none of their own. Below 1 they follow a change
#'   sooner, and are noisier. Other indicators weigh a window's samples alike.
#' @param history Whole number or `Inf`: how many of each series' latest windows to keep.
#' @param na String: `"error"` refuses a chunk with a missing value, and `"omit"` leaves out
#'   whatever touches one. Unlike [ews()], a monitor also reports the windows that end in a gap
#'   that is still open.
#' @param detrend `NULL`, or a [detrending][detrend] to apply to each window.
#' @param driver <[`tidy-select`][tidyselect::language]> Numeric columns that hold a measured
#'   forcing, as in [ews()]. Later data frames need the same columns. Beside any other data, give
#'   the driver's values here, in `update()` too.
#' @param object,x A monitor.
#' @param new_data The next samples.
#' @return `ews_monitor()` and `update()` return a monitor. `as_tibble()` returns the `by` columns,
#'   `time`, `indicator` and `value`, and after [ews_alarm()] also `lower`, `upper` and `alarm`.
#'   `autoplot()` returns a ggplot of these.
#' @seealso [ews_alarm()], and `vignette("monitoring")`.
#' @export
#' @examples
#' set.seed(1)
#' lake <- simulate_tipping("grazing", n = 500)
#' monitor <- ews_monitor(value = x, time = time, window = 200, step = 5)
#' monitor <- update(monitor, lake[1:499, ])
#' monitor <- update(monitor, lake[500, ])
#' monitor
#' ews_trend(as_tibble(monitor))
ews_monitor <- function(data = NULL, value = NULL, time = NULL, ..., by = NULL,
                        indicators = list(ind_reskmd(), ind_variance(), ind_ac1()), window = 0.5,
                        step = NULL, forgetting = 1, history = Inf, age = NULL, na = "error",
                        threads = NULL, detrend = NULL, driver = NULL) {
  check_no_dots(...)
  recipe <- new_recipe(indicators, window, step, detrend = detrend)
  if (!identical(history, Inf)) check_count(history)
  if (!is.null(age)) check_flag(age)
  check_choice(na, c("error", "omit"))
  resolve_threads(threads)
  selections <- list(
    value = rlang::enquo(value), time = rlang::enquo(time), by = rlang::enquo(by),
    driver = choose_driver(rlang::enquo(driver), recipe$indicators)
  )
  table <- if (has_samples(data)) rlang::exec(as_series_table, data, !!!selections)
  columns <- table %||% name_columns(data, selections)
  monitor <- structure(
    list(
      version = monitor_version,
      indicators = with_forgetting(without_drivers(recipe$indicators), forgetting),
      window = window, step = step, history = history, na = na, age = age,
      columns = column_roles(columns), channels = NULL, time_type = NULL, keys = NULL,
      series = list(), alarm = NULL, detrend = recipe$detrend, driver_names = columns$driver,
      grid = NULL
    ),
    class = "reskmd_monitor"
  )
  if (is.null(table)) {
    return(fix_windows(monitor, samples = 0))
  }
  chunk <- read_chunk(monitor, data, "data", table)
  samples <- vapply(chunk$values, nrow, integer(1))
  # A series that has had no value yet does not size the others' windows.
  monitor <- fix_windows(chunk$monitor, min(samples[samples > 0], max(samples)))
  advance_monitor(monitor, chunk, threads)
}

#' @rdname ews_monitor
#' @export
update.reskmd_monitor <- function(object, new_data, ..., threads = NULL, driver = NULL) {
  check_no_dots(...)
  check_monitor(object)
  object <- migrate_monitor(object)
  if (missing(new_data) || is.null(new_data)) stop_argument("new_data", "the next samples", NULL)
  if (!has_samples(new_data)) {
    return(object)
  }
  table <- chunk_table(object, new_data, "new_data", rlang::enquo(driver))
  chunk <- read_chunk(object, new_data, "new_data", table)
  if (is.null(object$channels)) check_monitor_window(chunk$monitor)
  advance_monitor(chunk$monitor, chunk, threads)
}

has_samples <- function(data) is.function(data) || is_grid(data) || NROW(data) > 0

with_forgetting <- function(indicators, forgetting) {
  check_number(forgetting, above = 0, max = 1)
  open <- vapply(indicators, function(x) isTRUE(x[["forgetting"]] == 1), logical(1))
  if (forgetting < 1 && !any(open)) {
    stop_reskmd("argument", c(
      "{.arg forgetting} applies to none of the {.arg indicators}.",
      i = "It weighs {.fn ind_reskmd} and {.fn ind_dmd_modulus}, unless they set their own."
    ))
  }
  indicators[open] <- lapply(indicators[open], replace, "forgetting", forgetting)
  indicators
}

# Turns the window and the step into samples, once and for all.
fix_windows <- function(monitor, samples) {
  if (monitor$window < 1 && samples == 0) {
    stop_reskmd("argument", c(
      "{.arg window} is a share of the series, but the monitor starts without data.",
      i = "Give the window in samples."
    ))
  }
  advice <- if (monitor$window < 1) {
    paste("It is a share of the shortest series, which has", samples, "so far. Give it in samples.")
  }
  monitor$window <- resolve_size(monitor$window, samples)
  monitor$step <- monitor$step %||% max(1, round((samples - monitor$window + 1) / 100))
  check_monitor_window(monitor, advice)
  monitor
}

check_monitor_window <- function(monitor, advice = NULL) {
  needed <- max(vapply(monitor$indicators, `[[`, numeric(1), "min_window"))
  needed <- needed + samples_lost(monitor$detrend)
  if (monitor$window < needed) {
    stop_reskmd("too_short", c(
      "{.arg window} is {monitor$window} sample{?s}, but the indicators need at least {needed}.",
      i = advice
    ))
  }
  # Until data come, two channels stand for any number.
  channels <- if (is.null(monitor$channels)) 2 else length(monitor$channels)
  check_memory(24 * monitor$window * channels, "One window", "Lower {.arg window}")
  raising_problems(for (x in monitor$indicators) check_window(x, monitor$window, channels))
  if (!is.null(monitor$detrend)) check_detrend_fits(monitor$detrend, monitor$window)
}

# A trial on a made-up window, or the monitor would take in data and fail at its first real one. A
# period that is not named is not known yet, and passes as the shortest.
check_detrend_fits <- function(detrend, window) {
  trial <- matrix(sin(seq_len(window)^2))
  tryCatch(remove_trend(detrend, trial, list(period = 2)), reskmd_problem = function(problem) {
    advice <- c(i = "A monitor detrends each {.arg window} on its own, so make it longer.")
    stop_reskmd(problem$cause, c(problem$template, advice), env = problem$env)
  })
}

# Computes the windows that end in a chunk, and moves each of its series on.
advance_monitor <- function(monitor, chunk, threads) {
  series <- monitor$series[chunk$index]
  added <- if (is.null(chunk$drivers)) chunk$values else Map(cbind, chunk$values, chunk$drivers)
  values <- Map(function(one, new) rbind(one$buffer, new), series, added)
  plans <- Map(plan_next_windows, series, values, MoreArgs = list(monitor = monitor))
  due <- which(count_windows(plans) > 0)
  if (length(due) > 0) {
    results <- compute_due(monitor, series[due], values[due], plans[due], threads)
    owner <- rep(seq_along(due), count_windows(plans[due]))
    report_statuses(list(keys = monitor$keys), results, chunk$index[due][owner])
    table <- do.call(cbind, unname(lapply(results, `[[`, "value")))
    windows <- split(seq_along(owner), owner)
    for (k in seq_along(due)) {
      i <- due[k]
      time <- chunk$times[[i]][plans[[i]]$last - NROW(series[[i]]$buffer)]
      block <- cbind(time, table[windows[[k]], , drop = FALSE], deparse.level = 0)
      series[[i]] <- record_windows(series[[i]], block, monitor$history)
      series[[i]]$states <- lapply(results, function(result) result[["state"]][[k]])
    }
  }
  monitor$series[chunk$index] <- Map(function(one, values, new) {
    kept <- min(nrow(values), monitor$window - 1)
    one$buffer <- values[nrow(values) - kept + seq_len(kept), , drop = FALSE]
    one$samples <- one$samples + nrow(new)
    one
  }, series, values, chunk$values)
  monitor
}

# The windows that a series has not had yet, counted within `values`: its buffer and a chunk.
plan_next_windows <- function(series, values, monitor) {
  end <- monitor$window + series$windows * monitor$step - (series$samples - NROW(series$buffer))
  last <- if (end <= nrow(values)) as.integer(seq.int(end, nrow(values), by = monitor$step))
  list(size = monitor$window, first = last - as.integer(monitor$window) + 1L, last = last)
}

compute_due <- function(monitor, series, values, plans, threads) {
  work <- sum(count_windows(plans)) * length(monitor$indicators)
  check_memory(200 * work, "The result", "Feed smaller chunks, raise {.arg step}")
  states <- lapply(seq_along(monitor$indicators), function(i) {
    lapply(series, function(one) one$states[[i]])
  })
  progress <- if (work > length(monitor$indicators)) start_progress(work)
  parts <- lapply(values, split_drivers, monitor)
  for (k in seq_along(plans)) {
    plans[[k]]$context <- monitor_context(monitor, series[[k]], parts[[k]]$drivers)
  }
  compute_windows(
    lapply(parts, `[[`, "values"), plans, monitor$indicators, resolve_threads(threads), progress,
    states, monitor$detrend
  )
}

# As series_context(), for one `series` of a monitor and the `drivers` beside its values.
monitor_context <- function(monitor, series, drivers) {
  list(driver = drivers, period = series$period %||% NA_real_, times = NULL, grid = monitor$grid)
}

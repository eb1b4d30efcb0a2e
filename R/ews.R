#' Early-warning indicators on moving windows
#'
#' Slides a window along a series and computes indicators in it, such as variance and lag-1
#' autocorrelation. A system that nears a tipping point recovers ever more slowly from disturbances,
#' and most indicators then rise. They also wander by chance, so follow up with [ews_test()], or let
#' [ews_assess()] do all the steps and give a verdict.
#'
#' Windows end at samples `window`, `window + step`, and so on. Each result carries the time of its
#' window's last sample and uses no later one, unless `detrend` looks ahead. A long window gives a
#' steadier value, and a short one shows a change sooner.
#'
#' A system that is pushed by slowly changing weather looks slow itself. If you measured that
#' forcing, name it as the `driver`. The [Koopman indicators][ind_reskmd] then fit the response to
#' it, and so describe the system's own recovery. The other indicators read the series as it is. A
#' sample whose driver is missing is a gap for all of them.
#'
#' @inheritParams series
#' @param indicators A list of indicators, such as [ind_reskmd()] and [ind_variance()], or of
#'   functions of a window. Its names become the labels in the result.
#' @param window Number: below 1, a share of the series, rounded down; otherwise samples.
#' @param step Whole number: samples between windows. The default gives about 100 windows.
#' @param expanding `TRUE` to start every window at the first sample. `window` is then the size of
#'   the first.
#' @param detrend `NULL`, or a [detrending][detrend] to apply to the whole series first.
#' @return A tibble of the `by` columns, `time`, `indicator` and `value`, with an [autoplot()]
#'   method. It also carries the series and the settings, for [ews_test()] and the plot. A value is
#'   `NA`, with a warning, where an indicator is undefined.
#' @seealso [ews_trend()] and [ews_test()] to draw conclusions.
#' @export
#' @examples
#' set.seed(1)
#' lake <- simulate_tipping("grazing", n = 500)
#' signals <- ews(lake, x, time = time, detrend = detrend_gaussian())
#' ews_trend(signals)
#' autoplot(signals)
ews <- function(data, value = NULL, time = NULL, ..., by = NULL,
                indicators = list(ind_reskmd(), ind_variance(), ind_ac1()), window = 0.5,
                step = NULL, expanding = FALSE, detrend = NULL, age = NULL, na = "error",
                transition = NULL, threads = NULL, driver = NULL) {
  check_no_dots(...)
  recipe <- new_recipe(indicators, window, step, expanding, detrend)
  driver <- choose_driver(rlang::enquo(driver), recipe$indicators)
  recipe$indicators <- without_drivers(recipe$indicators)
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition), driver
  )
  roll_signals(set, recipe, threads)
}

#' Rolling ResKMD
#'
#' ResKMD measures how much of a series' movement a fitted model of its dynamics fails to predict.
#' In each window it fits a linear rule, the Koopman operator, that carries features of the recent
#' samples one step ahead. The rule splits into modes, patterns that each decay or oscillate at a
#' rate of their own. Each mode has a residual, the error of its prediction, and ResKMD is the mean
#' of the squared residuals. With the default kernel, a rise warns of a tipping point.
#'
#' This is [ews()] with [ind_reskmd()] alone, and with the settings of each window's fit beside the
#' value. `vignette("method")` explains the idea, and `vignette("trust")` says when the warning can
#' mislead.
#'
#' @inheritParams ews
#' @inheritParams ind_reskmd
#' @return The result of [ews()], with three more columns: the `rank` of each window's fit, which is
#'   its number of modes, and the `gamma` and `degree` of its kernel, `NA` where it has none. The
#'   unit-free `gamma` applies to the scaled data. A leap in the value where the rank changes says
#'   nothing of the system: `rank = "first"` prevents it.
#' @references Miyauchi, Ikeda and Kawahara (2025). \doi{10.48550/arXiv.2508.19655}
#' @export
#' @examples
#' set.seed(1)
#' signals <- roll_reskmd(simulate_tipping("saddle_node"), x, time = time)
#' ews_trend(signals)
#' autoplot(signals)
roll_reskmd <- function(data, value = NULL, time = NULL, ..., by = NULL,
                        kernel = kernel_laplacian(), delay = NULL, lag = 1, rank = NULL,
                        energy = 0.9, window = 0.5, step = NULL, expanding = FALSE, detrend = NULL,
                        forgetting = 1, average = "mean", landmarks = NULL, age = NULL,
                        na = "error", transition = NULL, threads = NULL, driver = NULL,
                        dictionary = NULL) {
  check_no_dots(...)
  indicator <- ind_reskmd(
    kernel, delay,
    lag = lag, rank = rank, energy = energy, forgetting = forgetting, average = average,
    landmarks = landmarks, dictionary = dictionary
  )
  recipe <- new_recipe(indicator, window, step, expanding, detrend)
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition), rlang::enquo(driver)
  )
  roll_signals(set, recipe, threads, extra = c("rank", "gamma", "degree"))
}

roll_signals <- function(set, recipe, threads, extra = NULL) {
  check_free_names(set$keys, c("time", "indicator", "value", extra))
  set <- set_aside_few_cycles(prepare_set(set, recipe), recipe$indicators)
  results <- compute_set(set, recipe$indicators, threads)
  windows <- locate_windows(set)
  report_statuses(set, results, windows$series[!is.na(windows$index)])

  # Rows run through the windows, then the indicators, then the series.
  count <- length(windows$series)
  rows <- order(rep(windows$series, length(results)))
  window <- (rows - 1L) %% count + 1L
  gather <- function(name) {
    unlist(lapply(results, function(result) result[[name]][windows$index]), use.names = FALSE)[rows]
  }
  columns <- c(
    vctrs::vec_slice(set$keys, windows$series[window]),
    list(time = set$time[windows$row[window]], indicator = rep(names(results), each = count)[rows]),
    lapply(rlang::set_names(c("value", extra)), gather)
  )
  # A problem holds its whole frame, and the residuals are cheap to make again.
  set$problems <- lapply(set$problems, `[[`, "cause")
  set$residuals <- NULL
  # ews_test() compares with these, to see that the rows it is given are still its own.
  set$computed <- columns$value
  new_signals(columns, names(set$keys), set$age, set$time_name, set, recipe)
}

# For each window of a prepared set: its `series`, the input `row` at which it ends, and its `index`
# among the results. A series without results gets one window, whose index is NA.
locate_windows <- function(set) {
  rows <- .mapply(window_end_rows, list(set$rows, set$plans), NULL)
  series <- rep(seq_along(rows), lengths(rows))
  computed <- is_usable(set)[series]
  list(series = series, row = unlist(rows), index = replace(cumsum(computed), !computed, NA))
}

# Counted from the end, as differences are one sample shorter than their series.
window_end_rows <- function(rows, plan) {
  rows[length(rows) - if (is.null(plan)) 0 else plan$samples - plan$last]
}

# Without `set` and `recipe`, signals can be plotted and their trends found, but not tested.
new_signals <- function(columns, by, age, time_name, set = NULL, recipe = NULL) {
  about <- list(by = by, age = age, time_name = time_name, set = set, recipe = recipe)
  if (!is.null(set)) {
    sizes <- unique(range(unlist(lapply(set$plans, `[[`, "size"))))
    kind <- if (recipe$expanding) "expanding from" else "rolling,"
    about$header <- c(Windows = paste(kind, paste(sizes, collapse = " to "), "samples"))
  }
  new_result(columns, "reskmd_signals", c(by, "time", "indicator", "value"), about)
}

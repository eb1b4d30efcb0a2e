#' Trends over a grid of settings
#'
#' A warning that holds for only one window or bandwidth is not worth much. This repeats [ews()] and
#' [ews_trend()] for every combination of the settings given.
#'
#' @inheritParams ews
#' @param window Numbers: windows to try, as in [ews()].
#' @param bandwidth Numbers: bandwidths of [detrend_gaussian()] to try, or spans if `detrend` is
#'   [detrend_loess()].
#' @param delay,gamma Numbers: delays and kernel parameters to try, in each indicator that has one.
#'   `NULL` leaves the indicators' own.
#' @return A tibble of the `by` columns, `indicator`, a column for each setting given, `tau` and
#'   `n_windows`. [autoplot()] draws heat maps. A combination that does not fit the series has `NA`.
#' @export
#' @examples
#' grid <- ews_sensitivity(Nile, window = c(0.3, 0.5, 0.7), bandwidth = c(0.1, 0.2, 0.4))
#' autoplot(grid)
ews_sensitivity <- function(data, value = NULL, time = NULL, ..., by = NULL,
                            indicators = list(ind_reskmd(), ind_variance(), ind_ac1()),
                            window = c(0.25, 0.375, 0.5, 0.625, 0.75), bandwidth = NULL,
                            delay = NULL, gamma = NULL, step = NULL, expanding = FALSE,
                            detrend = NULL, age = NULL, na = "error", transition = NULL,
                            threads = NULL) {
  check_no_dots(...)
  grid <- settings_grid(list(window = window, bandwidth = bandwidth, delay = delay, gamma = gamma))
  base <- new_recipe(indicators, window[1], step, expanding, detrend)
  recipes <- lapply(vctrs::vec_chop(grid), vary_recipe, recipe = base)
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition)
  )
  check_free_names(set$keys, c("indicator", names(grid), "tau", "n_windows"))

  usable <- which(is_usable(set))
  cases <- expand.grid(setting = seq_along(recipes), series = usable)
  chunks <- cut_chunks(nrow(cases))
  task <- function(i) {
    own <- unique(cases$series[chunks[[i]]])
    chunk <- cases[chunks[[i]], ]
    list(values = set$values[own], series = match(chunk$series, own), setting = chunk$setting)
  }
  outcomes <- run_tasks(task, run_settings, list(recipes = recipes), lengths(chunks), threads)
  outcomes <- unlist(outcomes, recursive = FALSE)
  report_settings(set, outcomes)

  labels <- names(base$indicators)
  rows <- expand.grid(
    setting = seq_along(recipes), indicator = seq_along(labels), series = seq_along(set$rows)
  )
  case <- (match(rows$series, usable) - 1) * length(recipes) + rows$setting
  gather <- function(name) {
    unlist(lapply(outcomes, `[[`, name))[(case - 1) * length(labels) + rows$indicator]
  }
  columns <- c(
    vctrs::vec_slice(set$keys, rows$series), list(indicator = labels[rows$indicator]),
    vctrs::vec_slice(grid, rows$setting),
    list(tau = gather("tau"), n_windows = replace(gather("n_windows"), is.na(case), 0L))
  )
  new_result(
    columns, "reskmd_sensitivity", setdiff(names(columns), "n_windows"),
    list(by = names(set$keys), settings = names(grid))
  )
}

settings_grid <- function(settings) {
  settings <- settings[names(settings) == "window" | !vapply(settings, is.null, logical(1))]
  for (name in names(settings)) {
    values <- settings[[name]]
    if (!is.numeric(values) || length(values) == 0) stop_argument(name, "numbers", values)
    for (value in values) {
      check_number(value, above = 0, arg = name)
      if (name %in% c("window", "delay")) check_size(value, arg = name)
    }
  }
  check_memory(2e4 * prod(lengths(settings)), "The grid", "Try fewer settings")
  plain_tibble(expand.grid(lapply(settings, unique)))
}

vary_recipe <- function(setting, recipe) {
  setting <- as.list(setting)
  recipe$window <- setting$window
  if (!is.null(setting$bandwidth)) {
    recipe$detrend <- switch(recipe$detrend$method %||% "gaussian",
      gaussian = detrend_gaussian(setting$bandwidth),
      loess = detrend_loess(setting$bandwidth, recipe$detrend$degree),
      stop_reskmd("argument", "{.arg bandwidth} needs Gaussian or loess detrending.")
    )
  }
  for (name in intersect(c("delay", "gamma"), names(setting))) {
    takes <- vapply(recipe$indicators, function(indicator) {
      inherits(indicator, "reskmd_koopman") && (name == "delay" || has_gamma(indicator$kernel))
    }, logical(1))
    if (!any(takes)) stop_reskmd("argument", "No indicator here has a {.arg {name}} to vary.")
    change <- if (name == "delay") setting["delay"] else list(kernel = setting["gamma"])
    recipe$indicators[takes] <- lapply(recipe$indicators[takes], utils::modifyList, change)
  }
  recipe
}

# For each case: `tau` and `n_windows` of each indicator, and its `faults` as text named by cause.
run_settings <- function(values, series, setting, recipes, threads, progress = NULL) {
  Map(function(values, recipe) {
    if (!is.null(progress)) on.exit(progress(1))
    count <- length(recipe$indicators)
    tryCatch(
      {
        residuals <- remove_trend(recipe$detrend, values)
        plan <- plan_windows(nrow(residuals), ncol(residuals), recipe)
        results <- compute_windows(list(residuals), list(plan), recipe$indicators, threads)
        gather <- function(name) unlist(lapply(results, `[[`, name), use.names = FALSE)
        faults <- window_statuses[setdiff(gather("status"), 0)]
        faults[] <- sprintf("Some windows are NA or doubtful: %s.", faults)
        c(cpp_kendall(gather("value"), rep(length(plan$last), count)), list(faults = faults))
      },
      reskmd_problem = function(problem) {
        faults <- rlang::set_names(format_problem(problem), problem$cause)
        list(tau = rep(NA_real_, count), n_windows = integer(count), faults = faults, failed = TRUE)
      }
    )
  }, values[series], recipes[setting])
}

report_settings <- function(set, outcomes) {
  faults <- unlist(lapply(outcomes, `[[`, "faults"))
  if (all(lengths(lapply(outcomes, `[[`, "failed")) > 0)) {
    stop_reskmd(names(faults)[1], "No setting fits the data. {faults[[1]]}")
  }
  first <- faults[!duplicated(names(faults))]
  counts <- table(names(faults))[names(first)]
  first[] <- sprintf("In %d of %d cases: %s", counts, length(outcomes), first)
  warn_of_problems(c(describe_problems(set), first))
}

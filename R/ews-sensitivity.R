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
  chunks <- cut_chunks(length(recipes))
  shared <- list(values = set$values[usable], contexts = lapply(usable, series_context, set = set))
  outcomes <- run_tasks(
    function(i) list(recipes = recipes[chunks[[i]]]), run_settings, shared,
    lengths(chunks) * length(usable), threads
  )
  outcomes <- unlist(outcomes, recursive = FALSE)
  report_settings(set, outcomes)

  labels <- names(base$indicators)
  rows <- expand.grid(
    setting = seq_along(recipes), indicator = seq_along(labels), series = seq_along(set$rows)
  )
  place <- match(rows$series, usable)
  gather <- function(name) {
    cells <- unlist(lapply(outcomes, `[[`, name))
    dim(cells) <- c(length(usable), length(labels), length(recipes))
    cells[cbind(place, rows$indicator, rows$setting)]
  }
  columns <- c(
    vctrs::vec_slice(set$keys, rows$series), list(indicator = labels[rows$indicator]),
    vctrs::vec_slice(grid, rows$setting),
    list(tau = gather("tau"), n_windows = replace(gather("n_windows"), is.na(place), 0L))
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
    recipe$detrend <- vary_bandwidth(recipe$detrend %||% detrend_gaussian(), setting$bandwidth)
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

vary_bandwidth <- function(detrend, bandwidth) {
  steps <- each_detrend(detrend)
  smooth <- vapply(steps, `[[`, character(1), "method") %in% c("gaussian", "loess")
  if (!any(smooth)) stop_reskmd("argument", "{.arg bandwidth} needs Gaussian or loess detrending.")
  steps[smooth] <- lapply(steps[smooth], function(step) {
    switch(step$method,
      loess = detrend_loess(bandwidth, step$degree),
      detrend_gaussian(bandwidth)
    )
  })
  as_detrend(steps)
}

# For each recipe: matrices of `tau` and `n_windows`, with a row a series and a column an indicator;
# how many series `failed`; and the `faults` of all, as text named by cause.
run_settings <- function(recipes, values, contexts, threads, progress = NULL) {
  lapply(recipes, function(recipe) {
    tau <- matrix(NA_real_, length(values), length(recipe$indicators))
    n_windows <- array(0L, dim(tau))
    planned <- plan_each(values, recipe, samples_lost(recipe$detrend))
    fits <- which(is_usable(planned))
    statuses <- NULL
    if (length(fits) > 0) {
      plans <- lapply(fits, function(i) c(planned$results[[i]], list(context = contexts[[i]])))
      job <- new_job(recipe$detrend, recipe$indicators)
      run <- run_series(job, values[fits], plans, new_draws(0, fits), "details", threads)
      planned$problems[fits] <- report_problems(run$report)
      tau[fits, ] <- run$observed
      n_windows[is_usable(planned), ] <- as.integer(do.call(rbind, as.list(run$report$n_windows)))
      statuses <- unlist(lapply(run$report$statuses, seen_statuses))
    }
    if (!is.null(progress)) progress(length(values))
    problems <- Filter(length, planned$problems)
    faults <- c(
      rlang::set_names(vapply(problems, format_problem, ""), vapply(problems, `[[`, "", "cause")),
      rlang::set_names(sprintf("Some windows are NA or doubtful: %s.", statuses), names(statuses))
    )
    list(tau = tau, n_windows = n_windows, failed = length(problems), faults = faults)
  })
}

report_settings <- function(set, outcomes) {
  faults <- unlist(lapply(outcomes, `[[`, "faults"))
  cases <- length(outcomes) * sum(is_usable(set))
  if (sum(vapply(outcomes, `[[`, integer(1), "failed")) == cases) {
    stop_reskmd(names(faults)[1], "No setting fits the data. {faults[[1]]}")
  }
  first <- faults[!duplicated(names(faults))]
  counts <- table(names(faults))[names(first)]
  first[] <- sprintf("In %d of %d cases: %s", counts, cases, first)
  warn_of_problems(c(describe_problems(set), first))
}

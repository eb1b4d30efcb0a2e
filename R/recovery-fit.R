# Runs the state-space model on a series set, for ews_recovery() and ews_tipping_time().

# A test with surrogates ends once so many have reached the series.
recovery_stop_after <- 20

# For each series a fit: its `summary`, its `record` as given, its `rows` of the set's time, the
# `drivers` that act on it, and whatever else the job reports, with rates per unit of time.
fit_recoveries <- function(set, job, n_surrogates, threads) {
  check_memory(
    max(0, 700 * lengths(set$rows)) + 48 * length(set$channels)^2, "The fit",
    "Use fewer samples or channels"
  )
  set$problems[is_usable(set)] <- try_each(set$values[is_usable(set)], check_fluctuates)$problems
  stop_if_none_usable(set)
  usable <- which(is_usable(set))
  plans <- lapply(usable, function(i) list(context = series_context(set, i)))
  draws <- new_draws(n_surrogates, usable, stop_after = recovery_stop_after)
  run <- run_on_plan(job, set$values[usable], plans, draws, "details", threads)
  set$problems[usable] <- report_problems(run$report)
  stop_if_none_usable(set)

  run$report$p_value <- if (n_surrogates > 0) {
    c(sequential_p_value(run$drawn, run$exceeded, recovery_stop_after))
  } else {
    stats::pnorm(-run$report$score)
  }
  fits <- lapply(seq_along(set$rows), function(i) {
    if (!is.null(set$problems[[i]])) {
      return(no_fit(set$problems[[i]]$cause))
    }
    read_fit(lapply(run$report, `[[`, match(i, usable)), set, i, samples_lost(job$detrend))
  })
  idle <- vapply(fits, function(fit) length(fit$drivers) > 0 && all(lengths(fit$drivers) == 0), NA)
  warn_of_problems(c(describe_problems(set), describe_idle_drivers(set, idle)))
  fits
}

# A stretch that stands still has no noise, and a likelihood can make anything of that.
check_fluctuates <- function(values) {
  values <- values[!is.na(values[, 1]), , drop = FALSE]
  moves <- which(rowSums(values[-1, , drop = FALSE] != values[-nrow(values), , drop = FALSE]) > 0)
  longest <- max(diff(c(0, moves, nrow(values))))
  if (length(moves) == 0 && nrow(values) > 1) series_problem("constant", "The series is constant.")
  if (longest > max(15, nrow(values) / 5) || length(moves) < nrow(values) / 5 - 1) {
    series_problem("coarse", c(
      "The series stands still too much for a recovery rate: it changes in {length(moves)} of
       {nrow(values) - 1} steps, and holds one value for {longest} samples in a row.",
      i = "Cut off a stretch that is stuck, or sum small counts over longer intervals."
    ))
  }
}

no_fit <- function(cause = NULL) {
  list(summary = list(
    change = NA_real_, p_value = NA_real_, score = NA_real_, mode = NA_character_, cycle = NA_real_,
    red_noise = NA, observation_noise = NA, noise_change = NA_real_,
    converged = if (identical(cause, "unconverged")) FALSE else NA
  ))
}

# `report` is that of series `i`, whose preparation `lost` some of its first samples.
read_fit <- function(report, set, i, lost) {
  step <- report$step * if (is.null(set$times[[i]])) set$steps[i] else 1
  kept <- seq(lost + 1, length(set$rows[[i]]))
  rows <- set$rows[[i]][kept]
  gaps <- diff(set$times[[i]][kept] %||% (kept * step)) / step
  drivers <- factor(report$drivers, seq_along(set$driver_names), set$driver_names)
  list(
    summary = list(
      change = report$rate_change, p_value = report$p_value, score = report$score,
      mode = mode_kinds(report$mode),
      cycle = if (report$angle > 0) 2 * pi * step / report$angle else NA_real_,
      red_noise = recovery_modes[report$mode + 1] == "red",
      observation_noise = report$observation_noise == 1, noise_change = report$noise_change,
      converged = TRUE
    ),
    record = list(
      time = set$time[rows], values = take_rows(set$values[[i]], kept), time_name = set$time_name,
      age = set$age, unit = time_unit(set)
    ),
    removed = name_removed_first(report$findings),
    doubts = rate_doubts(exp(report$log_rate), gaps),
    rows = rows, drivers = split(report$lags, drivers),
    log_rate = report$log_rate - log(step), log_rate_error = report$log_rate_error,
    approach = if (!is.null(report$tilt)) {
      list(
        middle = report$middle / step, tilt = report$tilt, score = report$date_score,
        noise_drifts = report$noise_drifts == 1
      )
    }
  )
}

# The trend is left to the model.
name_removed_first <- function(findings) setdiff(name_removed(findings), "a trend")

# The ways in which a record is ill suited to its `rate`. That and the `gaps` are in one unit.
rate_doubts <- function(rate, gaps) {
  decays <- rate[-1] * gaps
  c(
    if (stats::quantile(decays, 0.25) > 2.5) {
      "It recovers within about one sample, so the rate is too fast to measure well."
    },
    if (sum(decays) < 30) {
      "The record spans few recovery times, so the rate may be slower than the band shows."
    }
  )
}

percent <- function(share) paste0(format(100 * share, digits = 6), "%")

time_unit <- function(set) {
  if (is.null(set$time_name)) {
    "sample"
  } else if (inherits(set$time, "Date")) {
    "day"
  } else if (inherits(set$time, "POSIXct")) {
    "second"
  } else if (inherits(set$time, "difftime")) {
    sub("s$", "", units(set$time))
  } else {
    paste("unit of", set$time_name)
  }
}

# A user who names a driver believes that it is allowed for.
describe_idle_drivers <- function(set, idle) {
  if (any(idle)) {
    c(driver = paste0(
      "`driver` has no clear effect at any lag", in_groups(set$keys, which(idle)),
      ", so nothing was taken out for it."
    ))
  }
}

fit_summaries <- function(fits) {
  blank <- no_fit()$summary
  lapply(rlang::set_names(names(blank)), function(name) {
    vapply(fits, function(fit) fit$summary[[name]], blank[[name]])
  })
}

glance_fits <- function(keys, fits) {
  if (any(lengths(fits) == 0)) {
    stop_reskmd("details", c(
      "The rows of some series were edited, or do not all come from one fit.",
      i = "Do this before editing, and add a column that tells results apart before binding them."
    ))
  }
  check_free_names(keys, names(no_fit()$summary))
  plain_tibble(c(keys, fit_summaries(fits)))
}

write_paragraphs <- function(texts, labels = "") {
  for (text in paste0(labels, ifelse(labels == "", "", ": "), texts)[seq_along(texts)]) {
    cat("", strwrap(text, min(getOption("width"), 100)), sep = "\n")
  }
}

tell_no_fit <- function(summary) {
  if (isFALSE(summary$converged)) "The fit did not converge." else "No fit."
}

tell_p_value <- function(p_value) {
  if (isTRUE(p_value < 1e-4)) "p < 0.0001" else sprintf("p = %.2g", p_value)
}

tell_model <- function(fit) {
  summary <- fit$summary
  mode <- switch(summary$mode,
    real = "does not oscillate",
    alternating = "alternates between samples",
    oscillating = sprintf("oscillates, with a cycle of %.3g", summary$cycle)
  )
  acting <- Filter(length, fit$drivers)
  lags <- vapply(acting, function(lags) {
    paste(if (length(lags) > 1) "lags" else "lag", toString(lags))
  }, character(1))
  allowed <- c(
    if (summary$red_noise) "red noise", if (summary$observation_noise) "observation noise",
    sprintf("%s (%s)", names(acting), lags)
  )
  allowed <- paste(allowed, collapse = " and ")
  model <- paste0("The slow mode ", mode, if (nzchar(allowed)) ". The model allows for ", allowed)
  removed <- if (length(fit$removed) > 0) cli::pluralize("Removed first: {fit$removed}.")
  paste(c(paste0(model, "."), removed, fit$doubts), collapse = " ")
}

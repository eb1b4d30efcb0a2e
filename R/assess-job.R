# The verdict as a job of the runner, and what its report says.

# A test ends once so many surrogates have reached the series. Its p-value is then good to a third.
verdict_stop <- 10

# For evenly spaced series without a driver. It needs no windows: a plan is `list(context = )`.
verdict_job <- function(window, detrend = detrend_auto(), curves = FALSE) {
  steps <- verdict_steps(detrend)
  # An autoregression needs fluctuations around 0, and a straight trend never was evidence.
  if (steps[[length(steps)]]$method != "auto") steps <- c(steps, list(detrend_linear()))
  new_job(
    as_detrend(steps),
    statistic = list(name = "verdict", window = window, curves = curves),
    null = list(name = "shocks")
  )
}

# The values are surveyed as they came, and outliers become gaps, so that nothing is invented.
verdict_steps <- function(detrend) {
  c(list(new_detrend("survey")), each_detrend(tell_auto(detrend, skip_outliers = TRUE)))
}

# Columns with an element for each series of a run of verdict_job(), or of recovery_job() if its
# series were `modelled`. `score_error` is the spread of a stable record's score, and the two ratios
# are changes in standard errors.
read_findings <- function(run, modelled = FALSE) {
  report <- run$report
  column <- function(name) report[[name]] %||% rep(NA_real_, length(report$cause))
  found <- lapply(rlang::set_names(c(
    "score_error", "memory_ratio", "noise_ratio", "window", "variance_change", "noise_change",
    "memory_change", "power_change"
  )), column)
  found$score <- run$observed[, 1]
  found$eigenvalue <- complex(modulus = column("modulus"), argument = column("angle"))
  found$kind <- classify_eigenvalue(found$eigenvalue, found$window)
  if (modelled) found <- read_model(found, column)

  reasons <- c(
    too_short = "too short", constant = "no fluctuations", gaps = "too many gaps",
    unconverged = "the fit did not converge", overflow = "values too large"
  )
  found$reason <- rep(NA_character_, length(report$cause))
  found$reason[column("too_broken") %in% 1] <- reasons[["gaps"]]
  found$reason[column("coarse") %in% 1] <- "values too coarse"
  found$reason[column("too_short") %in% 1] <- reasons[["too_short"]]
  failed <- !is.na(report$cause)
  found$reason[failed] <- name_cause(report$cause[failed], reasons)
  found
}

name_cause <- function(cause, reasons) {
  unname(ifelse(cause %in% names(reasons), reasons[cause], paste("unusable", cause)))
}

# The state-space model's report on the verdict's scales. It has allowed for red noise already.
read_model <- function(found, column) {
  found$score_error <- sqrt(12 / column("samples"))
  found$memory_ratio <- found$score
  found$score <- found$score * found$score_error
  found$noise_ratio <- pmax(found$noise_change, 0) / (sqrt(2) * found$score_error)
  found$memory_change <- -column("rate_change")
  found$power_change <- found$variance_change + found$memory_change
  kinds <- c(real = "fold-like", oscillating = "oscillatory", alternating = "period-doubling")
  found$kind <- unname(kinds[mode_kinds(column("mode"))])
  found
}

# A mode oscillates only if it turns faster than it decays, and at least once in a window.
classify_eigenvalue <- function(eigenvalue, window) {
  angle <- abs(Arg(eigenvalue))
  slack <- pmin(pmax(-log(Mod(eigenvalue)), 2 * pi / window), pi / 3)
  c("fold-like", "oscillatory", "period-doubling")[1 + (angle > slack) + (angle >= pi - slack)]
}

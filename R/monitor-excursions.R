# How far a stationary series strays from its own baseline, by surrogates. The core's
# runner/excursion.cpp defines an excursion.

# A matrix of excursions, with a row for each surrogate and a column for each row of `sides`.
draw_excursions <- function(monitor, values, context, sides, settings) {
  rows <- nrow(values)
  baseline <- plan_baseline(monitor, rows)
  # The horizon's windows share no sample with the baseline, as in all but the first horizon.
  ahead <- (seq_len(ceiling(settings$horizon / monitor$step)) - 1) * monitor$step
  plan <- plan_ends(c(baseline$last, rows + monitor$window + ahead), monitor$window)

  # A surrogate takes its length, level, gaps and driver from the quiet baseline, repeated.
  quiet <- raising_problems(quiet_baseline(monitor, values, context))
  again <- function(x) x[(seq_len(max(plan$last)) - 1) %% nrow(x) + 1, , drop = FALSE]
  plan$context <- quiet$context
  if (!is.null(context$driver)) plan$context$driver <- again(quiet$context$driver)
  kept <- c(
    list(list(name = "season", period = 1, sloped = FALSE)),
    if (!is.null(context$driver)) list(list(name = "response"))
  )
  model <- fit_null_model(settings$null, quiet$values, kept, quiet$context, tails = TRUE)
  plan$own <- list(model = model)

  bounded <- vapply(monitor$indicators[sides$indicator], is_bounded, logical(1))
  statistic <- list(name = "excursion", baseline = length(baseline$last), bounded = bounded)
  job <- new_job(
    NULL, monitor$indicators, c(statistic, sides),
    null_settings(settings$null, rows = nrow(quiet$values)), kept,
    window_detrend = monitor[["detrend"]]
  )
  values <- list(again(quiet$values))
  draw_statistics(job, values, list(plan), settings$n_surrogates, settings$threads)[[1]]
}

# The baseline's `values` about their mean, without a line or what the monitor removes from each
# window; and their `context`. The monitor's own steps run on stretches of one window, so that they
# take out as much as they will from the data to come.
quiet_baseline <- function(monitor, values, context) {
  detrend <- monitor[["detrend"]]
  level <- rep(colMeans(values, na.rm = TRUE), each = nrow(values))
  if (is.null(detrend) || takes_differences(detrend)) {
    return(list(values = level + remove_trend(detrend_linear(), values), context = context))
  }
  stretches <- parallel::splitIndices(nrow(values), nrow(values) %/% monitor$window)
  residuals <- lapply(stretches, function(rows) {
    stretch <- values[rows, , drop = FALSE]
    tryCatch(
      remove_trend(detrend, stretch, context["period"]),
      reskmd_problem = function(problem) stretch * NA
    )
  })
  list(values = level + do.call(rbind, residuals), context = context)
}

is_bounded <- function(indicator) {
  any(indicator[["statistic"]] %in% c("autocorrelation", "cross_correlation", "variance_share"))
}

# Values that cannot pass 1 go to Fisher's z, or their limit could lie beyond it.
unbounded_values <- function(result, indicator) {
  if (is_bounded(indicator)) atanh(pmax(pmin(result$value, 1 - 1e-15), 1e-15 - 1)) else result$value
}

# A bound for each column, such that a new row passes one or more of them with the chance `rate`.
# Each column is first put on the scale of its own tail, so that they share the rate about equally.
joint_quantiles <- function(excursions, rate) {
  tails <- apply(excursions, 2, function(x) {
    stats::quantile(x[is.finite(x)], c(0.25, 1 - rate), names = FALSE)
  })
  reach <- tails[2, ] - tails[1, ]
  reach[reach %in% 0] <- 1
  scaled <- (t(excursions) - tails[1, ]) / reach
  worst <- sort(apply(replace(scaled, is.na(scaled), -Inf), 2, max))
  # The new row is as likely to take any rank among the surrogates.
  rank <- min(length(worst), ceiling((1 - rate) * (length(worst) + 1) - 1e-9))
  tails[1, ] + reach * worst[rank]
}

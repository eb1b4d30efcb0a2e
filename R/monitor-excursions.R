# How far a stationary series strays from its own baseline, by surrogates. An excursion is the
# extreme over a horizon, less the baseline's mean, over the baseline's standard deviation. Its
# distribution hardly depends on the model's parameters, so their error costs little.

# A matrix of excursions, with a row for each surrogate and a column for each row of `sides`.
draw_excursions <- function(monitor, values, sides, settings) {
  model <- raising_problems(fit_surrogates(values, settings$null, detrend = NULL))
  model$trend <- colMeans(values, na.rm = TRUE)
  model$df <- if (settings$null == "block") Inf else min(apply(values, 2, fit_shock_df))
  baseline <- plan_baseline(monitor, nrow(values))
  # The horizon's windows share no sample with the baseline, as in all but the first horizon.
  ahead <- (seq_len(ceiling(settings$horizon / monitor$step)) - 1) * monitor$step
  plan <- plan_ends(c(baseline$last, nrow(values) + monitor$window + ahead), monitor$window)

  # Each lot has its own seed and a size that follows from the data, whatever the future plan.
  size <- max(1, min(100, 2^21 %/% (max(plan$last) * ncol(values))))
  counts <- tabulate(ceiling(seq_len(settings$n_surrogates) / size))
  seeds <- sample.int(.Machine$integer.max, length(counts))
  tasks <- Map(function(count, seed) list(count = count, seed = seed), counts, seeds)
  shared <- list(
    model = model, plan = plan, in_baseline = seq_along(baseline$last),
    indicators = monitor$indicators, sides = sides
  )
  work <- counts * length(plan$last) * length(monitor$indicators)
  do.call(rbind, run_tasks(tasks, run_excursion_lot, shared, work, settings$threads))
}

run_excursion_lot <- function(count, seed, model, plan, in_baseline, indicators, sides, threads,
                              progress = NULL) {
  values <- with_stream(seed, lapply(seq_len(count), function(i) {
    draw_stationary(model, max(plan$last))
  }))
  results <- compute_windows(values, rep(list(plan), count), indicators, threads, progress)
  excursions <- Map(function(indicator, sign) {
    windows <- unbounded_values(results[[indicator]], indicators[[indicator]])
    windows <- sign * matrix(windows, ncol = count)
    usual <- column_levels(windows[in_baseline, , drop = FALSE])
    # An undefined window raises no alarm, and a baseline without spread would have been refused.
    windows[is.na(windows)] <- -Inf
    extreme <- apply(windows[-in_baseline, , drop = FALSE], 2, max)
    ifelse(usual$sd > 0, (extreme - usual$mean) / usual$sd, NA_real_)
  }, sides$indicator, sides$sign)
  matrix(as.double(unlist(excursions)), count)
}

is_bounded <- function(indicator) {
  any(indicator[["statistic"]] %in% c("autocorrelation", "cross_correlation", "variance_share"))
}

# Values that cannot pass 1 go to Fisher's z, or their limit could lie beyond it.
unbounded_values <- function(result, indicator) {
  if (is_bounded(indicator)) atanh(pmax(pmin(result$value, 1 - 1e-15), 1e-15 - 1)) else result$value
}

# A surrogate of any length around the baseline's mean, with its gaps repeated throughout.
draw_stationary <- function(model, samples) {
  fitted <- model$fitted
  period <- fitted[["n"]] %||% nrow(fitted$x)
  if (model$null != "block") fitted$n <- samples
  draw <- null_models()[[model$null]]$draw
  values <- if (is.finite(model$df)) draw_components(fitted, model$df) else draw(fitted)
  while (nrow(values) < samples) values <- rbind(values, draw(fitted))
  values <- t(model$trend + model$unit * t(values[seq_len(samples), , drop = FALSE]))
  if (length(model$gaps) > 0) values[((seq_len(samples) - 1) %% period + 1) %in% model$gaps, ] <- NA
  values
}

# Extremes are made by the largest shocks, so normal ones will not do for a series with heavy tails.
# The degrees of freedom of Student's t for its innovations; Inf unless AIC prefers t to the normal.
fit_shock_df <- function(x) {
  x <- x - mean(x, na.rm = TRUE)
  if (all(x == 0, na.rm = TRUE)) {
    return(Inf)
  }
  x <- x / max(abs(x), na.rm = TRUE)
  shocks <- stats::ar(fill_gaps(as.matrix(x))[, 1])$resid[!is.na(x)]
  shocks <- as.vector(scale(shocks[!is.na(shocks)]))
  if (anyNA(shocks)) {
    return(Inf)
  }
  candidates <- c(3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 14, 20, Inf)
  scores <- vapply(candidates, function(df) {
    unit <- sqrt(1 - 2 / df)
    sum(stats::dt(shocks / unit, df, log = TRUE) - log(unit)) - is.finite(df)
  }, numeric(1))
  candidates[which.max(scores)]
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

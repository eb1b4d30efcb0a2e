# The nulls of ews_test() and ews_alarm(), and the trends of their surrogates.

# Each null, and the name under which the core draws from it.
null_models <- function() {
  c(fourier = "fourier", ar1 = "arma", arma = "arma", iaaft = "iaaft", block = "block")
}

# A surrogate keeps the trend of `detrend`, or else a straight line, and the response to a driver.
kept_steps <- function(detrend, driven) {
  methods <- vapply(detrend_steps(detrend), `[[`, character(1), "name")
  line <- length(methods) == 0 || methods[length(methods)] == "difference"
  c(if (line) detrend_steps(detrend_linear()), if (driven) list(list(name = "response")))
}

null_settings <- function(null, ...) list(name = null_models()[[null]], ...)

# The job that tests the trends of a recipe's indicators.
trend_job <- function(recipe, null = "fourier", block = NULL, driven = FALSE) {
  new_job(
    recipe$detrend, recipe$indicators,
    null = null_settings(null, block = block), kept = kept_steps(recipe$detrend, driven)
  )
}

# The trends of surrogates that went through the whole recipe: for each of the `series` of a set
# with plans, a matrix with a row a surrogate and a column an indicator. `kept` may give, for each
# series and indicator, the windows that the trend is taken over.
surrogate_trends <- function(set, recipe, series, n_surrogates, null, threads, block = NULL,
                             kept = NULL) {
  labels <- names(recipe$indicators)
  check_memory(
    32 * n_surrogates * length(series) * length(labels), "The surrogates' trends",
    "Lower {.arg n_surrogates}"
  )
  job <- trend_job(recipe, null, block, driven = !is.null(set[["drivers"]]))
  plans <- lapply(seq_along(series), function(j) {
    plan <- set$plans[[series[j]]]
    plan$context <- series_context(set, series[j])
    windows <- seq_along(plan$last)
    counted <- lapply(labels, function(label) windows %in% (kept[[j]][[label]] %||% windows))
    counted <- unlist(counted)
    steps <- c(detrend_steps(job$detrend), job$kept)
    plan$own <- list(
      kept = if (!all(counted)) counted,
      model = fit_null_model(null, set$values[[series[j]]], steps, plan$context)
    )
    plan
  })
  trends <- draw_statistics(job, set$values[series], plans, n_surrogates, threads)
  lapply(trends, `colnames<-`, labels)
}

# The observed statistic counts among the surrogates, so the result is never 0.
surrogate_p_value <- function(observed, surrogates, alternative = "greater") {
  surrogates <- surrogates[!is.na(surrogates)]
  if (is.na(observed) || length(surrogates) == 0) {
    return(NA_real_)
  }
  share <- function(extreme) (1 + sum(extreme)) / (1 + length(surrogates))
  greater <- share(surrogates >= observed - 1e-12)
  less <- share(surrogates <= observed + 1e-12)
  switch(alternative,
    greater = greater,
    less = less,
    two.sided = min(1, 2 * greater, 2 * less)
  )
}

# A surrogate is the series' trend plus stationary fluctuations like its own, with the same gaps.
# The trend is that of `detrend`, or else a straight line.
fit_surrogates <- function(values, null, detrend, block = NULL) {
  gaps <- is.na(values[, 1])
  filled <- fill_gaps(values)
  start <- NULL
  if (takes_differences(detrend)) {
    start <- filled[1, ]
    filled <- diff(filled)
    detrend <- NULL
  } else {
    filled[gaps, ] <- NA
  }
  residuals <- fill_gaps(remove_trend(detrend %||% detrend_linear(), filled))
  residuals <- sweep(residuals, 2, colMeans(residuals))
  unit <- apply(abs(residuals), 2, max)
  scaled <- sweep(residuals, 2, ifelse(unit > 0, unit, 1), "/")
  list(
    null = null, fitted = null_models()[[null]]$fit(scaled, block), unit = unit,
    trend = filled - residuals, start = start, gaps = which(gaps)
  )
}

draw_surrogates <- function(model, count) {
  draw <- null_models()[[model$null]]$draw
  unit <- rep(model$unit, each = nrow(model$trend))
  lapply(seq_len(count), function(i) {
    values <- model$trend + unit * draw(model$fitted)
    if (!is.null(model$start)) values <- apply(unname(rbind(model$start, values)), 2, cumsum)
    values[model$gaps, ] <- NA
    values
  })
}

# The trends of surrogates that went through the whole recipe: for each of the `series` of a set
# with plans, a matrix with a row a surrogate and a column an indicator. `kept` may give, for each
# series and indicator, the windows that the trend is taken over.
surrogate_trends <- function(set, recipe, series, n_surrogates, null, threads, block = NULL,
                             kept = NULL) {
  check_memory(
    16 * n_surrogates * length(series) * length(recipe$indicators), "The surrogates' trends",
    "Lower {.arg n_surrogates}"
  )
  # Each lot has its own seed and a size that follows from the data alone, so neither the plan nor
  # the threads change a draw.
  lot_size <- pmax(1, pmin(100, 2^21 %/% lengths(set$values[series])))
  owner <- rep(seq_along(series), ceiling(n_surrogates / lot_size))
  before <- (sequence(tabulate(owner)) - 1) * lot_size[owner]
  lots <- data.frame(
    owner = owner, count = pmin(lot_size[owner], n_surrogates - before),
    seed = sample.int(.Machine$integer.max, length(owner))
  )
  chunks <- cut_chunks(nrow(lots))
  task <- function(i) {
    own <- unique(owner[chunks[[i]]])
    inputs <- lapply(own, function(j) {
      list(
        values = set$values[[series[j]]], plan = set$plans[[series[j]]], kept = kept[[j]],
        lots = lots[intersect(chunks[[i]], which(owner == j)), ]
      )
    })
    list(inputs = inputs)
  }
  work <- lots$count * count_windows(set$plans[series])[owner] * length(recipe$indicators)
  trends <- run_tasks(
    task, run_surrogate_lots, list(recipe = recipe, null = null, block = block),
    vapply(chunks, function(chunk) sum(work[chunk]), numeric(1)), threads
  )
  unname(lapply(split(unlist(trends, recursive = FALSE), owner), do.call, what = rbind))
}

# A matrix of trends for each lot of each input.
run_surrogate_lots <- function(inputs, recipe, null, block, threads, progress = NULL) {
  unlist(recursive = FALSE, lapply(inputs, function(input) {
    model <- raising_problems(fit_surrogates(input$values, null, recipe$detrend, block))
    Map(function(count, seed) {
      values <- with_stream(seed, draw_surrogates(model, count))
      values <- lapply(values, remove_trend, detrend = recipe$detrend)
      plans <- rep(list(input$plan), count)
      results <- compute_windows(values, plans, recipe$indicators, threads, progress)
      trends <- lapply(names(results), function(label) {
        windows <- matrix(results[[label]]$value, ncol = count)
        windows <- windows[input$kept[[label]] %||% TRUE, , drop = FALSE]
        cpp_kendall(windows, rep(nrow(windows), count))$tau
      })
      matrix(unlist(trends), count, dimnames = list(NULL, names(results)))
    }, input$lots$count, input$lots$seed)
  }))
}

# Workers may have another kind of generator, so the kind is set along with the seed.
with_stream <- function(seed, code) {
  withr::with_seed(
    seed, code,
    .rng_kind = "Mersenne-Twister", .rng_normal_kind = "Inversion", .rng_sample_kind = "Rejection"
  )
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

# The engine behind rolling results, surrogates and monitors.
#
# A recipe says what to compute: `indicators`, `window`, `step`, `expanding` and `detrend`. A plan
# gives one series' windows: their `size`, and the `first` and `last` of its `samples` in each.

new_recipe <- function(indicators, window, step, expanding = FALSE, detrend = NULL) {
  check_size(window)
  check_count(step, allow_null = TRUE)
  check_flag(expanding)
  list(
    indicators = as_indicators(indicators), window = window, step = step, expanding = expanding,
    detrend = as_detrend(detrend)
  )
}

# The slack keeps 0.29 of 100 from rounding down to 28.
resolve_size <- function(size, whole) if (size < 1) floor(size * whole + 1e-9) else size

plan_windows <- function(samples, channels, recipe) {
  size <- resolve_size(recipe$window, samples)
  needed <- max(vapply(recipe$indicators, `[[`, numeric(1), "min_window"))
  if (samples < needed) {
    series_problem("too_short", "The series has {samples} sample{?s}, but one window needs at
                                 least {needed}.")
  }
  if (size > samples || size < needed) {
    series_problem("too_short", c(
      "{.arg window} is {size} sample{?s}, and the series has {samples}.",
      i = "Use a window of at least {needed} and at most {samples}."
    ))
  }
  for (indicator in recipe$indicators) {
    check_window(indicator, size, channels)
    if (recipe$expanding) check_window(indicator, samples, channels)
  }
  step <- recipe$step %||% max(1, round((samples - size + 1) / 100))
  last <- seq.int(as.integer(size), as.integer(samples), by = as.integer(step))
  first <- if (recipe$expanding) rep(1L, length(last)) else last - as.integer(size) + 1L
  list(size = size, samples = samples, first = first, last = last)
}

# try_each() of plan_windows() on a list of matrices, which have yet to lose `lost` samples.
plan_each <- function(values, recipe, lost = 0L) {
  plan <- NULL
  try_each(values, function(x) {
    # Series of one length share their plan.
    if (!identical(plan$samples, nrow(x) - lost)) {
      plan <<- plan_windows(nrow(x) - lost, ncol(x), recipe)
    }
    plan
  })
}

# The `values` of a list of matrices as the indicators see them, their `contexts` to match, and
# their `problems`.
prepare_inputs <- function(detrend, values, contexts, indicators) {
  inputs <- list(values = values, contexts = contexts, problems = vector("list", length(values)))
  driven <- !is.null(contexts[[1]]$driver)
  if (!is.null(detrend)) {
    prepared <- prepare_series(detrend_steps(detrend), values, contexts)
    inputs[c("values", "problems")] <- prepared[c("values", "problems")]
    levelled <- any(vapply(indicators, function(x) identical(x[["statistic"]], "cv"), logical(1)))
    for (i in if (driven || levelled) which(is_usable(inputs))) {
      inputs$contexts[[i]]$driver <- prepared$drivers[[i]]
      inputs$contexts[[i]]$levels <- if (levelled) drop_rows(values[[i]], samples_lost(detrend))
    }
  }
  inputs
}

# Adds `plans` to a series set, and `residuals`: the values as the indicators see them.
prepare_set <- function(set, recipe) {
  usable <- which(is_usable(set))
  set$residuals <- set$plans <- contexts <- vector("list", length(set$rows))
  inputs <- prepare_inputs(
    recipe$detrend, set$values[usable], lapply(usable, series_context, set = set), recipe$indicators
  )
  set$problems[usable] <- inputs$problems
  set$residuals[usable] <- inputs$values
  contexts[usable] <- inputs$contexts

  usable <- which(is_usable(set))
  planned <- plan_each(set$residuals[usable], recipe)
  set$problems[usable] <- planned$problems
  set$plans[usable] <- planned$results
  stop_if_none_usable(set)
  for (i in which(is_usable(set))) set$plans[[i]]$context <- contexts[[i]]
  check_memory(
    200 * sum(count_windows(set$plans)) * length(recipe$indicators), "The result",
    "Raise {.arg step}"
  )
  set
}

count_windows <- function(plans) lengths(lapply(plans, `[[`, "last"))

# For each indicator: `value`, `status` and any further columns, an element a window, series after
# series; and `state`, an element a series, with which a later call carries on. `detrend` is
# applied to each window on its own.
compute_windows <- function(values, plans, indicators, threads, progress = NULL, states = NULL,
                            detrend = NULL) {
  if (!is.null(detrend)) {
    return(compute_detrended(values, plans, indicators, threads, progress, states, detrend))
  }
  # An indicator cannot use a sample whose driver is missing.
  for (i in if (!is.null(plans[[1]]$context$driver)) seq_along(values)) {
    values[[i]][!stats::complete.cases(plans[[i]]$context$driver), ] <- NA
  }
  sizes <- vapply(plans, `[[`, numeric(1), "size")
  # An indicator's settings follow from the window's size, so each size is a batch of its own.
  batches <- if (all(sizes == sizes[1])) list(seq_along(sizes)) else split(seq_along(sizes), sizes)
  counts <- count_windows(plans)
  results <- lapply(seq_along(indicators), function(i) {
    parts <- lapply(batches, function(series) {
      batch <- list(
        values = values[series], window = sizes[series[1]],
        first = lapply(plans[series], `[[`, "first"), last = lapply(plans[series], `[[`, "last"),
        context = lapply(plans[series], `[[`, "context")
      )
      state <- states[[i]][series] %||% vector("list", length(series))
      with_progress_part(progress, sum(counts[series]), function(report) {
        compute_indicator(indicators[[i]], batch, state, list(threads = threads, progress = report))
      })
    })
    join_parts(parts, unlist(batches), counts)
  })
  rlang::set_names(results, names(indicators))
}

# Joins one indicator's results for parts of a set. `series` says which series they held, in order.
join_parts <- function(parts, series, counts) {
  if (length(parts) == 1) {
    return(parts[[1]])
  }
  window_order <- order(rep(series, counts[series]))
  lapply(rlang::set_names(names(parts[[1]])), function(name) {
    joined <- do.call(c, unname(lapply(parts, `[[`, name)))
    joined[if (name == "state") order(series) else window_order]
  })
}

# compute_windows() for the usable series of a prepared set, on the user's future plan.
compute_set <- function(set, indicators, threads) {
  usable <- is_usable(set)
  values <- set$residuals[usable]
  plans <- set$plans[usable]
  # A user's function may draw random numbers, which must not depend on who computes the series.
  draw_seeds <- function() sample.int(.Machine$integer.max, length(plans))
  if (any(vapply(indicators, inherits, NA, "reskmd_function"))) {
    seeds <- withr::with_preserve_seed(draw_seeds())
    for (i in seq_along(plans)) plans[[i]]$context$seed <- seeds[i]
  }
  counts <- count_windows(plans)
  chunks <- cut_chunks(length(values))
  tasks <- lapply(chunks, function(series) list(values = values[series], plans = plans[series]))
  work <- vapply(chunks, function(series) sum(counts[series]), numeric(1)) * length(indicators)
  parts <- run_tasks(tasks, compute_windows, list(indicators = indicators), work, threads)
  # The user's own stream moves on only if such a function did draw.
  if (any(unlist(lapply(parts, lapply, `[[`, "drew")))) draw_seeds()
  lapply(rlang::set_names(names(indicators)), function(name) {
    join_parts(lapply(parts, `[[`, name), unlist(chunks), counts)
  })
}

# The runner: every test takes a series and its surrogates along one road in the core.
#
# A job is a `detrend`, a list of `indicators`, a `statistic` and a `null`. The last two are lists
# of settings, whose `name` is the one registered in the core. `kept` lists the further steps whose
# fit the null keeps and does not redraw. `window_detrend` is applied to each window on its own.
new_job <- function(detrend, indicators = list(), statistic = list(name = "trend"), null = NULL,
                    kept = list(), window_detrend = NULL) {
  list(
    detrend = detrend, indicators = indicators, statistic = statistic, null = null, kept = kept,
    window_detrend = window_detrend
  )
}

# One number from R's generator, from which every series and surrogate gets a stream of its own.
draw_seed <- function() sum(floor(stats::runif(2) * 2^26) * c(2^26, 1))

# Which surrogates to draw: `count` from number `first` on, or until `stop_after` have reached the
# series. `id` picks each series' streams. All but `seed` may have an element for each series.
new_draws <- function(count, id, seed = if (any(count > 0)) draw_seed() else 0, first = 0,
                      stop_after = Inf) {
  lapply(
    list(count = count, id = id, seed = seed, first = first, stop_after = stop_after), as.double
  )
}

# Runs a job in this process. `values` is a list of matrices, or one matrix with a column a series,
# whose missing ends are dropped. `plans` has one element for all series or one for each, with the
# windows (`size`, `first`, `last`), the series' `context`, and its `own` settings for the null and
# the statistic. `keep` may name "details", "surrogates" and "samples".
#
# The result has the matrices `observed`, `drawn` and `exceeded`, with a row a series and a column
# for each number of the statistic; the lists `surrogates` and `samples`, if kept; and the `report`,
# a list of columns. Its `cause` and `message` are NA unless the series has a problem.
run_series <- function(job, values, plans, draws, keep = NULL, threads = 1L, progress = NULL) {
  count <- count_series(values)
  sizes <- if (length(job$indicators) > 0) vapply(plans, `[[`, numeric(1), "size")
  # An indicator's settings follow from the window's size, so each size is a batch of its own.
  if (any(sizes != sizes[1])) {
    batches <- unname(split(seq_len(count), sizes))
    parts <- lapply(batches, function(series) {
      part <- take_series(values, plans, draws, series)
      run_series(job, part$values, part$plans, part$draws, keep, threads, progress)
    })
    return(join_runs(parts, order(unlist(batches))))
  }
  parts <- job_parts(job, sizes[1], plans[[1]]$context)
  foreign <- any(vapply(parts$indicators, `[[`, character(1), "name") == "foreign")
  callback <- if (foreign) foreign_indicators(job, sizes[1], plans[[1]]$context)
  keep <- lapply(rlang::set_names(as.character(keep)), function(name) TRUE)
  with_progress_part(progress, sum(1 + rep_len(draws$count, count)), function(report) {
    control <- list(threads = if (foreign) 1L else threads, progress = report)
    cpp_run_series(parts, values, plans, draws, keep, callback, control)
  })
}

count_series <- function(values) if (is.list(values)) length(values) else ncol(values)

job_parts <- function(job, window, context) {
  steps <- detrend_steps(job$window_detrend)
  indicators <- lapply(unname(job$indicators), function(indicator) {
    settings <- core_indicator(indicator, window - samples_lost(job$window_detrend), context)
    if (is.null(settings)) {
      list(name = "foreign")
    } else if (length(steps) > 0) {
      list(name = "detrended", preparation = steps, indicator = settings)
    } else {
      settings
    }
  })
  list(
    preparation = detrend_steps(job$detrend), kept = job$kept, indicators = indicators,
    statistic = job$statistic, null = job$null
  )
}

# The slower path: the core calls this for the indicators that only R can compute. Each series and
# surrogate brings a seed, so a function that draws random numbers gives the same on any worker.
foreign_indicators <- function(job, window, context) {
  function(index, values, plan, seed) {
    plan$size <- window
    plan$context$grid <- context$grid
    with_stream(seed, compute_windows(
      list(values), list(plan), job$indicators[index], 1L,
      detrend = job$window_detrend
    )[[1]])
  }
}

# Workers may have another kind of generator, so the kind is set along with the seed.
with_stream <- function(seed, code) {
  withr::with_seed(
    seed, code,
    .rng_kind = "Mersenne-Twister", .rng_normal_kind = "Inversion", .rng_sample_kind = "Rejection"
  )
}

take_series <- function(values, plans, draws, series) {
  take <- function(x) if (length(x) == 1) x else x[series]
  list(
    values = if (is.list(values)) values[series] else values[, series, drop = FALSE],
    plans = take(plans), draws = lapply(draws, take)
  )
}

# Stacks the results of several runs, and puts their series in this `order`.
join_runs <- function(runs, order = TRUE) {
  gather <- function(name) unname(lapply(runs, `[[`, name))
  report <- vctrs::vec_rbind(!!!lapply(gather("report"), plain_tibble))
  c(
    lapply(rlang::set_names(c("observed", "drawn", "exceeded")), function(name) {
      do.call(rbind, gather(name))[order, , drop = FALSE]
    }),
    lapply(rlang::set_names(c("surrogates", "samples")), function(name) {
      do.call(c, gather(name))[order]
    }),
    list(report = as.list(report[order, ]))
  )
}

# run_series() on the user's future plan.
run_on_plan <- function(job, values, plans, draws, keep = NULL, threads = NULL) {
  count <- count_series(values)
  chunks <- cut_chunks(count)
  work <- 1 + rep_len(draws$count, count)
  runs <- run_tasks(
    function(i) take_series(values, plans, draws, chunks[[i]]), run_series,
    list(job = job, keep = keep), vapply(chunks, function(series) sum(work[series]), 0), threads
  )
  if (length(runs) == 1) runs[[1]] else join_runs(runs)
}

# For each series a matrix of its surrogates' numbers, a row a surrogate. Where there are more
# workers than series, they share each one's surrogates.
draw_statistics <- function(job, values, plans, n_surrogates, threads) {
  lots <- cut_chunks(min(n_surrogates, ceiling(2 * count_workers() / length(values))))
  ends <- round(n_surrogates * seq(0, 1, length.out = length(lots) + 1))
  owner <- rep(seq_along(values), each = length(lots))
  draws <- new_draws(
    rep(diff(ends), length(values)), owner,
    first = rep(utils::head(ends, -1), length(values))
  )
  run <- run_on_plan(job, values[owner], plans[owner], draws, "surrogates", threads)
  for (problem in report_problems(run$report)) if (!is.null(problem)) raise_problem(problem)
  unname(lapply(split(run$surrogates, owner), function(parts) {
    matrix(unlist(parts), ncol = ncol(run$observed), byrow = TRUE)
  }))
}

# For each series of a report NULL, or its series_problem().
report_problems <- function(report) {
  problems <- vector("list", length(report$cause))
  failed <- which(!is.na(report$cause))
  problems[failed] <- Map(function(cause, text) {
    tryCatch(series_problem(cause, "{text}"), reskmd_problem = identity)
  }, report$cause[failed], report$message[failed])
  problems
}

# The p-value after Besag and Clifford (1991): valid whether or not the draws were stopped early.
sequential_p_value <- function(drawn, exceeded, stop_after) {
  p_value <- ifelse(exceeded >= stop_after, exceeded / drawn, (1 + exceeded) / (1 + drawn))
  replace(p_value, drawn == 0, NA_real_)
}

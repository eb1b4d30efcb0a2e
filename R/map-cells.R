# The cells of a map on the road of any series. A map's `work` is what a worker needs beside the
# values: the runner's `job` and `seed`, the cells' `clock`, `na`, and for indicators the `recipe`.

map_work <- function(grid, settings) {
  work <- list(clock = map_clock(grid, settings), na = settings$na)
  if (is.null(settings$indicators)) {
    detrend <- with_period(settings$detrend, settings$period)
    work$job <- if (needs_model(work$clock$context)) {
      recovery_job(verdict_steps(detrend))
    } else {
      verdict_job(settings$window, detrend)
    }
    if (!needs_model(work$clock$context)) check_verdict_window(work)
  } else {
    work$recipe <- map_recipe(settings)
    work$job <- trend_job(work$recipe, settings$null)
    work$job$statistic$signs <- test_signs[[settings$alternative]]
    # Settings that even a whole cell cannot meet are a fault of the call.
    raising_problems(plan_cell(length(work$clock$time), work))
  }
  work$seed <- if (settings$n_surrogates > 0) draw_seed() else 0
  work
}

# A window that even a whole cell cannot hold is a fault of the call, and not of each cell.
check_verdict_window <- function(work) {
  samples <- length(work$clock$time)
  noise <- matrix(with_stream(1, stats::rnorm(samples)))
  report <- run_series(work$job, noise, list(plan_cell(samples, work)), new_draws(0, 1))$report
  if (grepl("`window`", report$message, fixed = TRUE)) stop_reskmd(report$cause, "{report$message}")
}

map_recipe <- function(settings) {
  detrend <- with_period(settings$detrend, settings$period)
  new_recipe(settings$indicators, settings$window, settings$step, detrend = detrend)
}

test_signs <- list(greater = 1, less = -1, two.sided = c(1, -1))

# What the converter makes of the grid's times: the `time` of each sample, the `layers` that they
# are read from (NA where the calendar has one that the grid lacks), and the series' `context`.
map_clock <- function(grid, settings) {
  convert <- function(spacing) {
    as_series_set(
      tibble::tibble(time = grid$time, layer = seq_along(grid$time)),
      rlang::quo("layer"), rlang::quo("time"),
      period = settings$period, spacing = spacing
    )
  }
  set <- convert("as_given")
  if (!is.null(settings$indicators) && !is.null(set$times[[1]])) set <- convert("even")
  list(
    time = set$time[set$rows[[1]]], layers = as.integer(set$values[[1]]),
    position = as.double(grid$time), context = series_context(set, 1)
  )
}

plan_cell <- function(samples, work) {
  plan <- if (!is.null(work$recipe)) {
    plan_windows(samples - samples_lost(work$recipe$detrend), 1, work$recipe)
  }
  c(plan, list(context = work$clock$context))
}

# Runs the cells that can be run. Gives the `run`, which cells were `used` for it, the `reason` of
# each other one, and the `gaps` that each came with.
run_cells <- function(values, cells, work, draws, threads, progress) {
  survey <- cpp_survey_cells(values)
  gaps <- survey$gaps
  if (work$na == "error") check_no_gaps(survey, cells)
  if (work$na == "interpolate" && any(gaps > 0)) {
    values <- cpp_bridge_cells(values, work$clock$position)
  }
  if (anyNA(work$clock$layers)) {
    values <- values[work$clock$layers, , drop = FALSE]
    survey <- cpp_survey_cells(values)
  }
  reason <- rep(NA_character_, length(cells))
  reason[survey$constant] <- "constant"
  reason[survey$present < 3] <- "too short"
  reason[survey$infinite] <- "infinite values"
  reason[survey$present == 0] <- "masked"

  # Cells of one length share their windows.
  spans <- survey$present + survey$gaps
  distinct <- unique(spans[is.na(reason)])
  plans <- try_each(distinct, function(samples) plan_cell(samples, work))$results
  reason[is.na(reason) & spans %in% distinct[lengths(plans) == 0]] <- "too short"
  used <- which(is.na(reason))
  plans <- plans[match(spans[used], distinct)]
  if (length(distinct) == 1 || is.null(work$recipe)) plans <- utils::head(plans, 1)

  if (!is.null(progress)) progress((length(cells) - length(used)) * (1 + draws$count))
  run <- if (length(used) > 0) {
    if (length(used) < length(cells)) values <- values[, used, drop = FALSE]
    draws <- lapply(draws, function(x) if (length(x) == 1) x else x[used])
    run_series(work$job, values, plans, draws, threads = threads, progress = progress)
  }
  list(run = run, used = used, reason = reason, gaps = gaps)
}

check_no_gaps <- function(survey, cells) {
  if (any(survey$gaps > 0)) {
    stop_reskmd("missing", c(
      "Cell {cells[survey$gaps > 0][1]} has missing values inside its series.",
      i = "Use {.code na = \"omit\"} to compute across gaps, or {.code na = \"interpolate\"}."
    ))
  }
}

# The first round: a row for each cell and `test`, which is an indicator or the verdict.
judge_cells <- function(values, cells, work, n_surrogates, threads, progress = NULL) {
  draws <- new_draws(n_surrogates, cells, work$seed, stop_after = first_count)
  outcome <- run_cells(values, cells, work, draws, threads, progress)
  tests <- max(1, length(work$recipe$indicators))
  read <- if (is.null(work$recipe)) read_verdicts else read_trends
  found <- read(outcome$run, work)
  place <- match(seq_along(cells), outcome$used)
  test <- rep(seq_len(tests), length(cells))
  found <- vctrs::vec_slice(found, rep(place, each = tests) + (test - 1L) * length(outcome$used))
  reason <- rep(outcome$reason, each = tests)
  found$reason[!is.na(reason)] <- reason[!is.na(reason)]
  plain_tibble(c(list(cell = rep(cells, each = tests), test = test), found, list(
    gaps = rep(outcome$gaps, each = tests),
    code = rep(undeclared_code(values, outcome$used), length(test))
  )))
}

# A number such as -9999 that seems to stand for a gap, or NA. Clouds fall on most cells, so a few
# are enough to look at.
undeclared_code <- function(values, used) {
  some <- as.vector(values[, used[unique(ceiling(1:8 / 8 * length(used)))]])
  codes <- suspect_codes(some)
  c(if (length(codes) > 0) intersect(range(some, finite = TRUE), codes), NA_real_)[1]
}

# A later round, for cells that each want `stop_after` more surrogates to reach them, on the `side`
# of a two-sided test. `open` has these for every cell of the round.
redraw_cells <- function(values, cells, work, open, first, count, threads, progress = NULL) {
  open <- vctrs::vec_slice(open, match(cells, open$cell))
  draws <- new_draws(count, cells, work$seed, first, open$stop_after)
  run <- run_cells(values, cells, work, draws, threads, progress)$run
  own <- cbind(seq_along(cells), open$side)
  tibble::tibble(cell = cells, drawn = run$drawn[own], exceeded = run$exceeded[own])
}

# The cells of a map on the road of any series. A map's `work` is what a worker needs beside the
# values: the runner's `job` and `seed`, the cells' `clock`, `na`, and for indicators the `recipe`.

map_work <- function(grid, settings) {
  work <- list(clock = map_clock(grid, settings), na = settings$na)
  if (is.null(settings$indicators)) {
    stop_argument("indicators", "a list of indicators", NULL)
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

map_recipe <- function(settings) {
  new_recipe(settings$indicators, settings$window, settings$step, detrend = settings$detrend)
}

test_signs <- list(greater = 1, less = -1, two.sided = c(1, -1))

# What the converter makes of the grid's times: the `time` of each sample, the `layers` that they
# are read from (NA where the calendar has one that the grid lacks), and the series' `context`.
map_clock <- function(grid, settings) {
  convert <- function(spacing) {
    as_series_set(
      tibble::tibble(time = grid$time, layer = seq_along(grid$time)),
      rlang::quo("layer"), rlang::quo("time"),
      period = settings$period %||% grid$period, spacing = spacing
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
# each other one, and how many values of each were `filled` in.
run_cells <- function(values, cells, work, draws, threads, progress) {
  survey <- cpp_survey_cells(values)
  filled <- survey$gaps * (work$na == "interpolate")
  if (work$na == "error") check_no_gaps(survey, cells)
  if (any(filled > 0)) values <- cpp_bridge_cells(values, work$clock$position)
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
  list(run = run, used = used, reason = reason, filled = filled)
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
  found <- read_trends(outcome$run, work)
  place <- match(seq_along(cells), outcome$used)
  test <- rep(seq_len(tests), length(cells))
  found <- vctrs::vec_slice(found, rep(place, each = tests) + (test - 1L) * length(outcome$used))
  reason <- rep(outcome$reason, each = tests)
  found$reason[!is.na(reason)] <- reason[!is.na(reason)]
  filled <- if (work$na == "interpolate") list(filled = rep(outcome$filled, each = tests))
  plain_tibble(c(list(cell = rep(cells, each = tests), test = test), found, filled))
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

# A row for each cell of a run, indicator after indicator. A two-sided test keeps its rarer side.
read_trends <- function(run, work) {
  signs <- work$job$statistic$signs
  count <- NROW(run$observed) * length(work$recipe$indicators)
  by_side <- function(x) matrix(as.double(x), count, length(signs))
  drawn <- by_side(run$drawn)
  exceeded <- by_side(run$exceeded)
  p_values <- sequential_p_value(drawn, exceeded, first_count)
  side <- rep(1L, count)
  side[which(p_values[, length(signs)] < p_values[, 1])] <- 2L
  own <- cbind(seq_len(count), side)
  tau <- signs[1] * by_side(run$observed)[, 1]
  statuses <- rep_len(as.integer(run$report$statuses %||% NA), count)
  reason <- rep(NA_character_, count)
  blank <- which(is.na(tau))
  reason[blank] <- explain_no_trend(run$report, (blank - 1) %% NROW(run$observed) + 1)
  plain_tibble(list(
    tau = tau, drawn = drawn[own], exceeded = exceeded[own], side = side, reason = reason,
    statuses = statuses
  ))
}

explain_no_trend <- function(report, rows) {
  faulty <- rows[report$cause[rows] %in% "argument"]
  if (length(faulty) > 0) stop_reskmd("argument", "{report$message[faulty[1]]}")
  cause <- report$cause[rows] %||% character()
  for (status in c("overflow", "memory", "gaps", "constant")) {
    cause[is.na(cause) & has_status(report$statuses[rows] %||% NA, status)] <- status
  }
  labels <- c(
    too_short = "too short", gaps = "too many gaps", constant = "constant",
    overflow = "values too large", memory = "out of memory"
  )
  replace(unname(labels[cause]), !cause %in% names(labels), "no trend can be computed")
}

has_status <- function(bits, status) {
  !is.na(bits) & bitwAnd(as.integer(bits), 2^status_code(status)) > 0
}

# compute_windows() for windows that are each detrended on their own, as a monitor's are.

compute_detrended <- function(values, plans, indicators, threads, progress, states, detrend) {
  parts <- lapply(seq_along(values), function(k) {
    state <- lapply(seq_along(indicators), function(i) states[[i]][[k]])
    roll_detrended(values[[k]], plans[[k]], indicators, threads, progress, state, detrend)
  })
  lapply(rlang::set_names(seq_along(indicators), names(indicators)), function(i) {
    join_parts(lapply(parts, `[[`, i), seq_along(values), count_windows(plans))
  })
}

# Each window becomes a series of its own, some at a time. An indicator may fix its settings on the
# first window that can serve, and all later ones must share them: until then they go one by one.
roll_detrended <- function(values, plan, indicators, threads, progress, state, detrend) {
  windows <- length(plan$last)
  most <- max(1, 2^22 %/% (plan$size * ncol(values)))
  settled <- lengths(state) > 0
  lots <- list()
  done <- 0
  while (done < windows) {
    lot <- done + seq_len(if (all(settled)) min(most, windows - done) else 1)
    inputs <- cut_windows(values, plan, lot, detrend, indicators)
    results <- compute_windows(
      inputs$values, inputs$plans, indicators, threads, progress,
      lapply(state, function(one) rep(list(one), length(lot)))
    )
    state <- lapply(results, function(result) result[["state"]][[length(lot)]])
    settled <- lengths(state) > 0 | lengths(lapply(results, `[[`, "state")) == 0
    lots[[length(lots) + 1]] <- results
    done <- max(lot)
  }
  lapply(seq_along(indicators), function(i) {
    columns <- lapply(rlang::set_names(names(results[[i]])), function(name) {
      do.call(c, lapply(lots, function(lot) lot[[i]][[name]]))
    })
    if (!is.null(columns[["state"]])) columns$state <- unname(state[i])
    columns
  })
}

# The `values` and `plans` of these windows, detrended. One that gaps leave too short is all gaps.
cut_windows <- function(values, plan, windows, detrend, indicators) {
  cut <- function(x, i) if (!is.null(x)) x[plan$first[i]:plan$last[i], , drop = FALSE]
  contexts <- lapply(windows, function(i) {
    list(driver = cut(plan$context$driver, i), period = plan$context$period)
  })
  cuts <- lapply(windows, cut, x = values)
  inputs <- prepare_inputs(detrend, cuts, contexts, indicators)
  lost <- samples_lost(detrend)
  for (i in which(!is_usable(inputs))) {
    if (!anyNA(cuts[[i]]) && !anyNA(contexts[[i]]$driver)) raise_problem(inputs$problems[[i]])
    inputs$values[[i]] <- drop_rows(cuts[[i]], lost) * NA
    inputs$contexts[[i]]$driver <- if (!is.null(contexts[[i]]$driver)) {
      drop_rows(contexts[[i]]$driver, lost)
    }
  }
  plans <- lapply(inputs$contexts, function(context) {
    context$grid <- plan$context$grid
    c(plan_ends(plan$size - lost, plan$size - lost), list(context = context))
  })
  list(values = inputs$values, plans = plans)
}

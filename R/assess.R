#' One verdict: is this system losing stability?
#'
#' Combines the evidence of several indicators into one score for each series, tests it against
#' surrogates, and names the kind of bifurcation. It needs no settings and has no trained weights.
#' `vignette("trust")` gives its measured skill and its limits.
#'
#' @section The score:
#' Four indicators are computed on windows of two fifths of the series, each without its straight
#' trend. Several channels are scaled to equal variance and pooled.
#'
#' * `power`: the spectrum at the frequencies where it changes, so that a steady tone or a floor of
#'   observation noise does not hide a growing mode.
#' * `memory`: how long fluctuations last ([ind_memory()]).
#' * `noise`: the variance that the past does not predict ([ind_noise()]).
#' * `variance`.
#'
#' The *change* of each is the rise of its logarithm from the first window to the last. A system
#' that only slows is shaken as hard as before, so a change in `noise`, up or down, is taken off the
#' change in `power`, as far as `variance` changed too. The score is what remains plus the change in
#' `memory`.
#'
#' A mean that curves ever more, as an equilibrium does before a fold, adds to the score: use
#' `detrend` if such a curve has another cause, and to remove seasons. A mean that straightens would
#' hide the evidence, so the series is scored again without a polynomial of degree 4. That score,
#' less half its rough standard error, is used if it is the larger.
#'
#' The score has no unit. Reversing a series reverses every change, so a stationary series scores
#' around 0 whatever its length or smoothness, though a short or smooth one strays further from 0.
#'
#' @section The p-value and the kind:
#' Surrogates have random phases and the spectrum of an autoregression fitted to each channel. They
#' keep any trend of `detrend`, the gaps and the lags between channels, and follow [set.seed()].
#' Each score is divided by a rough standard error, from its series' memory, before comparing.
#'
#' `kind` comes from the Koopman eigenvalue of the last window that lies nearest the frequency that
#' gained most power: `"fold-like"` (fold, transcritical or pitchfork) near the positive real axis,
#' `"period-doubling"` near the negative one, and otherwise `"oscillatory"` (Hopf or
#' Neimark-Sacker). It is `NA` unless `p_value` is at most `level`. With too few surrogates to reach
#' `level`, the score is compared with that standard error alone.
#'
#' @inheritParams ews
#' @param n_surrogates Whole number: surrogates for each series, or 0 for no p-value.
#' @param level Number: the largest p-value that counts as evidence.
#' @param window Number: below 1, a share of the series, rounded down; otherwise samples, at least
#'   14. Scores are comparable only at the same share.
#' @return A tibble with a row a series: the `by` columns, `score`, `p_value` and `kind`. It prints
#'   with a summary in words, and has an [autoplot()][autoplot.reskmd_assessment] method.
#'
#'   `tidy()` adds the `verdict`, the four changes (`power_change`, `memory_change`, `noise_change`
#'   and `variance_change`) and the `eigenvalue`. The verdict is one of:
#'   * `"losing stability"`;
#'   * `"slower, or redder noise"`: the score is significant, but the noise has also become more
#'     predictable, as when the forcing gains a memory of its own;
#'   * `"louder, not slower"`: amplitude rises, and stronger noise accounts for it;
#'   * `"no clear sign"`, which does not show that the system is safe.
#' @export
#' @examples
#' set.seed(1)
#' verdict <- ews_assess(simulate_tipping("ricker"), x, time = time)
#' verdict
#' autoplot(verdict)
#'
#' # A stable population in ever stronger noise
#' shaken <- simulate_tipping("ricker", n_series = 2, to = 1.3, noise_growth = 2)
#' tidy(ews_assess(shaken, x, time = time, by = id))
ews_assess <- function(data, value = NULL, time = NULL, ..., by = NULL, n_surrogates = 199,
                       level = 0.05, window = 0.4, detrend = NULL, age = NULL, na = "error",
                       transition = NULL, threads = NULL) {
  check_no_dots(...)
  check_count(n_surrogates, min = 0)
  check_number(level, above = 0, below = 1)
  recipe <- new_recipe(list(ind_memory(), ind_noise()), window, step = NULL, detrend = detrend)
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition)
  )
  check_free_names(set$keys, c("score", "p_value", "kind"))
  check_memory(8 * n_surrogates, "The surrogates' scores", "Lower {.arg n_surrogates}")
  set <- prepare_set(set, recipe)

  usable <- which(is_usable(set))
  settings <- list(n_surrogates = n_surrogates, level = level, detrend = detrend)
  outcome <- assess_set(set, usable, settings, threads)
  set$problems[usable] <- outcome$problems
  findings <- rep(list(no_finding()), length(set$rows))
  findings[is_usable(set)] <- Filter(length, outcome$results)
  # A window without values is a fact about the data, and not a fault of the call.
  if (!any(set$problems[[1]]$cause %in% c("constant", "gaps"))) stop_if_none_usable(set)
  warn_of_problems(describe_problems(set))
  new_assessment(set, findings, n_surrogates)
}

# try_each() of assess_series(), on the user's future plan. Each series has its own seed, so the
# plan changes no draw.
assess_set <- function(set, series, settings, threads) {
  seeds <- if (settings$n_surrogates > 0) sample.int(.Machine$integer.max, length(series))
  inputs <- lapply(seq_along(series), function(i) {
    j <- series[i]
    list(
      values = set$values[[j]], residuals = set$residuals[[j]], size = set$plans[[j]]$size,
      seed = seeds[i]
    )
  })
  chunks <- cut_chunks(length(inputs))
  parts <- run_tasks(
    lapply(chunks, function(chunk) list(inputs = inputs[chunk])), assess_inputs,
    list(settings = settings), lengths(chunks) * (1 + settings$n_surrogates), threads
  )
  lapply(c(results = "results", problems = "problems"), function(name) {
    do.call(c, lapply(parts, `[[`, name))
  })
}

assess_inputs <- function(inputs, settings, threads, progress = NULL) {
  try_each(inputs, function(input) {
    with_progress_part(progress, 1 + settings$n_surrogates, function(report) {
      assess_series(input, settings, threads, report)
    })
  })
}

assess_series <- function(input, settings, threads, report) {
  plan <- plan_assessment(input$residuals, input$size)
  values <- remove_trend(detrend_linear(), input$residuals)
  evidence <- gather_evidence(list(values), plan, threads)[[1]]
  if (is.null(evidence)) stop_blank(values)
  if (isTRUE(evidence$flattened)) {
    values <- remove_curve(values, plan$basis)
    # Left in, the curve would pass for a very long memory of the null.
    if (is.null(settings$detrend)) input$values <- values
  }

  ratios <- surrogate_ratios(input, keep_ends(plan, evidence$kept), settings, threads, report)
  error <- score_error(evidence, plan)
  p_value <- surrogate_p_value(evidence$score / error, ratios)
  threshold <- critical_ratio(ratios, settings$level) * error
  verdict <- choose_verdict(
    evidence$changes, evidence$score > threshold, clear_noise_change(values, plan)
  )
  eigenvalue <- critical_eigenvalue(equalise_channels(values), plan, evidence)
  warns <- verdict %in% verdicts[c("losing", "redder")]
  list(
    score = evidence$score, p_value = p_value,
    kind = if (warns) classify_eigenvalue(eigenvalue, plan$size) else NA_character_,
    verdict = verdict, changes = evidence$changes, eigenvalue = eigenvalue, threshold = threshold,
    curves = evidence$curves, from_end = nrow(values) - plan$last[evidence$kept]
  )
}

stop_blank <- function(values) {
  if (anyNA(values) && any(values != 0, na.rm = TRUE)) {
    series_problem("gaps", c(
      "Half the windows or more are constant or have too few samples in a row.",
      i = "Use {.fn regularise} with a coarser grid."
    ))
  }
  series_problem("constant", "Half the windows or more are constant or a straight line, which leaves
                              no fluctuations to assess.")
}

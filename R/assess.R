#' One verdict: is this system losing stability?
#'
#' A system that nears a tipping point recovers ever more slowly from small shocks. This looks for
#' that slowing in a record as it comes, tests it, and names the kind of tipping point. It first
#' takes out what would mislead it: the trend, seasons, spikes, level shifts and more (see
#' [detrend_auto()]). It needs no settings and has no trained weights. `vignette("trust")` gives its
#' measured skill and its limits.
#'
#' @section The score:
#' One autoregression, which predicts each sample from the few before it, is fitted to the whole
#' prepared record. What it cannot predict are the *shocks*. If the system slows, shocks echo for
#' less long than that model expects early in the record, and for longer late in it. The score
#' measures that rise in memory, whether the echo fades smoothly, alternates or oscillates.
#'
#' * Each shock is measured against its neighbours and clipped, so stronger noise is no evidence,
#'   and no single event decides.
#' * A memory that wanders to and fro counts for less than one that rises steadily.
#' * Slowing leaves the shocks as large as they were. If they clearly shrink while the memory grows,
#'   as when the noise gains a memory of its own, the score is cut towards 0.
#' * A record that was smoothed or interpolated has no shocks from one sample to the next, so only
#'   every so many of its samples are read.
#' * The curve of the mean is no evidence: steady warming has one too.
#'
#' The score has no unit. A stable record scores around 0, give or take `sqrt(12 / n)` for `n`
#' samples. A lag-1 autocorrelation that rises from 0.5 to 0.9 scores about 0.45, whatever the
#' length. Several channels are pooled, with equal weights.
#'
#' @section The p-value and the kind:
#' Surrogates are stable records like this one: the fitted autoregression, driven by the record's
#' own shocks in random order, with its trend, season and gaps. Each is prepared with the same terms
#' as the record, fitted afresh, and then scored. They follow [set.seed()]. Drawing stops once ten
#' have reached the record's score, which leaves the p-value valid (Besag and Clifford 1991).
#'
#' `kind` comes from the eigenvalue of the last window that lies nearest the frequency that gained
#' most power: `"fold-like"` (fold, transcritical or pitchfork) near the positive real axis,
#' `"period-doubling"` near the negative one, and otherwise `"oscillatory"` (Hopf or
#' Neimark-Sacker). It is `NA` unless `p_value` is at most `level`. With `n_surrogates = 0`, the
#' verdict and the kind take the score to be normal.
#'
#' A record gets no p-value and no verdict, but a `reason`, if it is
#' * `"too short"`: under 35 samples. A score needs 25.
#' * `"values too coarse"`: three quarters of the samples share one value or repeat the last, or
#'   there are only two values.
#' * `"too many gaps"`: two thirds are missing, or fewer than 25 samples directly follow another.
#'
#' @section Uneven times and drivers:
#' Uneven times are taken as they are, and nothing is interpolated. Such a record, or one with a
#' `driver`, is judged by the model of [ews_recovery()], whose test is put on the same scale.
#' Surrogates are then drawn at the same times, with the driver as measured. `window` plays no part,
#' and the changes in `tidy()` run from the first sample to the last.
#'
#' @inheritParams ews
#' @param n_surrogates Whole number: the most surrogates for each series, or 0 for no p-value. To
#'   reach a `level` of 0.05 it must be at least 19.
#' @param level Number: the largest p-value that counts as evidence.
#' @param window Number: the window in which the changes in `tidy()`, the plot's curves and the kind
#'   are measured. Below 1, a share of the series, rounded down; otherwise samples, at least 10.
#' @param detrend A [detrend_auto()] or other [detrend] specification, a list of them, or `NULL` for
#'   none. It is used as given. A straight trend never counts as evidence.
#' @param period `NULL`, a number or `NA`: the length of a season in samples, which need not be
#'   whole. By default it comes from the calendar or the `ts` frequency, and other strong cycles are
#'   looked for. `NA` says that there is no cycle of any kind to remove.
#' @param driver Columns, by tidyselect, that hold a measured forcing, such as rainfall for
#'   vegetation. Its effect is taken out, so that a change in the forcing is not read as slowing.
#' @param na String: what to do with missing values inside a series. `"omit"` skips them, with a
#'   message unless you name it; `"error"` refuses them; `"interpolate"` fills them, which adds
#'   memory.
#' @return A tibble with a row a series: the `by` columns, `score`, `p_value` and `kind`. It prints
#'   with a summary in words, and has an [autoplot()][autoplot.reskmd_assessment] method.
#'
#'   `tidy()` adds the `verdict`, four changes, the `eigenvalue` and the `reason`. The verdict is:
#'   * `"losing stability"`;
#'   * `"slower, or redder noise"`: memory has clearly grown, but the shocks have shrunk, as when
#'     the forcing gains a memory of its own;
#'   * `"louder, not slower"`: amplitude rises, and stronger noise accounts for it;
#'   * `"no clear sign"`, which does not show that the system is safe.
#'
#'   Each change is the rise of a logarithm from the first window to the last: `power_change` of the
#'   spectrum at the frequencies where it changes, `memory_change` of [ind_memory()], `noise_change`
#'   of [ind_noise()], and `variance_change`.
#' @references Besag, J. and Clifford, P. (1991). Sequential Monte Carlo p-values. *Biometrika* 78,
#'   301-304.
#' @seealso [ews_screen()] for what the preparation finds, [ews_recovery()] for how fast the system
#'   recovers, and [ews_map()] for a raster.
#' @export
#' @examples
#' set.seed(1)
#' verdict <- ews_assess(simulate_tipping("ricker"), x, time = time)
#' verdict
#' autoplot(verdict)
#'
#' # A real record, with a trend and a season. vignette("trust") discusses its verdict.
#' ews_assess(co2)
#'
#' # A stable population in ever stronger noise
#' shaken <- simulate_tipping("ricker", n_series = 2, to = 1.3, noise_growth = 2)
#' tidy(ews_assess(shaken, x, time = time, by = id))
ews_assess <- function(data, value = NULL, time = NULL, ..., by = NULL, n_surrogates = 199,
                       level = 0.05, window = 0.4, detrend = detrend_auto(), period = NULL,
                       driver = NULL, age = NULL, na = "omit", transition = NULL, threads = NULL) {
  check_no_dots(...)
  check_count(n_surrogates, min = 0)
  check_number(level, above = 0, below = 1)
  check_size(window)
  settings <- list(detrend = with_period(detrend, period), window = window)
  if (identical(na, "interpolate")) {
    settings$detrend <- tell_auto(settings$detrend, keep_filled = TRUE)
  }
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition), rlang::enquo(driver), period,
    spacing = "as_given"
  )
  check_free_names(set$keys, c("score", "p_value", "kind"))

  found <- assess_set(set, settings, n_surrogates, threads)
  set$problems <- found$problem
  # A record without fluctuations is a fact about the data, and not a fault of the call.
  if (!any(set$problems[[1]]$cause %in% c("constant", "gaps", "unconverged"))) {
    stop_if_none_usable(set)
  }
  warn_of_problems(c(describe_problems(set), describe_idle_drivers(set, found$idle %in% TRUE)))
  warn_of_unreachable(level, n_surrogates)
  found$gaps <- count_gaps(set)
  if (missing(na)) tell_of_gaps(found$gaps)
  new_assessment(set, judge_findings(found, n_surrogates, level), settings, n_surrogates)
}

needs_model <- function(context) !is.null(context$times) || !is.null(context$driver)

# A table with a row for each series: read_findings(), its `p_value`, what was `removed` from it,
# and its `problem`.
assess_set <- function(set, settings, n_surrogates, threads) {
  usable <- which(is_usable(set))
  contexts <- lapply(usable, series_context, set = set)
  modelled <- vapply(contexts, needs_model, logical(1))
  seed <- if (n_surrogates > 0) draw_seed() else 0
  parts <- lapply(unique(modelled), function(by_model) {
    series <- usable[modelled == by_model]
    job <- if (by_model) {
      recovery_job(verdict_steps(settings$detrend))
    } else {
      verdict_job(settings$window, settings$detrend)
    }
    plans <- lapply(contexts[modelled == by_model], function(x) list(context = x))
    run <- run_on_plan(
      job, set$values[series], plans,
      new_draws(n_surrogates, series, seed, stop_after = verdict_stop), "details", threads
    )
    plain_tibble(c(read_findings(run, by_model), list(
      series = series, modelled = rep(by_model, length(series)),
      p_value = sequential_p_value(run$drawn[, 1], run$exceeded[, 1], verdict_stop),
      removed = run$report$findings %||% vector("list", length(series)),
      idle = is.na(run$report$cause) & lengths(run$report$drivers %||% list(NULL)) == 0 &
        vapply(plans, function(plan) !is.null(plan$context$driver), NA),
      problem = report_problems(run$report)
    )))
  })
  found <- vctrs::vec_rbind(!!!parts)
  found <- as.list(vctrs::vec_slice(found, match(seq_along(set$rows), found$series)))
  refused <- !is_usable(set)
  found$problem[refused] <- set$problems[refused]
  found$reason[refused] <- name_cause(
    vapply(set$problems[refused], `[[`, character(1), "cause"),
    c(too_short = "too short", missing = "missing values")
  )
  found
}

count_gaps <- function(set) {
  vapply(set$values, function(x) if (anyNA(x)) sum(is.na(x[, 1])) else 0L, integer(1))
}

tell_of_gaps <- function(gaps) {
  if (sum(gaps) > 0) {
    cli::cli_inform(
      "Skipped {sum(gaps)} missing sample{?s}; nothing was interpolated. Name
       {.code na = \"omit\"} to silence this.",
      class = c("reskmd_message_gaps", "reskmd_message")
    )
  }
}

#' Test each trend against surrogates
#'
#' Asks how often a series whose stability never changes would give so strong a trend. Each
#' surrogate is the series' own slow trend (that of `detrend`, or else a straight line) plus
#' stationary fluctuations drawn from `null`, with the same gaps. It goes through the whole analysis
#' again, detrending and the choice of `gamma` included. Results follow [set.seed()].
#'
#' * `"fourier"` keeps the power spectrum and draws new phases.
#' * `"ar1"` keeps the variance and the lag-1 autocorrelation.
#' * `"arma"` simulates the ARMA(p, q) with the lowest AIC, for p up to 3 and q up to 2.
#' * `"iaaft"` keeps the values themselves and, nearly, the spectrum. Use it for skewed data.
#' * `"block"` joins random blocks of the series.
#'
#' Several channels share their phases or blocks; the other two nulls model each principal
#' component. Gaps are bridged by straight lines to fit the null, and only for that.
#'
#' A small p-value says that the indicator changed, not why: see `vignette("trust")`.
#'
#' @param signals The result of [ews()] or [roll_reskmd()]. If rows were filtered out, the
#'   surrogates' trends leave out the same windows.
#' @param n_surrogates Whole number: surrogates for each series.
#' @param null String: the model of the fluctuations, from those below.
#' @inheritParams series
#' @param alternative String: `"greater"` tests for a rise, `"less"` for a fall, and `"two.sided"`
#'   for either.
#' @param block Whole number: samples in a block, for `null = "block"`. By default it follows from
#'   the length and the autocorrelation.
#' @return The result of [ews_trend()] with a `p_value`, at least `1 / (n_surrogates + 1)`.
#'   [autoplot()] shows each trend among its surrogates'.
#' @export
#' @examples
#' set.seed(1)
#' signals <- ews(simulate_tipping("grazing", n = 300), x, detrend = detrend_gaussian())
#' tested <- ews_test(signals, n_surrogates = 99)
#' tested
#' autoplot(tested)
ews_test <- function(signals, n_surrogates = 999, null = "fourier", ..., alternative = "greater",
                     block = NULL, threads = NULL) {
  check_no_dots(...)
  check_count(n_surrogates)
  check_choice(null, names(null_models()))
  check_choice(alternative, c("greater", "less", "two.sided"))
  curves <- split_curves(signals)
  trends <- curve_trends(signals, curves)
  origin <- trace_curves(signals, curves, trends$tau)
  set <- about(signals)$set
  recipe <- about(signals)$recipe

  testable <- which(!is.na(trends$tau))
  labels <- as.character(curves$keys$indicator)
  series <- unique(origin$series[testable])
  check_block(block, null, lengths(set$rows[series]))
  surrogates <- vector("list", length(labels))
  if (length(testable) > 0) {
    recipe$indicators <- recipe$indicators[unique(labels[testable])]
    owner <- match(origin$series[testable], series)
    kept <- split(rlang::set_names(origin$windows[testable], labels[testable]), owner)
    drawn <- surrogate_trends(set, recipe, series, n_surrogates, null, threads, block, kept)
    surrogates[testable] <- Map(function(j, label) drawn[[j]][, label], owner, labels[testable])
  }
  p_value <- vapply(seq_along(labels), function(i) {
    surrogate_p_value(trends$tau[i], surrogates[[i]], alternative)
  }, numeric(1))
  header <- c(Null = sprintf("%d %s surrogates, alternative %s", n_surrogates, null, alternative))
  new_result(
    c(curves$keys, trends, list(p_value = p_value)), c("reskmd_test", "reskmd_trend"),
    needs = c(names(curves$keys), "tau", "p_value"),
    about = list(keys = curves$keys, surrogates = surrogates, header = header)
  )
}

check_block <- function(block, null, samples) {
  check_count(block, allow_null = TRUE)
  if (!is.null(block) && null != "block") {
    stop_reskmd("argument", "{.arg block} applies only to {.code null = \"block\"}.")
  }
  if (any(2 * block > samples)) {
    stop_reskmd("argument", "{.arg block} must be at most half the series: {min(samples) %/% 2}.")
  }
}

# For each curve, its `series` in the set that `signals` carries, and its `windows` with values.
trace_curves <- function(signals, curves, tau) {
  set <- about(signals)$set
  if (is.null(set) || !setequal(c(names(set$keys), "indicator"), names(curves$keys))) {
    stop_foreign_signals()
  }
  labels <- names(about(signals)$recipe$indicators)
  series <- match_series(curves$keys, set$keys)
  indicator <- match(as.character(curves$keys$indicator), labels)
  if (anyNA(series) || anyNA(indicator)) stop_foreign_signals()

  counts <- pmax(1, count_windows(set$plans))
  starts <- (cumsum(counts) - counts)[series] * length(labels) + (indicator - 1) * counts[series]
  times <- as.double(signals$time)
  windows <- lapply(seq_along(series), function(i) {
    rows <- curves$rows[[i]][!is.na(signals$value[curves$rows[[i]]])]
    ends <- window_end_rows(set$rows[[series[i]]], set$plans[[series[i]]])
    match(times[rows], as.double(set$time[ends]))
  })
  # A change of scale, such as a logarithm, leaves the trend and so the test as it was.
  original <- set$computed[unlist(windows) + rep(starts, lengths(windows))]
  if (anyNA(original) || !identical(cpp_kendall(original, lengths(windows))$tau, tau)) {
    stop_foreign_signals()
  }
  list(series = series, windows = windows)
}

# The row of `keys` that each row of `data` belongs to, even if a key has since become a factor.
match_series <- function(data, keys) {
  if (ncol(keys) == 0) {
    return(rep(1L, nrow(data)))
  }
  as_text <- function(table) plain_tibble(lapply(as.list(table)[names(keys)], as.character))
  vctrs::vec_match(as_text(data), as_text(keys))
}

stop_foreign_signals <- function() {
  stop_reskmd("signals", c(
    "{.arg signals} must be rows of one result of {.fn ews} or {.fn roll_reskmd}.",
    i = "Surrogates need the series behind them: test first, then combine or edit the results."
  ))
}

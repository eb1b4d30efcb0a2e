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
#' @param signals The result of [ews()] or [roll_reskmd()]. It may be [filtered, rescaled or
#'   bound][results] to others. The surrogates' trends leave out any windows that were removed.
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
  traced <- trace_curves(signals, curves)
  check_traced(traced, curves$keys)

  surrogates <- vector("list", length(curves$rows))
  testable <- which(!is.na(trends$tau))
  check_block(block, null, vapply(testable, function(i) {
    length(traced$sources[[traced$source[i]]]$set$rows[[traced$series[i]]])
  }, integer(1)))
  for (own in split(testable, traced$source[testable])) {
    surrogates[own] <- curve_surrogates(traced, own, n_surrogates, null, threads, block)
  }
  p_value <- vapply(seq_along(surrogates), function(i) {
    surrogate_p_value(trends$tau[i], surrogates[[i]], alternative)
  }, numeric(1))
  header <- c(Null = sprintf("%d %s surrogates, alternative %s", n_surrogates, null, alternative))
  new_result(
    c(curves$keys, trends, list(p_value = p_value)), c("reskmd_test", "reskmd_trend"),
    needs = c(names(curves$keys), "tau", "p_value"),
    about = list(
      by = setdiff(names(curves$keys), "indicator"), surrogates = surrogates, header = header
    )
  )
}

# The surrogates' trends for the curves numbered `own`, which come from one call of ews().
curve_surrogates <- function(traced, own, n_surrogates, null, threads, block) {
  source <- traced$sources[[traced$source[own[1]]]]
  recipe <- source$recipe
  labels <- names(recipe$indicators)[traced$indicator[own]]
  recipe$indicators <- recipe$indicators[unique(labels)]
  # A series' indicators share its surrogates. A curve that the user has cut in two needs two sets.
  series <- traced$series[own]
  piece <- stats::ave(own, paste(series, labels), FUN = seq_along)
  owner <- as.vector(vctrs::vec_group_id(vctrs::data_frame(series = series, piece = piece)))
  kept <- split(rlang::set_names(traced$windows[own], labels), owner)
  drawn <- surrogate_trends(
    source$set, recipe, series[!duplicated(owner)], n_surrogates, null, threads, block, kept
  )
  Map(function(j, label) drawn[[j]][, label], owner, labels)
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

check_traced <- function(traced, keys) {
  if (length(traced$sources) == 0 || !all(traced$same_trend) || swaps_series(traced, keys)) {
    stop_reskmd("signals", c(
      "Surrogates need the series behind {.arg signals}, which some rows no longer lead to.",
      i = "Each curve must come from one call of {.fn ews} or {.fn roll_reskmd}, with its values in
           their order and under no other series' name.",
      i = "Test first, then edit the results."
    ))
  }
}

# Whether a curve now has the keys of another series of its call, so that either could be meant.
swaps_series <- function(traced, keys) {
  any(vapply(split(seq_len(nrow(keys)), traced$source), function(own) {
    made <- traced$sources[[traced$source[own[1]]]]$set$keys
    if (ncol(made) == 0 || !all(names(made) %in% names(keys))) {
      return(FALSE)
    }
    as_text <- function(table) plain_tibble(lapply(as.list(table)[names(made)], as.character))
    any(vctrs::vec_match(as_text(keys[own, ]), as_text(made)) != traced$series[own], na.rm = TRUE)
  }, logical(1)))
}

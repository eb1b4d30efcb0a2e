#' Set a monitor's alarm from a baseline period
#'
#' Indicators wander even when nothing changes. This learns how far from `baseline`, a period that
#' you know to be quiet, and gives each indicator of a monitor a limit. A series that goes on
#' behaving like the baseline then has only the chance `rate` of crossing any limit within `horizon`
#' samples. The limits apply to the windows that come after this call. Results follow [set.seed()].
#'
#' A limit is the indicator's mean over the baseline plus a multiple of its standard deviation
#' there. The multiple comes from surrogates: simulated records that fluctuate like the baseline and
#' never change. Each has a baseline and a horizon of its own, and shows how many standard
#' deviations the one strays from the other by chance. A short baseline therefore gives wider
#' limits, not more false alarms. About ten windows' length is a good baseline, and three is the
#' least. Correlations and shares cannot pass 1, so their limits are found on Fisher's z scale,
#' which keeps them below it.
#'
#' An alarm says that the series no longer behaves like its baseline. A season, a drift or stronger
#' noise raises it too. `vignette("monitoring")` has the rates achieved.
#'
#' @param monitor A monitor from [ews_monitor()] that has had a window of each series in `baseline`.
#'   Usually it has been fed the baseline itself.
#' @param baseline Data from a quiet period, with the monitor's columns. Series that it lacks keep
#'   the limits they had, if any.
#' @param horizon Whole number: the samples over which `rate` holds.
#' @param rate Number in (0, 0.5]: the chance of any false alarm in one series within `horizon`, for
#'   all its indicators together.
#' @param alternative Strings, one for all indicators or one for each: `"greater"` raises the alarm
#'   on a rise, `"less"` on a fall, and `"two.sided"` on either.
#' @param n_surrogates Whole number: at least `1 / rate - 1`. More give steadier limits.
#' @param null String: the model of the baseline, `"arma"`, `"ar1"` or `"block"`, as in
#'   [ews_test()]. The first two take shocks from Student's t if the baseline has heavy tails.
#'   Blocks hold no shock larger than the baseline's own, and then give too many alarms.
#' @param driver The values of the monitor's driver during the baseline, if `baseline` is not a data
#'   frame that holds them. The Koopman indicators' surrogates keep the driver as measured. The
#'   other indicators see its effect as part of the series, and their limits allow for that.
#' @inheritParams series
#' @return The monitor. Its `as_tibble()` gains the limits `lower` and `upper`, and `alarm`, which
#'   is `TRUE` beyond them. All three are `NA` for earlier windows.
#' @export
#' @examples
#' set.seed(1)
#' quiet <- arima.sim(list(ar = 0.5), 1000)
#' slower <- arima.sim(list(ar = 0.9), 200)
#' monitor <- ews_monitor(c(quiet), window = 100, step = 10, indicators = ind_ac1())
#' monitor <- ews_alarm(monitor, c(quiet), horizon = 500, n_surrogates = 199)
#' autoplot(update(monitor, c(slower)))
ews_alarm <- function(monitor, baseline, ..., horizon, rate = 0.05, alternative = "greater",
                      n_surrogates = 499, null = "arma", threads = NULL, driver = NULL) {
  check_no_dots(...)
  check_monitor(monitor)
  monitor <- migrate_monitor(monitor)
  check_series_states(monitor)
  check_count(if (!missing(horizon)) horizon, arg = "horizon")
  check_number(rate, above = 0, max = 0.5)
  check_count(n_surrogates, min = ceiling(1 / rate - 1 - 1e-9))
  check_choice(null, c("arma", "ar1", "block"))
  sides <- alarm_sides(alternative, length(monitor$indicators))
  check_memory(
    100 * (horizon + monitor$window) * max(length(monitor$channels), length(monitor$indicators)) +
      50 * n_surrogates * nrow(sides),
    "The surrogates", "Lower {.arg horizon} or {.arg n_surrogates}"
  )
  if (missing(baseline) || NROW(baseline) == 0) {
    stop_reskmd("too_short", "{.arg baseline} must hold the data of a quiet period.")
  }
  set <- read_baseline(monitor, baseline, rlang::enquo(driver))
  settings <- list(horizon = horizon, n_surrogates = n_surrogates, null = null, threads = threads)
  for (k in seq_along(set$index)) {
    series <- monitor$series[[set$index[k]]]
    where <- in_groups(monitor$keys, set$index[k])
    values <- set$values[[k]]
    context <- monitor_context(monitor, series, set$drivers[[k]])
    usual <- baseline_levels(monitor, values, context, series$states, threads, where)
    multiple <- joint_quantiles(all_excursions(monitor, values, context, sides, settings), rate)
    limit <- usual$mean[sides$indicator] + sides$sign * multiple * usual$sd[sides$indicator]
    if (!all(is.finite(limit))) stop_no_spread(monitor, sides$indicator[!is.finite(limit)], where)
    bounded <- vapply(monitor$indicators[sides$indicator], is_bounded, logical(1))
    limit[bounded] <- tanh(limit[bounded])
    monitor$series[[set$index[k]]]$limits <- new_limits(limit, sides, series$windows)
  }
  monitor$alarm <- list(rate = rate, horizon = horizon)
  monitor
}

# A row for each limit: its indicator, and 1 for an upper or -1 for a lower.
alarm_sides <- function(alternative, count) {
  if (!is.character(alternative) || !length(alternative) %in% c(1, count)) {
    stop_argument("alternative", "one string, or one for each indicator", alternative)
  }
  for (one in alternative) check_choice(one, c("greater", "less", "two.sided"), "alternative")
  signs <- list(greater = 1, less = -1, two.sided = c(1, -1))[rep_len(alternative, count)]
  data.frame(indicator = rep(seq_len(count), lengths(signs)), sign = unname(unlist(signs)))
}

# draw_excursions() repeats the baseline's driver, which suits only the indicators that fit it. The
# others will also feel weather that the baseline never had, so for them the whole series is drawn.
# The two sets of draws are independent, which makes the joint limits a little wide.
all_excursions <- function(monitor, values, context, sides, settings) {
  forced <- !is.null(context$driver) &
    vapply(monitor$indicators, inherits, logical(1), "reskmd_koopman")
  excursions <- matrix(NA_real_, settings$n_surrogates, nrow(sides))
  for (chosen in split(seq_along(forced), forced)) {
    rows <- sides$indicator %in% chosen
    excursions[, rows] <- draw_excursions(
      replace(monitor, "indicators", list(monitor$indicators[chosen])), values,
      if (forced[chosen[1]]) context else replace(context, "driver", list(NULL)),
      data.frame(indicator = match(sides$indicator[rows], chosen), sign = sides$sign[rows]),
      settings
    )
  }
  excursions
}

# The baseline's `values` and `drivers` for each series, and that series' `index` in the monitor.
read_baseline <- function(monitor, baseline, driver) {
  index <- NA
  if (length(monitor$series) > 0) {
    blank <- monitor
    blank$series <- rep(list(new_series_state(monitor)), length(monitor$series))
    table <- chunk_table(blank, baseline, "baseline", driver)
    chunk <- read_chunk(blank, baseline, "baseline", table)
    index <- chunk$index
  }
  if (!all(vapply(monitor$series[index], function(one) isTRUE(one$windows > 0), logical(1)))) {
    stop_reskmd("too_short", c(
      "The monitor needs a window of each series in {.arg baseline}, which fixes its kernel.",
      i = "Feed it the baseline first, with {.fn update}."
    ))
  }
  samples <- vapply(chunk$values, function(values) sum(!is.na(values[, 1])), integer(1))
  if (any(samples < 3 * monitor$window)) {
    stop_reskmd("too_short", c(
      "{.arg baseline} has {min(samples)} sample{?s}{in_groups(monitor$keys,
       index[which.min(samples)])}, but needs three windows: {3 * monitor$window}.",
      i = "Use a longer baseline, or a monitor with a shorter {.arg window}."
    ))
  }
  chunk[c("values", "drivers", "index")]
}

# Windows that overlap by more than four fifths add little to a mean and a spread.
plan_baseline <- function(monitor, samples) {
  plan_ends(seq.int(monitor$window, samples, by = max(1, monitor$window %/% 5)), monitor$window)
}

plan_ends <- function(last, window) {
  list(size = window, first = as.integer(last - window + 1), last = as.integer(last))
}

# Each indicator's mean and spread over the baseline, on the scale of the monitor's own results.
baseline_levels <- function(monitor, values, context, states, threads, where) {
  plan <- c(plan_baseline(monitor, nrow(values)), list(context = context))
  results <- compute_windows(
    list(values), list(plan), monitor$indicators, resolve_threads(threads),
    states = lapply(states, list), detrend = monitor[["detrend"]]
  )
  windows <- Map(unbounded_values, results, monitor$indicators)
  levels <- column_levels(do.call(cbind, unname(windows)))
  flat <- which(is.na(levels$sd) | levels$sd == 0)
  if (length(flat) > 0) stop_no_spread(monitor, flat, where)
  levels
}

column_levels <- function(x) {
  mean <- colMeans(x, na.rm = TRUE)
  # Dividing first keeps the squares of tiny and huge values in range.
  unit <- pmax(colMeans(abs(x), na.rm = TRUE), .Machine$double.xmin)
  squares <- rowSums(((t(x) - mean) / unit)^2, na.rm = TRUE)
  list(mean = mean, sd = unit * sqrt(squares / pmax(1, colSums(!is.na(x)) - 1)))
}

stop_no_spread <- function(monitor, indicators, where) {
  stop_reskmd("constant", c(
    "No limit can be set for {.code {names(monitor$indicators)[unique(indicators)]}}{where}:
     constant or undefined over the baseline or its surrogates.",
    i = "Use a baseline that fluctuates, or other indicators."
  ))
}

# `after` counts the windows before the alarm was set; `first` is each indicator's first alarm.
new_limits <- function(limit, sides, after) {
  count <- max(sides$indicator)
  side <- function(sign) {
    replace(rep(sign * Inf, count), sides$indicator[sides$sign == sign], limit[sides$sign == sign])
  }
  list(lower = side(-1), upper = side(1), after = after, first = rep(NA_real_, count))
}

note_alarms <- function(limits, block) {
  for (i in which(is.na(limits$first))) {
    beyond <- block[, i + 1] < limits$lower[i] | block[, i + 1] > limits$upper[i]
    limits$first[i] <- block[which(beyond)[1], 1]
  }
  limits
}

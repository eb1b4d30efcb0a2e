#' When would it tip?
#'
#' Extrapolates the [recovery rate][ews_recovery] to the time at which it would reach zero. It uses
#' the fluctuations alone, and not the curve of the mean, which a system that cannot tip may have
#' too. It gives no date unless the record rules out "never". `vignette("recovery")` gives its
#' measured errors.
#'
#' Before a fold the rate falls as the square root of the time left. Before the other bifurcations
#' it falls in proportion to that time. The model of [ews_recovery()] is fitted under that law, and
#' the interval holds every date that its profile likelihood does not reject. A law is exact only
#' close to the bifurcation, so the interval is then widened for an error of 15% in its power.
#'
#' @section What the date assumes:
#' The interval allows for chance, and for none of these being wrong:
#'
#' * The system nears a bifurcation of the named kind, and is close enough for its law to hold
#'   roughly over the whole record. A rate may also fall and then level off, which no record can
#'   rule out.
#' * Whatever moves the system goes on at the same steady pace.
#' * The record measures the part of the system that tips.
#' * The noise has no trend in its size. This is not assumed if the record shows a sign of one, or
#'   if the fall in the rate would be under one standard error without it.
#'
#' The printed summary says so if the rate clearly departs from the law within the record. Noise can
#' push a system over some time before its bifurcation.
#'
#' @inheritParams ews_recovery
#' @param bifurcation String: `"fold"`, `"transcritical"`, `"pitchfork"`, `"hopf"`,
#'   `"neimark-sacker"` or `"period-doubling"`. It sets the law. The slow mode should be real for
#'   the first three, oscillating for the next two and alternating for the last, and there is a
#'   warning if it is not.
#' @param conf_level Number between 0 and 1: the coverage of the interval.
#' @return A tibble with a row a series: the `by` columns, `estimate`, `lower` and `upper`, in the
#'   class of `time`. Whole numbers become doubles, and a tsibble's months, quarters and weeks
#'   become dates.
#'
#'   `lower` is the earliest date and `upper` the latest, so with ages `lower` is the larger number.
#'   If the record allows that it never tips, `upper` is `Inf` (`-Inf` with ages) and `estimate` is
#'   `NA`. No date is before the last sample. A series that cannot be fitted has `NA` in all three,
#'   with a warning.
#'
#'   It prints with its assumptions, and has an [autoplot()][autoplot.reskmd_recovery] method.
#'   `glance()` gives the columns of [ews_recovery()]'s, with `change`, `p_value` and `score` under
#'   the law.
#' @references Ben-Yami, M., Morr, A., Bathiany, S. and Boers, N. (2024). Uncertainties too large to
#'   predict tipping times of major Earth system components from historical data. *Science Advances*
#'   10, eadl4841.
#' @export
#' @examples
#' set.seed(1)
#' # The fold comes at time 1999, and the record ends at 1600
#' pasture <- simulate_tipping("grazing", n = 2000)
#' date <- ews_tipping_time(pasture, x, time = time, transition = 1600)
#' date
#' autoplot(date)
#'
#' # A stable pasture
#' ews_tipping_time(simulate_tipping("grazing", to = 1), x, time = time)
ews_tipping_time <- function(data, value = NULL, time = NULL, ..., by = NULL, period = NULL,
                             driver = NULL, bifurcation = "fold", conf_level = 0.9,
                             detrend = detrend_auto(), red_noise = NULL, observation_noise = NULL,
                             age = NULL, na = "omit", transition = NULL, threads = NULL) {
  check_no_dots(...)
  if (rlang::is_string(bifurcation)) bifurcation <- tolower(bifurcation)
  check_choice(bifurcation, names(bifurcation_laws))
  check_number(conf_level, above = 0, below = 1)
  law <- bifurcation_laws[[bifurcation]]
  job <- recovery_job(
    with_period(detrend, period), recovery_model(NULL, red_noise, observation_noise),
    law = law$power, quantile = stats::qnorm((1 + conf_level) / 2), course = TRUE
  )
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition), rlang::enquo(driver), period, "as_given"
  )
  check_free_names(set$keys, c("estimate", "lower", "upper", names(no_fit()$summary)))
  fits <- lapply(fit_recoveries(set, job, 0, threads), add_dates, law, conf_level)
  warn_of_other_modes(set, fits, law)
  dates <- unname(vapply(fits, function(fit) fit$dates %||% rep(NA_real_, 3), numeric(3)))
  columns <- lapply(c(estimate = 1, lower = 2, upper = 3), function(i) {
    as_far_time(dates[i, ], set$time)
  })
  new_result(c(set$keys, columns), "reskmd_tipping_time", about = list(
    by = names(set$keys), fits = fits, header = c(Interval = percent(conf_level))
  ))
}

# The rate is this `power` of the time left.
bifurcation_laws <- list(
  fold = list(name = "fold", power = 0.5, mode = "real"),
  transcritical = list(name = "transcritical bifurcation", power = 1, mode = "real"),
  pitchfork = list(name = "pitchfork bifurcation", power = 1, mode = "real"),
  hopf = list(name = "Hopf bifurcation", power = 1, mode = "oscillating"),
  `neimark-sacker` = list(name = "Neimark-Sacker bifurcation", power = 1, mode = "oscillating"),
  `period-doubling` = list(name = "period doubling", power = 1, mode = "alternating")
)

# The rate is `middle * (1 + tilt * u)^power`, where `u` runs from -1 to 1 over the record. The fit
# has a middle and a tilt for the best, the earliest and the latest date.
add_dates <- function(fit, law, conf_level) {
  if (is.null(fit$approach)) {
    return(fit)
  }
  fit$approach <- loosen_law(fit$approach, law$power, conf_level)
  tilt <- fit$approach$tilt
  time <- as.double(plottable_time(fit$record$time))
  ends <- time[c(1, length(time))]
  fit$doubts <- c(fit$doubts, law_doubt(fit, 2 * (time - mean(ends)) / diff(ends), law$power))
  dates <- mean(ends) + diff(ends) / 2 * ifelse(tilt < 0, -1 / tilt, Inf)
  fit$dates <- replace(dates, c(is.infinite(dates[3]), FALSE, FALSE), NA)
  score <- fit$approach$score
  fit$summary[c("change", "p_value", "score")] <-
    list(2 * law$power * atanh(tilt[1]), stats::pnorm(-score), score)
  c(fit, list(law = law, conf_level = conf_level))
}

# Where the law holds, it seldom strays so far from the rate that was fitted freely.
law_doubt <- function(fit, place, power) {
  lawful <- log(fit$approach$middle[1]) + power * log1p(fit$approach$tilt[1] * place)
  if (mean(abs(lawful - fit$log_rate) > 2.5 * fit$log_rate_error) > 0.15) {
    "The rate does not follow the law, so do not rely on these dates; the plot shows where."
  }
}

# A law is exact only at the bifurcation. Further off, the logarithm of a model's rate falls by more
# or less than the law says, typically by about this share.
law_error <- 0.15

# Adds that error to each end of the interval, as an error in the `power`. It cannot turn a constant
# rate into a falling one, and so has no bearing on "never".
loosen_law <- function(approach, power, conf_level) {
  fall <- -atanh(approach$tilt)
  best <- max(fall[1], 0)
  margin <- stats::qnorm((1 + conf_level) / 2) * law_error
  wider <- fall
  wider[2] <- best + sqrt((fall[2] - best)^2 + (best * expm1(margin))^2)
  if (fall[3] > 0) wider[3] <- best * exp(-sqrt(log(best / fall[3])^2 + margin^2))
  approach$tilt <- -tanh(wider)
  approach$power <- power * ifelse(wider == fall, 1, fall / wider)
  approach
}

# Numbers on the scale of plottable_time(), in a class like that of `time` that can hold infinity.
as_far_time <- function(x, time) {
  if (inherits(plottable_time(time[0]), "Date")) {
    .Date(round(x))
  } else if (inherits(time, "POSIXct")) {
    .POSIXct(x, attr(time, "tzone"))
  } else if (inherits(time, "difftime")) {
    .difftime(x, units(time))
  } else if (inherits(time, c("yearmon", "yearqtr"))) {
    parts <- if (inherits(time, "yearmon")) 12 else 4
    structure(round(x * parts) / parts, class = class(time))
  } else {
    x
  }
}

warn_of_other_modes <- function(set, fits, law) {
  modes <- fit_summaries(fits)$mode
  other <- which(modes != law$mode)
  if (length(other) > 0) {
    warn_reskmd("bifurcation", c(
      "The slow mode is {unique(modes[other])}{in_groups(set$keys, other)}, but before a {law$name}
       it would be {law$mode}.",
      i = "Check {.arg bifurcation}, and whether the record has a season."
    ))
  }
}

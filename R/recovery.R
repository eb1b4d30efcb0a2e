#' The recovery rate over time, and a test that it falls
#'
#' The recovery rate is how fast a system returns after a small disturbance: at a rate of 0.1 a
#' year, a disturbance shrinks by about a tenth each year. It falls to zero at a bifurcation. This
#' fits it at the record's own times, so uneven samples and gaps need no interpolation.
#' `vignette("recovery")` gives its measured skill and its limits.
#'
#' @section The model:
#' A sample is the sum of a slow mode, a smooth trend and perhaps observation noise. The mode is a
#' linear system in continuous time, shaken by noise whose size may drift. It is one of:
#'
#' * `"real"`: it decays, as before a fold. Its noise may be red, which means that it has a shorter
#'   memory of its own, and that memory may drift too (Morr and Boers 2024).
#' * `"oscillating"`: it swings as it decays, as before a Hopf bifurcation.
#' * `"alternating"`: it changes sign with each sample, as before a period doubling.
#'
#' A Kalman filter gives the exact likelihood, and the simplest model that fits is chosen. The trend
#' is integrated out, so the curve of the mean is no evidence. Several channels are reduced to the
#' one combination of them that remembers longest. A series needs at least 30 samples, and is
#' refused if it holds one value for a fifth of its length, or in four steps out of five.
#'
#' A `driver` pushes the mode, within the same sample or up to 24 samples later. The lags at which
#' it clearly acts are found in the record, and its effect at each may drift. Without a driver, the
#' slower of two memories is taken to be the system's, so a forcing that becomes as slow as the
#' system still passes for slowing.
#'
#' @section The band and the test:
#' The logarithm of the rate is a smooth curve, which bends as far as the record supports. The band
#' holds at each time on its own, given the chosen model.
#'
#' The test compares a constant rate with one that changes in a straight line, by their likelihood
#' ratio. The size of the noise may drift in both, so rising variance alone is no evidence. The test
#' is of the whole record: a rate that rises and then falls may show only in the band.
#'
#' @inheritParams series
#' @param conf_level Number between 0 and 1: the coverage of the band.
#' @param detrend A [detrend] specification, a list of them, or `NULL` for none. The default removes
#'   seasons, spikes, level shifts and skew, and leaves the smooth trend to the model.
#' @param mode `"real"`, `"oscillating"` or `"alternating"`; or `NULL` to let the record decide.
#' @param red_noise,observation_noise `TRUE` or `FALSE`: whether the model has it; or `NULL` to let
#'   the record decide.
#' @param n_surrogates Whole number: with 0, the p-value comes from the normal distribution.
#'   Otherwise it comes from up to so many surrogates, which follow [set.seed()]. They have a
#'   constant rate, and the record's own times, driver and sizes of shocks.
#' @return A tibble with a row a sample: the `by` columns, `time`, `rate`, `lower` and `upper`. The
#'   rate is per unit of `time`, which is a day for dates and a second for date-times. A series that
#'   cannot be fitted has `NA`, with a warning. There is an [autoplot()][autoplot.reskmd_recovery]
#'   method.
#'
#'   `glance()` gives a row a series, and describes its whole record even if rows were filtered out:
#'
#'   | column | meaning |
#'   | --- | --- |
#'   | `change` | the logarithm of the last rate over the first |
#'   | `p_value`, `score` | the test of a fall; `score` is standard normal at a constant rate |
#'   | `mode`, `red_noise`, `observation_noise` | the chosen model |
#'   | `cycle` | the length of the mode's swing at the end, in units of `time` |
#'   | `noise_change` | as `change`, for the variance of the noise that shakes the system |
#'   | `converged` | `FALSE` if the fit did not converge, and `NA` if none was tried |
#' @references Morr, A. and Boers, N. (2024). Detection of approaching critical transitions in
#'   natural systems driven by red noise. *Physical Review X* 14, 021037.
#' @seealso [ews_tipping_time()] extrapolates the rate.
#' @export
#' @examples
#' set.seed(1)
#' pasture <- simulate_tipping("grazing", to = 2.5)
#' visits <- pasture[sort(sample(1000, 400)), ]
#' recovery <- ews_recovery(visits, x, time = time)
#' recovery
#' glance(recovery)
#' autoplot(recovery)
ews_recovery <- function(data, value = NULL, time = NULL, ..., by = NULL, period = NULL,
                         driver = NULL, conf_level = 0.9, detrend = detrend_auto(), mode = NULL,
                         red_noise = NULL, observation_noise = NULL, n_surrogates = 0, age = NULL,
                         na = "omit", transition = NULL, threads = NULL) {
  check_no_dots(...)
  check_number(conf_level, above = 0, below = 1)
  check_count(n_surrogates, min = 0)
  job <- recovery_job(
    with_period(detrend, period), recovery_model(mode, red_noise, observation_noise),
    course = TRUE
  )
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition), rlang::enquo(driver), period, "as_given"
  )
  check_free_names(set$keys, c("time", "rate", "lower", "upper", names(no_fit()$summary)))
  new_recovery(set, fit_recoveries(set, job, n_surrogates, threads), conf_level)
}

new_recovery <- function(set, fits, conf_level) {
  counts <- pmax(lengths(lapply(fits, `[[`, "rows")), 1)
  bands <- vctrs::vec_rbind(!!!lapply(fits, rate_band, conf_level))
  rows <- unlist(lapply(fits, function(fit) fit$rows %||% NA_integer_))
  # `before` counts the rows of earlier series, so that each row can find its sample.
  fits <- Map(function(fit, before) {
    log_rates <- fit[["log_rate"]][c(1, length(fit$rows))]
    if (!is.null(log_rates)) fit$summary$change <- diff(log_rates)
    fit[c("rows", "log_rate", "log_rate_error")] <- NULL
    c(fit, list(log_rates = log_rates, before = before))
  }, fits, cumsum(counts) - counts)
  new_result(
    c(vctrs::vec_rep_each(set$keys, counts), list(time = set$time[rows]), bands), "reskmd_recovery",
    about = list(
      by = names(set$keys), age = set$age, time_name = set$time_name, fits = fits,
      header = c(Band = percent(conf_level))
    )
  )
}

rate_band <- function(fit, conf_level) {
  rate <- exp(fit[["log_rate"]] %||% NA_real_)
  factor <- exp(stats::qnorm((1 + conf_level) / 2) * fit$log_rate_error %||% NA_real_)
  plain_tibble(list(rate = rate, lower = rate / factor, upper = rate * factor))
}

# The series of a result: their `keys`, `rows` and `fits`. A series has no fit if its rows do not
# all come from one, or were edited in other columns than `despite`.
recovery_series <- function(x, despite = "time") {
  keys <- plain_tibble(x)[series_columns(x, "time")]
  groups <- vctrs::vec_group_loc(keys)
  details <- series_details(x, "fits", despite)
  fits <- lapply(groups$loc, function(rows) {
    found <- details[rows]
    if (all(vapply(found, identical, logical(1), found[[1]]))) found[[1]]
  })
  list(keys = groups$key, rows = groups$loc, fits = fits)
}

#' @export
tidy.reskmd_recovery <- function(x, ...) plain_tibble(x)

#' @export
glance.reskmd_recovery <- function(x, ...) {
  series <- recovery_series(x)
  glance_fits(series$keys, series$fits)
}

#' @export
print.reskmd_recovery <- function(x, ...) {
  NextMethod()
  series <- recovery_series(x)
  known <- lengths(series$fits) > 0
  if (sum(known) > 4) {
    p_values <- fit_summaries(series$fits[known])$p_value
    write_paragraphs(sprintf(
      "The rate falls in %d of %d series at the 5%% level, where chance would give about %.2g.
       glance() gives each test.",
      sum(p_values <= 0.05, na.rm = TRUE), sum(known), 0.05 * sum(!is.na(p_values))
    ))
  } else {
    texts <- vapply(series$fits[known], tell_recovery, character(1))
    write_paragraphs(texts, label_groups(series$keys)[known])
  }
  invisible(x)
}

tell_recovery <- function(fit) {
  summary <- fit$summary
  if (!isTRUE(summary$converged)) {
    return(tell_no_fit(summary))
  }
  opening <- if (isTRUE(summary$p_value <= 0.05)) {
    "The recovery rate falls (%s)."
  } else {
    "No clear fall in the recovery rate (%s). That does not show the system to be safe."
  }
  paste(
    sprintf(opening, tell_p_value(summary$p_value)),
    sprintf(
      "The best estimate goes from %.2g to %.2g per %s.",
      exp(fit$log_rates[1]), exp(fit$log_rates[2]), fit$record$unit
    ),
    tell_model(fit)
  )
}

# The state-space model as a job of the runner. It needs no indicators and no windows: a plan is
# `list(context = series_context(set, i))`.

# In the order of src/core/statespace/model.h.
recovery_modes <- c("real", "red", "oscillating", "alternating")

# The statistic is about standard normal if the rate is constant, and is larger the more it falls.
# The null has a constant rate, and the record's own times, drivers and sizes of shocks. `model`
# comes from recovery_model(), and `...` asks for more of the report: `course = TRUE` for the rate
# at each sample, and a `law` and `quantile` for the date of tipping.
#
# The report has, for each series:
#   score                 the statistic
#   rate_change, noise_change, variance_change
#                         changes in their logarithms from the first sample to the last; the last
#                         two leave out what the drivers explain
#   mode                  its place in `recovery_modes`, from 0
#   trend                 0 to 3 for none, a level, a line or a curve
#   modulus, angle        the mode's eigenvalue over one `step`, at the last sample
#   step                  the median gap in the unit of the context's `times`, or 1 without them
#   observation_noise     whether the model has it
#   converged             1; or else NA, with the `cause` "unconverged"
recovery_job <- function(detrend, model = list(), ...) {
  new_job(
    # The model fits a smooth trend along with the rate, so that neither biases the other. It needs
    # no value in the place of an outlier.
    tell_auto(detrend, keep_trend = TRUE, skip_outliers = TRUE),
    statistic = c(list(name = "recovery", ...), model), null = c(list(name = "recovery"), model)
  )
}

# The settings that narrow the choice of a model. What is NULL is left to the record.
recovery_model <- function(mode = NULL, red_noise = NULL, observation_noise = NULL) {
  if (!is.null(mode)) check_choice(mode, setdiff(recovery_modes, "red"))
  if (!is.null(red_noise)) check_flag(red_noise)
  if (!is.null(observation_noise)) check_flag(observation_noise)
  allowed <- mode_kinds(seq_along(recovery_modes) - 1) %in% (mode %||% recovery_modes)
  if (!is.null(red_noise)) allowed <- allowed & (recovery_modes == "red") == red_noise
  if (!any(allowed)) {
    stop_reskmd("argument", "{.code red_noise = TRUE} needs a real {.arg mode}, not {.val {mode}}.")
  }
  list(modes = which(allowed) - 1, observation_noise = observation_noise)
}

# "real", "oscillating" or "alternating", for the `mode` of a report.
mode_kinds <- function(mode) sub("red", "real", recovery_modes, fixed = TRUE)[mode + 1]

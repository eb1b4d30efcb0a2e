#' Forecast with a Koopman fit
#'
#' Carries a series on by letting each of the fit's modes decay and turn at its own rate. The
#' forecast \eqn{h} samples after the state \eqn{s} is \eqn{\sum_k \lambda_k^h \phi_k(s) v_k}, with
#' the eigenvalues \eqn{\lambda_k}, eigenfunctions \eqn{\phi_k} and [modes][koopman_modes]
#' \eqn{v_k}. With any kernel but the linear one, each channel's mean is set aside and added back.
#' A fit with a driver adds the response to that driver's future values.
#'
#' The default dictionary of [edmd()] is made for ResKMD and often has rank 1, which forecasts
#' little more than the mean. Give a `rank`, and judge it on data that the fit has not seen.
#'
#' @param object A `koopman_fit`, from [edmd()] or [edmd_pairs()].
#' @param newdata `NULL` for the fitted data. For an [edmd()] fit, one series with the same columns,
#'   the driver's among them. For an [edmd_pairs()] fit, a matrix or data frame with a row for each
#'   state.
#' @param steps Whole number: how many samples to forecast.
#' @param driver For a fit with a driver: its future values, as a numeric vector, matrix or data
#'   frame with a row for each step. `steps` is then by default their number. `NULL` holds the
#'   driver at its mean.
#' @inheritParams series
#' @return A tibble with a row for each `step` ahead and a column for each channel. A series is
#'   carried on from its last state, and `time` carries on at its spacing. For [edmd_pairs()], each
#'   `row` of `newdata` is carried on, by default the last row of `y`. It has an [autoplot()]
#'   method.
#' @family diagnostics
#' @export
#' @examples
#' fit <- edmd(window(log(lynx), end = 1920), delay = 12, rank = 8)
#' autoplot(predict(fit, steps = 14))
#' predict(fit, newdata = log(lynx), steps = 3)
predict.koopman_fit <- function(object, newdata = NULL, ..., steps = 1, threads = NULL,
                                driver = NULL) {
  check_no_dots(...)
  forced <- !is.null(object[["drivers"]])
  if (!is.null(driver) && !forced) {
    stop_reskmd("argument", "The fit has no driver, so its forecast takes no {.arg driver}.")
  }
  if (!is.null(driver) && missing(steps)) steps <- NROW(driver)
  check_count(steps)
  data <- read_newdata(object, newdata)
  several <- !is_series_fit(object) && !is.null(newdata)
  start <- if (several) data$seen else last_state(object, data$seen)
  origins <- nrow(start) - state_reach(object)
  check_memory(8 * origins * steps * (3 * ncol(start) + 2), "The forecast", "Lower {.arg steps}")
  functions <- evaluate_dictionary(object, start, threads) %*% object$vectors
  level <- numeric(ncol(start))
  if (has_gamma(object$spec$kernel)) level <- colMeans(seen_values(object), na.rm = TRUE)
  paths <- advance_modes(object, functions, steps, level)
  if (forced) {
    paths <- paths + forced_paths(object, data, future_drivers(object, driver, steps), level)
  }
  check_forecast(object, paths)
  colnames(paths) <- colnames(object$values)
  note <- if (forced && is.null(driver)) c(Driver = "held at its mean")
  new_forecast(object, data, paths, steps, note)
}

new_forecast <- function(fit, data, paths, steps, header) {
  origins <- nrow(paths) / steps
  columns <- list(step = rep(seq_len(steps), origins))
  about <- list()
  about$header <- header
  if (is_series_fit(fit)) {
    columns$time <- extend_time(data$time, steps)
    # The plot shows the forecast after a few times its length of what went before.
    shown <- utils::tail(seq_along(data$time), max(100, 3 * steps))
    about$past <- list(time = data$time[shown], values = data$values[shown, , drop = FALSE])
    about[c("time_name", "age")] <- fit[c("time_name", "age")]
  } else {
    columns <- c(list(row = rep(seq_len(origins), each = steps)), columns)
  }
  columns <- c(columns, matrix_columns(paths))
  names(columns) <- make.unique(names(columns))
  about$channels <- names(columns)[-(1:2)]
  new_result(columns, "reskmd_forecast", about = about)
}

last_state <- function(fit, values) {
  state <- values[nrow(values) - state_reach(fit):0, , drop = FALSE]
  if (touches_gap(fit$settings, state)) {
    stop_reskmd("missing", c(
      "The last state spans {nrow(state)} samples and touches a gap, so no forecast starts there.",
      i = "Pass {.arg newdata} that ends in a stretch without gaps."
    ))
  }
  state
}

# A column for each channel, whose rows run through the steps and then the rows of `functions`.
advance_modes <- function(fit, functions, steps, level) {
  modes <- mode_matrix(fit, level)
  paths <- matrix(level, steps * nrow(functions), length(level), byrow = TRUE)
  for (k in seq_along(fit$eigenvalues)) {
    course <- outer(cumprod(rep(fit$eigenvalues[k], steps)), functions[, k])
    paths <- paths + Re(outer(as.vector(course), modes[k, ]))
  }
  check_forecast(fit, paths)
}

check_forecast <- function(fit, paths) {
  if (!all(is.finite(paths))) {
    stop_reskmd("overflow", c(
      "The forecast overflows, with an eigenvalue of modulus
       {signif(max(Mod(fit$eigenvalues)), 3)}.",
      i = "Lower {.arg steps}, or remove growing modes with {.fn drop_modes}."
    ))
  }
  paths
}

# The next `steps` times of an evenly spaced series.
extend_time <- function(time, steps) {
  last <- time[length(time)]
  gaps <- diff(as.double(time))
  if (length(gaps) == 0) {
    return(time[rep(NA_integer_, steps)])
  }
  dated <- inherits(time, c("Date", "POSIXct"))
  if (dated && min(gaps) >= 23 * if (inherits(time, "Date")) 1 / 24 else 3600) {
    calendar <- as.POSIXlt(time)
    if (is_even_on_calendar(calendar)) {
      return(extend_calendar(calendar, steps, inherits(time, "Date")))
    }
  }
  gap <- if (is.integer(time)) as.integer(round(mean(gaps))) else mean(gaps)
  last + seq_len(steps) * gap
}

# Months and days differ in length, so they are counted on the calendar.
extend_calendar <- function(time, steps, as_date) {
  months <- diff(12L * time$year + time$mon)
  ahead <- time[rep(length(time), steps)]
  ahead$isdst <- rep(-1L, steps)
  ahead$gmtoff <- NULL
  if (months[1] > 0 && all(months == months[1]) && diff(range(time$mday)) <= 3) {
    # Day 0 of a month is the last day of the one before.
    month_end <- all(as.POSIXlt(as.Date(time) + 1)$mday == 1)
    ahead$mon <- ahead$mon + seq_len(steps) * months[1] + month_end
    if (month_end) ahead$mday <- integer(steps)
  } else {
    days <- as.integer(diff(as.Date(time[1:2])))
    hours <- diff(time$hour[1:2])
    ahead$mday <- ahead$mday + seq_len(steps) * days
    ahead$hour <- ahead$hour + seq_len(steps) * hours
  }
  ahead <- as.POSIXct(ahead)
  if (as_date) as.Date(ahead) else ahead
}

# `values` with the fit's channels, and those as the dictionary has `seen` them; for a series also
# their `time` and `drivers`. NULL stands for the fitted data.
read_newdata <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(list(
      values = fit$values, seen = seen_values(fit), time = fit[["time"]], drivers = fit[["drivers"]]
    ))
  }
  channels <- colnames(fit$values)
  forcing <- colnames(fit[["drivers"]])
  table <- match_columns(
    newdata, c(channels, forcing), fit[["time_name"]], "newdata",
    grid = fit[["grid"]]
  )
  if (!is_series_fit(fit)) {
    values <- as_snapshots(table[channels], "newdata")
    return(list(values = values, seen = values))
  }
  time <- intersect(fit[["time_name"]], names(table))
  if (is.data.frame(newdata)) require_columns(table, fit[["time_name"]], "newdata")
  set <- as_one_series(
    table[c(channels, forcing, time)], selection_of(channels), selection_of(time),
    age = fit$age && length(time) > 0, na = "omit", driver = selection_of(forcing)
  )
  values <- set$values[[1]]
  needed <- state_reach(fit) + 1 + NROW(fit[["response"]]$memory)
  if (nrow(values) < needed) {
    stop_reskmd("too_short", "{.arg newdata} has {nrow(values)} sample{?s}, but one state of this
                              fit needs {needed}.")
  }
  colnames(values) <- channels
  drivers <- named_drivers(set)
  list(
    values = values, seen = seen_values(fit, values, drivers), time = set$time[set$rows[[1]]],
    drivers = drivers
  )
}

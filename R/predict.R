#' Forecast with a Koopman fit
#'
#' The expected value of each channel \eqn{h} samples after the state \eqn{s} is
#' \eqn{\sum_k \lambda_k^h \phi_k(s) v_k}, with the eigenfunctions \eqn{\phi_k} and the
#' [modes][koopman_modes] \eqn{v_k}. A kernel's dictionary holds the constant function only
#' roughly, so with any kernel but the linear one the channel's mean is set aside and added back.
#'
#' The default dictionary of [edmd()] is made for ResKMD and often has rank 1, which forecasts
#' little more than the mean. Give a `rank`, and judge it on data that the fit has not seen.
#'
#' @param object A `koopman_fit`, from [edmd()] or [edmd_pairs()].
#' @param newdata `NULL` for the fitted data. For an [edmd()] fit, one series with the same columns.
#'   For an [edmd_pairs()] fit, a matrix or data frame with a row for each state.
#' @param steps Whole number: how many samples to forecast.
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
predict.koopman_fit <- function(object, newdata = NULL, ..., steps = 1, threads = NULL) {
  check_no_dots(...)
  check_count(steps)
  data <- if (is.null(newdata)) object[c("values", "time")] else read_newdata(object, newdata)
  several <- !is_series_fit(object) && !is.null(newdata)
  start <- if (several) data$values else last_state(object, data$values)
  origins <- nrow(start) - state_reach(object)
  check_memory(8 * origins * steps * (3 * ncol(start) + 2), "The forecast", "Lower {.arg steps}")
  functions <- evaluate_dictionary(object, start, threads) %*% object$vectors

  columns <- list(step = rep(seq_len(steps), origins))
  about <- list()
  if (is_series_fit(object)) {
    columns$time <- extend_time(data$time, steps)
    # The plot shows the forecast after a few times its length of what went before.
    shown <- utils::tail(seq_along(data$time), max(100, 3 * steps))
    about$past <- list(time = data$time[shown], values = data$values[shown, , drop = FALSE])
    about[c("time_name", "age")] <- object[c("time_name", "age")]
  } else {
    columns <- c(list(row = rep(seq_len(origins), each = steps)), columns)
  }
  columns <- c(columns, advance_modes(object, functions, steps))
  names(columns) <- make.unique(names(columns))
  about$channels <- names(columns)[-(1:2)]
  new_result(columns, "reskmd_forecast", about = about)
}

last_state <- function(fit, values) {
  state <- values[nrow(values) - state_reach(fit):0, , drop = FALSE]
  if (touches_gap(fit, state)) {
    stop_reskmd("missing", c(
      "The last state spans {nrow(state)} samples and touches a gap, so no forecast starts there.",
      i = "Pass {.arg newdata} that ends in a stretch without gaps."
    ))
  }
  state
}

# For each channel its forecasts, through the steps and then the rows of `functions`.
advance_modes <- function(fit, functions, steps) {
  level <- numeric(ncol(fit$values))
  if (has_gamma(fit$spec$kernel)) level <- colMeans(fit$values, na.rm = TRUE)
  fit$values <- sweep(fit$values, 2, level)
  modes <- mode_matrix(fit)
  forecasts <- lapply(seq_along(level), function(channel) {
    paths <- level[[channel]]
    for (k in seq_along(fit$eigenvalues)) {
      powers <- cumprod(rep(fit$eigenvalues[k], steps))
      paths <- paths + Re(outer(powers, functions[, k] * modes[k, channel]))
    }
    if (!all(is.finite(paths))) {
      stop_reskmd("overflow", c(
        "The forecast overflows, with an eigenvalue of modulus
         {signif(max(Mod(fit$eigenvalues)), 3)}.",
        i = "Lower {.arg steps}, or remove growing modes with {.fn drop_modes}."
      ))
    }
    as.vector(paths)
  })
  rlang::set_names(forecasts, colnames(fit$values))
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

# `values` with the fit's channels, and for a series their `time`.
read_newdata <- function(fit, newdata) {
  channels <- colnames(fit$values)
  table <- match_columns(newdata, channels, fit[["time_name"]], "newdata")
  if (!is_series_fit(fit)) {
    return(list(values = as_snapshots(table[channels], "newdata")))
  }
  time <- intersect(fit[["time_name"]], names(table))
  if (is.data.frame(newdata)) require_columns(table, fit[["time_name"]], "newdata")
  set <- as_one_series(
    table[c(channels, time)], selection_of(channels), selection_of(time),
    age = fit$age && length(time) > 0, na = "omit"
  )
  values <- set$values[[1]]
  if (nrow(values) <= state_reach(fit)) {
    stop_reskmd("too_short", "{.arg newdata} has {nrow(values)} sample{?s}, but one state of this
                              fit needs {state_reach(fit) + 1}.")
  }
  colnames(values) <- channels
  list(values = values, time = set$time[set$rows[[1]]])
}

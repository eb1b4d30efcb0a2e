#' Koopman indicators
#'
#' `ind_reskmd()` is the mean squared ResDMD residual of a window, as [roll_reskmd()] computes it.
#' `ind_dmd_modulus()` is the largest modulus among the eigenvalues of exact DMD, which nears 1 as
#' recovery slows. Both take several channels as one system, and neither removes a trend.
#'
#' @param kernel A [kernel][kernels].
#' @param delay Number: below 1, a share of the window; otherwise the number of delay coordinates.
#'   By default they span a tenth of the window.
#' @param ... Must be empty: pass later arguments by name.
#' @param lag Whole number: samples between delay coordinates.
#' @param rank Whole number: the size of the dictionary. `NULL` leaves it to `energy`. Eigenvalues
#'   of the Gram matrix below 1e-12 of the largest are never kept.
#' @param energy Number in (0, 1]: the share of the Gram matrix's trace that the dictionary keeps.
#' @param forgetting Number in (0, 1]: the weight of each snapshot pair relative to the next. 1
#'   weighs all alike; 0.99 remembers about 100 pairs.
#' @param average String. `"mean"` averages the squared residuals. `"mode_weighted"` sums them, each
#'   times the squared norm of its Koopman mode, and so has the data's unit squared.
#' @param landmarks Whole number: approximate the dictionary by Nystrom's method on so many delay
#'   vectors, at a cost of window times `landmarks` times `delay`. `NULL` is exact.
#' @return An indicator, for [ews()] and [ews_monitor()].
#' @family indicators
#' @export
#' @examples
#' ews(Nile, indicators = list(ind_reskmd(kernel_rbf()), ind_dmd_modulus(delay = 4)))
ind_reskmd <- function(kernel = kernel_laplacian(), delay = NULL, ..., lag = 1, rank = NULL,
                       energy = 0.9, forgetting = 1, average = "mean", landmarks = NULL) {
  check_no_dots(...)
  check_class(kernel, "reskmd_kernel", "the result of a `kernel_*()` function")
  check_size(delay, allow_null = TRUE)
  check_count(lag)
  check_count(rank, allow_null = TRUE)
  check_number(energy, above = 0, max = 1)
  check_number(forgetting, above = 0, max = 1)
  check_choice(average, c("mean", "mode_weighted"))
  check_count(landmarks, allow_null = TRUE)
  if (!is.null(landmarks) && !has_gamma(kernel)) {
    stop_reskmd("argument", "The linear kernel needs no {.arg landmarks}.")
  }
  new_indicator(
    "koopman", "reskmd",
    kernel = kernel, delay = delay, lag = lag, rank = rank, energy = energy,
    forgetting = forgetting, quantity = average, landmarks = landmarks, min_window = 6
  )
}

#' @rdname ind_reskmd
#' @export
ind_dmd_modulus <- function(delay = NULL, rank = 10, ..., lag = 1, energy = 0.9, forgetting = 1) {
  check_no_dots(...)
  indicator <- ind_reskmd(
    kernel_linear(), delay,
    lag = lag, rank = rank, energy = energy, forgetting = forgetting
  )
  indicator$label <- "dmd_modulus"
  indicator$quantity <- "modulus"
  indicator
}

resolve_delay <- function(delay, lag, window) {
  max(1, if (is.null(delay)) floor(window / (10 * lag)) else resolve_size(delay, window))
}

# `states` is how many delay vectors the window must hold.
check_delay <- function(delay, lag, window, states) {
  if (window - (delay - 1) * lag < states) {
    series_problem("too_short", c(
      "A {.arg delay} of {delay} at a {.arg lag} of {lag} needs {(delay - 1) * lag + states}
       samples, but the window has {window}.",
      i = "The largest delay that fits is {max(0, (window - states) %/% lag + 1)}."
    ))
  }
}

#' @export
check_window.reskmd_koopman <- function(indicator, window, channels) { # nolint
  delay <- resolve_delay(indicator$delay, indicator$lag, window)
  check_delay(delay, indicator$lag, window, states = 3)
  states <- window - (delay - 1) * indicator$lag
  if (!is.null(indicator$landmarks)) {
    bytes <- 8 * (22 * min(indicator$landmarks, states)^2 + 12 * states)
    return(check_memory(bytes, "The dictionary", "Lower {.arg landmarks}", series_problem))
  }
  # Six matrices as wide as the Lanczos basis, and the partial sums of a streamed product.
  size <- if (has_gamma(indicator$kernel)) states else delay * channels
  columns <- min(size, 2 * (indicator$rank %||% 1) + 8)
  check_memory(
    8 * max(size, states) * (6 * columns + 32), "One window",
    "Lower {.arg window} or {.arg rank}, set {.arg landmarks}", series_problem
  )
}

# The settings as the core reads them.
edmd_settings <- function(indicator, window, successors = 0, weights = NULL) {
  c(kernel_settings(indicator$kernel), list(
    delay = resolve_delay(indicator$delay, indicator$lag, window), lag = indicator$lag,
    successors = successors, weights = as.double(weights), forgetting = indicator$forgetting,
    rank = indicator$rank %||% 0, energy = indicator$energy,
    landmarks = indicator$landmarks %||% 0, memory_budget = memory_budget(),
    memory_limit = memory_limit(), dense = isTRUE(indicator$dense)
  ))
}

#' @export
core_indicator.reskmd_koopman <- function(indicator, window, context) { # nolint
  if (is.null(indicator[["dictionary"]])) {
    c(list(name = "koopman", quantity = indicator$quantity), edmd_settings(indicator, window))
  }
}

# With `keep_modes` in the indicator, `modes` has each window's eigenvalues and residuals.
#' @export
compute_indicator.reskmd_koopman <- function(indicator, batch, state, control) { # nolint
  keep_modes <- isTRUE(indicator$keep_modes)
  settings <- edmd_settings(indicator, batch$window)
  result <- cpp_roll_koopman(batch, settings, indicator$quantity, keep_modes, state, control)
  if (!keep_modes) result$modes <- NULL
  chosen <- lapply(result$state, chosen_parameters, kernel = indicator$kernel)
  result$gamma <- rep(vapply(chosen, `[[`, numeric(1), "gamma"), lengths(batch$last))
  result$degree <- rep(vapply(chosen, `[[`, integer(1), "degree"), lengths(batch$last))
  result
}

chosen_parameters <- function(calibration, kernel) {
  list(
    gamma = (if (has_gamma(kernel)) calibration$gamma) %||% NA_real_,
    degree = (if (!is.null(kernel$degree)) calibration$degree) %||% NA_integer_
  )
}

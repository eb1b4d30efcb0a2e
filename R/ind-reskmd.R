#' Koopman indicators
#'
#' Both indicators fit a model of how each window of a series moves from one sample to the next.
#' `ind_reskmd()` gives ResKMD: how much of that movement the model misses. With the default kernel
#' it rises as a tipping point nears. `ind_dmd_modulus()` gives the share of a disturbance that is
#' left after one sample, for the slowest mode of a linear model. It nears 1 as recovery slows. Both
#' take several channels as one system, and neither removes a trend.
#'
#' Long delay vectors make even quick noise look slow, as each shares most of its samples with the
#' next. So with the default `delay`, read only the trend of `ind_dmd_modulus()`. For the share
#' itself use `delay = 1`, or 2 for an oscillation.
#'
#' The model looks at the series through *delay vectors*: stretches of `delay` samples, each of
#' which stands for the state of the system at its last sample. A state and the one that follows it
#' are a *snapshot pair*. The model is linear in a *dictionary*, a set of `rank` functions of the
#' state, which the `kernel` chooses from the data unless you give your own. `vignette("method")`
#' explains the idea.
#'
#' @section A measured forcing:
#' A system that follows the rain looks slow when the rain is persistent, and restless when the rain
#' is. Name such a `driver`, and the fit describes the system itself: for
#' `x[t] = 0.5 x[t-1] + rain[t]`, the linear kernel with `delay = 1` gives a modulus of 0.5 whatever
#' the rain is like. The driver may act at once or a sample late, in any unit.
#'
#' * With the linear kernel or a `dictionary`, the driver is an input of the model: each function is
#'   predicted from all of them one sample earlier, a constant, and the driver at every sample of
#'   the two states. Residuals are relative to the part of the eigenfunction that those inputs do
#'   not explain. Each driver uses up about `delay` of the snapshot pairs.
#' * The other kernels' functions are not linear in the driver, so the driver's effect is taken out
#'   first. Within each window, each channel is regressed on up to three of its own earlier samples,
#'   and on the driver then and now. The kernel is fitted to the movement that remains. (A
#'   simulation without noise has none. Its fit still reflects the driver, and warns: use the
#'   linear kernel for it.)
#'
#' Either way the driver is taken to act linearly. If its square or logarithm matters, add that as a
#' second driver.
#'
#' @param kernel A [kernel][kernels]: how the likeness of two states is measured.
#' @param delay Number: the samples in a delay vector, or if below 1, a share of the window. By
#'   default a delay vector spans a tenth of the window.
#' @param ... Must be empty: pass later arguments by name.
#' @param lag Whole number: the spacing of the samples in a delay vector. 2 takes every other one.
#' @param rank Whole number: how many functions the dictionary keeps, and so how many modes the fit
#'   has. `NULL` lets `energy` choose in each window, and ResKMD then jumps where that choice
#'   changes. `"first"` lets it choose in the first window, and keeps that rank. Functions that hold
#'   under 1e-12 as much energy as the first are rounding error, and never kept.
#' @param energy Number in (0, 1]: the dictionary keeps the fewest functions that hold this share of
#'   the data's energy (the trace of the kernel's Gram matrix). 1 keeps them all.
#' @param forgetting Number in (0, 1]: the weight of each snapshot pair relative to the next. 1
#'   weighs all alike; 0.99 remembers about 100 pairs.
#' @param average String: how the modes' squared residuals become one number. `"mean"` averages
#'   them. `"mode_weighted"` sums them, each times the squared size of its [mode][koopman_modes],
#'   and so has the data's unit squared.
#' @param landmarks Whole number, for very long windows: compare each state with only so many others
#'   (Nystrom's approximation). The error is estimated in each window, and a warning says where it
#'   may exceed 20%: `vignette("speed")` shows how reliably. A window of up to
#'   `1000 + landmarks * delay / 4` states is still fitted exactly, as that costs little more.
#'   `NULL` is always exact.
#' @param dictionary A function, to use your own observables in place of a kernel. It gets a
#'   window's delay vectors as a matrix, one a row, unscaled, with the oldest sample of every
#'   channel first as in [hankel_embed()]. It returns a matrix with the same rows and a column for
#'   each observable. `rank` or `energy` then keeps the largest combinations of those columns, so
#'   give them like sizes, or set `energy = 1` to keep them all.
#' @param driver <[`tidy-select`][tidyselect::language]> Numeric columns of the data that hold a
#'   measured forcing. Name them once in [ews()], or else in each of its Koopman indicators.
#' @return An indicator, for [ews()] and [ews_monitor()].
#' @family indicators
#' @export
#' @examples
#' ews(Nile, indicators = list(ind_reskmd(kernel_rbf()), ind_dmd_modulus(delay = 4)))
#'
#' # Your own observables: the powers of the newest sample
#' powers <- function(states) outer(states[, 1], 0:3, "^")
#' ews(scale(Nile), indicators = ind_reskmd(dictionary = powers, delay = 1, energy = 1))
ind_reskmd <- function(kernel = kernel_laplacian(), delay = NULL, ..., lag = 1, rank = NULL,
                       energy = 0.9, forgetting = 1, average = "mean", landmarks = NULL,
                       dictionary = NULL, driver = NULL) {
  check_no_dots(...)
  check_class(kernel, "reskmd_kernel", "the result of a `kernel_*()` function")
  check_size(delay, allow_null = TRUE)
  check_count(lag)
  check_rank(rank)
  check_number(energy, above = 0, max = 1)
  check_number(forgetting, above = 0, max = 1)
  check_choice(average, c("mean", "mode_weighted"))
  check_count(landmarks, allow_null = TRUE)
  if (!is.null(dictionary)) {
    check_dictionary(dictionary, kernel, landmarks)
    kernel <- kernel_linear()
  }
  if (!is.null(landmarks) && !has_gamma(kernel)) {
    stop_reskmd("argument", "The linear kernel needs no {.arg landmarks}.")
  }
  indicator <- new_indicator(
    "koopman", "reskmd",
    kernel = kernel, delay = delay, lag = lag, rank = rank, energy = energy,
    forgetting = forgetting, quantity = average, landmarks = landmarks, min_window = 6
  )
  indicator$dictionary <- dictionary
  driver <- rlang::enquo(driver)
  if (!rlang::quo_is_null(driver)) indicator$driver <- driver
  indicator
}

check_rank <- function(rank) {
  if (!is.null(rank) && !identical(rank, "first") && !(is_whole(rank) && rank >= 1)) {
    stop_argument("rank", 'NULL, "first" or a whole number of at least 1', rank)
  }
}

# The rank if the user gave it, and else 0.
given_rank <- function(indicator) if (is.numeric(indicator$rank)) indicator$rank else 0

#' @rdname ind_reskmd
#' @export
ind_dmd_modulus <- function(delay = NULL, rank = 10, ..., lag = 1, energy = 0.9, forgetting = 1,
                            driver = NULL) {
  check_no_dots(...)
  indicator <- ind_reskmd(
    kernel_linear(), delay,
    lag = lag, rank = rank, energy = energy, forgetting = forgetting, driver = {{ driver }}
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
    # The check of the error takes more landmarks than the fit.
    bytes <- 8 * (22 * min(2 * indicator$landmarks + 50, states)^2 + 12 * states)
    return(check_memory(bytes, "The dictionary", "Lower {.arg landmarks}", series_problem))
  }
  if (!is.null(indicator[["dictionary"]])) {
    return(check_memory(
      32 * states * delay * channels, "The delay vectors", "Lower {.arg window} or {.arg delay}",
      series_problem
    ))
  }
  # Six matrices as wide as the Lanczos basis, and the partial sums of a streamed product. For a
  # field the linear kernel works on the states too (see choose_route() in the core).
  field <- channels >= 24 && 8 * states * (states + 16) <= memory_budget()
  size <- if (has_gamma(indicator$kernel) || field) states else delay * channels
  columns <- min(size, 2 * max(1, given_rank(indicator)) + 8)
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
    rank = given_rank(indicator), steady_rank = identical(indicator$rank, "first"),
    energy = indicator$energy, landmarks = indicator$landmarks %||% 0,
    memory_budget = memory_budget(), memory_limit = memory_limit(),
    dense = isTRUE(indicator$dense)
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
  result <- if (is.null(indicator[["dictionary"]])) {
    cpp_roll_koopman(batch, settings, indicator$quantity, keep_modes, state, control)
  } else {
    roll_dictionary(indicator, batch, settings, state, control)
  }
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

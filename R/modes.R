#' Drop the modes that the data do not bear out
#'
#' A fit always has as many modes as its `rank`, whether or not the system has that many. The
#' spurious ones predict badly, so a large [residual][resdmd] gives them away. Look for a gap among
#' the residuals, and cut there. Noise adds to every residual: even a true
#' mode of a stationary noisy system has about \eqn{\sqrt{1 - |\lambda|^2}}.
#'
#' @param fit A `koopman_fit`, from [edmd()] or [edmd_pairs()].
#' @param max_residual Number: the largest residual to keep, not squared.
#' @return A `koopman_fit` with fewer modes, numbered afresh. Its dictionary is unchanged, and so
#'   is its [pseudospectrum()].
#' @family diagnostics
#' @export
#' @examples
#' set.seed(1)
#' fit <- edmd(sin(1:400 / 2) + rnorm(400, sd = 0.1), kernel = kernel_linear(), rank = 8)
#' drop_modes(fit, max_residual = 0.05)
drop_modes <- function(fit, max_residual) {
  check_fit(fit)
  check_number(if (!missing(max_residual)) max_residual, min = 0, arg = "max_residual")
  kept <- fit$residuals <= max_residual
  if (!any(kept)) {
    stop_reskmd("argument", c(
      "No mode has a residual of {max_residual} or less.",
      i = "Raise {.arg max_residual} above the smallest, {signif(min(fit$residuals), 3)}."
    ))
  }
  fit$eigenvalues <- fit$eigenvalues[kept]
  fit$residuals <- fit$residuals[kept]
  fit$vectors <- fit$vectors[, kept, drop = FALSE]
  fit
}

#' Koopman modes
#'
#' Where each mode of a fit shows: how strongly each channel moves with it, and how early or late.
#' For a grid the channels are its cells, and the result plots as maps.
#'
#' The modes \eqn{v_k} are the weighted least-squares coefficients in
#' \eqn{x \approx \sum_k \phi_k v_k}, where \eqn{x} is the newest sample of a state and each
#' eigenfunction \eqn{\phi_k} has a mean square of 1. With a `driver`, both are less its effect.
#'
#' @inheritParams drop_modes
#' @return A tibble with a row for each `mode` and `channel`: the `eigenvalue`, the complex
#'   `coefficient`, its modulus `amplitude` in the data's unit, and its `phase` in radians ahead of
#'   the mode's strongest channel. A sine of amplitude \eqn{a} is two modes of amplitude \eqn{a/2}.
#'   For a grid it also has each `cell` and its centre `x`, `y`. It has an [autoplot()] method.
#' @family diagnostics
#' @export
#' @examples
#' waves <- cbind(prey = 2 * cos(1:200 / 4), predator = sin(1:200 / 4))
#' modes <- koopman_modes(edmd(waves, kernel = kernel_linear(), delay = 1, rank = 2))
#' modes
#' autoplot(modes)
koopman_modes <- function(fit) {
  check_fit(fit)
  coefficient <- t(unname(mode_matrix(fit)))
  mode <- as.vector(col(coefficient))
  strongest <- apply(coefficient, 2, function(channels) channels[which.max(Mod(channels))])
  coefficient <- as.vector(coefficient)
  columns <- list(
    mode = mode, channel = rep_len(colnames(fit$values), length(mode)),
    eigenvalue = fit$eigenvalues[mode], coefficient = coefficient, amplitude = Mod(coefficient),
    phase = Arg(exp(1i * (Arg(coefficient) - Arg(strongest[mode]))))
  )
  needs <- c("mode", "channel", "amplitude")
  grid <- fit[["grid"]]
  if (is.null(grid)) {
    return(new_result(columns, "reskmd_modes", needs))
  }
  columns <- append(columns, lapply(grid[c("cell", "x", "y")], rep_len, length(mode)), after = 2)
  needs <- c(needs, "cell", "eigenvalue", "phase")
  new_result(columns, "reskmd_modes", needs, list(geometry = grid$geometry))
}

#' Eigenfunctions along the data
#'
#' The time course of each mode of a fit: its eigenfunction, evaluated on every state of the fitted
#' data or of new data. An oscillating mode traces out its cycle with much of the noise removed.
#' Each has a mean square of 1 over the fitted data. Its sign, or complex phase, is arbitrary.
#'
#' @param x A `koopman_fit`, from [edmd()] or [edmd_pairs()].
#' @inheritParams predict.koopman_fit
#' @return A tibble with a row for each state: the `time` of its newest sample (for [edmd_pairs()],
#'   its `row`), that sample's channels, and a complex column `.phi1`, `.phi2`, ... for each mode.
#'   These are `NA` where a state touches a gap. It has an [autoplot()] method.
#' @family diagnostics
#' @export
#' @examples
#' functions <- augment(edmd(log(lynx), delay = 10, rank = 5))
#' functions
#' autoplot(functions)
augment.koopman_fit <- function(x, newdata = NULL, ..., threads = NULL) {
  check_no_dots(...)
  data <- read_newdata(x, newdata)
  if (is.null(newdata)) {
    states <- seq_len(if (is_series_fit(x)) nrow(x$dictionary) else length(x$weights))
    dictionary <- x$dictionary[states, , drop = FALSE]
  } else {
    dictionary <- evaluate_dictionary(x, data$seen, threads)
    states <- seq_len(nrow(dictionary))
  }
  functions <- dictionary %*% x$vectors
  functions[touches_gap(x$settings, data$seen)[states], ] <- NA
  colnames(functions) <- paste0(".phi", seq_len(ncol(functions)))
  newest <- states + state_reach(x)
  index <- if (is_series_fit(x)) list(time = data$time[newest]) else list(row = states)
  columns <- c(index, matrix_columns(data$values[newest, , drop = FALSE]))
  columns <- c(columns, matrix_columns(functions))
  names(columns) <- make.unique(names(columns))
  about <- list(index = names(index), time_name = x[["time_name"]], age = x[["age"]])
  new_result(columns, "reskmd_eigenfunctions", c(names(index), ".phi1"), about)
}

matrix_columns <- function(x) {
  rlang::set_names(lapply(seq_len(ncol(x)), function(j) unname(x[, j])), colnames(x))
}

is_series_fit <- function(fit) fit$settings$successors == 0

# The samples between a state's oldest and its newest.
state_reach <- function(fit) (fit$settings$delay - 1) * fit$settings$lag

touches_gap <- function(settings, values) {
  reach <- (settings$delay - 1) * settings$lag
  touched <- logical(nrow(values) - reach)
  if (anyNA(values)) {
    missing <- rowSums(is.na(values)) > 0
    for (offset in seq(0, reach, by = settings$lag)) {
      touched <- touched | missing[seq_along(touched) + offset]
    }
  }
  touched
}

# The fit's dictionary on each state of `values`. Rows that touch a gap mean nothing.
evaluate_dictionary <- function(fit, values, threads) {
  states <- seq_len(nrow(values) - state_reach(fit))
  check_memory(
    40 * length(states) * ncol(fit$dictionary), "The dictionary", "Pass less {.arg newdata}"
  )
  control <- list(threads = resolve_threads(threads), progress = NULL)
  dictionary <- if (!is.null(fit$spec[["dictionary"]])) {
    own_dictionary(fit, values)
  } else if (length(fit$centres) > 0) {
    cpp_kernel_expansion(
      rbind(seen_values(fit), values), nrow(fit$values), fit$settings, fit$calibration,
      fit$centres, fit$coefficients, control
    )
  } else {
    linear_dictionary(fit, replace(values, is.na(values), 0), states)
  }
  if (!all(is.finite(dictionary))) {
    stop_reskmd("overflow", "The dictionary overflows on {.arg newdata}. Check its unit.")
  }
  dictionary
}

# A delay at a time, so that the Hankel matrix is never formed.
linear_dictionary <- function(fit, values, states) {
  delay <- fit$settings$delay
  scaled <- sweep(values, 2, fit$calibration$scale, "/")
  dictionary <- 0
  for (k in seq_len(delay)) {
    coefficients <- fit$coefficients[(seq_len(ncol(values)) - 1) * delay + k, , drop = FALSE]
    rows <- states + (k - 1) * fit$settings$lag
    dictionary <- dictionary + scaled[rows, , drop = FALSE] %*% coefficients
  }
  dictionary
}

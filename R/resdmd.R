#' Modes of a fit, and their residuals
#'
#' A fit splits the movement of a series into modes. Each has an eigenfunction \eqn{\phi}, a
#' quantity that can be read from the state of the system, and an eigenvalue \eqn{\lambda}, the
#' factor by which that quantity should change in one sample. A modulus near 1 means a slow decay,
#' and a complex eigenvalue an oscillation.
#'
#' The residual says how well a mode keeps that promise. It is the typical miss of the prediction
#' from a state \eqn{x} to the next one \eqn{y}, relative to the eigenfunction's typical size:
#' \eqn{\|\phi(y) - \lambda \phi(x)\| / \|\phi(x)\|}. It is 0 for a true mode of a system without
#' noise, and near 1 for a mode that predicts nothing. ResKMD is the mean of the squared residuals.
#'
#' @param fit,x A `koopman_fit`, from [edmd()] or [edmd_pairs()].
#' @inheritParams ind_reskmd
#' @return `resdmd()` and `tidy()` give a tibble with a row for each `mode`, by falling modulus: its
#'   `eigenvalue` and `modulus`, its `frequency` in cycles a sample (signed), its `decay_rate`
#'   \eqn{-\log|\lambda|} a sample, and its `residual`, not squared.
#'
#'   `reskmd()` gives one number. `glance()` gives one row: the settings, the share of the trace
#'   kept (`energy`), the `max_modulus` and `reskmd`.
#' @references Colbrook, Ayton and Szoke (2023). Journal of Fluid Mechanics 955, A21.
#' @export
#' @examples
#' fit <- edmd(log(lynx), delay = 10, rank = 5)
#' resdmd(fit)
#' reskmd(fit)
#' glance(fit)
resdmd <- function(fit) {
  check_fit(fit)
  columns <- c(
    list(mode = seq_along(fit$eigenvalues)), eigenvalue_columns(fit$eigenvalues),
    list(residual = fit$residuals)
  )
  new_result(columns, "reskmd_spectrum", needs = c("eigenvalue", "residual"))
}

eigenvalue_columns <- function(eigenvalue) {
  list(
    eigenvalue = eigenvalue, modulus = Mod(eigenvalue), frequency = Arg(eigenvalue) / (2 * pi),
    decay_rate = -log(Mod(eigenvalue))
  )
}

check_fit <- function(fit) {
  check_class(fit, "koopman_fit", "the result of `edmd()` or `edmd_pairs()`")
}

#' @rdname resdmd
#' @export
reskmd <- function(fit, ..., average = "mean") {
  check_no_dots(...)
  check_fit(fit)
  check_choice(average, c("mean", "mode_weighted"))
  if (average == "mean") {
    return(mean(fit$residuals^2))
  }
  weighted <- sum((Mod(mode_matrix(fit)) * fit$residuals)^2)
  if (!is.finite(weighted)) stop_reskmd("overflow", "The squared modes overflow. Scale the data.")
  weighted
}

# The Koopman modes, a row a mode and a column a channel: the weighted least-squares coefficients of
# each state's newest sample, less `level`, on the eigenfunctions.
mode_matrix <- function(fit, level = NULL) {
  pairs <- which(fit$weights > 0)
  root_weights <- sqrt(fit$weights[pairs])
  newest <- seen_values(fit)[pairs + state_reach(fit), , drop = FALSE]
  if (!is.null(level)) newest <- sweep(newest, 2, level)
  functions <- weighted_dictionary(fit) %*% fit$vectors
  unit <- max(abs(newest), .Machine$double.xmin)
  modes <- unit * qr.coef(qr(functions), root_weights * newest / unit + 0i)
  # A repeated eigenvalue may have too few eigenvectors, and the modes are then rounding error.
  sizes <- La.svd(fit$vectors, nu = 0, nv = 0)$d
  if (min(sizes) < 1e-13 * max(sizes) || !all(is.finite(modes))) {
    stop_reskmd("defective", c(
      "The fit's eigenfunctions are not independent, so the data have no expansion in modes.",
      i = "Fit with a lower {.arg rank}."
    ))
  }
  modes
}

#' @rdname resdmd
#' @export
tidy.koopman_fit <- function(x, ...) plain_tibble(resdmd(x))

#' @rdname resdmd
#' @export
glance.koopman_fit <- function(x, ...) {
  plain_tibble(c(
    list(kernel = if (is.null(x$spec[["dictionary"]])) x$spec$kernel$name else "dictionary"),
    chosen_parameters(x$calibration, x$spec$kernel),
    list(
      delay = as.integer(x$settings$delay), lag = as.integer(x$settings$lag),
      n_pairs = sum(x$weights > 0), rank = length(x$eigenvalues), energy = x$energy,
      max_modulus = max(Mod(x$eigenvalues)), reskmd = reskmd(x)
    )
  ))
}

#' @export
print.koopman_fit <- function(x, ...) {
  summary <- glance(x)
  cat(
    "<koopman_fit> ", summary$n_pairs, " snapshot pairs, delay ", summary$delay, ", rank ",
    summary$rank, "\nKernel: ",
    if (summary$kernel == "dictionary") "none, a dictionary" else format(x$spec$kernel),
    if (!is.null(x[["drivers"]])) c("\nDriver: ", toString(colnames(x$drivers))),
    "\nResKMD: ", format(summary$reskmd, digits = 4), "\n",
    sep = ""
  )
  print(tidy(x), ...)
  invisible(x)
}

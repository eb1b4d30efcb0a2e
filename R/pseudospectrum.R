#' Pseudospectrum of a fit
#'
#' A map of which eigenvalues the data would support. A fit's eigenvalues are points in the complex
#' plane, and each has a [residual][resdmd] that says how well it predicts. The pseudospectrum tries
#' every other point \eqn{z} too, and gives the smallest residual \eqn{\|g(y) - z g(x)\| / \|g(x)\|}
#' that any function \eqn{g} in the fit's dictionary reaches there. A deep, narrow well marks a true
#' eigenvalue. A shallow ring means noise, or movement that no single frequency describes.
#'
#' @inheritParams drop_modes
#' @inheritParams series
#' @param n Whole number: points along each side of a square grid around 0.
#' @param radius Number: half that side. By default a fifth more than the unit circle and the
#'   eigenvalues need.
#' @param z Complex or numeric vector: points to use instead of the grid.
#' @return A tibble of `z` and `residual`, not squared, with an [autoplot()] method.
#' @references Colbrook, Ayton and Szoke (2023). Journal of Fluid Mechanics 955, A21.
#' @family diagnostics
#' @export
#' @examples
#' fit <- edmd(log(lynx), delay = 10, rank = 5)
#' autoplot(pseudospectrum(fit))
#' pseudospectrum(fit, z = exp(2i * pi / 8:12))
pseudospectrum <- function(fit, ..., n = 81, radius = NULL, z = NULL) {
  check_no_dots(...)
  check_fit(fit)
  check_count(n, min = 2)
  check_number(radius, above = 0, max = 1e100, allow_null = TRUE)
  if (is.null(z)) {
    check_memory(100 * n^2, "The grid", "Lower {.arg n}")
    side <- (radius %||% (1.2 * max(1, Mod(fit$eigenvalues)))) * (seq(1 - n, n - 1, 2) / (n - 1))
    z <- complex(real = rep(side, n), imaginary = rep(side, each = n))
  } else if (!(is.numeric(z) || is.complex(z)) || length(z) == 0 || !isTRUE(all(Mod(z) < 1e300))) {
    stop_argument("z", "a vector of finite complex numbers", z)
  } else if (!missing(n) || !is.null(radius)) {
    stop_reskmd("argument", "Give either {.arg z}, or {.arg n} and {.arg radius} for a grid.")
  }
  z <- as.complex(z)
  # The data are real, so a point and its conjugate have one residual.
  upper <- complex(real = Re(z), imaginary = abs(Im(z)))
  points <- vctrs::vec_unique(upper)
  residual <- smallest_residuals(reduced_successors(fit), points)[vctrs::vec_match(upper, points)]
  new_result(
    list(z = z, residual = residual), "reskmd_pseudospectrum",
    about = list(eigenvalues = fit$eigenvalues)
  )
}

# With X = QR and Y R^-1 = QA + B, the residual at z is the least singular value of [A - zI; B].
# B shrinks to its own triangle. No matrix meets its transpose, so values of 1e-15 survive.
reduced_successors <- function(fit) {
  x <- qr(weighted_dictionary(fit), LAPACK = TRUE)
  y <- weighted_dictionary(fit, fit$shift)[, x$pivot, drop = FALSE]
  rotated <- qr.qty(x, t(backsolve(qr.R(x), t(y), transpose = TRUE)))
  inside <- seq_len(ncol(y))
  if (nrow(rotated) <= 2 * ncol(y)) {
    return(rotated)
  }
  outside <- qr(rotated[-inside, , drop = FALSE], LAPACK = TRUE)
  rbind(rotated[inside, , drop = FALSE], qr.R(outside)[, order(outside$pivot), drop = FALSE])
}

smallest_residuals <- function(reduced, points) {
  identity <- diag(1, nrow(reduced), ncol(reduced))
  progress <- start_progress(length(points))
  vapply(seq_along(points), function(i) {
    if (!is.null(progress) && i %% 32 == 0) progress(32)
    min(La.svd(reduced - points[i] * identity, nu = 0, nv = 0)$d)
  }, numeric(1))
}

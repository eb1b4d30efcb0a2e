#' Split each residual into spectral error and noise
#'
#' In a noisy system a squared residual has two parts. The `spectral` part says how far the
#' eigenpair is from a true one, and a better dictionary lowers it. The `variance` part is the
#' spread that one step of noise gives the eigenfunction, and no dictionary removes it.
#'
#' **One trajectory cannot give this split.** It shows one successor of each state, and so cannot
#' tell a wrong expectation from an unlucky draw. The split needs two successors of the same state
#' with independent noise, as from a model that is restarted or an experiment that is repeated.
#' [simulate_tipping()] draws them with `successors = TRUE`.
#'
#' The eigenpairs are those of `edmd_pairs(x, y1)`. With the misses
#' \eqn{a = \phi(y_1) - \lambda \phi(x)} and \eqn{b = \phi(y_2) - \lambda \phi(x)}, and \eqn{\phi}
#' of mean square 1, `total` is the mean of \eqn{(|a|^2 + |b|^2) / 2}, `variance` that of
#' \eqn{|a - b|^2 / 2} and `spectral` that of \eqn{\mathrm{Re}(a \bar b)}. Sampling error can put
#' `spectral` a little below 0.
#'
#' @param x,y1,y2 Numeric matrices of the same shape, a row a snapshot: the states, and two
#'   independent successors of each.
#' @inheritParams edmd
#' @return A tibble with a row for each `mode`: its `eigenvalue`, and the squared residual `total`,
#'   which is `spectral` plus `variance`. It has an [autoplot()] method.
#' @references Colbrook, Li, Raut and Townsend (2024). Nonlinear Dynamics 112.
#' @family diagnostics
#' @export
#' @examples
#' # x' = 0.6 x + 0.8 e has a variance part of 0.64 and no spectral error
#' set.seed(1)
#' x <- rnorm(10000)
#' successor <- function() 0.6 * x + 0.8 * rnorm(10000)
#' reskmd_decompose(x, successor(), successor(), kernel = kernel_linear())
reskmd_decompose <- function(x, y1, y2, ..., kernel = kernel_laplacian(), rank = NULL,
                             energy = 0.9, weights = NULL, landmarks = NULL, threads = NULL,
                             dictionary = NULL) {
  check_no_dots(...)
  if (missing(y1) || missing(y2)) {
    stop_reskmd("argument", c(
      "The split needs {.arg y1} and {.arg y2}, two independent successors of each state.",
      i = "One trajectory cannot give it. {.fn resdmd} gives the total from one successor."
    ))
  }
  spec <- ind_reskmd(
    kernel, 1,
    rank = rank, energy = energy, landmarks = landmarks, dictionary = dictionary
  )
  fit <- fit_successors(list(x = x, y1 = y1, y2 = y2), spec, weights, threads)
  pairs <- seq_along(fit$weights)
  functions <- function(part) {
    (sqrt(fit$weights) * fit$dictionary[pairs + part * fit$shift, , drop = FALSE]) %*% fit$vectors
  }
  expected <- sweep(functions(0), 2, fit$eigenvalues, "*")
  first <- functions(1) - expected
  second <- functions(2) - expected
  columns <- list(
    mode = seq_along(fit$eigenvalues), eigenvalue = fit$eigenvalues,
    total = colSums(Mod(first)^2 + Mod(second)^2) / 2,
    spectral = colSums(Re(first * Conj(second))), variance = colSums(Mod(first - second)^2) / 2
  )
  if (!all(is.finite(columns$total))) {
    stop_reskmd("overflow", "The dictionary overflows on {.arg y2}. Check its unit.")
  }
  new_result(columns, "reskmd_decomposition", c("mode", "spectral", "variance"))
}

#' Kernels
#'
#' A kernel scores how alike two stretches of a series are: two [delay vectors][ind_reskmd] \eqn{a}
#' and \eqn{b}. The fit builds its dictionary from those scores, so the kernel decides which
#' patterns it can see. The Laplacian is the default, and the best tested for warnings. The RBF
#' (radial basis function) squares the differences, and so heeds large ones more. The linear kernel
#' fits a linear model, whose eigenvalues are the easiest to read.
#'
#' \eqn{\gamma} sets how quickly likeness falls with distance. A small one makes a wide kernel, to
#' which all states look much alike, and gives a dictionary of few functions.
#'
#' | Kernel | \eqn{k(a, b)} | Unit-free \eqn{\gamma} |
#' | --- | --- | --- |
#' | Laplacian | \eqn{\exp(-\gamma \|a - b\|_1)} | 0.05 over the median of \eqn{\|a - b\|_1} |
#' | RBF | \eqn{\exp(-\gamma \|a - b\|_2^2)} | 0.05 over the median of \eqn{\|a - b\|_2^2} |
#' | Polynomial | \eqn{(\gamma \langle a, b \rangle + 1)^d} | 1 over that same median |
#' | Linear (exact DMD) | \eqn{\langle a, b \rangle} | None. The data are not centred. |
#'
#' @param gamma `NULL`, or positive numbers.
#'   * `NULL` gives results that do not depend on the data's unit or offset. Each channel is
#'     centred and divided by its standard deviation in the first window, and \eqn{\gamma} follows
#'     from the distances between that window's delay vectors.
#'   * One number is used as it is, on the unscaled data.
#'   * Several are a grid. The one with the smallest ResKMD in the first window wins, but never one
#'     whose rank exceeds half the snapshot pairs if another's does not.
#'
#'   The first window is the first one that can be fitted: constant windows are passed over.
#' @param degree Whole numbers: the degree \eqn{d}. Several are searched along with `gamma`.
#' @return A kernel, for [edmd()], [roll_reskmd()] and [ind_reskmd()].
#' @name kernels
#' @examples
#' kernel_laplacian()
#' roll_reskmd(Nile, kernel = kernel_rbf(gamma = c(1e-6, 1e-7, 1e-8)))
NULL

#' @rdname kernels
#' @export
kernel_laplacian <- function(gamma = NULL) {
  new_kernel("laplacian", "absolute", "decay", gamma, unit_free = 0.05)
}

#' @rdname kernels
#' @export
kernel_rbf <- function(gamma = NULL) new_kernel("rbf", "squared", "decay", gamma, unit_free = 0.05)

#' @rdname kernels
#' @export
kernel_polynomial <- function(gamma = NULL, degree = 2) {
  whole <- is.numeric(degree) && length(degree) > 0 && all(vapply(degree, is_whole, logical(1)))
  if (!whole || any(degree < 1)) stop_argument("degree", "whole numbers of at least 1", degree)
  new_kernel("polynomial", "product", "power", gamma, unit_free = 1, degree = as.integer(degree))
}

#' @rdname kernels
#' @export
kernel_linear <- function() new_kernel("linear", "product", "identity", NULL, unit_free = 0)

# A kernel applies a `shape` to a `metric` summed over coordinates. `unit_free` is the default
# gamma times the median distance, and 0 for a kernel without gamma.
new_kernel <- function(name, metric, shape, gamma, unit_free, degree = NULL) {
  positive <- is.numeric(gamma) && length(gamma) > 0 && all(is.finite(gamma) & gamma > 0)
  if (!is.null(gamma) && !positive) stop_argument("gamma", "NULL or positive numbers", gamma)
  structure(
    list(
      name = name, metric = metric, shape = shape, gamma = gamma, degree = degree,
      unit_free = unit_free
    ),
    class = "reskmd_kernel"
  )
}

has_gamma <- function(kernel) kernel$unit_free > 0

# The kernel as the core reads it, with its enumerations' numbers.
kernel_settings <- function(kernel) {
  list(
    metric = match(kernel$metric, c("absolute", "squared", "product")) - 1L,
    shape = match(kernel$shape, c("identity", "decay", "power")) - 1L,
    gamma = as.double(kernel$gamma %||% 1), degree = kernel$degree %||% 1L,
    unit_free = if (is.null(kernel$gamma)) kernel$unit_free else 0
  )
}

#' @export
format.reskmd_kernel <- function(x, ...) {
  gamma <- if (has_gamma(x)) x$gamma %||% "unit-free"
  settings <- format_settings(list(gamma = gamma, degree = x$degree))
  if (nzchar(settings)) paste0(x$name, " (", settings, ")") else x$name
}

#' @export
print.reskmd_kernel <- function(x, ...) {
  cat("<kernel> ", format(x), "\n", sep = "")
  invisible(x)
}

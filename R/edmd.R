#' Fit the Koopman operator to one window
#'
#' Fits the model behind ResKMD to a whole series, so that you can look inside it: what oscillates,
#' how fast disturbances die away, and how far to trust each part. The model is the Koopman
#' operator, the linear rule that takes a set of functions of the system's state one sample ahead.
#' [ind_reskmd()] explains the terms.
#'
#' `edmd()` cuts the series into delay vectors and pairs each with the next. `edmd_pairs()` takes
#' such pairs of states directly, as from many short runs of a model. With the linear kernel the
#' method is known as exact dynamic mode decomposition (DMD), and otherwise as extended DMD.
#'
#' @inheritSection ind_reskmd A measured forcing
#' @inheritParams series
#' @inheritParams ind_reskmd
#' @param weights Numeric vector: how much each snapshot pair counts, none negative. Only
#'   their ratios matter. A series of `w` samples has `w - (delay - 1) * lag - 1` pairs.
#' @return A `koopman_fit`. [resdmd()] and `tidy()` list its modes, [reskmd()] and `glance()` sum
#'   it up, and `autoplot()` draws its spectrum.
#' @seealso [roll_reskmd()] for many windows, and `vignette("diagnostics")`.
#' @export
#' @examples
#' wave <- 0.99^(1:200) * sin(1:200 / 3)
#' fit <- edmd(wave, kernel = kernel_linear(), delay = 4, rank = 2)
#' resdmd(fit)
#'
#' # A lake that follows persistent rain seems slow, until the rain is named
#' set.seed(1)
#' lake <- data.frame(rain = as.vector(arima.sim(list(ar = 0.95), 500)))
#' lake$x <- as.vector(stats::filter(lake$rain + rnorm(500, sd = 0.3), 0.5, "recursive"))
#' resdmd(edmd(lake, x, kernel = kernel_linear(), delay = 1))
#' resdmd(edmd(lake, x, kernel = kernel_linear(), delay = 1, driver = rain))
#'
#' # x' = 0.6 x + noise leaves a squared residual of 1 - 0.6^2
#' set.seed(1)
#' x <- rnorm(5000)
#' reskmd(edmd_pairs(x, 0.6 * x + 0.8 * rnorm(5000), kernel = kernel_linear()))
edmd <- function(data, value = NULL, time = NULL, ..., kernel = kernel_laplacian(), delay = NULL,
                 lag = 1, rank = NULL, energy = 0.9, weights = NULL, landmarks = NULL, age = NULL,
                 na = "error", transition = NULL, threads = NULL, driver = NULL,
                 dictionary = NULL) {
  check_no_dots(...)
  spec <- ind_reskmd(
    kernel, delay,
    lag = lag, rank = rank, energy = energy, landmarks = landmarks, dictionary = dictionary
  )
  set <- as_one_series(
    data, rlang::enquo(value), rlang::enquo(time),
    age = age, na = na, transition = rlang::enquo(transition), driver = rlang::enquo(driver)
  )
  values <- set$values[[1]]
  raising_problems(plan_windows(nrow(values), ncol(values), new_recipe(spec, nrow(values), 1)))
  colnames(values) <- set$channels
  drivers <- named_drivers(set)
  fit <- fit_koopman(values, spec, successors = 0, weights, threads, drivers)
  fit$grid <- set[["grid"]]
  fit[c("time", "time_name", "age")] <- list(set$time[set$rows[[1]]], set$time_name, set$age)
  fit
}

named_drivers <- function(set) {
  drivers <- set[["drivers"]][[1]]
  if (!is.null(drivers)) colnames(drivers) <- set$driver_names
  drivers
}

#' @rdname edmd
#' @param x,y Numeric matrices of the same shape, a row a snapshot: `y` is `x` one step later.
#' @export
edmd_pairs <- function(x, y, kernel = kernel_laplacian(), rank = NULL, energy = 0.9, weights = NULL,
                       ..., landmarks = NULL, threads = NULL, dictionary = NULL) {
  check_no_dots(...)
  spec <- ind_reskmd(
    kernel, 1,
    rank = rank, energy = energy, landmarks = landmarks, dictionary = dictionary
  )
  fit_successors(list(x = x, y = y), spec, weights, threads)
}

# `snapshots` is a named list of the states and one or more sets of their successors. The fit is of
# the first set, and its dictionary covers them all.
fit_successors <- function(snapshots, spec, weights, threads) {
  snapshots <- Map(as_snapshots, snapshots, names(snapshots))
  shapes <- vapply(snapshots, function(x) paste(dim(x), collapse = " by "), character(1))
  if (any(shapes != shapes[1])) {
    stop_reskmd("argument", "{.arg {names(snapshots)}} must have one shape, not {shapes}.")
  }
  if (nrow(snapshots[[1]]) < 2) stop_reskmd("too_short", "A fit needs at least 2 snapshot pairs.")
  values <- do.call(rbind, unname(snapshots))
  raising_problems(check_window(spec, nrow(values), ncol(values)))
  fit_koopman(values, spec, length(snapshots) - 1, weights, threads)
}

as_snapshots <- function(x, arg) {
  if (is.data.frame(x) && ncol(x) > 0) x <- channel_matrix(x, names(x))
  if (!is.numeric(x) || length(dim(x)) > 2 || length(x) == 0) {
    stop_argument(arg, "a numeric matrix with a row for each snapshot", x)
  }
  values <- matrix(as.double(x), NROW(x))
  colnames(values) <- channel_names(colnames(x), "x", ncol(values))
  bad <- which(rowSums(!is.finite(values)) > 0)
  if (length(bad) > 0) {
    stop_reskmd("value", "{.arg {arg}} is missing or infinite in {list_rows(bad)}.")
  }
  values
}

check_weights <- function(weights, pairs) {
  valid <- is.numeric(weights) && length(weights) == pairs && all(is.finite(weights) & weights >= 0)
  if (!is.null(weights) && !(valid && sum(weights > 0) >= 2)) {
    wanted <- paste(pairs, "numbers, one a snapshot pair: none negative, two or more positive")
    stop_argument("weights", wanted, weights)
  }
}

# A koopman_fit holds, with its modes by falling modulus:
#   eigenvalues, residuals, vectors  of the Koopman matrix; each eigenfunction has weighted norm 1
#   dictionary                       a row for each state: pair i is rows i and i + shift
#   weights                          of the pairs, summing to 1
#   coefficients, centres            the dictionary as a kernel expansion (see dictionary.h)
#   values, spec, settings, calibration  what it was fitted to, and how
# R/koopman-forcing.R lists what a driver adds.
fit_koopman <- function(values, spec, successors, weights, threads, drivers = NULL) {
  settings <- edmd_settings(spec, nrow(values), successors)
  states <- nrow(values) - (settings$delay - 1) * settings$lag
  pairs <- if (successors > 0) states / (successors + 1) else states - 1
  check_weights(weights, pairs)
  control <- list(threads = resolve_threads(threads), progress = NULL)
  observables <- if (!is.null(spec[["dictionary"]])) {
    check_finite_observables(observe_states(spec$dictionary, values, settings))
  }
  found <- cpp_edmd(
    values, list(driver = drivers), observables,
    replace(settings, "weights", list(as.double(weights))), control
  )
  report_fit_status(found$status)

  weights <- as.vector(found$root_weights)^2
  modes <- order_modes(found$modes$eigenvalue)
  fit <- c(
    list(
      eigenvalues = found$modes$eigenvalue[modes], residuals = found$modes$residual[modes],
      vectors = complex_vectors(found$vectors, found$modes$eigenvalue)[, modes, drop = FALSE],
      weights = weights / sum(weights), shift = if (successors > 0) pairs else 1, values = values,
      spec = spec, settings = settings
    ),
    found[c("dictionary", "coefficients", "centres", "energy", "calibration")]
  )
  fit$drivers <- drivers
  fit$inputs <- found[["inputs"]]
  fit$response <- found[["response"]]
  if (!is.null(fit[["response"]])) fit$motion <- seen_values(fit, values, drivers)
  sizes <- sqrt(colSums(Mod(weighted_dictionary(fit) %*% fit$vectors)^2))
  fit$vectors <- sweep(fit$vectors, 2, sizes, "/")
  structure(fit, class = "koopman_fit")
}

order_modes <- function(eigenvalues) order(-Mod(eigenvalues), -Im(eigenvalues))

report_fit_status <- function(status) {
  if (status == 0) {
    return(invisible())
  }
  cause <- names(window_statuses)[status]
  if (!cause %in% doubtful_statuses) {
    stop_reskmd(cause, "The window has no fit: {window_statuses[[cause]]}.")
  }
  warn_reskmd(cause, "The window's fit is {cause}: {window_statuses[[cause]]}.")
}

# The core gives a complex pair's vector as two real columns.
complex_vectors <- function(parts, eigenvalues) {
  vectors <- parts + 0i
  first <- which(Im(eigenvalues) > 0)
  vectors[, first] <- parts[, first] + 1i * parts[, first + 1]
  vectors[, first + 1] <- Conj(vectors[, first])
  vectors
}

#' Eigenvalues of every window
#'
#' Fits each window as [roll_reskmd()] does, and keeps its [eigenvalues and residuals][resdmd]. An
#' eigenvalue is the factor by which a disturbance changes in one sample, so in a stable system all
#' have a modulus below 1: they lie inside the unit circle. As stability is lost one of them nears
#' that circle. It heads for 1 before a sudden shift (a fold), for -1 before the series starts to
#' alternate (a period doubling), and as a complex pair for the rim before an oscillation.
#'
#' Any kernel but the linear one also finds the constant function, with an eigenvalue close to 1 in
#' every window. Give a `rank` above 1 to see the others.
#'
#' @inheritParams roll_reskmd
#' @inheritParams ind_reskmd
#' @return A tibble of the `by` columns, `time`, and the columns of [resdmd()], with an [autoplot()]
#'   method. Modes are numbered by falling modulus within each window, so a number need not follow
#'   one mode through time. A window without a fit has one row of `NA`.
#' @family diagnostics
#' @export
#' @examples
#' set.seed(1)
#' run <- simulate_tipping("saddle_node")
#' spectra <- roll_spectrum(
#'   run, x,
#'   time = time, kernel = kernel_linear(), delay = 1, detrend = detrend_gaussian()
#' )
#' autoplot(spectra)
roll_spectrum <- function(data, value = NULL, time = NULL, ..., by = NULL,
                          kernel = kernel_laplacian(), delay = NULL, lag = 1, rank = NULL,
                          energy = 0.9, window = 0.5, step = NULL, expanding = FALSE,
                          detrend = NULL, forgetting = 1, landmarks = NULL, age = NULL,
                          na = "error", transition = NULL, threads = NULL, driver = NULL,
                          dictionary = NULL) {
  check_no_dots(...)
  indicator <- ind_reskmd(
    kernel, delay,
    lag = lag, rank = rank, energy = energy, forgetting = forgetting, landmarks = landmarks,
    dictionary = dictionary
  )
  indicator$keep_modes <- TRUE
  recipe <- new_recipe(list(spectrum = indicator), window, step, expanding, detrend)
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition), rlang::enquo(driver)
  )
  check_free_names(set$keys, c("time", "mode", names(eigenvalue_columns(0i)), "residual"))
  set <- prepare_set(set, recipe)
  check_memory(
    sum(count_windows(set$plans)) * (600 + 150 * max(1, given_rank(indicator))),
    "The result", "Raise {.arg step}"
  )
  results <- compute_set(set, recipe$indicators, threads)
  windows <- locate_windows(set)
  report_statuses(set, results, windows$series[!is.na(windows$index)])

  modes <- lapply(results$spectrum$modes[windows$index], sort_modes)
  gather <- function(name) unlist(lapply(modes, `[[`, name))
  window <- rep(seq_along(modes), lengths(lapply(modes, `[[`, "mode")))
  columns <- c(
    vctrs::vec_slice(set$keys, windows$series[window]),
    list(time = set$time[windows$row[window]], mode = gather("mode")),
    eigenvalue_columns(gather("eigenvalue")), list(residual = gather("residual"))
  )
  new_result(
    columns, "reskmd_spectra", c(names(set$keys), "time", "eigenvalue", "residual"),
    list(by = names(set$keys), age = set$age, time_name = set$time_name)
  )
}

sort_modes <- function(modes) {
  if (length(modes$eigenvalue) == 0) {
    return(list(mode = NA_integer_, eigenvalue = NA_complex_, residual = NA_real_))
  }
  sorted <- order_modes(modes$eigenvalue)
  list(
    mode = seq_along(sorted), eigenvalue = modes$eigenvalue[sorted],
    residual = modes$residual[sorted]
  )
}

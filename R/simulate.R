#' Simulate a system on its way to a tipping point
#'
#' Makes records whose truth is known, on which to try an indicator before you trust it. It runs a
#' noisy model while one parameter, such as grazing pressure, moves in a straight line from `from`
#' to `to`. By default the run ends at the tipping point. With `to = from` it is a null series,
#' whose stability never changes. `noise_growth`, `redness` and `trend` add changes that can pass
#' for a warning though the system is no nearer to tipping. Results follow [set.seed()].
#'
#' The rate-induced models, `"moving_well"` and `"compost_bomb"`, are stable at every value of the
#' parameter, and tip only if it moves too fast. There it follows a logistic curve from `from` to
#' `to`, also during the burn-in, and the run ends part of the way up. See
#' `vignette("rate-induced")`.
#'
#' A series that runs off to infinity is `NA` from there on, with a warning.
#'
#' @section The equations:
#' A model in continuous time, or flow, is the stochastic differential equation
#' \eqn{dx = f(x, b) dt + \sigma dW}: the state \eqn{x} changes at the rate \eqn{f}, its drift, and
#' is jostled by noise of size \eqn{\sigma}. Each step of integration holds the noise constant and
#' applies the classical Runge-Kutta rule. Euler's rule would not do: it feeds energy into an
#' oscillation, and so moves a Hopf bifurcation. A model in whole steps, or map, is
#' \eqn{x' = f(x, b) + \sigma \epsilon}. Every state variable gets its own independent noise.
#'
#' @param model A name from [tipping_models()], or a function `f(x, b)` of one state vector and the
#'   parameter that returns the drift (the next state, if `discrete`). A function also needs
#'   `start`, `from` and `to`; its defaults are `dt = 1`, `noise = 0.01` and steps of 0.05 at most.
#' @param ... Must be empty: pass later arguments by name.
#' @param n Whole number: samples in each series.
#' @param n_series Whole number: independent series.
#' @param from,to Numbers: the parameter at the first and last sample. Here and below, `NULL` takes
#'   the model's own value.
#' @param dt Number: time between samples. For a map, a whole number of iterations.
#' @param start Numeric vector: the state before the burn-in.
#' @param noise Number: the size of the noise, \eqn{\sigma}, at the first sample.
#' @param noise_growth Number: the factor by which \eqn{\sigma} has grown at the last sample.
#' @param redness One number in \[0, 1), or two for the first and last sample: the autocorrelation
#'   of the noise over one sampling interval. The variance of the noise summed over an interval
#'   stays that of white noise.
#' @param observation_noise Number: standard deviation of white noise added to the record. It does
#'   not act on the system.
#' @param trend Number: total rise of a straight line added to the record. It does not act on the
#'   system either.
#' @param burn_in Whole number: samples run at `from` and dropped. The default lasts 100 of the
#'   model's own sampling intervals (1,000 if rate-induced), in 10,000 samples at most. With 0 the
#'   series begins at `start`.
#' @param substeps Whole number: steps of integration between samples of a flow.
#' @param discrete `TRUE` if the function given as `model` is a map.
#' @param successors `TRUE` to draw two independent successors of each state, one sample later,
#'   as [reskmd_decompose()] needs them.
#' @param rate Number, for a rate-induced model: the ramp's steepest slope, per unit of time. The
#'   default is 5% above the `critical` rate in [tipping_models()].
#' @param until Number in (0, 1), for a rate-induced model: the share of the ramp that is done at
#'   the last sample. The default stops before runs just above and below the critical rate part.
#' @return A tibble: `id` if there are several series, `time`, the state (`x`, or `x1`, `x2`, ...)
#'   and `parameter`, which can serve as a `driver`. With `successors = TRUE` the state is the
#'   matrix column `x`, with a column a variable, and its successors are the matrix columns `y1`
#'   and `y2`.
#' @export
#' @examples
#' set.seed(1)
#' simulate_tipping("saddle_node")
#'
#' # Three null series whose noise doubles
#' simulate_tipping("grazing", n = 200, n_series = 3, from = 1, to = 1, noise_growth = 2)
#'
#' # The last 2,000 samples before the fold at a rate of 0.001, seen through noise
#' simulate_tipping("saddle_node", n = 2000, dt = 0.01, from = 0.02, observation_noise = 0.01)
#'
#' # Warming just too slow to set off the compost bomb
#' simulate_tipping("compost_bomb", rate = 0.95 * 0.1544)
#'
#' # Your own drift
#' simulate_tipping(function(x, b) b + x - x^3, n = 200, start = -1, from = 0, to = 0.38)
#'
#' # Two successors of each state of x' = 0.6 x + 0.8 e
#' pairs <- simulate_tipping(
#'   function(x, b) b * x,
#'   discrete = TRUE, start = 0, from = 0.6, to = 0.6, noise = 0.8, successors = TRUE
#' )
#' var(pairs$y1 - pairs$y2) / 2
simulate_tipping <- function(model = "saddle_node", ..., n = 1000, n_series = 1,
                             from = NULL, to = NULL, dt = NULL, start = NULL,
                             noise = NULL, noise_growth = 1, redness = 0,
                             observation_noise = 0, trend = 0, burn_in = NULL, substeps = NULL,
                             discrete = FALSE, successors = FALSE, rate = NULL, until = NULL) {
  check_no_dots(...)
  check_count(n, min = 2)
  check_count(n_series)
  check_number(from, allow_null = TRUE)
  check_number(to, allow_null = TRUE)
  check_number(dt, above = 0, allow_null = TRUE)
  check_number(noise, min = 0, allow_null = TRUE)
  check_number(noise_growth, min = 0)
  check_redness(redness)
  check_number(observation_noise, min = 0)
  check_number(trend)
  check_count(burn_in, min = 0, allow_null = TRUE)
  check_count(substeps, allow_null = TRUE)
  check_flag(discrete)
  check_flag(successors)

  model <- resolve_model(model, discrete, list(start = start, from = from, to = to, noise = noise))
  model <- set_sampling(set_ramp(model, rate, until), dt, substeps, burn_in)
  check_memory(
    8 * (3 + 4 * length(model$start) * (1 + successors)) * n * n_series, "The simulation",
    "Lower {.arg n} or {.arg n_series}"
  )
  ramp <- function(first, last) seq(first, last, length.out = n)
  schedule <- list(
    parameter = if (is_ramped(model)) logistic_ramp(model, n) else ramp(model$from, model$to),
    noise = model$noise * ramp(1, noise_growth),
    redness = ramp(redness[1], redness[length(redness)])
  )
  path <- simulate_path(model, schedule, n_series)
  states <- list(x = path$x)
  if (successors) {
    states$y1 <- draw_successors(model, schedule, path)
    states$y2 <- draw_successors(model, schedule, path)
  }
  warn_if_diverged(path$x, n)
  records <- lapply(states, observe, ramp(0, trend), observation_noise)
  simulation_table(records, model$dt, schedule$parameter, n_series)
}

check_redness <- function(redness) {
  valid <- is.numeric(redness) && length(redness) %in% 1:2 && !anyNA(redness)
  if (!valid || any(redness < 0 | redness >= 1)) {
    stop_argument("redness", "one or two numbers of at least 0 and below 1", redness)
  }
}

# The model with the user's `settings` in place of its own.
resolve_model <- function(model, discrete, settings) {
  start <- settings$start
  if (!is.null(start) && !(is.numeric(start) && length(start) > 0 && all(is.finite(start)))) {
    stop_argument("start", "a vector of finite numbers", start)
  }
  settings <- Filter(Negate(is.null), settings)
  model <- if (is.function(model)) {
    user_model(model, discrete, settings)
  } else {
    named_model(model, discrete, start)
  }
  utils::modifyList(model, settings)
}

named_model <- function(name, discrete, start) {
  catalogue <- model_catalogue()
  check_choice(name, names(catalogue), arg = "model")
  model <- catalogue[[name]]
  if (discrete && !model$discrete) {
    stop_reskmd("argument", c(
      "Model {.val {name}} is a flow, not a map.",
      i = "Leave out {.arg discrete}: it describes a function of your own."
    ))
  }
  if (!is.null(start) && length(start) != length(model$start)) {
    stop_argument("start", paste("of length", length(model$start), "for this model"), start)
  }
  model
}

user_model <- function(f, discrete, settings) {
  force(f)
  absent <- setdiff(c("start", "from", "to"), names(settings))
  if (length(absent) > 0) {
    stop_reskmd("argument", "A function as {.arg model} also needs {.arg {absent}}.")
  }
  size <- length(settings$start)
  one_state <- function(x, b) {
    value <- f(stats::setNames(x, names(settings$start)), b)
    if (!is.numeric(value) || length(value) != size) {
      stop_reskmd(
        "argument",
        "{.arg model} must return {size} number{?s}, as in {.arg start}, not {describe(value)}."
      )
    }
    as.double(value)
  }
  # The user's function sees one state at a time, and never one that has diverged.
  rule <- function(x, b) {
    b <- rep_len(b, nrow(x))
    for (i in which(is.finite(rowSums(x)))) x[i, ] <- one_state(x[i, ], b[i])
    x
  }
  if (discrete) {
    new_map(NA, rule, settings$start, settings$from, settings$to)
  } else {
    new_flow(NA, rule, settings$start, settings$from, settings$to, dt = 1, max_step = 0.05)
  }
}

set_sampling <- function(model, dt, substeps, burn_in) {
  if (is.null(dt)) dt <- model$dt
  if (model$discrete) {
    if (!is_whole(dt)) stop_argument("dt", "a whole number of iterations for a map", dt)
    if (!is.null(substeps)) stop_argument("substeps", "NULL for a map", substeps)
  }
  model$substeps <- if (is.null(substeps)) ceiling(dt / model$max_step) else substeps
  intervals <- if (is_ramped(model)) 1000 else 100
  model$burn_in <- burn_in %||% min(ceiling(intervals * model$dt / dt), 10000)
  model$dt <- dt
  model
}

warn_if_diverged <- function(x, n) {
  lost <- which(!is.finite(rowSums(x))) - 1
  if (length(lost) > 0) {
    warn_reskmd("diverged", c(
      "{length(unique(lost %/% n))} series ran off to infinity, and {?is/are} {.code NA} from
       sample {min(lost %% n) + 1} at the earliest.",
      i = "Stop further from the bifurcation with {.arg to}, lower {.arg noise}, or raise
           {.arg substeps}."
    ))
  }
}

observe <- function(x, baseline, observation_noise) {
  x[!is.finite(rowSums(x)), ] <- NA
  if (observation_noise > 0) x <- x + stats::rnorm(length(x), sd = observation_noise)
  x + baseline
}

simulation_table <- function(records, dt, parameter, n_series) {
  n <- length(parameter)
  if (length(records) == 1) {
    x <- records$x
    records <- lapply(seq_len(ncol(x)), function(j) x[, j])
    names(records) <- if (ncol(x) == 1) "x" else paste0("x", seq_len(ncol(x)))
  }
  tibble::as_tibble(c(
    if (n_series > 1) list(id = rep(seq_len(n_series), each = n)),
    list(time = rep((seq_len(n) - 1) * dt, n_series)),
    records,
    list(parameter = rep(parameter, n_series))
  ))
}

# Rate-induced tipping: models that are stable at every `b`, and tip if `b` moves too fast.

rate_models <- function() {
  # Soil temperature x1 and carbon x2 under air temperature b, in years, degrees and kg a square
  # metre.
  compost_bomb <- function(x, b) {
    respired <- 0.01 * x[, 2] * 2.5^(x[, 1] / 10)
    # Beyond this the runaway outpaces the integrator, which would return finite nonsense.
    respired[x[, 1] > 60] <- Inf
    cbind(15.6 * respired - 2.0196 * (x[, 1] - b), 1.055 - respired)
  }
  list(
    moving_well = new_ramped(
      function(x, b) (x + b)^2 - 1, -1,
      to = 3, critical = 3, until = 0.5, dt = 0.005, max_step = 0.01
    ),
    # Its critical rate has no formula, and was found by bisection.
    compost_bomb = new_ramped(
      compost_bomb, c(8.149138, 49.9995),
      to = 10, critical = 0.1544, until = 0.2, dt = 0.1, max_step = 0.1, noise = 0.002
    )
  )
}

# `until` is the share of the ramp at which the run at the `critical` rate stops attracting its
# neighbours. Runs just above and below that rate part only after it.
new_ramped <- function(rule, start, to, critical, until, ...) {
  model <- new_flow("rate-induced", rule, start, from = 0, to = to, ...)
  utils::modifyList(model, list(critical = critical, rate = 1.05 * critical, until = until))
}

is_ramped <- function(model) identical(model$bifurcation, "rate-induced")

set_ramp <- function(model, rate, until) {
  check_number(rate, above = 0, allow_null = TRUE)
  check_number(until, above = 0, below = 1, allow_null = TRUE)
  given <- Filter(Negate(is.null), list(rate = rate, until = until))
  if (length(given) > 0 && !is_ramped(model)) {
    stop_reskmd("argument", c(
      "{.arg {names(given)}} appl{?ies/y} only to the models {.val {names(rate_models())}}.",
      i = "Move the parameter of other models with {.arg from} and {.arg to}."
    ))
  }
  utils::modifyList(model, given)
}

# The parameter at `n` samples, of which the last is where the ramp has come `until` of its way.
logistic_ramp <- function(model, n) {
  rise <- model$to - model$from
  if (rise == 0) {
    return(rep(model$from, n))
  }
  phase <- stats::qlogis(model$until) + 4 * model$rate / abs(rise) * model$dt * (seq_len(n) - n)
  model$from + rise * stats::plogis(phase)
}

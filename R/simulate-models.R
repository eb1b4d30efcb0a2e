#' Models that `simulate_tipping()` knows
#'
#' Each model has a stable equilibrium that is lost when its parameter `b` reaches `critical`. That
#' loss is called a bifurcation, and its kind decides what comes before it:
#'
#' * At a **fold** the equilibrium vanishes, and the system jumps to another state. At a
#'   **transcritical** or **pitchfork** bifurcation it slides into another, as when a population
#'   dwindles to zero. Before all three, disturbances die away ever more slowly.
#' * At a **Hopf** bifurcation (**Neimark-Sacker** for a map) a cycle is born. Before it,
#'   disturbances ring for ever longer.
#' * At a **period-doubling** the state starts to alternate between high and low.
#'
#' The **rate-induced** models never lose their equilibrium. They tip when it moves faster than they
#' can follow, so their `critical` is the steepest slope of `b` that they survive, on its default
#' way from 0 to 3 (`moving_well`) or from 0 to 10 (`compost_bomb`).
#'
#' A flow runs in continuous time, and the table gives its rate of change. A map moves in whole
#' steps, such as generations, and the table gives its next state. Two expressions are for `x1` and
#' `x2`. A normal form is the simplest equation with its kind of bifurcation.
#'
#' | model | equations |
#' | --- | --- |
#' | **Miyauchi, Ikeda and Kawahara (2025)** | |
#' | `saddle_node` | `-(x + 1) ((x - 1)^2 - b)` |
#' | `hopf` (subcritical) | `(b + 2 pi i) z - z r^2 (r^2 - 1)`; z = x1 + i x2 has modulus r |
#' | **Normal forms** | |
#' | `fold` | `-b - x^2` |
#' | `transcritical` | `b x - x^2` |
#' | `pitchfork` | `b x - x^3` |
#' | `supercritical_hopf` | `(b + i) z - z r^2` |
#' | `period_doubling` (map) | `-(1 + b) x + x^3` |
#' | `neimark_sacker` (map) | `exp(i) z (1 + b - r^2)` |
#' | **Applied models** | |
#' | `grazing` | `x (1 - x / 10) - b x^2 / (1 + x^2)`: vegetation under grazing pressure `b` |
#' | `lake` | `b - x + x^8 / (1 + x^8)`: phosphorus, with loading `b` and recycling |
#' | `overturning` | `b - x (1 + 6.2 (1 - x)^2)`: salinity contrast under freshwater flux `b` |
#' | `fishery` | `x (1 - x) - b x`: a stock under fishing effort `b` |
#' | `competition` | `x1 (1 - x1 - b x2)`, `x2 (1 - x2 - x1 / 5)`: one species excludes another |
#' | `toggle_switch` | `b / (1 + x2^2) - x1`, `b / (1 + x1^2) - x2`: two repressing genes |
#' | `predator_prey` | `x1 (1 - x1 / b) - e`, `e - x2 / 2`, with `e = x1 x2 / (1 + x1)` |
#' | `brusselator` | `1 - (b + 1) x1 + x1^2 x2`, `b x1 - x1^2 x2`: a chemical oscillator |
#' | `allee` | `x ((1 - x) (x - 0.2) - b)`: a harvested population that fails when sparse |
#' | `chemostat` | `g - b x1`, `b (1 - x2) - g`, with `g = 2 x1 x2 / (1 + x2)`: wash-out |
#' | `glycolysis` | `b - x1 x2^2`, `x1 x2^2 - x2`: a metabolic oscillator |
#' | `double_well` | `b + x - x^3`: a particle in a tilting potential |
#' | `magnet` | `tanh(b x) - x`: magnetisation at inverse temperature `b` |
#' | `buckling` | `x2`, `b x1 - 2 x2 - x1^3`: a damped beam under load |
#' | `neuron` | `x1 - x1^3 / 3 - x2`, `(x1 + b) / 2`: an excitable membrane |
#' | `logistic` (map) | `b x (1 - x)` |
#' | `overcompensation` (map) | `2 x / (1 + x^b)`: crowding of abruptness `b` |
#' | `delayed_ricker` (map) | `x1 exp(b (1 - x2))`, `x1` |
#' | `ricker` (map) | `x exp(b (1 - x))`: a population with growth rate `b` |
#' | `henon` (map) | `1 - b x1^2 + x2`, `0.3 x1` |
#' | `delayed_logistic` (map) | `b x1 (1 - x2)`, `x1`: crowding acts a generation late |
#' | `host_parasite` (map) | `3 x1 (1 - x1) - x1 x2`, `b x1 x2` |
#' | **Rate-induced** | |
#' | `moving_well` | `(x + b)^2 - 1`: a well that slides away from under its state |
#' | `compost_bomb` | `15.6 g - 2.0196 (x1 - b)`, `1.055 - g`, with `g = 0.01 x2 2.5^(x1 / 10)` |
#'
#' In `compost_bomb`, `x1` is the soil's temperature, `x2` its carbon, `g` its respiration and `b`
#' the air's temperature; time is in years. A run that passes 60 degrees has tipped, and is `NA`
#' from there on.
#'
#' Populations and concentrations are reflected at zero, so that noise cannot make them negative.
#'
#' @return A tibble with a row a model: its name (`model`), its `bifurcation`, the `kind` that
#'   [ews_assess()] should report (`NA` if rate-induced), whether it is a map (`discrete`), its
#'   number of state variables (`channels`), the `critical` value of the parameter or of its rate,
#'   and its defaults for `from`, `dt` and `noise`.
#' @seealso [simulate_tipping()]
#' @export
#' @examples
#' tipping_models()
tipping_models <- function() {
  models <- model_catalogue()
  field <- function(name, type) unname(vapply(models, `[[`, type, name))
  kinds <- c(
    fold = "fold-like", transcritical = "fold-like", pitchfork = "fold-like",
    Hopf = "oscillatory", "Neimark-Sacker" = "oscillatory", "period-doubling" = "period-doubling"
  )
  tibble::tibble(
    model = names(models),
    bifurcation = field("bifurcation", ""),
    kind = unname(kinds[field("bifurcation", "")]),
    discrete = field("discrete", TRUE),
    channels = unname(lengths(lapply(models, `[[`, "start"))),
    from = field("from", 0),
    critical = field("critical", 0),
    dt = field("dt", 0),
    noise = field("noise", 0)
  )
}

model_catalogue <- function() {
  c(
    paper_models(), normal_forms(), applied_flows(), physical_flows(), applied_maps(), rate_models()
  )
}

# `rule(x, b)` takes a matrix with a row a state. `max_step` is the longest step of integration.
new_flow <- function(bifurcation, rule, start, from, to, dt = 0.5, max_step = 0.25, noise = 0.01,
                     positive = FALSE) {
  list(
    bifurcation = bifurcation, rule = rule, start = start, from = from, to = to, critical = to,
    dt = dt, max_step = max_step, noise = noise, positive = positive, discrete = FALSE
  )
}

new_map <- function(...) {
  model <- new_flow(..., dt = 1, max_step = 1)
  model$discrete <- TRUE
  model
}

# Multiplies each row, read as x1 + i x2, by real + i imaginary.
complex_product <- function(x, real, imaginary) {
  cbind(real * x[, 1] - imaginary * x[, 2], imaginary * x[, 1] + real * x[, 2])
}

squared_radius <- function(x) x[, 1]^2 + x[, 2]^2

# A fold is where the parameter that balances the state `x` peaks.
fold_point <- function(balance, interval) {
  stats::optimize(balance, interval, maximum = TRUE, tol = 1e-10)$objective
}

paper_models <- function() {
  hopf <- function(x, b) {
    r2 <- squared_radius(x)
    complex_product(x, b - r2 * (r2 - 1), 2 * pi)
  }
  list(
    saddle_node = new_flow(
      "fold", function(x, b) -(x + 1) * ((x - 1)^2 - b),
      start = 1.8, from = 1, to = 0, dt = 0.1, max_step = 0.05
    ),
    hopf = new_flow("Hopf", hopf, start = c(0.1, 0), from = -1, to = 0, dt = 0.2, max_step = 0.04)
  )
}

normal_forms <- function() {
  neimark_sacker <- function(x, b) complex_product(x, cos(1), sin(1)) * (1 + b - squared_radius(x))
  list(
    fold = new_flow("fold", function(x, b) -b - x^2, 1, -1, 0, dt = 0.25, max_step = 0.125),
    transcritical = new_flow("transcritical", function(x, b) b * x - x^2, 0, -1, 0, noise = 0.002),
    pitchfork = new_flow("pitchfork", function(x, b) b * x - x^3, 0, -1, 0),
    supercritical_hopf = new_flow(
      "Hopf", function(x, b) complex_product(x, b - squared_radius(x), 1), c(0, 0), -1, 0
    ),
    period_doubling = new_map("period-doubling", function(x, b) -(1 + b) * x + x^3, 0, -0.5, 0),
    neimark_sacker = new_map("Neimark-Sacker", neimark_sacker, c(0, 0), -0.5, 0)
  )
}

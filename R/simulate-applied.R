# The applied models of `tipping_models()`, whose help gives their equations.

applied_flows <- function() {
  competition <- function(x, b) x * cbind(1 - x[, 1] - b * x[, 2], 1 - x[, 2] - x[, 1] / 5)
  toggle_switch <- function(x, b) b / (1 + x[, 2:1, drop = FALSE]^2) - x
  predator_prey <- function(x, b) {
    eaten <- x[, 1] * x[, 2] / (1 + x[, 1])
    cbind(x[, 1] * (1 - x[, 1] / b) - eaten, eaten - x[, 2] / 2)
  }
  brusselator <- function(x, b) {
    converted <- x[, 1]^2 * x[, 2] - b * x[, 1]
    cbind(1 - x[, 1] + converted, -converted)
  }
  chemostat <- function(x, b) {
    growth <- 2 * x[, 1] * x[, 2] / (1 + x[, 2])
    cbind(growth - b * x[, 1], b * (1 - x[, 2]) - growth)
  }
  glycolysis <- function(x, b) cbind(b - x[, 1] * x[, 2]^2, x[, 1] * x[, 2]^2 - x[, 2])
  flow <- function(...) new_flow(..., positive = TRUE)
  list(
    grazing = flow(
      "fold", function(x, b) x * (1 - x / 10) - b * x^2 / (1 + x^2), 9,
      from = 1, to = fold_point(function(x) (1 - x / 10) * (1 + x^2) / x, c(3, 8)),
      dt = 1, noise = 0.03
    ),
    lake = flow(
      "fold", function(x, b) b - x + x^8 / (1 + x^8), 0.5,
      from = 0.5, to = fold_point(function(x) x - x^8 / (1 + x^8), c(0.5, 1)), noise = 0.002
    ),
    overturning = flow(
      "fold", function(x, b) b - x * (1 + 6.2 * (1 - x)^2), 0.2,
      from = 1, to = fold_point(function(x) x * (1 + 6.2 * (1 - x)^2), c(0.2, 0.6)),
      dt = 0.2, max_step = 0.1, noise = 0.005
    ),
    fishery = flow("transcritical", function(x, b) x * (1 - x - b), 1, 0, 1, noise = 0.002),
    competition = flow("transcritical", competition, c(1, 0.8), 0, 1, noise = 0.002),
    toggle_switch = flow("pitchfork", toggle_switch, c(0.4, 0.4), 0.5, 2),
    predator_prey = flow("Hopf", predator_prey, c(1, 0.75), 1.6, 3, dt = 2, max_step = 0.5),
    brusselator = flow("Hopf", brusselator, c(1, 0.8), 0.8, 2, dt = 1),
    allee = flow("fold", function(x, b) x * ((1 - x) * (x - 0.2) - b), 1, 0, 0.16, noise = 0.005),
    chemostat = flow("transcritical", chemostat, c(0.7, 0.3), 0.5, 1, dt = 1, noise = 0.002),
    glycolysis = flow("Hopf", glycolysis, c(0.7, 1.5), 1.5, 1)
  )
}

physical_flows <- function() {
  buckling <- function(x, b) cbind(x[, 2], b * x[, 1] - 2 * x[, 2] - x[, 1]^3)
  neuron <- function(x, b) cbind(x[, 1] - x[, 1]^3 / 3 - x[, 2], (x[, 1] + b) / 2)
  list(
    double_well = new_flow(
      "fold", function(x, b) b + x - x^3, -1,
      from = 0, to = sqrt(4 / 27), dt = 0.25, max_step = 0.125
    ),
    magnet = new_flow("pitchfork", function(x, b) tanh(b * x) - x, 0, 0, 1),
    buckling = new_flow("pitchfork", buckling, c(0, 0), -1, 0),
    neuron = new_flow("Hopf", neuron, c(-1.4, -0.5), 1.4, 1, dt = 1)
  )
}

applied_maps <- function() {
  henon <- function(x, b) cbind(1 - b * x[, 1]^2 + x[, 2], 0.3 * x[, 1])
  delayed_logistic <- function(x, b) cbind(b * x[, 1] * (1 - x[, 2]), x[, 1])
  host_parasite <- function(x, b) x * cbind(3 * (1 - x[, 1]) - x[, 2], b * x[, 1])
  delayed_ricker <- function(x, b) cbind(x[, 1] * exp(b * (1 - x[, 2])), x[, 1])
  map <- function(...) new_map(..., positive = TRUE)
  list(
    logistic = map("period-doubling", function(x, b) b * x * (1 - x), 0.6, 2.4, 3, noise = 0.005),
    overcompensation = map("period-doubling", function(x, b) 2 * x / (1 + x^b), 1, 2.6, 4),
    delayed_ricker = map("Neimark-Sacker", delayed_ricker, c(1, 1), 0.4, 1),
    ricker = map("period-doubling", function(x, b) x * exp(b * (1 - x)), 1, 1.3, 2),
    henon = new_map("period-doubling", henon, c(1.3, 0.4), 0.05, 0.3675),
    delayed_logistic = map("Neimark-Sacker", delayed_logistic, c(0.3, 0.3), 1.4, 2, noise = 0.002),
    host_parasite = map("Neimark-Sacker", host_parasite, c(0.4, 0.7), 2.3, 3, noise = 0.002)
  )
}

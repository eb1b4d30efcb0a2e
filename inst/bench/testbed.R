# The simulated test bed behind `detection.R`. Sourcing this file defines `testbed()`.
#
# The models and seeds are split in three. Recipes may be tuned on "tuning" only. "validation" has
# shown up a weakness that was then mended, so it no longer gives an unbiased figure. "set_aside" is
# for reporting, with new seeds whenever the recipe changes. Each part holds all six bifurcations.

testbed_split <- list(
  tuning = list(
    seed = 1000,
    models = c(
      "saddle_node", "hopf", "fold", "pitchfork", "supercritical_hopf", "period_doubling",
      "grazing", "fishery", "predator_prey", "delayed_logistic"
    )
  ),
  validation = list(
    seed = 2000,
    models = c(
      "transcritical", "neimark_sacker", "lake", "overturning", "competition", "toggle_switch",
      "brusselator", "ricker", "henon", "host_parasite"
    )
  ),
  set_aside = list(
    seed = 5000,
    models = c(
      "allee", "double_well", "chemostat", "magnet", "buckling", "neuron", "glycolysis",
      "logistic", "overcompensation", "delayed_ricker"
    )
  )
)

testbed_families <- c("clean", "200 samples", "observation noise", "noise doubles", "noise reddens")

# A row a series: `family`, `model`, `kind`, `label` (1 tips), the design, and the matrix `values`.
# Each model is run at three sampling intervals (maps have only one) and three distances: tipping
# series cover 100%, 95% or 85% of the way to the bifurcation, and their nulls stay at 0%, 40% or
# 80% of it.
testbed <- function(part, replicates = 4) {
  split <- testbed_split[[part]]
  cells <- expand.grid(
    model = split$models, sampling = c(0.5, 1, 2), distance = 1:3, stringsAsFactors = FALSE
  )
  rows <- lapply(seq_len(nrow(cells)), function(i) {
    withr::with_seed(split$seed + i, testbed_cell(cells[i, ], replicates))
  })
  do.call(rbind, rows)
}

testbed_cell <- function(cell, replicates) {
  models <- reskmd::tipping_models()
  model <- models[models$model == cell$model, ]
  along <- function(share) model$from + share * (model$critical - model$from)
  reach <- c(1, 0.95, 0.85)[cell$distance]
  rest <- c(0, 0.4, 0.8)[cell$distance]
  sampling <- if (model$discrete) 1 else cell$sampling
  dt <- model$dt * sampling
  run <- function(from, to, batches = 1, ...) {
    testbed_runs(cell$model, batches, replicates, from = from, to = to, dt = dt, ...)
  }
  tipping <- function(...) run(model$from, along(reach), ...)
  null <- function(...) run(along(rest), along(rest), ...)

  long <- tipping(batches = 4)
  still <- null(batches = 2)
  series <- list(
    long[[1]], still[[1]],
    tipping(n = 200)[[1]], null(n = 200)[[1]],
    add_observation_noise(long[[2]]), add_observation_noise(still[[2]]),
    long[[3]], null(noise_growth = 2)[[1]],
    long[[4]], null(redness = c(0, 0.8))[[1]]
  )
  label <- rep(rep(1:0, each = replicates), length(testbed_families))
  replicate <- rep_len(seq_len(replicates), length(label))
  rows <- tibble::tibble(
    family = rep(testbed_families, each = 2 * replicates),
    model = cell$model,
    kind = models$kind[models$model == cell$model],
    label = label,
    sampling = sampling,
    reach = ifelse(label == 1, reach, rest),
    replicate = replicate,
    drifting = label == 0 & replicate %% 4 == cell$distance,
    values = unlist(series, recursive = FALSE)
  )
  rows$values[rows$drifting] <- lapply(rows$values[rows$drifting], add_drifting_mean)
  # Half of the records see only the first variable of their system.
  partial <- rows$replicate %% 2 == 0
  rows$values[partial] <- lapply(rows$values[partial], function(x) x[, 1, drop = FALSE])
  rows
}

# A list of batches, each a list of matrices.
testbed_runs <- function(system, batches, replicates, ...) {
  runs <- reskmd::simulate_tipping(system, n_series = batches * replicates, ...)
  states <- runs[startsWith(names(runs), "x")]
  series <- unname(lapply(split(states, runs$id), as.matrix))
  unname(split(series, rep(seq_len(batches), each = replicates)))
}

# Twice the spread of the process about its moving equilibrium, which the batch shares.
add_observation_noise <- function(batch) {
  shared <- Reduce(`+`, batch) / length(batch)
  squares <- Reduce(`+`, lapply(batch, function(x) colMeans((x - shared)^2)))
  spread <- sqrt(squares / (length(batch) - 1))
  lapply(batch, function(x) x + stats::rnorm(length(x), sd = rep(2 * spread, each = nrow(x))))
}

# Half a cycle of a sine at a random phase, with an amplitude of three standard deviations.
add_drifting_mean <- function(x) {
  angle <- stats::runif(1, 0, 2 * pi) + seq(0, pi, length.out = nrow(x))
  x + outer(3 * sin(angle), apply(x, 2, stats::sd))
}

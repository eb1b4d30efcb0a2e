# Whether a landmark fit is within 20% of the exact one or warns, on single windows of 3,000
# samples. The checks were tuned on seed 2 of the first twelve kinds. Takes about two minutes.
source("inst/bench/common.R")
set.seed(3)

size <- 3000
noise <- function(sd = 1) stats::rnorm(size, sd = sd)
draws <- list(
  "Stationary noise" = function() ar1(size),
  "Heavy-tailed noise" = function() as.vector(stats::filter(stats::rt(size, 3), 0.8, "recursive")),
  "Noisy oscillation" = function() sin(seq_len(size) / 9) + noise(0.3),
  "Random walk" = function() cumsum(noise()),
  "Approach to a fold" = function() {
    simulate_tipping("saddle_node", n = size, dt = 0.01, from = size * 1e-5)$x
  },
  "Chaos" = function() {
    Reduce(function(x, i) 3.9 * x * (1 - x), 2:size, stats::runif(1), accumulate = TRUE)
  },
  "Rare outliers" = function() replace(ar1(size), sample(size, 3), 40),
  "One short burst" = function() ar1(size) * (1 + 7 * (abs(seq_len(size) - sample(size, 1)) < 20)),
  "Level shift" = function() ar1(size, 0.5) + 10 * (seq_len(size) > sample(size, 1)),
  "Sparse counts" = function() stats::rpois(size, exp(0.3 * ar1(size) - 2)),
  "Three channels" = function() cbind(ar1(size), cumsum(noise()), sin(seq_len(size) / 20)),
  "Gaps" = function() replace(ar1(size, 0.98), sample(2:(size - 1), 10), NA),
  "Seasons with a trend" = function() {
    3 * sin(pi * seq_len(size) / 6) + seq(0, 5, length.out = size) + ar1(size, 0.6)
  },
  "Flickering" = function() 2 * sign(ar1(size, 0.99)) + noise(0.5),
  "Growing noise" = function() ar1(size, 0.7) * exp(seq(0, 3, length.out = size)),
  "Rounded to whole numbers" = function() round(0.3 * ar1(size, 0.95)),
  "Sunspots" = function() as.vector(datasets::sunspot.month)[seq_len(size)],
  "Ten coupled channels" = function() outer(ar1(size, 0.95), 1:10) + replicate(10, noise(10))
)
kernels <- list(kernel_laplacian(), kernel_rbf(), kernel_polynomial())
settings <- expand.grid(kernel = seq_along(kernels), delay = c(2, 12, 60), rank = c(NA, 1, 4))

compare <- function(x, ...) {
  exact <- reskmd(edmd(x, ..., na = "omit", threads = 1))
  t(vapply(c(10, 30, 100), function(landmarks) {
    warned <- FALSE
    fit <- withCallingHandlers(
      edmd(x, ..., landmarks = landmarks, na = "omit", threads = 1),
      reskmd_warning_approximate = function(warning) {
        warned <<- TRUE
        invokeRestart("muffleWarning")
      }
    )
    stopifnot(length(fit$centres) == landmarks)
    c(error = abs(reskmd(fit) / exact - 1), warned = warned)
  }, numeric(2)))
}

report(name = "nystrom", do.call(rbind, lapply(names(draws), function(series) {
  fits <- do.call(rbind, lapply(split(settings, seq_len(nrow(settings))), function(case) {
    rank <- if (!is.na(case$rank)) case$rank
    compare(draws[[series]](), kernel = kernels[[case$kernel]], delay = case$delay, rank = rank)
  }))
  error <- fits[, "error"]
  warned <- fits[, "warned"] == 1
  data.frame(
    series,
    fits = length(error), off_by_over_20_percent = sum(error > 0.2), warned = sum(warned),
    off_without_warning = sum(error > 0.2 & !warned),
    largest_error_without_warning = max(0, error[!warned])
  )
})))

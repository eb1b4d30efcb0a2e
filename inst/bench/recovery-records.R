# The records of the benchmarks recovery-*.R and tipping-time.R. The model's settings were chosen on
# seeds below 100, and the benchmarks use others. Each kind of record takes a number of samples and
# whether the rate `falls`, and gives a data frame of `time`, `x` and perhaps `rain`.
source("tests/testthat/helper-recovery.R", local = TRUE)

# A rate that falls from 0.4 to a sixth of that, or stays anywhere between the two. With a first
# rate of 0.4, version 0.1.0 has a power of 0.55 at even times and 0.15 where they grow finer.
some_rate <- function(falls) {
  if (falls) between(0.4, 0.4 / 6) else between(stats::runif(1, 0.4 / 6, 0.4))
}

sampled <- function(sampling, noise = between(1)) {
  function(n, falls) {
    time <- sample_times(n, sampling)
    data.frame(time, x = draw_ou(time, some_rate(falls), noise))
  }
}

# `shocks` takes the share of the record that has passed at each sample, and `seen` takes that and
# the state in units of its standard deviation.
troubled <- function(shocks = function(share) stats::rnorm(length(share)),
                     seen = function(x, share) x, sampling = "even") {
  function(n, falls) {
    time <- sample_times(n + 50, sampling)
    share <- pmax(0, (time - time[51]) / (time[n + 50] - time[51]))
    rate <- some_rate(falls)(share)
    keep <- exp(-rate * c(Inf, diff(time)))
    x <- recur(keep, sqrt((1 - keep^2) / (2 * rate)) * shocks(share))[-(1:50)]
    data.frame(time = time[-(1:50)], x = seen(x / stats::sd(x), share[-(1:50)]))
  }
}

added <- function(part, ...) troubled(seen = function(x, share) x + part(share), ...)
white <- function(share) stats::rnorm(length(share))

# Each sample is the mean over its own slice of time, as in a core.
sliced <- function(sampling) {
  function(n, falls) {
    edges <- sample_times(n + 1, sampling)
    fine <- stats::approx(seq(0, n), edges, seq(0.05, n, 0.1))$y
    x <- colMeans(matrix(draw_ou(fine, some_rate(falls)), 10))
    data.frame(time = (edges[-1] + edges[-(n + 1)]) / 2, x)
  }
}

forced <- function(lag) {
  function(n, falls) {
    keep <- if (falls) between(0.5, 0.93) else between(stats::runif(1, 0.4, 0.8))
    cbind(time = seq_len(n), draw_forced(n, keep, lag))
  }
}

samplings <- lapply(rlang::set_names(c("even", "random", "finer", "coarser")), sampled)

forcings <- list(
  "forcing in the same sample" = forced(0), "forcing a sample earlier" = forced(1),
  "forcing four samples earlier" = forced(4)
)

troubles <- list(
  "noise triples" = sampled("random", between(1, 3)),
  "noise falls to a third" = sampled("random", between(3, 1)),
  "noise doubles half way" = sampled("random", function(share) 1 + (share > 0.5)),
  "noise quadruples near the end" = sampled("even", function(share) 1 + 3 * (share > 0.85)),
  "heavy tails" = troubled(function(share) stats::rt(length(share), 3), sampling = "finer"),
  "shocks in bursts" = troubled(function(share) {
    white(share) * exp(recur(0.95 + 0 * share, 0.2 * white(share)))
  }),
  "red noise" = troubled(function(share) recur(0.4 + 0 * share, white(share))),
  "noise reddens" = troubled(function(share) recur(0.5 * share, white(share))),
  "exponential trend" = added(function(share) 20 * exp(4 * (share - 1)), sampling = "random"),
  "gentle curve" = added(function(share) 3 * exp(4 * (share - 1))),
  "wandering mean" = added(function(share) 2 * sin(10 * share + stats::runif(1, 0, 7))),
  "observation noise" = added(function(share) 0.5 * white(share), sampling = "finer"),
  "a sensor that improves" = added(function(share) (0.7 - 0.6 * share) * white(share)),
  "a better sensor half way" = added(function(share) ifelse(share < 0.5, 0.7, 0.1) * white(share)),
  "a season" = added(function(share) 3 * sin(2 * pi * seq_along(share) / 12)),
  "a level shift" = added(function(share) 5 * (share > stats::runif(1, 0.2, 0.9))),
  "three spikes" = added(function(share) replace(0 * share, sample(length(share), 3), 12)),
  "log-normal values" = troubled(seen = function(x, share) exp(x)),
  "small counts" = troubled(seen = function(x, share) stats::rpois(length(x), 4 * exp(x / 2))),
  "slices that grow thinner" = sliced("finer"), "slices that grow thicker" = sliced("coarser")
)

# These played no part in choosing the settings.
unseen <- list(
  "long memory" = added(function(share) {
    recur(0.99 + 0 * share, 0.1 * white(share)) + recur(0.9 + 0 * share, 0.2 * white(share))
  }),
  "skewed shocks" = troubled(function(share) stats::rexp(length(share)) - 1, sampling = "coarser"),
  "noise with a season" = troubled(function(share) {
    white(share) * (1 + 0.6 * sin(2 * pi * seq_along(share) / 12))
  }),
  "a trend that levels off" = added(function(share) 8 * stats::plogis(12 * (share - 0.6))),
  "rounded values" = troubled(seen = function(x, share) round(1.5 * x), sampling = "random"),
  "a hiatus" = function(n, falls) sampled("random")(1.25 * n, falls)[-(n / 2 + seq_len(n / 4)), ]
)

# Applies `method`, such as ews_recovery(), to a table of records.
analyse <- function(method, records, ...) {
  suppressWarnings(method(
    records, "x", "time",
    by = "id", driver = tidyselect::any_of("rain"), threads = 1, ...
  ))
}

# A series without a p-value counts as no alarm.
share_alarmed <- function(p_values) sum(p_values <= 0.05, na.rm = TRUE) / length(p_values)

# `count` records in one table, told apart by `id`.
draw_records <- function(record, count, ...) {
  vctrs::vec_rbind(!!!lapply(seq_len(count), function(id) cbind(id, record(...))))
}

# The first 80% of a model's approach to its bifurcation, in `n` samples. The column `tips` holds
# the time of the bifurcation.
draw_approaches <- function(model, count, n) {
  known <- tipping_models()[tipping_models()$model == model, ]
  to <- known$from + 0.8 * (known$critical - known$from)
  runs <- simulate_tipping(model, n = n, n_series = count, to = to)
  cbind(runs[names(runs) != "parameter"], tips = max(runs$time) / 0.8)
}

# Morr and Boers's estimator: the trend of the slower rate, fitted to three autocorrelations in each
# window.
morr_boers_trend <- function(x, window) {
  rates <- exp(seq(log(0.02), log(8), length.out = 120))
  pairs <- expand.grid(slow = rates, fast = rates)
  pairs <- pairs[pairs$slow < pairs$fast, ]
  curves <- vapply(1:3, function(lag) {
    (pairs$fast * exp(-pairs$slow * lag) - pairs$slow * exp(-pairs$fast * lag)) /
      (pairs$fast - pairs$slow)
  }, pairs$slow)
  sizes <- rowSums(curves^2)
  found <- apply(matrix(x, window), 2, function(part) {
    seen <- stats::acf(part, 3, plot = FALSE)$acf[-1]
    pairs$slow[which.min(sizes - 2 * curves %*% seen)]
  })
  -stats::cor(seq_along(found), found, method = "kendall")
}

# The false-alarm rate that ews_alarm() achieves when asked for 5%, and how often it sees a change.
# Run from the package's root, with reskmd installed: Rscript inst/bench/alarms.R [BASELINES]
library(reskmd)
options(reskmd.threads = 1, reskmd.progress = FALSE)
set.seed(1)

baselines <- as.integer(c(commandArgs(trailingOnly = TRUE), 60)[1])
window <- 100
horizon <- 500
horizons <- 10

autoregression <- function(ar, innovations = stats::rnorm) {
  function(n) {
    as.vector(utils::tail(stats::filter(innovations(n + 500), ar, method = "recursive"), n))
  }
}

systems <- list(
  "white noise" = autoregression(0),
  "AR(1), 0.5" = autoregression(0.5),
  "AR(1), 0.9" = autoregression(0.9),
  "damped oscillator" = autoregression(c(2 * 0.9 * cos(0.6), -0.9^2)),
  "AR(1), 0.5, heavy tails" = autoregression(0.5, function(n) stats::rt(n, df = 5))
)
# What a system above becomes, and the monitor's settings that should undo it.
dressings <- list(
  "AR(1), 0.5, season removed" = list(
    dress = function(x) data.frame(x = x + 5 * sin(seq_along(x) * pi / 6)),
    settings = list(detrend = detrend_season(12))
  ),
  "AR(1), 0.5, drift removed" = list(
    dress = function(x) data.frame(x = x + 10 * sin(seq_along(x) / 150)),
    settings = list(detrend = detrend_loess(span = 0.75))
  ),
  "AR(1), 0.5, red driver named" = list(
    dress = function(x) {
      rain <- systems[["AR(1), 0.9"]](length(x))
      data.frame(x = x + as.vector(stats::filter(rain, 0.5, method = "recursive")), rain)
    },
    settings = list(driver = "rain")
  )
)
cases <- rbind(
  data.frame(system = c(names(systems), names(dressings)), baseline = 1000, null = "arma"),
  data.frame(system = "AR(1), 0.5", baseline = 300, null = "arma"),
  data.frame(system = "AR(1), 0.5, heavy tails", baseline = 1000, null = "block")
)

# An AR(1) that carries on from `start` while its coefficient rises from 0.5 to 0.95.
slow_down <- function(start) {
  step <- function(x, ar) ar * x + stats::rnorm(1)
  Reduce(step, seq(0.5, 0.95, length.out = horizon), start, accumulate = TRUE)[-1]
}

# One baseline, and the share of the horizons after it that hold an alarm. The plain rule beside it
# raises the alarm whenever an indicator passes its own maximum over the baseline.
one_baseline <- function(system, baseline, null) {
  dressing <- dressings[[system]]
  x <- systems[[if (is.null(dressing)) system else "AR(1), 0.5"]](baseline + horizons * horizon)
  data <- if (is.null(dressing)) data.frame(x) else dressing$dress(x)
  quiet <- utils::head(data, baseline)
  monitor <- rlang::exec(ews_monitor, quiet, "x", window = window, step = 10, !!!dressing$settings)
  monitor <- ews_alarm(monitor, quiet, horizon = horizon, n_surrogates = 99, null = null)
  signals <- as_tibble(update(monitor, utils::tail(data, -baseline)))
  before <- signals[signals$time <= baseline, ]
  after <- signals[signals$time > baseline, ]
  record <- tapply(before$value, before$indicator, max)[after$indicator]
  share <- function(alarm) mean(tapply(alarm, (after$time - baseline - 1) %/% horizon, any))
  detected <- if (system == "AR(1), 0.5") {
    any(as_tibble(update(monitor, slow_down(x[baseline])))$alarm, na.rm = TRUE)
  }
  c(rate = share(after$alarm), plain = share(after$value > record), detected = c(detected, NA)[1])
}

results <- do.call(rbind, .mapply(function(system, baseline, null) {
  trials <- replicate(baselines, one_baseline(system, baseline, null))
  means <- rowMeans(trials)
  data.frame(
    system, baseline, null, window, horizon, baselines, horizons,
    rate = means[["rate"]], standard_error = stats::sd(trials["rate", ]) / sqrt(baselines),
    rate_of_baseline_maximum = means[["plain"]], detected = means[["detected"]]
  )
}, cases, NULL))
results[8:11] <- round(results[8:11], 3)
print(results, row.names = FALSE)
utils::write.csv(results, "inst/bench/results/alarms.csv", row.names = FALSE)

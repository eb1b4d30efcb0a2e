# What a monitor costs beside a batch run, and whether its cost stays flat over a million samples.
# Times are ratios of CPU time within this run, on one thread.
source("inst/bench/common.R")
options(reskmd.threads = 1)
set.seed(1)

cpu_time <- function(code) sum(system.time(code)[c("user.self", "sys.self")])

feed <- function(monitor, x, size) {
  for (start in seq(0, length(x) - size, by = size)) {
    monitor <- update(monitor, x[start + seq_len(size)])
  }
  monitor
}

against_batch <- function(samples = 10000, repeats = 3) {
  x <- simulate_tipping("saddle_node", n = samples)$x
  settings <- list(indicators = ind_reskmd(delay = 400), window = 1000, step = 1)
  batch <- function(x) do.call(ews, c(list(x), settings))
  live <- function(x) as_tibble(feed(do.call(ews_monitor, settings), x, 1000))
  difference <- max(abs(live(x)$value / batch(x)$value - 1))
  ratios <- replicate(repeats, cpu_time(live(x)) / cpu_time(batch(x)))
  data.frame(
    measure = c("Time, relative to ews()", "Largest relative difference from ews()"),
    history = Inf, samples = samples, value = c(stats::median(ratios), difference)
  )
}

# Monitors are values, so the young one and the old one can be timed turn about on the same data.
time_ratio <- function(old, young, x, size, repeats = 5) {
  stats::median(replicate(repeats, cpu_time(feed(old, x, size)) / cpu_time(feed(young, x, size))))
}

over_a_million <- function(history) {
  x <- as.vector(stats::arima.sim(list(ar = 0.7), 1e6))
  young <- feed(ews_monitor(window = 100, step = 1, history = history), x[1:1e4], 1000)
  old <- feed(young, x[-(1:1e4)], 1000)
  bytes <- function(monitor) length(serialize(monitor, NULL))
  data.frame(
    measure = c(
      "Time per sample, relative to a run of 10,000 samples: in chunks of 1,000",
      "The same, one sample at a time", "Size in bytes", "Size in bytes"
    ),
    history = history, samples = c(1e6, 1e6, 1e4, 1e6),
    value = c(
      time_ratio(old, young, x[1:20000], 1000), time_ratio(old, young, x[1:500], 1),
      bytes(young), bytes(old)
    )
  )
}

report(rbind(against_batch(), over_a_million(1000), over_a_million(Inf)), "monitor")

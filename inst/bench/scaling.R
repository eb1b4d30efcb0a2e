# How time and memory grow with threads, length and workers. Takes about three minutes.
source("inst/bench/common.R")
set.seed(1)

paper <- function(data, ..., step = 50) {
  kernel <- kernel_laplacian(1e-4)
  function() roll_reskmd(data, "x", ..., kernel = kernel, window = 1000, delay = 400, step = step)
}
ratio <- function(times) times[[1]] / times[[2]]
pressure <- tipping_data("thermoacoustic")
records <- function(step) {
  on_threads <- function(threads) paper(pressure, by = "id", threads = threads, step = step)
  ratio(time_jobs(on_threads(1), on_threads(2), rounds = 21))
}
long <- data.frame(x = ar1(2e5))
signals <- roll_reskmd(long$x[1:2000])
surrogates <- function(threads) function() ews_test(signals, 99, threads = threads)

# The series is made in the measured process, so that its memory counts too.
run_alone <- function(n) {
  measure_alone(function(n) {
    x <- rep_len(sin((1:1e4)^2), n)
    nrow(reskmd::roll_reskmd(x, window = 1000, delay = 400, step = 50, threads = 1))
  }, n)
}
short <- run_alone(2e5)
tenfold <- run_alone(2e6)

grid <- data.frame(cell = rep(1:10000, each = 500), x = ar1(5e6, 0.7))
on_workers <- function(workers) {
  future::plan(future::cluster, workers = workers)
  on.exit(future::plan(future::sequential))
  roll_reskmd(grid[1:5000, ], "x", by = "cell")
  seconds_of(function() roll_reskmd(grid, "x", by = "cell"))
}
workers <- vapply(1:2, on_workers, numeric(1))

figures <- c(
  "Speed-up with two threads: 39 series of 101 windows" = records(step = 10),
  "Speed-up with two threads: 39 series of 21 windows" = records(step = 50),
  "Speed-up with two threads: one series of 200,000 samples" =
    ratio(time_jobs(paper(long, threads = 1), paper(long, threads = 2))),
  "Speed-up with two threads: surrogates" =
    ratio(time_jobs(surrogates(1), surrogates(2), rounds = 3)),
  "Time per window in 2,000,000 samples, relative to 200,000" =
    (tenfold$seconds / tenfold$value) / (short$seconds / short$value),
  "Bytes of memory for each further sample, which itself takes 8" =
    1e6 * (tenfold$added - short$added) / 1.8e6,
  "Seconds for 10,000 series of 500 samples on one worker" = workers[1],
  "The same on two workers" = workers[2],
  "Speed-up with two workers" = ratio(workers)
)
report(data.frame(measure = names(figures), value = unname(figures)), "scaling")

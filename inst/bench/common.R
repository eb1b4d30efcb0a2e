# What the benchmarks share. Run each from the package's root, with reskmd installed, on an idle
# machine, and with OPENBLAS_NUM_THREADS=1 so that the dense definition has one thread too.
library(reskmd)
source("tests/testthat/helper-dense.R")
options(reskmd.progress = FALSE)

seconds_of <- function(job) {
  start <- Sys.time()
  job()
  as.double(Sys.time() - start, units = "secs")
}

# The median seconds of each job after a warm-up. The jobs take turns, so that a slow spell of the
# machine falls on all alike; a quick one repeats to fill a fifth of a second.
time_jobs <- function(..., rounds = 5) {
  jobs <- list(...)
  repeats <- ceiling(0.2 / vapply(jobs, seconds_of, numeric(1)))
  times <- replicate(rounds, mapply(function(job, count) {
    seconds_of(function() for (i in seq_len(count)) job()) / count
  }, jobs, repeats))
  apply(rbind(times), 1, stats::median)
}

# Runs `job` in a new process. Gives its `value`, its `seconds`, the process's peak resident memory
# in MB, and how much of that the job `added`. Linux only.
measure_alone <- function(job, ...) {
  callr::r(function(job, arguments) {
    peak <- function() {
      as.numeric(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))) / 1e3
    }
    options(reskmd.progress = FALSE)
    reskmd::roll_reskmd(datasets::Nile)
    before <- peak()
    seconds <- system.time(value <- do.call(job, arguments))[["elapsed"]]
    list(value = value, seconds = seconds, peak = peak(), added = peak() - before)
  }, list(job, list(...)))
}

ar1 <- function(n, phi = 0.9) as.vector(stats::arima.sim(list(ar = phi[phi != 0]), n))

# Prints a table, and keeps it for the manual.
report <- function(table, name) {
  table[] <- lapply(table, function(column) if (is.double(column)) signif(column, 3) else column)
  print(table, row.names = FALSE)
  utils::write.csv(table, file.path("inst/bench/results", paste0(name, ".csv")), row.names = FALSE)
}

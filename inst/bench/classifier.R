# The classifier's time a window, by instruction set and threads. Needs the weights.
source("inst/bench/common.R")
set.seed(1)
x <- stats::rnorm(2000)

time_case <- function(instructions, threads, length, window, windows) {
  reskmd:::cpp_instruction_sets(instructions)
  samples <- x[seq_len(window + windows - 1)]
  run <- function() {
    roll_classifier(samples, length = length, window = window, step = 1, threads = threads)
  }
  1000 * time_jobs(run, rounds = 3) / windows
}

sets <- reskmd:::cpp_instruction_sets()
machines <- data.frame(instructions = c(sets[1], sets), threads = c(2, rep(1, length(sets))))
shapes <- data.frame(
  length = c(500, 1500, 500), window = c(500, 1000, 500), windows = c(128, 128, 1)
)
cases <- merge(machines, shapes)
cases$ms_a_window <- unlist(.mapply(time_case, cases, NULL))
report(cases, "classifier")

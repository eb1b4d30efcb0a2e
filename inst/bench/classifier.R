# Time for each window of the classifier, by instruction set and threads. Needs the weights.
# Rscript inst/bench/classifier.R
library(reskmd)
options(reskmd.progress = FALSE)

set.seed(1)
x <- stats::rnorm(2000)

# The best of three, the first of which also fetches the weights.
time_case <- function(set, threads, length, window, windows) {
  reskmd:::cpp_instruction_sets(set)
  samples <- x[seq_len(window + windows - 1)]
  seconds <- replicate(3, system.time(
    roll_classifier(samples, length = length, window = window, step = 1, threads = threads)
  )[["elapsed"]])
  1000 * min(seconds) / windows
}

sets <- reskmd:::cpp_instruction_sets()
shapes <- data.frame(
  length = c(500, 1500, 1500, 500), window = c(500, 1000, 1500, 500), windows = c(256, 256, 256, 1)
)
machines <- data.frame(set = c(sets[1], sets), threads = c(2, rep(1, length(sets))))
cases <- merge(machines, shapes)
cases$ms_per_window <- unlist(.mapply(time_case, cases, NULL))

# A step reads two samples, in each of 20 networks. Steps of pure padding are shared.
products <- 2 * 12 * 50 + (50 + 50) * 200 + (50 + 10) * 40
cases$gflops <- 2 * 20 * products * cases$window / 2 / cases$ms_per_window / 1e6
print(cases, digits = 3, row.names = FALSE)

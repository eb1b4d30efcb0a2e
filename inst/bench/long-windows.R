# Long windows beside one dense window of 10,000 samples. Takes about three minutes and 4 GB, nearly
# all for the dense window.
source("inst/bench/common.R")
set.seed(1)

approach <- function(n) simulate_tipping("saddle_node", n = n, dt = 0.01, from = n * 1e-5)$x
study <- approach(20000)
run <- function(x, ...) measure_alone(reskmd::roll_reskmd, x, ..., delay = 800)

# The RBF kernel is the quickest for the dense definition, so its time is the strictest measure.
dense <- measure_alone(function(x, oracle) {
  source(oracle)
  dense_roll(x, 10000, 1, kernel = "rbf", gamma = 1e-4, delay = 800)
}, study[1:10000], "tests/testthat/helper-dense.R")
runs <- list(
  "Dense definition, one window of 10,000" = dense,
  "All 21 windows of 10,000, RBF, one thread" =
    run(study, kernel = kernel_rbf(1e-4), window = 10000, step = 500, threads = 1),
  "One window of 100,000, default kernel, two threads" = run(ar1(1e5), window = 1e5, threads = 2),
  "One window of 1,000,000, 100 landmarks, two threads" =
    run(ar1(1e6), window = 1e6, landmarks = 100, threads = 2)
)
stopifnot(same_reskmd(runs[[2]]$value$value[1], dense$value$reskmd))
seconds <- vapply(runs, `[[`, numeric(1), "seconds")
report(name = "long-windows", data.frame(
  run = names(runs), seconds = seconds, share_of_dense = seconds / seconds[1],
  peak_mb = vapply(runs, `[[`, numeric(1), "peak")
))

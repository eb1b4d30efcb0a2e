# The cost of the classical indicators and of a surrogate test, on one thread. Takes two minutes.
source("inst/bench/common.R")
set.seed(1)

x <- ar1(10000)
moments <- function(x, window) {
  indicators <- list(ind_variance(FALSE), ind_ac1(FALSE))
  function() ews(x, indicators = indicators, window = window, step = 1, threads = 1)$value
}
# earlywarnings is not on CRAN for R 4.2, so a plain loop stands in for its generic_ews().
loop <- function() {
  t(vapply(5000:10000, function(end) {
    window <- x[(end - 4999):end]
    c(var(window), cor(window[-1], window[-5000]))
  }, numeric(2)))
}
stopifnot(all.equal(moments(x, 5000)(), as.vector(loop()), tolerance = 1e-12))
plain <- time_jobs(loop, moments(x, 5000))
long <- ar1(2e5)
widths <- time_jobs(moments(long[1:100100], 100), moments(long, 1e5))

# The plain runs and the surrogates take turns, a third of each at a time.
series <- x[1:2000]
signals <- roll_reskmd(series, threads = 1)
runs <- function() for (i in 1:333) roll_reskmd(series, threads = 1)
test <- rowSums(replicate(3, c(
  seconds_of(runs), seconds_of(function() ews_test(signals, 333, threads = 1))
)))
short <- time_jobs(function() roll_reskmd(Nile, threads = 1))

figures <- c(
  "Speed-up over a plain loop, on 10,000 samples" = plain[1] / plain[2],
  "Time for a window of 100,000 samples, relative to one of 100" = widths[2] / widths[1],
  "Time for 999 surrogates of ResKMD, relative to 999 separate calls" = test[2] / test[1],
  "Milliseconds for a whole call of roll_reskmd() on 100 samples" = 1000 * short[[1]]
)
report(data.frame(measure = names(figures), value = unname(figures)), "analysis")

# The time of a whole call of ews_recovery() on one thread, relative to stats::arima() on the same
# series, and on ten times the samples.
source("inst/bench/common.R")
bench <- new.env()
sys.source("inst/bench/recovery-records.R", bench)

fit_each <- function(series, fit) function() for (x in series) fit(x)
recovery <- function(x) ews_recovery(x, threads = 1)
arma <- function(x) suppressWarnings(try(stats::arima(x, c(1, 0, 1), method = "ML"), TRUE))

set.seed(1205)
draws <- list(
  "stable" = function(n) ar1(n, 0.7),
  "slowing" = function(n) bench$samplings$even(n, TRUE)$x,
  "slowing, with a trend" = function(n) simulate_tipping("grazing", n = n, to = 2.3)$x
)
report(vctrs::vec_rbind(!!!lapply(names(draws), function(name) {
  short <- replicate(20, draws[[name]](1000), simplify = FALSE)
  long <- replicate(10, draws[[name]](10000), simplify = FALSE)
  seconds <- time_jobs(
    ours = fit_each(short, recovery), arima = fit_each(short, arma),
    long = fit_each(long, recovery), rounds = 3
  ) / c(20, 20, 10)
  data.frame(
    record = name, milliseconds = 1000 * seconds[["ours"]],
    relative_to_arima = seconds[["ours"]] / seconds[["arima"]],
    ten_times_the_samples = seconds[["long"]] / seconds[["ours"]]
  )
})), "recovery-speed")

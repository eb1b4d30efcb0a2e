# The cost of significance, on 60 stationary series of 480 samples. Speeds are relative to
# plain_pixel() on the same series, which tests nothing. About two minutes.
source("inst/bench/common.R")
source("inst/bench/plain-pixel.R")

stationary <- function(count) {
  values <- lapply(stats::runif(count, 0.3, 0.8), function(phi) ar1(480, phi))
  data.frame(id = rep(seq_len(count), each = 480), x = unlist(values))
}
set.seed(1)
data <- stationary(60)
plain <- function() lapply(split(data$x, data$id), plain_pixel)
verdict <- function(threads, records = data) {
  function() ews_assess(records, "x", by = "id", threads = threads)
}
test <- function(threads) {
  function() {
    signals <- ews(
      data, "x",
      by = "id", indicators = ind_ac1(), detrend = detrend_loess(), threads = threads
    )
    ews_test(signals, n_surrogates = 199, threads = threads)
  }
}
seconds <- time_jobs(
  plain = plain, verdict = verdict(1), verdict_two = verdict(2), test = test(1), test_two = test(2),
  rounds = 15
)
alarms <- ews_assess(stationary(10000), "x", by = "id")$p_value <= 0.05
# Sixty verdicts take a twentieth of a second, so R's share and the threads' start weigh on them.
more <- stationary(600)
longer <- time_jobs(verdict(1, more), verdict(2, more), rounds = 15)

report(data.frame(
  measure = c(
    "Speed of ews_assess()", "Speed of ews_test() after loess, 199 surrogates",
    "Speed-up of ews_assess() with two threads", "Speed-up of ews_test() with two threads",
    "Speed-up of ews_assess() with two threads, on 600 series",
    "False alarms of ews_assess() in 10,000 series"
  ),
  value = unname(c(
    seconds["plain"] / seconds[c("verdict", "test")],
    seconds[c("verdict", "test")] / seconds[c("verdict_two", "test_two")],
    longer[1] / longer[2], mean(alarms)
  )),
  target = c(5, 1, 1.8, 1.8, 1.8, 0.05)
), "runner")

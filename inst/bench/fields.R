# roll_reskmd() with its defaults on 600 samples of many channels, beside the distances between the
# samples of one window in base R. One thread. Takes about half a minute.
source("inst/bench/common.R")
set.seed(1)

report(name = "fields", do.call(rbind, lapply(c(500L, 1000L, 2000L, 4000L), function(channels) {
  x <- outer(ar1(600), stats::rnorm(channels)) + stats::rnorm(600 * channels)
  seconds <- time_jobs(
    function() roll_reskmd(x, threads = 1), function() stats::dist(x[1:300, ], "manhattan")
  )
  data.frame(
    channels,
    reskmd_seconds = seconds[1], dist_seconds = seconds[2], share_of_dist = seconds[1] / seconds[2]
  )
})))

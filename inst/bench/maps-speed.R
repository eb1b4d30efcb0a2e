# The speed of a map for each cell of 480 months, relative to the loop that a study writes in R.
source("inst/bench/maps-common.R")
set.seed(1)

large <- simulate_field(100)
small <- simulate_field(40)
path <- write_field(100, function(t) large[, , t])

tau_of <- function(field) {
  detrend <- list(detrend_season(12), detrend_linear())
  function() {
    ews_map(
      field,
      time = months, indicators = ind_ac1(), detrend = detrend, n_surrogates = 0, threads = 1
    )
  }
}
# How long the last few cells draw is a matter of luck, so each round has its own seed.
verdict_on <- function(threads) {
  round <- 0
  function() {
    round <<- round + 1
    withr::with_seed(round, ews_map(small, time = months, threads = threads))
  }
}
seconds <- time_jobs(
  function() for (i in 1:40) plain_pixel(small[i, 1, ]),
  tau_of(large), tau_of(path), verdict_on(1), verdict_on(2)
) / c(40, 100^2, 100^2, 40^2, 40^2)

report(data.frame(
  map = c(
    "A loop in plain R: tau of autocorrelation, no test", "Tau of autocorrelation, no test",
    "The same from a NetCDF file", "The verdict with q-values", "The verdict with q-values"
  ),
  threads = c(1, 1, 1, 1, 2), microseconds = 1e6 * seconds, speed = seconds[1] / seconds,
  target = c(NA, 150, NA, 5, 8)
), "maps-speed")

# The series and the monitor behind fixtures/monitor-format-1.rds, which is
# saveRDS(fixture_monitor(), version = 2). Keep that file as it is: it stands for users' saved
# monitors. A new format gets a new file beside it.
fixture_series <- function() {
  noise <- withr::with_seed(1, stats::rnorm(300))
  data.frame(
    day = as.Date("2020-01-01") + 0:299,
    level = as.vector(stats::filter(noise * rep(c(1, 4), c(250, 50)), 0.6, "recursive"))
  )
}

fixture_monitor <- function() {
  quiet <- fixture_series()[1:203, ]
  monitor <- ews_monitor(quiet, "level", "day", window = 40, step = 5)
  withr::with_seed(1, ews_alarm(monitor, quiet, horizon = 50, n_surrogates = 99, null = "ar1"))
}

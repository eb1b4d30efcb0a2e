run_recovery <- function(x, context = list(), count = 0, keep = NULL, threads = 1L) {
  values <- lapply(if (is.list(x)) x else list(x), as.matrix)
  draws <- new_draws(count, seq_along(values), seed = 1)
  run_series(recovery_job(NULL), values, list(list(context = context)), draws, keep, threads)
}

test_that("the report tells a falling rate from growing noise, at uneven times", {
  withr::local_seed(1)
  times <- sample_times(3000, "finer")
  slowing <- draw_ou(times, function(share) 0.6 / 4^share)
  louder <- draw_ou(times, between(0.3), function(share) 2^share)
  report <- run_recovery(list(slowing, louder), list(times = times))$report
  expect_gt(report$score[1], 5)
  expect_lt(abs(report$score[2]), 3)
  expect_lt(max(abs(report$rate_change - c(-log(4), 0))), 0.5)
  expect_lt(max(abs(report$noise_change - c(0, log(4)))), 0.3)
  expect_lt(max(abs(report$variance_change - log(4))), 0.5)
  expect_identical(mode_kinds(report$mode), c("real", "real"))
})

test_that("surrogates have a constant rate, and the record's gaps and response to its driver", {
  withr::local_seed(2)
  forced <- draw_forced(400, between(0.3, 0.9))
  x <- replace(forced$x, 100:104, NA)
  run <- run_recovery(x, list(driver = matrix(forced$rain)), 100, c("surrogates", "samples"))
  expect_gt(run$observed[1], 5)
  expect_lt(abs(mean(run$surrogates[[1]])), 0.4)
  expect_equal(stats::sd(run$surrogates[[1]]), 1, tolerance = 0.25)
  drawn <- matrix(run$samples[[1]], 400)
  expect_identical(which(is.na(drawn[, 1])), 100:104)
  # Each has a trend of its own, which differences take out.
  expect_gt(min(stats::cor(diff(drawn), diff(forced$rain), use = "complete.obs")), 0.5)
})

test_that("surrogates do not depend on the threads", {
  withr::local_seed(3)
  times <- sample_times(150, "random")
  x <- cbind(draw_ou(times, between(0.3)), draw_ou(times, between(2)))
  draw <- function(threads) run_recovery(x, list(times = times), 40, "surrogates", threads)
  expect_identical(draw(2L), draw(1L))
})

test_that("gaps in a series and its driver that grow rarer do not pass for slowing", {
  withr::local_seed(4)
  forced <- draw_forced(4000, between(0.6))
  forced[stats::runif(4000) < seq(0.6, 0, length.out = 4000), ] <- NA
  report <- run_recovery(forced$x, list(driver = matrix(forced$rain)))$report
  expect_lt(abs(report$rate_change), 0.2)
})

runner_case <- function(count, indicators = ind_ac1()) {
  recipe <- new_recipe(indicators, 0.5, 4, detrend = detrend_loess(0.5))
  list(
    job = trend_job(recipe), values = replicate(count, cbind(ar1_series(90)), simplify = FALSE),
    plans = list(plan_windows(90L, 1, recipe))
  )
}

run_case <- function(case, draws, ...) run_series(case$job, case$values, case$plans, draws, ...)

test_that("a surrogate depends on the seed, its series and its number, and on nothing else", {
  set.seed(1)
  case <- runner_case(9)
  whole <- run_case(case, new_draws(20, 1:9, seed = 7), "surrogates")
  expect_identical(run_case(case, new_draws(20, 1:9, seed = 7), "surrogates", threads = 2L), whole)
  case$values <- case$values[c(5, 5)]
  late <- run_case(case, new_draws(8, c(5, 6), seed = 7, first = 12), "surrogates", threads = 2L)
  expect_identical(late$surrogates[[1]], whole$surrogates[[5]][13:20])
  expect_false(identical(late$surrogates[[2]], late$surrogates[[1]]))
})

test_that("drawing stops where the kept surrogates say it should, on any threads", {
  set.seed(2)
  case <- runner_case(3, list(ind_ac1(), ind_variance()))
  kept <- run_case(case, new_draws(150, 1:3, seed = 1), "surrogates")
  for (threads in 1:2) {
    run <- run_case(case, new_draws(150, 1:3, seed = 1, stop_after = 10), threads = threads)
    for (i in 1:3) {
      reached <- apply(matrix(kept$surrogates[[i]], 2) >= kept$observed[i, ] - 1e-12, 1, cumsum)
      expect_equal(run$drawn[i, ], pmin(150, colSums(reached < 10) + 1))
      expect_equal(run$exceeded[i, ], pmin(10, reached[150, ]))
    }
  }
  expect_lt(min(run$drawn), 150)
})

test_that("a p-value stays valid when drawing stops early", {
  # Under the null the series takes each rank alike, and its surrogates come in any order.
  ranks <- as.matrix(expand.grid(rep(list(0:1), 9)))
  chance <- 1 / (10 * choose(9, rowSums(ranks)))
  reached <- t(apply(ranks, 1, cumsum))
  p <- sequential_p_value(pmin(9, rowSums(reached < 3) + 1), pmin(3, reached[, 9]), 3)
  for (level in unique(p)) expect_equal(sum(chance[p <= level]), level)
})

test_that("a user's function takes the same road as the core's indicators", {
  set.seed(3)
  signals <- ews(
    ar1_series(80),
    indicators = list(core = ind_variance(FALSE), own = var), detrend = detrend_gaussian()
  )
  surrogates <- about(ews_test(signals, 12, threads = 2))$surrogates
  expect_equal(surrogates[[2]], surrogates[[1]])
  expect_gt(sd(surrogates[[1]]), 0)

  calls <- 0
  tiring <- ews(ar1_series(40), indicators = function(x) {
    if ((calls <<- calls + 1) > 60) stop("tired") else var(x)
  })
  expect_cause(ews_test(tiring, 9), "indicator")
})

test_that("the columns of a matrix are series, without their missing ends", {
  set.seed(4)
  case <- runner_case(2)
  want <- run_case(case, new_draws(5, 1:2, seed = 3), "surrogates")
  case$values <- cbind(c(NA, NA, case$values[[1]]), c(case$values[[2]], NA, NA), NA)
  got <- run_case(case, new_draws(5, 1:3, seed = 3), "surrogates")
  expect_identical(got$surrogates[1:2], want$surrogates)
  expect_identical(got$report$cause, c(NA, NA, "too_short"))
})

test_that("a surrogate keeps the response to a driver, and draws only its own shocks", {
  set.seed(5)
  rain <- ar1_series(600, 0.8)
  x <- c(stats::filter(rain + rnorm(600, sd = 0.3), 0.5, "recursive"))
  drawn <- surrogates_of(x, "fourier", driver = cbind(rain))[[1]][, 1]
  fit <- lm(drawn[-1] ~ drawn[-600] + rain[-1])
  expect_equal(unname(c(coef(fit)[2:3], sigma(fit))), c(0.5, 1, 0.3), tolerance = 0.05)
  expect_lt(abs(cor(resid(fit), resid(lm(x[-1] ~ x[-600] + rain[-1])))), 0.2)
})

test_that("windows that are detrended on their own agree in R and in the core", {
  set.seed(6)
  x <- cbind(ar1_series(150) + sin(1:150))
  steps <- as_detrend(list(detrend_difference(), detrend_loess(0.6)))
  indicators <- as_indicators(list(ind_variance(), ind_cv(), ind_reskmd()))
  plan <- plan_ends(seq(50, 150, by = 10), 50)
  got <- compute_windows(list(x), list(plan), indicators, 1L, detrend = steps)
  expect_equal(got$variance$value, plain_roll(x, 50, 10, function(window) {
    var(without_line(remove_trend(steps, cbind(window))[, 1]))
  }))
  job <- new_job(NULL, indicators, window_detrend = steps)
  taus <- cpp_kendall(unlist(lapply(got, `[[`, "value")), rep(11L, 3))$tau
  expect_equal(run_series(job, list(x), list(plan), new_draws(0, 1))$observed[1, ], taus)
})

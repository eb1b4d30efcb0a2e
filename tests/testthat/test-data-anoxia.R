made_up_records <- function() {
  at <- -30 + cumsum(rep(c(0.1, 0.3, 0.2), 40))
  tibble::tibble(
    id = rep(0:1, each = 120), time = rep(at, 2), x = c(5 + sin(3 * at), cos(at^2)),
    transition = at[100]
  )
}

test_that("a tipping series is the natural spline through its record, up to the transition", {
  records <- made_up_records()
  set <- anoxia_set(records, seed = 1)
  expect_identical(set$id, rep(0:3, each = 2000))
  expect_identical(set$label, rep(1:0, each = 4000))
  first <- set[set$id == 0, ]
  expect_equal(first$time, seq(records$time[1], records$time[100], length.out = 2000))
  spline <- stats::splinefun(records$time[1:100], records$x[1:100], method = "natural")
  expect_equal(first$x, spline(first$time))
  expect_identical(set$time[set$id == 2], first$time)
})

test_that("a null starts at the first value and has the statistics of the detrended start", {
  withr::local_seed(1)
  start <- 7 + 0.01 * (1:5000) + stats::arima.sim(list(ar = 0.6), 5000, sd = 0.8)
  x <- c(start, stats::rnorm(50000, sd = 100))
  null <- matched_ar1(x, n_fit = 5000)
  expect_identical(null[1], x[1])
  expect_lt(abs(mean(null)), 0.05)
  expect_equal(stats::var(null), 1, tolerance = 0.1)
  expect_equal(stats::cor(null[-1], null[-55000]), 0.6, tolerance = 0.05)
})

test_that("the nulls depend on the seed alone, and the user's stream is left as it was", {
  records <- made_up_records()
  set <- anoxia_set(records, seed = 1)
  other <- anoxia_set(records, seed = 2)
  expect_identical(other[other$label == 1, ], set[set$label == 1, ])
  expect_gt(mean(other$x != set$x), 0.49)

  withr::local_preserve_seed()
  kind <- RNGkind("L'Ecuyer-CMRG", "Ahrens-Dieter")
  withr::defer(RNGkind(kind[1], kind[2]))
  stream <- globalenv()$.Random.seed
  expect_identical(anoxia_set(records, seed = 1), set)
  expect_identical(globalenv()$.Random.seed, stream)

  rm(".Random.seed", envir = globalenv())
  expect_identical(anoxia_set(records, seed = 1), set)
  expect_null(globalenv()$.Random.seed)
  expect_identical(RNGkind()[1:2], c("L'Ecuyer-CMRG", "Ahrens-Dieter"))
})

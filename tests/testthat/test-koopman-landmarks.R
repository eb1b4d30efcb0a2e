# The value with landmarks, whether it came with a warning, and its relative error.
approximate <- function(x, landmarks, ...) {
  warned <- FALSE
  fit <- withCallingHandlers(
    edmd(x, landmarks = landmarks, ...),
    reskmd_warning_approximate = function(warning) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  error <- abs(reskmd(fit) / reskmd(edmd(x, ...)) - 1)
  list(centres = length(fit$centres), warned = warned, error = error)
}

test_that("a landmark fit is within 20% or warns, and does each somewhere", {
  set.seed(1)
  series <- list(ar1_series(1800), cumsum(rnorm(1800)), sin(1:1800 / 9) + rnorm(1800, sd = 0.1))
  cases <- expand.grid(series = 1:3, delay = c(3, 40), landmarks = c(5, 50))
  found <- vctrs::vec_rbind(!!!lapply(split(cases, seq_len(nrow(cases))), function(case) {
    data.frame(approximate(series[[case$series]], case$landmarks, delay = case$delay))
  }))
  expect_equal(found$centres, cases$landmarks)
  expect_true(all(found$error[!found$warned] <= 0.2))
  expect_true(all(found$warned[found$error > 0.5]))
})

test_that("landmarks that span the kernel's functions give the exact fit", {
  set.seed(2)
  found <- approximate(ar1_series(1200), 30, kernel = kernel_polynomial(), delay = 2, rank = 4)
  expect_equal(found[c("centres", "warned")], list(centres = 30, warned = FALSE))
  expect_lt(found$error, 1e-8)
})

test_that("a window that landmarks would hardly speed up is fitted exactly", {
  set.seed(3)
  x <- ar1_series(700)
  expect_identical(roll_reskmd(x, landmarks = 10)$value, roll_reskmd(x)$value)
  expect_cause(ind_reskmd(kernel_linear(), landmarks = 10), "argument")
})

test_that("rolling fits keep their doubtful values, and warn alike on any threads", {
  set.seed(4)
  x <- ar1_series(1900)
  roll <- function(threads) {
    expect_warning(
      signals <- roll_reskmd(x, window = 1500, step = 200, landmarks = 5, threads = threads),
      "more than 20%",
      class = "reskmd_warning_approximate"
    )
    signals$value
  }
  expect_true(all(roll(1) > 0))
  expect_identical(roll(1), roll(2))
})

test_that("landmarks that pick the wrong one of near-equal eigenvectors warn", {
  set.seed(5)
  found <- replicate(40, unlist(approximate(
    sin(1:1200 / 9) + rnorm(1200, sd = 0.3), 20,
    kernel = kernel_rbf(), delay = 12, rank = 4
  )))
  expect_gt(sum(found["error", ] > 0.2), 5)
  expect_true(all(found["warned", found["error", ] > 0.2] == 1))
})

expect_dense <- function(x, kernel, gamma, window, step, ..., degree = 2, info = NULL) {
  want <- dense_roll(x, window, step, kernel = kernel, gamma = gamma, degree = degree, ...)
  got <- suppressWarnings(
    roll_reskmd(x, kernel = make_kernel(kernel, gamma, degree), window = window, step = step, ...),
    classes = "reskmd_warning_degenerate"
  )
  testthat::expect_equal(got$time, want$end, info = info)
  testthat::expect_equal(got$rank, want$rank, info = info)
  testthat::expect_true(all(same_reskmd(got$value, want$reskmd)), info = info)
}

random_case <- function(seed) {
  withr::local_seed(seed)
  channels <- sample(3, 1)
  window <- sample(70:150, 1)
  delay <- sample(c(1:6, 12, 15), 1)
  step <- sample(c(1, 2, 7, 30, 200), 1)
  samples <- window + sample(0:14, 1) * min(step, 20)
  list(
    x = replicate(channels, stats::arima.sim(list(ar = 0.8), samples)),
    kernel = sample(c("linear", "rbf", "laplacian", "polynomial"), 1),
    gamma = 10^stats::runif(1, -2.5, -1) / (delay * channels), degree = sample(3, 1),
    window = window, step = step, delay = delay, lag = sample(3, 1),
    rank = if (seed %% 2 == 0) sample(min(6, delay * channels), 1),
    energy = sample(c(0.5, 0.9, 0.97), 1)
  )
}

test_that("random settings agree with the definition on every instruction set", {
  with_each_instruction_set(function(set) {
    for (seed in 1:40) do.call(expect_dense, c(random_case(seed), info = paste(set, seed)))
  })
})

test_that("products that never store the Gram matrix give the same answers", {
  withr::local_options(reskmd.memory_budget = 0)
  for (seed in 41:60) do.call(expect_dense, c(random_case(seed), info = paste(seed)))
  set.seed(1)
  x <- cbind(ar1_series(1300), ar1_series(1300))
  streamed <- roll_reskmd(x, window = 1200, step = 50, delay = 20, lag = 2, rank = 4)
  withr::local_options(reskmd.memory_budget = NULL)
  stored <- roll_reskmd(x, window = 1200, step = 50, delay = 20, lag = 2, rank = 4)
  expect_equal(streamed$value, stored$value, tolerance = 1e-10)
  expect_false(identical(streamed$value, stored$value))
})

test_that("near-equal and repeated eigenvalues are all found", {
  set.seed(2)
  for (noise in c(1e-2, 1e-5)) {
    x <- sin(2 * pi * (1:170) / 20) + sin(2 * pi * (1:170) / 5) + noise * rnorm(170)
    expect_dense(x, "linear", NULL, 140, 10, delay = 20, rank = 4)
    expect_dense(x, "rbf", 0.01, 140, 10, delay = 20, rank = 5)
    expect_dense(x, "laplacian", 0.03, 140, 10, delay = 20, rank = 5)
  }
  # Whole cycles make the Gram matrix circulant: its eigenvalues repeat, and the solver's start is
  # itself an eigenvector.
  cycle <- sin(2 * pi * (1:250) / 50)
  fit <- edmd(cycle, kernel = kernel_laplacian(0.05), delay = 50, rank = 7)
  expect_equal(sort(resdmd(fit)$frequency), (-3:3) / 50, tolerance = 1e-9)
})

test_that("a huge outlier leaves nothing behind once it has left the window", {
  set.seed(3)
  x <- ar1_series(200)
  spiked <- replace(x, 5, 1e12)
  with_each_instruction_set(function(set) {
    for (kernel in c("linear", "rbf", "laplacian", "polynomial")) {
      got <- suppressWarnings(
        roll_reskmd(spiked, kernel = make_kernel(kernel, 0.002), window = 100, step = 5, delay = 10)
      )
      want <- dense_roll(x, 100, 5, kernel = kernel, gamma = 0.002, degree = 2, delay = 10)
      expect_same_reskmd(got$value[-1], want$reskmd[-1], info = paste(set, kernel))
    }
  })
})

test_that("the dense fallback agrees with the definition", {
  set.seed(4)
  x <- ar1_series(120)
  for (kernel in c("linear", "rbf")) {
    indicator <- ind_reskmd(make_kernel(kernel, 0.01), delay = 8)
    indicator$dense <- TRUE
    want <- dense_roll(x, 100, 10, kernel = kernel, gamma = 0.01, delay = 8)
    expect_same_reskmd(ews(x, indicators = indicator, window = 100, step = 10)$value, want$reskmd)
  }
})

test_that("the default gamma is 0.05 over the first window's median distance", {
  set.seed(5)
  for (n in c(60, 301, 402)) {
    x <- cbind(ar1_series(n), 100 + 30 * ar1_series(n))
    first <- x[seq_len(n %/% 2), ]
    scaled <- scale(x, colMeans(first), apply(first, 2, sd))
    delay <- n %/% 20
    gamma <- 0.05 / median(dist(dense_hankel(scaled[seq_len(n %/% 2), ], delay), "manhattan"))
    got <- roll_reskmd(x, step = 25)
    expect_equal(unique(got$gamma), gamma, tolerance = 1e-12)
    want <- dense_roll(scaled, n %/% 2, 25, kernel = "laplacian", gamma = gamma, delay = delay)
    expect_same_reskmd(got$value, want$reskmd)
  }
})

test_that("a long first window estimates the median distance from a sample", {
  set.seed(6)
  x <- ar1_series(2500)
  exact <- 0.05 / median(dist(dense_hankel(scale(x), 10), "manhattan"))
  expect_equal(glance(edmd(x, delay = 10))$gamma, exact, tolerance = 0.02)
})

test_that("the default gamma makes every kernel free of unit and offset", {
  set.seed(7)
  x <- ar1_series(200)
  for (kernel in list(kernel_laplacian(), kernel_rbf(), kernel_polynomial())) {
    want <- roll_reskmd(x, kernel = kernel)$value
    for (changed in list(x * 1e-12, x * 1e12, x + 1e6, x * 1e250, x * -1e-250)) {
      expect_equal(roll_reskmd(changed, kernel = kernel)$value, want, tolerance = 1e-7)
    }
  }
})

test_that("a grid picks the smallest first ResKMD that is not degenerate", {
  set.seed(8)
  x <- ar1_series(160)
  grid <- c(50, 0.001, 0.01, 0.03)
  first <- do.call(rbind, lapply(grid, function(gamma) {
    dense_roll(x[1:80], 80, 1, kernel = "rbf", gamma = gamma, delay = 8)
  }))
  expect_gt(first$rank[1], 36)
  got <- roll_reskmd(x, kernel = kernel_rbf(grid), delay = 8)
  expect_equal(unique(got$gamma), grid[-1][which.min(first$reskmd[-1])])
  expect_warning(
    roll_reskmd(x, kernel = kernel_rbf(c(1, 2)), delay = 8, step = 40),
    class = "reskmd_warning_degenerate"
  )
})

test_that("no digit depends on the threads or on later samples", {
  set.seed(9)
  x <- ar1_series(600)
  run <- function(x, threads) roll_reskmd(x, window = 200, step = 3, rank = 3, threads = threads)
  expect_identical(run(x, 1)$value, run(x, 2)$value)
  early <- run(x[1:400], 1)$value
  expect_identical(run(x, 2)$value[seq_along(early)], early)

  withr::local_options(reskmd.memory_budget = 0)
  long <- ar1_series(4300)
  run <- function(threads) roll_reskmd(long, window = 4300, delay = 20, threads = threads)$value
  expect_identical(run(1), run(2))
})

test_that("gaps give their snapshot pairs no weight", {
  set.seed(10)
  x <- ar1_series(150)
  gapped <- replace(x, c(40, 41, 90), NA)
  for (kernel in c("linear", "laplacian")) {
    want <- plain_roll(gapped, 120, 10, function(window) {
      complete <- stats::complete.cases(dense_hankel(window, 5, 2))
      weights <- as.numeric(complete[-1] & complete[-length(complete)])
      filled <- replace(window, is.na(window), 7)
      mean(dense_resdmd(filled, kernel, 5, 0.02, lag = 2, weights = weights)$residual^2)
    })
    got <- roll_reskmd(
      gapped,
      kernel = make_kernel(kernel, 0.02), window = 120, step = 10, delay = 5, lag = 2, na = "omit"
    )
    expect_same_reskmd(got$value, want)
  }
})

test_that("expanding windows agree with the definition", {
  set.seed(11)
  x <- ar1_series(130)
  got <- roll_reskmd(x, kernel = kernel_rbf(0.01), window = 50, step = 5, expanding = TRUE)
  want <- plain_roll(x, 50, 5, expanding = TRUE, function(window) {
    mean(dense_resdmd(window, "rbf", 5, 0.01)$residual^2)
  })
  expect_same_reskmd(got$value, want)
})

test_that("the DMD modulus is that of the definition", {
  set.seed(13)
  x <- ar1_series(150)
  want <- plain_roll(x, 100, 10, function(window) {
    max(Mod(dense_resdmd(window, "linear", 12, rank = 5)$eigenvalue))
  })
  got <- ews(x, indicators = ind_dmd_modulus(12, 5), window = 100, step = 10)
  expect_equal(got$value, want, tolerance = 1e-10)
})

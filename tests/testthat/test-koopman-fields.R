test_that("many channels agree with the definition on every instruction set", {
  set.seed(1)
  x <- outer(ar1_series(130), rnorm(53)) + replicate(53, ar1_series(130))
  cases <- data.frame(
    kernel = c("laplacian", "rbf", "polynomial", "linear", "laplacian", "linear"),
    delay = c(7, 5, 4, 6, 1, 2), lag = c(1, 3, 1, 2, 1, 1)
  )
  for (case in split(cases, seq_len(nrow(cases)))) {
    gamma <- 0.05 / (53 * case$delay)
    settings <- list(x, window = 85, step = 15, delay = case$delay, lag = case$lag, rank = 3)
    want <- do.call(dense_roll, c(settings, kernel = case$kernel, gamma = gamma, degree = 2))$reskmd
    settings$kernel <- make_kernel(case$kernel, gamma)
    roll <- function() do.call(roll_reskmd, settings)
    with_each_instruction_set(function(set) {
      expect_same_reskmd(roll()$value, want, paste(set, case$kernel))
    })
    withr::with_options(list(reskmd.memory_budget = 0), expect_same_reskmd(roll()$value, want))
  }
})

test_that("a field's outlier leaves nothing behind, and its long windows stream", {
  set.seed(2)
  x <- replicate(24, ar1_series(640))
  roll <- function(x, ...) roll_reskmd(x, kernel = kernel_rbf(1e-3), delay = 5, rank = 2, ...)$value
  spiked <- suppressWarnings(roll(replace(x, 3, 1e12)[1:100, ], window = 80, step = 5))
  expect_same_reskmd(spiked[-1], roll(x[1:100, ], window = 80, step = 5)[-1])
  stored <- roll(x, window = 640)
  withr::local_options(reskmd.memory_budget = 0)
  expect_same_reskmd(roll(x, window = 640), stored)
})

travelling_wave <- function(times = 1:60) {
  cube <- outer(outer(1:6, rep(1, 8)), times, function(row, time) row + 0 * time) *
    cos(outer(outer(rep(1, 6), 1:8 / 4), 2 * pi * times / 12, function(x, time) time - x))
  cube[1, 1:2, ] <- NA
  cube
}

test_that("the modes of a grid are maps of its unmasked cells, and it can be forecast", {
  fit <- edmd(travelling_wave(), kernel = kernel_linear(), delay = 3, rank = 2)
  modes <- koopman_modes(fit)
  expect_equal(nrow(modes), 2 * 46)
  first <- modes[modes$mode == 1, ]
  expect_equal(2 * pi / Arg(first$eigenvalue[1]), 12)
  cells <- read_grid_cells(as_grid(travelling_wave(1:12)))[, first$cell]
  expect_equal(2 * first$amplitude, sqrt(2 * colMeans(cells^2)), tolerance = 1e-8)
  expect_equal(
    unname(as.matrix(predict(fit, travelling_wave(1:24), steps = 12)[-(1:2)])), unname(cells),
    tolerance = 1e-8
  )

  drawn <- ggplot2::layer_data(autoplot(modes))
  expect_equal(nrow(drawn), 46)
  expect_setequal(paste(drawn$x, drawn$y), paste(first$x, first$y))
  expect_equal(length(unique(drawn$fill)), 6)
  phases <- ggplot2::layer_data(autoplot(modes, type = "phase", modes = 1:2))
  expect_equal(nlevels(phases$PANEL), 2)
  expect_equal(length(unique(phases$fill[phases$PANEL == 1])), 8)
  expect_cause(autoplot(modes, modes = 3), "argument")
  expect_cause(autoplot(rbind(modes, modes)), "details")
})

test_that("plots of many channels stay readable", {
  set.seed(3)
  fit <- edmd(replicate(30, ar1_series(50)), rank = 2)
  expect_lte(nlevels(ggplot2::layer_data(autoplot(koopman_modes(fit)))$PANEL), 2)
  expect_match(autoplot(predict(fit, steps = 2))$labels$caption, "24 of 30")
  expect_cause(autoplot(koopman_modes(fit), type = "phase"), "argument", "grid")
})

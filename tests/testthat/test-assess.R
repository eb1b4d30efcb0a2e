score_of <- function(x, ...) ews_assess(x, n_surrogates = 0, ...)$score

ar1_series <- function(phi, n) c(arima.sim(list(ar = phi), n))

assess_model <- function(model, ..., n_surrogates = 19) {
  runs <- simulate_tipping(model, ...)
  tidy(ews_assess(runs, tidyselect::starts_with("x"), by = "id", n_surrogates = n_surrogates))
}

test_that("the result has a row a series, and no p-value without surrogates", {
  set.seed(1)
  runs <- simulate_tipping("pitchfork", n = 100, n_series = 3)
  result <- ews_assess(runs, x, time, by = id, n_surrogates = 0)
  expect_named(result, c("id", "score", "p_value", "kind"))
  expect_identical(result$p_value, rep(NA_real_, 3))
  expect_identical(result$score[2], score_of(runs$x[runs$id == 2]))
  expect_true(is.finite(ews_assess(Nile[1:50])$p_value))
})

test_that("the score ignores units, offsets and straight trends, channel by channel", {
  set.seed(2)
  x <- as.matrix(simulate_tipping("brusselator", n = 300)[c("x1", "x2")])
  for (unit in c(1e-200, 1e-12, -1e12)) expect_equal(score_of(x[, 1] * unit), score_of(x[, 1]))
  expect_equal(score_of(x[, 1] + 1e6 + 1:300), score_of(x[, 1]), tolerance = 1e-6)
  expect_equal(score_of(cbind(x[, 2] * 1e9, x[, 1] - 5)), score_of(x))
  expect_equal(score_of(cbind(x[, 1], 7)), score_of(x[, 1]), tolerance = 0.01)
})

test_that("reversing a series reverses its evidence, whatever its length and smoothness", {
  set.seed(3)
  smooth <- spline(rnorm(40), n = 777)$y
  gappy <- replace(ar1_series(0.6, 201), c(9, 30:45, 150), NA)
  reading <- function(x) {
    found <- read_windows(list(cbind(x)), plan_assessment(cbind(x), length(x) %/% 2), 1L)[[1]]
    c(found$score, found$changes)
  }
  for (x in list(rnorm(31), ar1_series(0.9, 50), gappy, smooth)) {
    expect_equal(reading(rev(x)), -reading(x), tolerance = 1e-6)
  }
})

test_that("stationary series score around 0, whether short, long, rough or smooth", {
  set.seed(14)
  draws <- list(
    function() rnorm(50), function() ar1_series(0.9, 600), function() spline(rnorm(30), n = 300)$y
  )
  for (draw in draws) {
    x <- replicate(200, draw())
    scores <- score_of(data.frame(id = c(col(x)), x = c(x)), "x", by = "id")
    expect_lt(abs(mean(scores > 0) - 0.5), 0.1)
  }
})

test_that("a mean that straightens does not hide a loss of stability", {
  set.seed(15)
  x <- simulate_tipping("period_doubling")$x
  found <- ews_assess(x + 50 * sd(x) * log(1 + 2 * 1:1000 / 1000), n_surrogates = 19)
  expect_equal(combine_changes(about(found)$findings[[1]]$changes), score_of(x), tolerance = 0.05)
  expect_identical(found$kind, "period-doubling")
})

test_that("a change in the noise is set against the power, as far as the variance moved", {
  score <- function(...) combine_changes(c(memory = 0.5, power = 2, ...))
  expect_equal(score(variance = 1, noise = 0), 2.5)
  expect_equal(score(variance = 1, noise = 0.7), 1.8)
  expect_equal(score(variance = 1, noise = -0.7), 1.8)
  expect_equal(score(variance = 0.2, noise = 3), 2.3)
  expect_equal(score(variance = 3, noise = 3), 0.5)
})

test_that("the changes match those of an AR(1) whose noise grows exponentially", {
  set.seed(4)
  n <- 40000
  found <- tidy(ews_assess(ar1_series(0.5, n) * exp(seq_len(n) / n), n_surrogates = 0))
  # The windows' centres are 0.6 of the series apart, and a variance is a square.
  expect_equal(c(found$variance_change, found$noise_change), c(1.2, 1.2), tolerance = 0.05)
  expect_lt(abs(found$memory_change), 0.05)
  expect_lt(abs(found$score), 0.1)
})

test_that("each kind of bifurcation is found and named", {
  set.seed(5)
  models <- tipping_models()
  for (model in c("grazing", "hopf", "delayed_logistic", "period_doubling")) {
    found <- assess_model(model, n_series = 10)
    expect_gte(sum(found$kind %in% models$kind[models$model == model]), 8, label = model)
  }
})

test_that("the eigenvalue is that of the growing mode, and not of a steady tone", {
  set.seed(6)
  x <- simulate_tipping("neimark_sacker", n = 2000)$x1
  found <- tidy(ews_assess(x + 2 * sd(x) * cos(pi * seq_along(x)), n_surrogates = 0))
  expect_equal(Arg(found$eigenvalue), 1, tolerance = 0.05)
  expect_gt(found$power_change, 2 * found$variance_change)
})

test_that("a mode that decays before it turns does not oscillate", {
  kind <- function(modulus, angle) classify_eigenvalue(modulus * exp(1i * angle), 500)
  expect_identical(kind(0.7, 0.2), "fold-like")
  expect_identical(kind(0.95, 0.2), "oscillatory")
  expect_identical(kind(0.7, pi - 0.2), "period-doubling")
})

test_that("stronger and redder noise are told from a loss of stability", {
  set.seed(7)
  louder <- assess_model("pitchfork", n_series = 20, to = -1, noise_growth = 2)
  expect_gte(sum(louder$verdict == "louder, not slower" & is.na(louder$kind)), 16)
  redder <- assess_model("pitchfork", n_series = 20, to = -1, redness = c(0, 0.8))
  expect_gte(sum(redder$verdict == "slower, or redder noise"), 5)
  expect_lte(sum(redder$verdict == "losing stability"), 1)
})

test_that("p-values of stationary series are uniform, and a kind needs evidence", {
  set.seed(8)
  runs <- data.frame(id = rep(1:150, each = 80), x = c(replicate(150, ar1_series(0.6, 80))))
  result <- ews_assess(runs, x, by = id, n_surrogates = 19, level = 0.2)
  expect_gte(min(result$p_value), 1 / 20)
  expect_gt(chisq.test(table(ceiling(result$p_value * 5 - 1e-9)))$p.value, 0.01)
  expect_true(all(is.na(result$kind[result$p_value > 0.2])))
  expect_gt(mean(!is.na(result$kind[result$p_value <= 0.2])), 0.8)
})

test_that("surrogates keep the memory, the gaps and the lag between channels", {
  set.seed(9)
  x <- ar1_series(0.7, 3002)
  values <- cbind(x[-(1:2)], 10 * x[1:3000])
  values[100:105, ] <- NA
  drawn <- draw_surrogates(fit_smooth_null(values, NULL), 1)[[1]][1:3000, ]
  expect_identical(is.na(drawn), is.na(values))
  drawn <- drawn[-(1:105), ]
  expect_equal(apply(drawn, 2, sd), c(1, 10) * sd(x), tolerance = 0.1)
  expect_equal(acf(drawn[, 1], 1, plot = FALSE)$acf[2], 0.7, tolerance = 0.07)
  expect_gt(cor(head(drawn[, 1], -2), tail(drawn[, 2], -2)), 0.95)
})

test_that("results follow the seed, on any threads and any plan", {
  runs <- withr::with_seed(10, simulate_tipping("pitchfork", n = 100, n_series = 4, to = -1))
  run <- function(seed, threads = 1) {
    withr::with_seed(seed, tidy(ews_assess(runs, x, by = id, n_surrogates = 39, threads = threads)))
  }
  expected <- run(1)
  expect_identical(run(1, threads = 2), expected)
  expect_false(identical(run(2)$p_value, expected$p_value))

  skip_if_not_installed("future")
  skip_if_not(future::supportsMulticore())
  previous <- future::plan("multicore", workers = 2)
  withr::defer(future::plan(previous))
  expect_identical(run(1), expected)
})

test_that("ages, transitions, gaps and detrending go through the converter", {
  set.seed(11)
  x <- simulate_tipping("pitchfork", n = 400)$x
  core <- data.frame(age = 1:420, x = rev(c(x, rep(5, 20))))
  expect_equal(score_of(core, x, age, age = TRUE, transition = 21), score_of(x))

  gappy <- replace(x, sample(2:399, 60), NA)
  expect_error(score_of(gappy), class = "reskmd_error_missing")
  expect_equal(score_of(gappy, na = "omit"), score_of(x), tolerance = 0.2)

  seasons <- detrend_season(12)
  expect_equal(score_of(x + sin(1:400 * pi / 6), detrend = seasons), score_of(x, detrend = seasons))
  for (detrend in list(seasons, detrend_difference(), detrend_gaussian())) {
    expect_false(is.na(ews_assess(gappy, detrend = detrend, na = "omit", n_surrogates = 9)$p_value))
  }
})

test_that("a bad series costs the others nothing", {
  set.seed(12)
  x <- rnorm(100)
  runs <- data.frame(id = rep(1:4, c(100, 100, 10, 100)), x = c(rep(1, 100), x, 1:10, sin(1:100)))
  expect_warning(
    result <- ews_assess(runs, x, by = id, n_surrogates = 19),
    class = "reskmd_warning_constant"
  )
  expect_identical(is.na(result$p_value), c(TRUE, FALSE, TRUE, FALSE))
  expect_identical(result$score[2], score_of(x))

  expect_warning(expect_identical(score_of(1:100), NA_real_), class = "reskmd_warning_constant")
  expect_warning(score_of(replace(x, 1:49 * 2, NA), na = "omit"), class = "reskmd_warning_gaps")
})

test_that("impossible settings are refused", {
  expect_error(ews_assess(Nile[1:20]), class = "reskmd_error_too_short")
  expect_error(ews_assess(Nile, window = 98), "no room", class = "reskmd_error_too_short")
  expect_error(ews_assess(Nile, n_surrogates = -1), class = "reskmd_error_argument")
  expect_error(ews_assess(Nile, level = 1), class = "reskmd_error_argument")
  expect_error(ews_assess(Nile, surrogates = 9), class = "reskmd_error_argument")
})

test_that("channels without any noise give a result and no stray warning", {
  set.seed(13)
  for (n in 28:35) {
    exact <- cbind(rep_len(c(1, -1), n), exp(40 * seq_len(n) / n))
    expect_silent(result <- ews_assess(exact, n_surrogates = 3, window = 0.5))
    expect_false(is.na(result$p_value))
  }
})

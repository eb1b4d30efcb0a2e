score_of <- function(x, ...) ews_assess(x, n_surrogates = 0, ...)$score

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

test_that("reversing a series reverses its changes, and on average its score", {
  set.seed(3)
  smooth <- spline(rnorm(40), n = 777)$y
  gappy <- replace(ar1_series(201, 0.6), c(9, 30:45, 150), NA)
  changes <- function(x) {
    found <- tidy(ews_assess(x, n_surrogates = 0, detrend = NULL, window = 0.5, na = "omit"))
    unlist(found[endsWith(names(found), "_change")])
  }
  for (x in list(rnorm(31), ar1_series(50, 0.9), gappy, smooth)) {
    expect_equal(changes(rev(x)), -changes(x), tolerance = 1e-6)
  }
  scores <- rowMeans(apply(replicate(20, slowing_series(1000)), 2, function(x) {
    c(score_of(x), score_of(rev(x)))
  }))
  expect_equal(scores[2], -scores[1], tolerance = 0.1)
})

test_that("the score of one loss of stability is the same at any length", {
  set.seed(16)
  means <- vapply(c(300, 3000), function(n) mean(replicate(40, score_of(slowing_series(n)))), 0)
  expect_equal(means, c(0.47, 0.47), tolerance = 0.15)
})

test_that("stationary series score around 0, whether short, long, rough or smooth", {
  set.seed(14)
  draws <- list(
    function() rnorm(50), function() ar1_series(600, 0.9), function() spline(rnorm(30), n = 300)$y
  )
  for (draw in draws) {
    x <- replicate(200, draw())
    scores <- score_of(data.frame(id = c(col(x)), x = c(x)), "x", by = "id")
    expect_lt(abs(mean(scores > 0) - 0.5), 0.1)
  }
})

test_that("a curved mean neither hides a loss of stability nor passes for one", {
  set.seed(15)
  x <- simulate_tipping("period_doubling")$x
  found <- ews_assess(x + 50 * sd(x) * log(1 + 2 * 1:1000 / 1000), n_surrogates = 19)
  expect_equal(found$score, score_of(x), tolerance = 0.05)
  expect_identical(found$kind, "period-doubling")

  stable <- ar1_series(1000, 0.5)
  curved <- stable + 200 * exp(1:1000 / 200 - 5)
  expect_lt(abs(score_of(curved) - score_of(stable)), 0.05)
  expect_gt(abs(score_of(curved, detrend = NULL) - score_of(stable)), 0.05)
})

test_that("the changes match those of an AR(1) whose noise grows exponentially", {
  set.seed(4)
  n <- 40000
  found <- tidy(ews_assess(ar1_series(n, 0.5) * exp(seq_len(n) / n), n_surrogates = 0))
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
  found <- tidy(ews_assess(x + 2 * sd(x) * cos(pi * seq_along(x)), n_surrogates = 0, period = NA))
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
  runs <- data.frame(id = rep(1:150, each = 80), x = c(replicate(150, ar1_series(80, 0.6))))
  result <- ews_assess(runs, x, by = id, n_surrogates = 19, level = 0.2)
  expect_gte(min(result$p_value), 1 / 20)
  expect_gt(chisq.test(table(ceiling(result$p_value * 5 - 1e-9)))$p.value, 0.01)
  expect_true(all(is.na(result$kind[result$p_value > 0.2])))
  expect_gt(mean(!is.na(result$kind[result$p_value <= 0.2])), 0.8)
})

test_that("surrogates keep the memory, the gaps and the lag between channels", {
  set.seed(9)
  x <- ar1_series(3002, 0.7)
  values <- cbind(x[-(1:2)], 10 * x[1:3000])
  values[100:105, ] <- NA
  draw <- function(values) {
    run <- run_series(verdict_job(0.4), list(values), list(list()), new_draws(1, 1), "samples")
    matrix(run$samples[[1]], nrow(values))
  }
  drawn <- draw(values)
  expect_identical(is.na(drawn), is.na(values))
  drawn <- drawn[-(1:105), ]
  expect_equal(apply(drawn, 2, sd), c(1, 10) * sd(x), tolerance = 0.1)
  expect_equal(acf(drawn[, 1], 1, plot = FALSE)$acf[2], 0.7, tolerance = 0.07)
  expect_gt(cor(head(drawn[, 1], -2), tail(drawn[, 2], -2)), 0.95)

  mean <- 20 * sin(1:3002 * pi / 6) + 1:3002 / 10
  drawn <- draw(cbind(x + mean)) - mean
  expect_equal(c(sd(drawn), cor(drawn[-1], drawn[-3002])), c(sd(x), 0.7), tolerance = 0.1)
})

test_that("drawing stops once ten surrogates have reached the score", {
  set.seed(17)
  x <- rev(slowing_series(400))
  expect_identical(ews_assess(x, n_surrogates = 1e9)$p_value, 1)
  expect_identical(ews_assess(rev(x), n_surrogates = 99)$p_value, 0.01)
})

test_that("a level that the surrogates cannot reach is warned of, and nothing is claimed", {
  set.seed(18)
  x <- slowing_series(1000)
  for (settings in list(list(n_surrogates = 9), list(level = 0.001))) {
    expect_warning(
      found <- do.call(ews_assess, c(list(x), settings)),
      class = "reskmd_warning_level"
    )
    expect_identical(tidy(found)$verdict, "no clear sign")
    expect_identical(found$kind, NA_character_)
  }
  expect_identical(expect_silent(ews_assess(x, n_surrogates = 19))$kind, "fold-like")
  expect_silent(ews_assess(x, n_surrogates = 0, level = 0.001))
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
  expect_error(score_of(gappy, na = "error"), class = "reskmd_error_missing")
  expect_message(skipping <- score_of(gappy), "60 missing", class = "reskmd_message_gaps")
  expect_identical(expect_silent(score_of(gappy, na = "omit")), skipping)
  expect_equal(skipping, score_of(x), tolerance = 0.2)
  rows <- na.omit(data.frame(time = 1:400, x = gappy))
  expect_identical(score_of(rows, x, time, na = "omit"), skipping)

  seasons <- detrend_season(12)
  expect_equal(score_of(x + sin(1:400 * pi / 6), detrend = seasons), score_of(x, detrend = seasons))
  for (detrend in list(seasons, detrend_difference(), detrend_gaussian())) {
    found <- ews_assess(gappy, detrend = detrend, na = "omit", n_surrogates = 19)
    expect_false(is.na(found$p_value))
  }
})

test_that("a bad series costs the others nothing", {
  set.seed(12)
  x <- rnorm(100)
  runs <- data.frame(id = rep(1:4, c(100, 100, 10, 100)), x = c(rep(1, 100), x, 1:10, rev(x)))
  expect_warning(
    result <- ews_assess(runs, x, by = id, n_surrogates = 19),
    class = "reskmd_warning_constant"
  )
  expect_identical(is.na(result$p_value), c(TRUE, FALSE, TRUE, FALSE))
  expect_identical(result$score[2], score_of(x))
  expect_identical(tidy(result)$reason, c("no fluctuations", NA, "too short", NA))

  expect_warning(expect_identical(score_of(1:100), NA_real_), class = "reskmd_warning_constant")
  expect_warning(score_of(replace(x, 1:49 * 2, NA), na = "omit"), class = "reskmd_warning_gaps")
})

test_that("a record that cannot be judged has a score and a reason, but no p-value", {
  set.seed(19)
  records <- list(
    "too short" = rnorm(30), "values too coarse" = rpois(300, 0.1),
    "values too coarse" = rbinom(300, 1, 0.5),
    "values too coarse" = round(ar1_series(400, 0.9) / 8),
    "too many gaps" = replace(rnorm(400), 41:360, NA)
  )
  for (i in seq_along(records)) {
    found <- tidy(ews_assess(records[[i]], na = "omit"))
    expect_identical(found$reason, names(records)[i])
    expect_true(is.finite(found$score))
    expect_true(is.na(found$p_value) && is.na(found$verdict) && is.na(found$kind))
  }
  expect_identical(tidy(ews_assess(rpois(300, 2)))$reason, NA_character_)
})

test_that("uneven times and drivers are judged by the model, beside even series", {
  set.seed(20)
  x <- slowing_series(3000)
  kept <- sort(sample(3000, 900))
  runs <- data.frame(
    id = rep(1:2, c(900, 3000)), t = c(kept + runif(900, 0, 0.01), 1:3000), x = c(x[kept], x)
  )
  found <- expect_silent(tidy(ews_assess(runs, x, t, by = id, n_surrogates = 19)))
  expect_identical(found$verdict, rep("losing stability", 2))
  expect_identical(found$score[2], score_of(x))

  rain <- slowing_series(1000)
  forced <- data.frame(rain, x = c(stats::filter(rain + rnorm(1000, sd = 0.3), 0.5, "recursive")))
  expect_gt(score_of(forced, x), 0.25)
  expect_lt(score_of(forced, x, driver = rain), 0.25)
})

test_that("a driver without effect is warned of", {
  set.seed(22)
  plot <- data.frame(x = ar1_series(300), rain = rnorm(300))
  assess <- function() ews_assess(plot, x, driver = rain, n_surrogates = 0)
  expect_warning(assess(), "no clear effect", class = "reskmd_warning_driver")
  plot$x <- plot$x + 2 * plot$rain
  expect_silent(assess())
})

test_that("impossible settings are refused", {
  expect_error(ews_assess(Nile[1:20]), class = "reskmd_error_too_short")
  expect_error(ews_assess(Nile, window = 98), "no room", class = "reskmd_error_too_short")
  expect_error(ews_assess(Nile, n_surrogates = -1), class = "reskmd_error_argument")
  expect_error(ews_assess(Nile, window = 5), class = "reskmd_error_too_short")
  expect_error(ews_assess(Nile, period = 1), class = "reskmd_error_argument")
  expect_error(ews_assess(Nile, level = 1), class = "reskmd_error_argument")
  expect_error(ews_assess(Nile, surrogates = 9), class = "reskmd_error_argument")
})

test_that("channels without any noise give a result and no stray warning", {
  set.seed(13)
  for (n in 35:42) {
    exact <- cbind(rep_len(c(1, -1), n), exp(40 * seq_len(n) / n))
    expect_silent(result <- ews_assess(exact, n_surrogates = 19, window = 0.5))
    expect_false(is.na(result$p_value))
  }
})

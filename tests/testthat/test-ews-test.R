nulls <- names(null_models())
draw <- surrogates_of

test_that("each null keeps what it promises to keep", {
  set.seed(1)
  for (n in c(400, 402, 405, 401)) {
    x <- unname(without_line(exp(ar1_series(n) / 3)))
    expect_equal(Mod(fft(draw(x, "fourier")[[1]][, 1])), Mod(fft(x)))
    shuffled <- draw(x, "iaaft")[[1]][, 1]
    expect_equal(sort(shuffled), sort(x))
    expect_gt(cor(Mod(fft(shuffled)), Mod(fft(x))), 0.99)
    expect_lt(cor(shuffled, x), 0.5)
    rows <- match(round(draw(x, "block", block = 20)[[1]], 9), round(x, 9))
    expect_true(all(diff(rows)[-seq(20, n, 20)] %% n == 1))
  }
  wave <- as.vector(arima.sim(list(ar = c(1.5, -0.8)), 600))
  mean_acf <- function(null) {
    rowMeans(sapply(draw(wave, null, 60), function(x) acf(x, 5, plot = FALSE)$acf))
  }
  own <- as.vector(acf(wave, 5, plot = FALSE)$acf)
  expect_equal(mean_acf("arma"), own, tolerance = 0.1)
  expect_equal(mean_acf("ar1"), own[2]^(0:5), tolerance = 0.05)
})

test_that("surrogates keep the covariance of channels, the trend and the gaps", {
  set.seed(2)
  x <- replicate(2, ar1_series(500, 0.3)) %*% rbind(c(1, 80), c(0, 60))
  for (null in nulls) {
    covariance <- Reduce(`+`, lapply(draw(x, null, 20), cov)) / 20
    expect_equal(covariance / cov(x), matrix(1, 2, 2), tolerance = 0.06, info = null)
  }
  bent <- replace(rnorm(300) + 30 * sin(1:300 / 60), 50:52, NA)
  for (detrend in list(detrend_gaussian(0.1), detrend_loess())) {
    surrogate <- draw(bent, "ar1", detrend = detrend)[[1]]
    expect_identical(which(is.na(surrogate)), 50:52)
    expect_lt(sd(surrogate - bent, na.rm = TRUE), 2)
  }
  walk <- cumsum(rnorm(300))
  surrogate <- draw(walk, "fourier", detrend = detrend_difference())[[1]]
  expect_equal(sd(diff(surrogate)), sd(diff(walk)), tolerance = 0.02)
})

test_that("a surrogate's trend is that of the whole analysis run on it", {
  set.seed(3)
  x <- ar1_series(120)
  analyse <- function(x) {
    roll_reskmd(x, kernel = kernel_rbf(c(1e-3, 1e-2)), detrend = detrend_gaussian())
  }
  set.seed(4)
  tested <- ews_test(analyse(x), 5)
  set.seed(4)
  surrogates <- draw(x, "fourier", 5, detrend_gaussian())
  want <- sapply(surrogates, function(x) ews_trend(analyse(x))$tau)
  expect_equal(about(tested)$surrogates[[1]], want)
  expect_equal(tested$p_value, (1 + sum(want >= tested$tau)) / 6)
})

test_that("a real rise is found by every null, and p is never 0", {
  set.seed(5)
  signals <- ews(ar1_series(400, 0.3) * exp(1:400 / 100), indicators = ind_variance())
  for (null in nulls) expect_lte(ews_test(signals, 39, null)$p_value, 0.05)
  expect_equal(ews_test(signals, 39)$p_value, 1 / 40)
  expect_equal(ews_test(signals, 39, alternative = "less")$p_value, 1)
  expect_equal(ews_test(signals, 39, alternative = "two.sided")$p_value, 2 / 40)
})

test_that("p-values of stationary series are uniform", {
  set.seed(6)
  data <- data.frame(id = rep(1:200, each = 150), x = as.vector(replicate(200, ar1_series(150))))
  p <- ews_test(ews(data, x, by = id, indicators = ind_ac1()), 39)$p_value
  expect_gt(chisq.test(tabulate(ceiling(p * 5 - 1e-9), 5))$p.value, 0.01)
})

test_that("results follow the seed, not the threads", {
  signals <- ews(Nile)
  run <- function(seed, threads) withr::with_seed(seed, ews_test(signals, 120, threads = threads))
  expect_identical(run(1, 1), run(1, 2))
  expect_false(identical(run(1, 1)$p_value, run(2, 1)$p_value))
})

test_that("filtered rows are tested on their own windows, and foreign ones are refused", {
  set.seed(7)
  data <- data.frame(id = rep(1:3, c(4, 80, 90)), x = c(1:4, ar1_series(170)))
  signals <- suppressWarnings(ews(data, x, by = id, detrend = detrend_difference()))
  expect_identical(is.na(ews_test(signals, 9)$p_value), rep(c(TRUE, FALSE), c(3, 6)))
  few <- ews_test(dplyr::filter(signals, id == 3, indicator == "ac1", time > 87), 30)
  expect_true(all(round(3 * about(few)$surrogates[[1]], 9) %in% c(-3, -1, 1, 3)))
  logged <- dplyr::mutate(dplyr::filter(signals, indicator == "variance"), value = log(value))
  expect_equal(nrow(ews_test(logged, 9)), 3)
  expect_cause(ews_test(dplyr::mutate(signals, value = -value)), "signals")
  expect_cause(ews_test(dplyr::mutate(signals, id = id + 1)), "signals")
  expect_cause(ews_test(tidy(signals)), "signals")
  expect_cause(ews_test(signals, null = "white"), "argument")
  expect_cause(ews_test(signals, block = 5), "argument")
  expect_cause(ews_test(signals, null = "block", block = 60), "argument", "40")
  expect_cause(ews_test(signals, 2e9), "memory")
})

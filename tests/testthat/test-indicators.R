lagged_cor <- function(x, lag) cor(head(x, -lag), tail(x, -lag), use = "complete.obs")
moment <- function(x, k) mean((x - mean(x, na.rm = TRUE))^k, na.rm = TRUE)
values <- function(x, indicator, ...) ews(x, indicators = indicator, ..., na = "omit")$value

welch <- function(x, segment) {
  taper <- 0.54 - 0.46 * cos(2 * pi * (seq_len(segment) - 1) / segment)
  x <- x - mean(x, na.rm = TRUE)
  power <- sapply(seq(length(x) - segment, 0, by = -segment / 2), function(start) {
    Mod(fft(taper * x[start + seq_len(segment)]))^2 / sum(taper^2)
  })
  rowMeans(power, na.rm = TRUE)
}

# Each indicator's constructor, and its value on a window's residuals.
definitions <- list(
  variance = list(ind_variance, function(x) var(x, na.rm = TRUE)),
  sd = list(ind_sd, function(x) sd(x, na.rm = TRUE)),
  skewness = list(ind_skewness, function(x) moment(x, 3) / moment(x, 2)^1.5),
  kurtosis = list(ind_kurtosis, function(x) moment(x, 4) / moment(x, 2)^2),
  ac1 = list(ind_ac1, function(x) lagged_cor(x, 1)),
  ac7 = list(function(...) ind_ac(7, ...), function(x) lagged_cor(x, 7)),
  return_rate = list(ind_return_rate, function(x) 1 - coef(lm(x[-1] ~ head(x, -1)))[[2]]),
  peak = list(function(...) ind_peak_power(20, ...), function(x) max(welch(x, 20))),
  ratio = list(
    function(...) ind_density_ratio(segment = 20, ...),
    function(x) welch(x, 20)[2] / welch(x, 20)[11]
  )
)

test_that("each indicator equals its definition, with trends, gaps and expanding windows", {
  set.seed(1)
  x <- 50 + ar1_series(170) + seq(0, 9, length.out = 170)
  cases <- expand.grid(trend = c(TRUE, FALSE), gaps = c(TRUE, FALSE), step = c(6, 45))
  for (name in names(definitions)) {
    for (case in split(cases, seq_len(nrow(cases)))) {
      input <- if (case$gaps) replace(x, c(30, 31, 95), NA) else x
      expanding <- case$gaps == case$trend && case$step == 45
      want <- plain_roll(input, 70, case$step, expanding = expanding, function(window) {
        definitions[[name]][[2]](if (case$trend) without_line(window) else window)
      })
      indicator <- definitions[[name]][[1]](local_trend = case$trend)
      got <- values(input, indicator, window = 70, step = case$step, expanding = expanding)
      expect_equal(got, want, tolerance = 1e-10, info = name)
    }
  }
  want <- plain_roll(x, 70, 10, function(window) sd(without_line(window)) / mean(window))
  expect_equal(values(x, ind_cv(), window = 70, step = 10), want)
})

test_that("running sums keep their digits past outliers, offsets and changes of scale", {
  set.seed(2)
  x <- ar1_series(3000)
  hard <- list(replace(x, c(200, 1500), c(1e12, -1e7)), x + 1e6, x * exp(-(1:3000) / 60), cumsum(x))
  for (input in hard) {
    want <- plain_roll(input, 100, 1, var)
    got <- values(input, ind_variance(FALSE), window = 100, step = 1)
    expect_lt(max(abs(got / want - 1)), 1e-11)
    want <- plain_roll(input, 100, 1, function(window) lagged_cor(window, 1))
    error <- abs(values(input, ind_ac1(FALSE), window = 100, step = 1) - want)
    expect_lt(max(error), 1e-6)
    expect_lt(max(error[c(1:100, 201:1400, 1501:2901)]), 1e-11)
  }
  expect_equal(values(x * 1e200, ind_ac1()), values(x, ind_ac1()))
  expect_equal(values(x * 1e-200, ind_sd()), values(x, ind_sd()) * 1e-200)
  expect_warning(values(x * 1e200, ind_variance()), class = "reskmd_warning_undefined")
})

test_that("a straight line has no variance about itself, and no autocorrelation", {
  line <- 0.1 * (1:100) + 3
  expect_identical(unique(values(line, ind_variance())), 0)
  expect_warning(got <- values(line, ind_ac1()), class = "reskmd_warning_constant")
  expect_identical(unique(got), NA_real_)
  expect_warning(values(c(numeric(59), 1), ind_ac1(FALSE)), "31 of 31")
})

test_that("the restoring rate sees through autocorrelated noise", {
  set.seed(3)
  x <- as.vector(stats::filter(ar1_series(2e5, 0.4), 0.8, method = "recursive"))
  expect_equal(values(x, ind_restoring_rate(), window = 2e5), -0.2, tolerance = 0.03)
  expect_lt(values(x, ind_return_rate(), window = 2e5), 0.11)
})

test_that("several channels give the covariance's eigenvalue, its share and their correlation", {
  set.seed(4)
  x <- replicate(3, ar1_series(120)) %*% matrix(c(3, 1, 0, 1, 1, 0, 1, 0, 1), 3)
  check <- function(indicator, fun) {
    want <- plain_roll(x, 60, 20, function(window) fun(without_line(window)))
    expect_equal(values(x, indicator, step = 20), want, tolerance = 1e-10)
  }
  check(ind_variance(), function(r) eigen(cov(r))$values[1])
  check(ind_variance_share(), function(r) eigen(cov(r))$values[1] / sum(diag(cov(r))))
  check(ind_cross_correlation(), function(r) mean(cor(r)[upper.tri(diag(3))]))
  check(ind_ac1(), function(r) lagged_cor(prcomp(r)$x[, 1], 1))
  expect_cause(values(x[, 1], ind_variance_share()), "column", "two or more")
})

test_that("any function of a window is an indicator", {
  x <- sin((1:60)^2)
  got <- ews(x, indicators = list(iqr = IQR, ind_function(var, TRUE), ind_ac1(), ind_ac1(FALSE)))
  expect_identical(unique(got$indicator), c("iqr", "custom", "ac1", "ac1_1"))
  expect_equal(got$value[1:31], plain_roll(x, 30, 1, IQR))
  expect_equal(got$value[32:62], values(x, ind_variance()))
  expect_identical(unique(values(cbind(x, x), ncol)), 2)
  expect_warning(values(x, function(window) NaN), class = "reskmd_warning_undefined")
  expect_cause(values(x, range), "indicator", "one number")
  expect_cause(values(x, function(window) stop("broken")), "indicator", "broken")
  expect_cause(values(x, list("variance")), "argument")
  expect_cause(values(x, list(a = sd, a = var)), "argument")
})

test_that("each cell is the trend of that analysis", {
  data <- data.frame(id = rep(1:2, each = 100), x = c(Nile, rev(Nile)) / 100)
  got <- ews_sensitivity(
    data, x,
    by = id, indicators = list(ind_reskmd(kernel_rbf()), ind_variance()), window = c(0.4, 60),
    bandwidth = c(0.2, 0.5), delay = c(3, 6), gamma = c(0.001, 0.01)
  )
  expect_named(got, c(
    "id", "indicator", "window", "bandwidth", "delay", "gamma", "tau", "n_windows"
  ))
  expect_equal(nrow(got), 64)
  for (row in vctrs::vec_chop(got[seq(1, 64, by = 5), ])) {
    trend <- ews_trend(ews(
      data$x[data$id == row$id],
      indicators = list(ind_reskmd(kernel_rbf(row$gamma), row$delay), ind_variance()),
      window = row$window, detrend = detrend_gaussian(row$bandwidth)
    ))
    expect_identical(row$tau, trend$tau[trend$indicator == row$indicator])
  }
  got <- ews_sensitivity(Nile, window = 0.5, bandwidth = 0.4, detrend = detrend_loess(degree = 1))
  expect_identical(got$tau, ews_trend(ews(Nile, detrend = detrend_loess(0.4, 1)))$tau)
})

test_that("settings that do not fit are NA, and those that mean nothing are refused", {
  expect_warning(got <- ews_sensitivity(Nile, window = c(20, 50), delay = 30), "1 of 2 cases")
  expect_identical(is.na(got$tau), got$window == 20)
  expect_cause(ews_sensitivity(Nile, window = 500), "too_short")
  expect_cause(ews_sensitivity(Nile, indicators = ind_ac1(), gamma = 1), "argument", "gamma")
  expect_cause(ews_sensitivity(Nile, bandwidth = 0.2, detrend = detrend_linear()), "argument")
  expect_cause(ews_sensitivity(Nile, delay = c(2, 2.5)), "argument")
  expect_cause(ews_sensitivity(Nile, window = NULL), "argument")
})

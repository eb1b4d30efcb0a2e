plain_dfa <- function(x, scales) {
  sizes <- vapply(scales, function(scale) {
    boxes <- matrix(cumsum(x - mean(x))[seq_len(length(x) %/% scale * scale)], scale)
    sqrt(mean(without_line(boxes)^2))
  }, numeric(1))
  cov(log(sizes), log(scales)) / var(log(scales))
}

test_that("it follows the definition, and the known exponents", {
  set.seed(1)
  x <- ar1_series(300)
  got <- ews(x, indicators = ind_dfa(c(4, 9, 25)), window = 110, step = 40)$value
  expect_equal(got, plain_roll(x, 110, 40, function(x) plain_dfa(without_line(x), c(4, 9, 25))))
  noise <- rnorm(2e4)
  expect_equal(whole_window(noise, ind_dfa()), 0.5, tolerance = 0.06)
  expect_equal(whole_window(cumsum(noise), ind_dfa()), 1.5, tolerance = 0.03)
  for (bad in list(8, c(2, 8), c(4, 4), c(4.5, 8), "a")) expect_cause(ind_dfa(bad), "argument")
})

test_that("gaps do not move the exponent", {
  set.seed(2)
  x <- ar1_series(6007, 0.8)
  dfa <- ind_dfa(c(5, 20, 60), local_trend = FALSE)
  # This gap lies beyond the last box, so the formula for gaps must give the very same.
  expect_equal(whole_window(replace(x, 6006, NA), dfa), plain_dfa(x, c(5, 20, 60)))
  # Closing up these gaps would lower it by 0.1.
  gapped <- replace(x, sample(2:6006, 2400), NA)
  expect_lt(abs(whole_window(gapped, dfa) - whole_window(x, dfa)), 0.03)
  alternate <- replace(x[1:120], 1:59 * 2, NA)
  expect_warning(whole_window(alternate, ind_dfa()), class = "reskmd_warning_gaps")
})

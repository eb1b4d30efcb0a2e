# x[t] = maps[[phase]] x[t - 1] + noise
seasonal_run <- function(maps, n) {
  x <- matrix(rnorm(n * NROW(maps[[1]])), n)
  for (t in 2:n) x[t, ] <- x[t, ] + maps[[(t - 1) %% length(maps) + 1]] %*% x[t - 1, , drop = TRUE]
  x
}

set.seed(1)
a <- c(1.3, 0.9, -0.6, 1.1)
x <- c(seasonal_run(as.list(a), 8000))

test_that("it is the product of the phases' slopes, whatever the mean cycle", {
  expect_equal(whole_window(x, ind_floquet(4)), abs(prod(a)), tolerance = 0.05)
  short <- replace(x[1:203], c(20, 51:57), NA)
  pairs <- data.frame(now = short[-203], then = short[-1], t = 1:202)
  slopes <- sapply(split(pairs, pairs$t %% 4), function(one) coef(lm(then ~ now + t, one))[["now"]])
  dressed <- short + 100 * sin(1:203 * pi / 2) + 1:203
  expect_equal(whole_window(dressed, ind_floquet(4)), abs(prod(slopes)))
  expect_equal(whole_window(ts(dressed, frequency = 4), ind_floquet()), abs(prod(slopes)))
})

test_that("channels, delays and fields give the leading multiplier", {
  maps <- list(matrix(c(0.9, 0.5, -0.4, 0.8), 2), diag(c(1.2, 0.5)), matrix(c(0.7, 0, 0.6, 1), 2))
  truth <- max(Mod(eigen(maps[[3]] %*% maps[[2]] %*% maps[[1]])$values))
  both <- seasonal_run(maps, 9000)
  expect_equal(whole_window(both, ind_floquet(3)), truth, tolerance = 0.05)
  field <- both[1:90, ] %*% matrix(rnorm(240), 2)
  expect_equal(whole_window(field, ind_floquet(3)), whole_window(both[1:90, ], ind_floquet(3)))
  ringing <- as.vector(arima.sim(list(ar = c(1, -0.81)), 9000))
  expect_equal(whole_window(ringing, ind_floquet(3, delay = 2)), 0.9^3, tolerance = 0.05)
})

test_that("a period need not be whole", {
  red <- ar1_series(20000, 0.95) + 5 * sin(2 * pi * 1:20000 / 12.37)
  expect_equal(whole_window(red, ind_floquet(12.37)), 0.95^12.37, tolerance = 0.08)
})

test_that("too little to go on is named", {
  expect_cause(ews(x, indicators = ind_floquet()), "period")
  expect_cause(ews(x[1:60], indicators = ind_floquet(12)), "too_short", "49")
  expect_cause(ews(ts(x[1:60], frequency = 12), indicators = ind_floquet()), "too_short", "49")
  expect_warning(whole_window(rep(a, 20), ind_floquet(4)), class = "reskmd_warning_constant")
  winter <- replace(x[1:80], 1:20 * 4 - 1, NA)
  expect_warning(whole_window(winter, ind_floquet(4)), class = "reskmd_warning_gaps")
})

test_that("a series without enough cycles costs the others nothing", {
  site <- function(id, by, n) {
    data.frame(id, t = seq(as.Date("1900-01-01"), by = by, length.out = n), x = x[seq_len(n)])
  }
  sites <- rbind(site(1, "year", 200), site(2, "month", 60), site(3, "month", 200))
  floquet <- function(data) ews(data, x, t, by = id, indicators = ind_floquet())
  expect_warning(got <- floquet(sites), "id = 1", class = "reskmd_warning_period")
  expect_identical(got$value, c(NA, NA, floquet(sites[sites$id == 3, ])$value))
})

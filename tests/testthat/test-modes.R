# x' = A x with the eigenvalues 0.9 exp(+-0.5i) and 0.5.
linear_pairs <- function(n = 40) {
  rule <- diag(0.5, 3)
  rule[1:2, 1:2] <- 0.9 * rbind(c(cos(0.5), -sin(0.5)), c(sin(0.5), cos(0.5)))
  x <- withr::with_seed(1, matrix(rnorm(3 * n), n))
  list(x = x, y = x %*% t(rule), rule = rule)
}

test_that("dropping modes keeps the true ones, in a fit that every function takes", {
  set.seed(1)
  x <- sin(1:1000 / 2) + rnorm(1000, sd = 0.1)
  fit <- edmd(x, kernel = kernel_linear(), rank = 8)
  clean <- drop_modes(fit, 0.05)
  expect_equal(resdmd(clean)$eigenvalue, exp(c(0.5i, -0.5i)), tolerance = 2e-3)
  expect_equal(reskmd(clean), mean(fit$residuals[1:2]^2))
  expect_equal(reskmd(clean, average = "mode_weighted"), reskmd(clean) / 2, tolerance = 0.03)
  expect_identical(glance(clean)$rank, 2L)
  expect_equal(augment(clean)$.phi2, augment(fit)$.phi2)
  expect_equal(koopman_modes(clean)$amplitude, c(0.5, 0.5), tolerance = 0.02)
  expect_lt(max(abs(predict(clean, steps = 10)$x - sin(1001:1010 / 2))), 0.05)
  expect_equal(pseudospectrum(clean, z = 1i)$residual, pseudospectrum(fit, z = 1i)$residual)
  expect_identical(drop_modes(fit, 10), fit)
  expect_error(drop_modes(fit, 1e-9), "above the smallest", class = "reskmd_error_argument")
  expect_error(drop_modes(fit), class = "reskmd_error_argument")
  expect_error(drop_modes(x, 1), class = "reskmd_error_argument")
})

test_that("modes give each channel's amplitude and phase", {
  waves <- cbind(prey = 2 * cos(1:200 / 4), predator = cos(1:200 / 4 - 1))
  modes <- koopman_modes(edmd(waves, kernel = kernel_linear(), delay = 3, rank = 2))
  expect_identical(modes$channel, rep(c("prey", "predator"), 2))
  expect_equal(modes$eigenvalue, exp(0.25i * c(1, 1, -1, -1)))
  expect_equal(modes$amplitude, c(1, 0.5, 1, 0.5))
  expect_equal(modes$phase, c(0, -1, 0, 1))
})

test_that("eigenfunctions advance by their eigenvalues, and with the modes rebuild the states", {
  pairs <- linear_pairs()
  fit <- edmd_pairs(pairs$x, pairs$y, kernel_linear(), rank = 3)
  now <- unname(as.matrix(augment(fit)[5:7]))
  later <- unname(as.matrix(augment(fit, newdata = pairs$y)[5:7]))
  expect_equal(later, now %*% diag(c(0.9 * exp(c(0.5i, -0.5i)), 0.5)))
  expect_equal(colMeans(Mod(now)^2), rep(1, 3))
  expect_equal(now %*% matrix(koopman_modes(fit)$coefficient, 3, byrow = TRUE), pairs$x + 0i)
})

test_that("the fitted data as new data give the same eigenfunctions, with every kernel", {
  set.seed(2)
  data <- data.frame(day = as.Date("2020-01-01") + 1:90, a = rnorm(90), b = 50 + 9 * sin(1:90))
  data$a[40] <- NA
  kernels <- list(kernel_linear(), kernel_laplacian(), kernel_rbf(0.01), kernel_polynomial())
  for (kernel in kernels) {
    fit <- edmd(data, c(a, b), day, kernel = kernel, delay = 3, lag = 2, rank = 4, na = "omit")
    functions <- augment(fit)
    expect_identical(functions$time, data$day[5:90])
    expect_identical(functions$time[is.na(functions$.phi1)], data$day[c(40, 42, 44)])
    expect_equal(augment(fit, data[90:1, 3:1]), functions, tolerance = 1e-7)
  }
  sketch <- edmd(data, b, day, delay = 3, rank = 4, landmarks = 20)
  expect_equal(augment(sketch, data), augment(sketch), tolerance = 1e-7)
})

test_that("forecasts of a linear system are exact", {
  wave <- function(t) cbind(a = 0.99^t * sin(t / 3), b = 100 * cos(t / 7))
  fit <- edmd(wave(1:150), kernel = kernel_linear(), delay = 4, lag = 2, rank = 4)
  forecast <- predict(fit, steps = 20)
  expect_identical(forecast$time, 151:170)
  expect_equal(as.matrix(forecast[c("a", "b")]), wave(151:170))
  expect_equal(as.matrix(predict(fit, wave(301:307)[, 2:1], steps = 2)[3:4]), wave(308:309))

  pairs <- linear_pairs()
  fit <- edmd_pairs(pairs$x, pairs$y, kernel_linear(), rank = 3)
  forecast <- predict(fit, pairs$x[1:5, ], steps = 2)
  expect_identical(forecast$row, rep(1:5, each = 2))
  expect_equal(unname(as.matrix(forecast[c(2, 4), 3:5])), pairs$y[1:2, ] %*% t(pairs$rule))
  expect_equal(unlist(predict(fit)[3:5], use.names = FALSE), drop(pairs$rule %*% pairs$y[40, ]))
})

test_that("a kernel forecasts a nonlinear system, in any unit", {
  step <- function(x) cbind(0.9 * x[, 1], 0.5 * x[, 2] + x[, 1]^2)
  x <- withr::with_seed(3, matrix(runif(400, -1, 1), 200))
  fit <- edmd_pairs(x, step(x), kernel_polynomial(1, 2), rank = 6)
  start <- cbind(0.3, -0.7)
  expect_equal(predict(fit, start, steps = 2)$x2, c(step(start)[2], step(step(start))[2]))

  forecast <- function(x) predict(edmd(x, delay = 12, rank = 8), steps = 5)$x
  expect_equal((forecast(1e6 + 3 * log(lynx)) - 1e6) / 3, forecast(log(lynx)), tolerance = 1e-6)
})

test_that("a forecast's time carries on the data's calendar", {
  after <- function(time, ...) {
    data <- data.frame(t = time, x = sin(seq_along(time)))
    predict(edmd(data, x, t, kernel = kernel_linear(), delay = 2, ...), steps = 3)$time
  }
  times <- list(
    seq(as.Date("2019-01-01"), by = "month", length.out = 15),
    seq(as.Date("2019-01-01"), by = "month", length.out = 15) - 1,
    seq(as.Date("2019-01-01"), by = "week", length.out = 15),
    seq(as.POSIXct("2021-03-15 12:00", "Europe/Paris"), by = "DSTday", length.out = 15),
    seq(as.POSIXct("2021-03-27 14:00", "Europe/Paris"), by = "hour", length.out = 15),
    as.difftime(1:15, units = "mins"), 1:15 / 4
  )
  for (time in times) expect_equal(after(time[1:12]), time[13:15])
  expect_identical(after(20:9, age = TRUE), 8:6)
})

test_that("forecasts that cannot be made are refused", {
  fit <- edmd(1.5^(1:30), kernel = kernel_linear(), delay = 3)
  expect_error(predict(fit, steps = 5000), class = "reskmd_error_overflow")
  expect_error(predict(fit, steps = 2e9), class = "reskmd_error_memory")
  expect_error(predict(fit, steps = 0), class = "reskmd_error_argument")
  expect_error(predict(fit, n.ahead = 2), class = "reskmd_error_argument")
  expect_error(predict(fit, 1:2), class = "reskmd_error_too_short")
  expect_error(predict(fit, c(1, 2, NA, 4)), class = "reskmd_error_missing")
  expect_error(predict(fit, cbind(1:5, 1:5)), class = "reskmd_error_column")
  expect_error(predict(fit, data.frame(y = 1:5)), class = "reskmd_error_column")
  x <- rbind(diag(2), diag(2), diag(2))
  shift <- edmd_pairs(x, cbind(0, x[, 1]), kernel_linear(), rank = 2)
  expect_error(predict(shift), class = "reskmd_error_defective")
  expect_error(koopman_modes(shift), class = "reskmd_error_defective")
})

test_that("the mode-weighted ResKMD agrees between the core, R and the formula", {
  set.seed(4)
  x <- cbind(sin(1:160 / 2), cos(1:160 / 5)) + rnorm(320, sd = 0.2)
  for (kernel in list(kernel_linear(), kernel_laplacian(), kernel_rbf(0.1))) {
    rolled <- roll_reskmd(
      x,
      kernel = kernel, delay = 4, rank = 5, window = 160, average = "mode_weighted"
    )
    fit <- edmd(x, kernel = kernel, delay = 4, rank = 5)
    expect_true(any(Im(fit$eigenvalues) != 0))
    expect_equal(rolled$value, reskmd(fit, average = "mode_weighted"))
  }
  # With the state as its own dictionary, the modes are the inverse of the eigenvectors.
  now <- x[-160, ]
  koopman <- eigen(qr.solve(now, x[-1, ]))
  miss <- x[-1, ] %*% koopman$vectors - now %*% koopman$vectors %*% diag(koopman$values)
  want <- sum(rowSums(Mod(solve(koopman$vectors))^2) * colMeans(Mod(miss)^2))
  fit <- edmd(x, kernel = kernel_linear(), delay = 1, rank = 2)
  expect_equal(reskmd(fit, average = "mode_weighted"), want)
})

test_that("forgetting is the dense definition with exponential weights", {
  set.seed(5)
  x <- sin(1:150 / 2) + rnorm(150, sd = 0.3)
  kernels <- list(
    linear = kernel_linear(), rbf = kernel_rbf(0.2), laplacian = kernel_laplacian(0.2)
  )
  for (name in names(kernels)) {
    got <- roll_reskmd(
      x,
      kernel = kernels[[name]], delay = 5, window = 90, step = 15, forgetting = 0.97
    )
    want <- dense_roll(x, 90, 15, kernel = name, delay = 5, gamma = 0.2, weights = 0.97^(84:0))
    expect_identical(got$rank, want$rank)
    expect_true(all(same_reskmd(got$value, want$reskmd)))
  }
})

test_that("a matrix column in new data gives the channels that it gave the fit", {
  data <- tibble::tibble(x = cbind(sin(1:60 / 2), cos(1:60 / 3)))
  fit <- edmd(data, x, kernel = kernel_linear(), delay = 2, rank = 4)
  forecast <- predict(fit, data[1:40, ], steps = 3)
  expect_equal(cbind(forecast$x1, forecast$x2), data$x[41:43, ])
})

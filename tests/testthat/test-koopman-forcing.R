recur <- function(input, memory) as.vector(stats::filter(input, memory, method = "recursive"))

# `own` is the same lake, with the same noise, had it never rained.
rained_on <- function(n, redness, noise = 0.3, memory = 0.5) {
  rain <- 3 + ar1_series(n + 50, redness)
  own <- recur(noise * stats::rnorm(n + 50), memory)
  data.frame(rain = rain, own = own, x = recur(rain, memory) + own)[-(1:50), ]
}

linear_fit <- function(data, ...) edmd(data, "x", kernel = kernel_linear(), driver = "rain", ...)

test_that("the modulus is the system's own however red the rain is", {
  set.seed(1)
  for (redness in c(0, 0.9, 0.99)) {
    exact <- rained_on(300, redness, noise = 0)
    for (delay in c(1, 12)) {
      modes <- resdmd(linear_fit(exact, delay = delay, energy = 1))
      expect_equal(modes$eigenvalue, 0.5 + 0i, tolerance = 1e-7)
      expect_lt(modes$residual, 1e-7)
    }
    noisy <- rained_on(3000, redness)
    expect_equal(resdmd(linear_fit(noisy, delay = 1))$modulus, 0.5, tolerance = 0.05)
  }
  expect_gt(resdmd(edmd(noisy, x, kernel = kernel_linear(), delay = 1))$modulus, 0.95)
  late <- transform(exact, rain = 1e9 * (c(rain[-1], 0) + 273))
  expect_equal(resdmd(linear_fit(late, delay = 1))$modulus, 0.5, tolerance = 1e-9)
})

test_that("a fit with inputs is the regression, with weights, lags, gaps and two drivers", {
  set.seed(2)
  data <- data.frame(x = ar1_series(200), y = ar1_series(200), u = rnorm(200), v = ar1_series(200))
  data$x[50] <- data$v[120] <- NA
  weights <- rexp(197)
  fit <- edmd(
    data, c(x, y),
    kernel = kernel_linear(), delay = 2, lag = 2, energy = 1, weights = weights, na = "omit",
    driver = c(u, v)
  )
  states <- dense_hankel(data[1:2], 2, 2)
  inputs <- dense_hankel(data[3:4], 4)
  used <- stats::complete.cases(states[-1, ], states[-198, ], inputs)
  left <- function(x) {
    sqrt(weights[used]) * residuals(lm(x[used, ] ~ inputs[used, ], weights = weights[used]))
  }
  x <- left(states[-198, ])
  y <- left(states[-1, ])
  want <- eigen(qr.solve(x, y))
  misses <- y %*% want$vectors - x %*% want$vectors %*% diag(want$values)
  residuals <- sqrt(colSums(Mod(misses)^2) / colSums(Mod(x %*% want$vectors)^2))
  expect_equal(fit$eigenvalues, want$values[order_modes(want$values)] + 0i, tolerance = 1e-10)
  expect_equal(fit$residuals, residuals[order_modes(want$values)], tolerance = 1e-10)

  scaled <- y %*% solve(qr.R(qr(x))) - 0.3i * qr.Q(qr(x))
  expect_equal(pseudospectrum(fit, z = 0.3i)$residual, min(svd(scaled)$d), tolerance = 1e-10)
})

test_that("with a kernel, ResKMD and the eigenvalues are those of the lake without rain", {
  set.seed(3)
  for (redness in c(0, 0.95)) {
    lake <- rained_on(1500, redness, memory = c(1.2, -0.5))
    for (kernel in list(kernel_laplacian(), kernel_rbf(0.01))) {
      want <- reskmd(edmd(lake, own, kernel = kernel, delay = 20))
      got <- reskmd(edmd(lake, x, kernel = kernel, delay = 20, driver = rain))
      expect_equal(got / want, 1, tolerance = 0.15)
    }
  }
  lake <- rained_on(2000, 0.95, memory = 0.7)
  moduli <- function(...) {
    resdmd(edmd(lake, ..., kernel = kernel_polynomial(), delay = 1, rank = 3))$modulus
  }
  expect_equal(moduli(x, driver = rain), moduli(own), tolerance = 0.02)
})

test_that("wilder rain raises no warning once it is named, and slowing down still does", {
  set.seed(4)
  n <- 1200
  rain <- ar1_series(n, 0.8) * seq(1, 4, length.out = n)
  noise <- rnorm(n)
  growth <- function(x, ...) {
    value <- roll_reskmd(data.frame(x, rain), x, step = 100, ...)$value
    value[length(value)] / value[1]
  }
  steady <- recur(rain + noise, 0.5)
  expect_gt(growth(steady), 2)
  expect_equal(growth(steady, driver = rain), growth(recur(noise, 0.5)), tolerance = 0.1)
  memory <- seq(0.3, 0.97, length.out = n)
  slowing <- Reduce(function(x, i) memory[i] * x + rain[i] + noise[i], 1:n, 0, accumulate = TRUE)
  expect_gt(growth(slowing[-1], driver = rain), 1.5)
})

test_that("rolling fits with a driver are the fits of their windows, on any threads", {
  set.seed(5)
  lake <- rained_on(260, 0.8)
  lake$rain[100] <- NA
  for (kernel in list(kernel_linear(), kernel_rbf(0.02))) {
    settings <- list(kernel = kernel, delay = 4, rank = 2, na = "omit", driver = quote(rain))
    roll <- function(fun, ...) {
      do.call(fun, c(list(lake, "x", window = 200, step = 20, ...), settings))
    }
    # The engine makes a gap of a sample without its driver.
    blanked <- transform(lake, x = ifelse(is.na(rain), NA, x))
    fits <- lapply(0:3 * 20, function(start) {
      do.call(edmd, c(list(blanked[start + 1:200, ], "x"), settings))
    })
    expect_equal(roll(roll_reskmd)$value, vapply(fits, reskmd, 1), tolerance = 1e-9)
    expect_equal(
      roll(roll_reskmd, average = "mode_weighted")$value,
      vapply(fits, reskmd, 1, average = "mode_weighted"),
      tolerance = 1e-8
    )
    expect_identical(roll(roll_reskmd, threads = 1)$value, roll(roll_reskmd, threads = 2)$value)
    expect_equal(roll(roll_spectrum)$eigenvalue, unlist(lapply(fits, `[[`, "eigenvalues")))
  }
  named <- ews(lake[101:260, ], x, indicators = ind_dmd_modulus(1, driver = rain))
  expect_equal(mean(named$value), 0.5, tolerance = 0.15)
})

test_that("forecasts follow the driver's future values", {
  set.seed(6)
  exact <- rained_on(220, 0.7, noise = 0, memory = c(1.2, -0.5))
  future <- exact[201:220, ]
  fit <- linear_fit(exact[1:150, ], delay = 2, energy = 1)
  expect_equal(predict(fit, exact[1:200, ], driver = future)$x, future$x, tolerance = 1e-8)
  held <- predict(fit, steps = 100)
  expect_equal(held$x[100], mean(exact$rain[1:150]) / 0.3, tolerance = 1e-6)
  expect_output(print(held), "held at its mean")
  expect_output(print(fit), "Driver: rain")

  noisy <- rained_on(620, 0.7, noise = 0.01)
  fit <- edmd(noisy[1:600, ], x, delay = 3, rank = 4, driver = rain)
  expect_lt(max(abs(predict(fit, driver = noisy$rain[601:620])$x - noisy$x[601:620])), 0.05)
  expect_equal(augment(fit, noisy[1:600, ]), augment(fit), tolerance = 1e-8)
  expect_equal(augment(fit)$x, noisy$x[3:600])

  expect_cause(predict(fit, driver = 1:3, steps = 4), "argument", "4")
  expect_cause(predict(fit, driver = c(1, NA)), "value", "row 2")
  expect_cause(predict(fit, noisy["x"]), "column", "rain")
  expect_cause(predict(edmd(Nile), driver = 1), "argument", "no driver")
})

test_that("awkward drivers give a value or say why not", {
  set.seed(7)
  lake <- rained_on(200, 0.5)
  constant <- transform(lake, rain = 0.1)
  expect_equal(
    resdmd(linear_fit(constant, delay = 1))$modulus, unname(coef(lm(lake$x[-1] ~ lake$x[-200]))[2])
  )
  expect_equal(reskmd(edmd(constant, x, driver = rain)) / reskmd(edmd(lake, x)), 1, tolerance = 0.1)
  expect_cause(linear_fit(transform(lake, rain = 2 * x), delay = 1), "driven")
  expect_cause(linear_fit(lake, delay = 120), "driven")
  for (unit in c(1e-200, 1e200)) {
    expect_equal(reskmd(edmd(lake * unit, x, driver = rain)), reskmd(edmd(lake, x, driver = rain)))
  }
  # An explosive response must not blow the own motion up.
  lake$x <- recur(lake$rain + rnorm(200), 1.1)
  expect_lt(max(abs(edmd(lake, x, driver = rain)$motion), na.rm = TRUE), 2 * max(lake$x))
})

test_that("a nonlinear kernel warns that it cannot part a noiseless series from its driver", {
  set.seed(8)
  exact <- rained_on(200, 0.9, noise = 0)
  noiseless <- "reskmd_warning_noiseless"
  expect_warning(fit <- edmd(exact, x, driver = rain), "kernel_linear", class = noiseless)
  expect_gt(reskmd(fit), 0)
  expect_warning(signals <- roll_reskmd(exact, x, driver = rain, step = 50), class = noiseless)
  expect_true(all(signals$value > 0))
  expect_silent(roll_reskmd(exact, x, driver = rain, kernel = kernel_linear()))
  expect_silent(roll_reskmd(rained_on(200, 0.9), x, driver = rain))
})

test_that("a driver that only some Koopman indicators name is refused", {
  set.seed(9)
  lake <- rained_on(100, 0.9)
  mixed <- list(with = ind_reskmd(driver = rain), without = ind_reskmd())
  expect_cause(ews(lake, x, indicators = mixed), "argument", "two calls")
  expect_cause(ews_monitor(lake, x, indicators = mixed, window = 50), "argument", "two calls")
  expect_equal(
    ews(lake, x, indicators = list(ind_reskmd(driver = rain), ind_ac1()))$value,
    ews(lake, x, indicators = list(ind_reskmd(), ind_ac1()), driver = rain)$value
  )
})

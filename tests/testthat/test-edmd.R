test_that("exact DMD finds the eigenvalues of a linear system, with no residual", {
  set.seed(1)
  a <- rbind(c(0.8, -0.5, 0.1), c(0.5, 0.8, 0), c(0, 0, -0.3))
  x <- matrix(rnorm(150), 50)
  modes <- resdmd(edmd_pairs(x, x %*% t(a), kernel = kernel_linear(), rank = 3))
  expect_named(modes, c("mode", "eigenvalue", "modulus", "frequency", "decay_rate", "residual"))
  expect_equal(modes$eigenvalue, c(0.8 + 0.5i, 0.8 - 0.5i, -0.3), tolerance = 1e-12)
  expect_equal(modes$frequency, c(atan2(0.5, 0.8), -atan2(0.5, 0.8), pi) / (2 * pi))
  expect_equal(modes$decay_rate, -log(c(sqrt(0.89), sqrt(0.89), 0.3)))
  expect_lt(max(modes$residual), 1e-13)
})

test_that("the residual is zero on an invariant subspace of a nonlinear dictionary", {
  x <- seq(-1, 1, length.out = 41)
  modes <- resdmd(edmd_pairs(x, 0.5 * x, kernel = kernel_polynomial(1, 3), energy = 1))
  expect_equal(modes$eigenvalue, 0.5^(0:3) + 0i, tolerance = 1e-10)
  expect_lt(max(modes$residual), 1e-11)
})

test_that("a rank above the data's own keeps only what is there", {
  fit <- edmd(0.99^(1:200) * sin(1:200 / 3), kernel = kernel_linear(), delay = 30, rank = 10)
  expect_equal(resdmd(fit)$eigenvalue, 0.99 * exp(c(1i, -1i) / 3), tolerance = 1e-10)
})

test_that("an AR(1) has a ResKMD of 1 - phi^2", {
  set.seed(2)
  for (phi in c(0, 0.6, -0.9)) {
    fit <- edmd(ar1_series(2e5, phi), kernel = kernel_linear(), delay = 1)
    expect_equal(reskmd(fit), 1 - phi^2, tolerance = 0.02)
  }
})

test_that("weighted fits agree with the definition, mode by mode", {
  for (seed in 1:24) {
    set.seed(seed)
    x <- replicate(1 + seed %% 2, ar1_series(90))
    kernel <- c("linear", "rbf", "laplacian", "polynomial")[1 + seed %/% 2 %% 4]
    lag <- 1 + seed %% 3
    weights <- rexp(89 - 5 * lag) * rbinom(89 - 5 * lag, 1, 0.9) * 10^(seed - 12)
    got <- resdmd(edmd(
      x,
      kernel = make_kernel(kernel, 0.01), delay = 6, lag = lag, rank = 4, weights = weights
    ))
    want <- dense_resdmd(x, kernel, 6, 0.01, 2, lag, rank = 4, weights = weights)
    want <- want[order(-Mod(want$eigenvalue), -Im(want$eigenvalue)), ]
    expect_equal(got$eigenvalue, want$eigenvalue, tolerance = 1e-8)
    expect_same_reskmd(got$residual^2, want$residual^2)
  }
})

test_that("pairs of delay vectors give the fit of their series", {
  set.seed(3)
  x <- ar1_series(120)
  states <- as.matrix(hankel_embed(x, delay = 5)[-1])
  for (kernel in list(kernel_linear(), kernel_rbf(0.05), kernel_laplacian(0.1))) {
    pairs <- edmd_pairs(states[-116, ], as.data.frame(states[-1, ]), kernel)
    expect_equal(tidy(pairs), tidy(edmd(x, kernel = kernel, delay = 5)), tolerance = 1e-9)
  }
})

test_that("a fit sums itself up", {
  fit <- edmd(log(lynx), kernel = kernel_rbf(0.01), delay = 10, rank = 3)
  expect_equal(
    as.list(glance(fit))[c("kernel", "gamma", "degree", "n_pairs", "rank", "reskmd")],
    list(
      kernel = "rbf", gamma = 0.01, degree = NA_integer_, n_pairs = 104, rank = 3,
      reskmd = mean(tidy(fit)$residual^2)
    )
  )
  expect_output(print(fit), "104 snapshot pairs.*rbf \\(gamma = 0.01\\)")
  expect_output(print(kernel_polynomial()), "polynomial \\(gamma = unit-free, degree = 2\\)")
  expect_output(print(ind_reskmd(delay = 4)), "reskmd.*laplacian.*delay = 4")
})

test_that("bad fits are refused with their cause", {
  x <- sin((1:40)^2)
  expect_cause(edmd(rep(1, 40)), "constant")
  expect_cause(edmd(x, weights = 1:3), "argument", "36 numbers")
  expect_cause(edmd(x, weights = c(-1, rep(1, 35))), "argument")
  expect_cause(edmd(x * 1e100, kernel = kernel_polynomial(1, 4)), "overflow", "Scale")
  expect_cause(edmd(x, delay = 39), "too_short", "largest delay that fits is 38")
  expect_cause(edmd_pairs(x, x[-1]), "argument", "40 by 1")
  expect_cause(edmd_pairs(x, replace(x, 3, NA)), "value", "row 3")
  expect_cause(edmd_pairs("a", "b"), "argument")
  expect_cause(resdmd(x), "argument")
  expect_cause(kernel_rbf(0), "argument")
  expect_cause(kernel_polynomial(degree = 1.5), "argument")
  expect_warning(edmd(x, kernel = kernel_rbf(30)), class = "reskmd_warning_degenerate")
})

test_that("hankel_embed() lays out delay vectors at the time of their newest sample", {
  data <- data.frame(site = rep(c("a", "b"), c(7, 6)), t = c(11:17, 1:6), u = 1:13, v = 101:113)
  got <- hankel_embed(data, c(u, v), time = t, by = site, delay = 3, lag = 2)
  expect_named(got, c("site", "time", paste0(c("u", "v"), "_lag", rep(c(4, 2, 0), each = 2))))
  expect_equal(got$time, c(15:17, 5:6))
  want <- rbind(dense_hankel(data[1:7, 3:4], 3, 2), dense_hankel(data[8:13, 3:4], 3, 2))
  expect_equal(as.matrix(got[-(1:2)]), want, ignore_attr = TRUE)
  expect_warning(hankel_embed(data, u, by = site, delay = 7), "site = b")
  expect_cause(hankel_embed(1:5, delay = 6), "too_short")
})

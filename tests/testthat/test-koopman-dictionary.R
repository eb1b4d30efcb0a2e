powers <- function(states) outer(states[, 1], 0:3, "^")

test_that("the delay vectors as their own dictionary are the linear kernel", {
  set.seed(1)
  data <- data.frame(a = ar1_series(160), b = ar1_series(160), rain = ar1_series(160))
  data$a[60] <- NA
  for (driver in list(NULL, "rain")) {
    both <- function(fun, ...) {
      call <- function(...) {
        fun(data, c(a, b), delay = 4, lag = 2, na = "omit", driver = !!driver, ...)
      }
      list(own = call(dictionary = identity, ...), linear = call(kernel = kernel_linear(), ...))
    }
    for (average in c("mean", "mode_weighted")) {
      rolled <- both(roll_reskmd, window = 120, step = 10, forgetting = 0.99, average = average)
      expect_equal(rolled$own$value, rolled$linear$value, tolerance = 1e-9)
      expect_equal(rolled$own$rank, rolled$linear$rank)
    }
    spectra <- both(roll_spectrum, window = 120, step = 20, rank = 3)
    expect_equal(spectra$own$eigenvalue, spectra$linear$eigenvalue, tolerance = 1e-9)
    fits <- both(edmd, rank = 5)
    for (use in list(
      function(fit) pseudospectrum(fit, n = 3)$residual, function(fit) koopman_modes(fit)$amplitude,
      function(fit) predict(fit, data[1:100, ], steps = 3)$b,
      function(fit) Mod(augment(fit, data)$.phi2)
    )) {
      expect_equal(use(fits$own), use(fits$linear), tolerance = 1e-8)
    }
  }
})

test_that("an invariant dictionary gives the exact eigenvalues and forecasts", {
  x <- seq(-1, 1, length.out = 41)
  fit <- edmd_pairs(x, 0.5 * x, dictionary = powers, energy = 1)
  expect_equal(fit$eigenvalues, 0.5^(0:3) + 0i, tolerance = 1e-10)
  expect_lt(max(fit$residuals), 1e-11)
  expect_equal(predict(fit, 0.8, steps = 2)$x, c(0.4, 0.2), tolerance = 1e-10)
  expect_equal(glance(fit)$kernel, "dictionary")
  split <- reskmd_decompose(x, x / 2, x / 2, dictionary = powers, energy = 1)
  expect_lt(max(split$total), 1e-20)
})

test_that("more observables than states give the fit of the definition", {
  set.seed(2)
  x <- ar1_series(60)
  weights <- matrix(rnorm(3 * 80), 3)
  features <- function(states) tanh(states %*% weights)
  fit <- edmd(x, dictionary = features, delay = 3, rank = 5)
  want <- dense_resdmd(features(dense_hankel(x, 3)), "linear", 1, rank = 5)
  expect_same_reskmd(reskmd(fit), mean(want$residual^2))
  expect_equal(augment(fit, x), augment(fit), tolerance = 1e-8)
})

test_that("the function gets the columns of hankel_embed(), and no later sample", {
  x <- cbind(a = sin(1:30), b = cos(1:30 / 2))
  seen <- NULL
  edmd(x, dictionary = function(states) seen <<- states, delay = 3, lag = 2)
  expect_equal(seen, unname(as.matrix(hankel_embed(x, delay = 3, lag = 2)[-1])))
  roll <- function(x) roll_reskmd(x, dictionary = scale, window = 16, step = 1, delay = 2)$value
  expect_identical(roll(x)[1:5], roll(x[1:20, ]))
})

test_that("a dictionary that misbehaves is named as the cause", {
  set.seed(3)
  x <- 5 + ar1_series(80)
  expect_cause(ind_reskmd(dictionary = "poly"), "argument")
  expect_cause(ind_reskmd(kernel_rbf(), dictionary = identity), "argument", "place of the kernel")
  expect_cause(edmd(x, dictionary = function(states) stop("no")), "dictionary", "failed")
  expect_cause(edmd(x, dictionary = t), "dictionary", "8 by 73")
  expect_cause(edmd(x, dictionary = function(states) exp(1i * states)), "dictionary", "imaginary")
  inverse <- function(states) 1 / states
  expect_cause(edmd(replace(x, 9, 0), dictionary = inverse, delay = 1), "dictionary", "row 9")
  expect_cause(predict(edmd(x, dictionary = scale, delay = 2)), "dictionary", "that row alone")
  expect_warning(
    rolled <- roll_reskmd(replace(x, 9, 0), dictionary = inverse, window = 40, step = 10),
    class = "reskmd_warning_undefined"
  )
  expect_equal(is.na(rolled$value), c(TRUE, FALSE, FALSE, FALSE, FALSE))
})

test_that('rank = "first" keeps the first window\'s rank, also across a monitor\'s updates', {
  set.seed(4)
  x <- c(ar1_series(150, 0.97) / 4, ar1_series(150, 0))
  for (choice in list(list(kernel = kernel_rbf(c(0.02, 0.03))), list(dictionary = identity))) {
    roll <- function(...) {
      do.call(roll_reskmd, c(list(x, window = 100, step = 20, delay = 8, ...), choice))
    }
    free <- roll()
    expect_gt(max(free$rank), free$rank[1])
    steady <- roll(rank = "first")
    expect_equal(unique(steady$rank), free$rank[1])
    expect_equal(steady$value[1], free$value[1], tolerance = 1e-10)

    indicator <- do.call(ind_reskmd, c(list(delay = 8, rank = "first"), choice))
    monitor <- ews_monitor(x[1:110], indicators = indicator, window = 100, step = 20)
    for (rows in list(111:200, 201:300)) {
      monitor <- update(unserialize(serialize(monitor, NULL)), x[rows])
    }
    expect_equal(as_tibble(monitor)$value, steady$value, tolerance = 1e-10)
  }
  expect_equal(tidy(edmd(x, rank = "first")), tidy(edmd(x)))
  expect_cause(ind_reskmd(rank = "last"), "argument", '"first"')
})

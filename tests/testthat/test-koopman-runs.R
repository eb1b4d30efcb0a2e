# Along a run of windows the core slides row totals and takes corrections in single precision. A
# window fitted alone does neither.
alone <- function(x, window, step, ..., expanding = FALSE) {
  plain_roll(x, window, step, function(part) reskmd(edmd(part, ...)), expanding)
}

expect_as_alone <- function(got, want, info = NULL) {
  expect_true(all(abs(sqrt(got) - sqrt(want)) <= 1e-10 * sqrt(want) + 2e-15), info = info)
}

test_that("a run of windows gives what each gives alone, on every instruction set", {
  set.seed(1)
  x <- ar1_series(330)
  for (gamma in c(1e-6, 1e-3, 4e-3)) {
    for (step in c(1, 19)) {
      kernel <- if (step == 1) kernel_laplacian(gamma) else kernel_rbf(gamma / 5)
      part <- x[seq_len(if (step == 1) 200 else 330)]
      want <- alone(part, 165, step, kernel = kernel, delay = 9)
      with_each_instruction_set(function(set) {
        got <- roll_reskmd(part, kernel = kernel, window = 165, step = step, delay = 9)
        expect_equal(unique(got$rank), 1)
        expect_as_alone(got$value, want, paste(set, gamma, step))
      })
    }
  }
})

test_that("gaps, outliers, overflows and growing windows leave nothing in the totals", {
  set.seed(2)
  x <- ar1_series(260)
  settings <- list(kernel = kernel_rbf(1e-4), delay = 4, rank = 1, na = "omit")
  both <- function(x, expanding = FALSE) {
    got <- do.call(roll_reskmd, c(list(x, window = 100, step = 8, expanding = expanding), settings))
    expect_as_alone(got$value, do.call(alone, c(list(x, 100, 8, expanding = expanding), settings)))
  }
  both(x, expanding = TRUE)
  both(replace(x, c(30, 31, 190), NA))
  both(replace(x, 20, 1e12))
  both(replace(x, 20:21, c(1.7e308, -1.7e308)))
})

test_that("long linear delay vectors agree with the definition on every instruction set", {
  set.seed(3)
  x <- cbind(ar1_series(230), ar1_series(230))
  want <- dense_roll(x, 210, 20, kernel = "linear", delay = 75, rank = 37)$reskmd
  with_each_instruction_set(function(set) {
    got <- roll_reskmd(x, kernel = kernel_linear(), window = 210, step = 20, delay = 75, rank = 37)
    expect_same_reskmd(got$value, want, set)
  })
})

test_that("split Hankel products agree with the definition, at odd and even sizes", {
  set.seed(4)
  x <- cbind(ar1_series(790), ar1_series(790))
  cases <- list(c(400, 192, 2), c(400, 193, 2), c(401, 195, 1), c(401, 206, 1), c(790, 387, 1))
  for (case in cases) {
    part <- x[seq_len(case[1]), seq_len(case[3])]
    want <- dense_roll(part, case[1], 1, kernel = "linear", delay = case[2], rank = 5)$reskmd
    got <- reskmd(edmd(part, kernel = kernel_linear(), delay = case[2], rank = 5))
    expect_same_reskmd(got, want, toString(case))
  }
})

test_that("a huge last sample stays out of the linear dictionary", {
  set.seed(5)
  x <- ar1_series(403)
  dictionary <- function(last) {
    fit <- edmd(replace(x, 403, last), kernel = kernel_linear(), delay = 201, rank = 2)
    abs(utils::head(fit$dictionary, -1))
  }
  expect_equal(dictionary(1e13), dictionary(0), tolerance = 1e-10)
})

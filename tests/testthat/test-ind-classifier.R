test_that("every instruction set agrees with a plain forward pass", {
  withr::local_seed(1)
  networks <- local_networks(list(made_up_network(), made_up_network()))
  x <- 2 + cumsum(rnorm(1600)) / 5
  # Odd and even padding, too little padding to skip a step, none, and a window that is cut.
  cases <- tibble::tribble(
    ~window, ~length, ~local_trend, ~scale,
    3, 500, FALSE, "before_padding",
    40, 500, TRUE, "after_padding",
    41, 500, TRUE, "before_padding",
    492, 500, FALSE, "after_padding",
    497, 500, TRUE, "before_padding",
    500, 500, FALSE, "before_padding",
    700, 500, TRUE, "after_padding",
    1000, 1500, TRUE, "after_padding"
  )
  for (i in seq_len(nrow(cases))) {
    case <- as.list(cases[i, ])
    last <- seq(case$window, 1600, by = 600)
    want <- t(vapply(last, function(end) {
      rlang::exec(plain_classifier, networks, x[(end - case$window + 1):end], !!!case[-1])
    }, numeric(4)))
    with_each_instruction_set(function(set) {
      got <- rlang::exec(roll_classifier, x, step = 600, !!!case)
      expect_lt(max(abs(class_matrix(got) - want)), 1e-5, label = paste(set, "case", i))
    })
  }
})

test_that("expanding windows each get their own padding, in every lane", {
  withr::local_seed(2)
  networks <- local_networks(list(made_up_network()))
  x <- rnorm(560)
  want <- t(vapply(seq(10, 560, by = 11), function(end) {
    plain_classifier(networks, x[1:end], 500)
  }, numeric(4)))
  expect_gt(min(rowSums(abs(diff(want)))), 1e-4)
  with_each_instruction_set(function(set) {
    got <- roll_classifier(x, length = 500, window = 10, step = 11, expanding = TRUE)
    expect_lt(max(abs(class_matrix(got) - want)), 1e-5, label = set)
  })
})

test_that("a spike that saturates the gates gives the right answer", {
  withr::local_seed(3)
  networks <- local_networks(list(made_up_network()))
  x <- replace(rnorm(500), 490, 1e9)
  want <- plain_classifier(networks, x, 500, local_trend = FALSE)
  with_each_instruction_set(function(set) {
    got <- roll_classifier(x, length = 500, window = 500, local_trend = FALSE)
    expect_lt(max(abs(class_matrix(got) - want)), 1e-5, label = set)
  })
})

test_that("a window's result depends on neither the threads nor the other windows", {
  withr::local_seed(4)
  local_networks(replicate(3, made_up_network(), simplify = FALSE))
  data <- data.frame(id = rep(1:2, each = 100), x = rnorm(200))
  run <- function(data, step, threads) {
    class_matrix(roll_classifier(
      data, x,
      by = id, length = 500, window = 20, step = step, expanding = TRUE, threads = threads
    ))
  }
  with_each_instruction_set(function(set) {
    all <- run(data, 1, 1)
    expect_identical(run(data, 1, 2), all)
    expect_identical(run(data[101:200, ], 40, 2), all[81 + c(1, 41, 81), ])
  })
})

test_that("the indicator is 1 - P(null), whatever the unit", {
  withr::local_seed(5)
  local_networks(list(made_up_network()))
  x <- rnorm(80)
  classes <- roll_classifier(x, length = 500, step = 10)
  expect_named(classes, c("time", "indicator", "value", "fold", "hopf", "transcritical", "null"))
  expect_equal(rowSums(class_matrix(classes)), rep(1, 5))
  for (unit in c(1, 1e-200, 1e200)) {
    signals <- ews(x * unit, indicators = ind_classifier(500), step = 10)
    expect_equal(signals$value, 1 - classes$null, tolerance = 1e-6)
  }
})

test_that("several channels are read through their leading principal component", {
  withr::local_seed(6)
  networks <- local_networks(list(made_up_network()))
  x <- outer(rnorm(60), c(3, -1)) + rnorm(120) + 1
  loadings <- eigen(cov(x))$vectors[, 1]
  want <- plain_classifier(networks, drop(x %*% loadings) * sign(loadings[1]), 500, FALSE)
  got <- roll_classifier(x, length = 500, window = 60, local_trend = FALSE)
  expect_lt(max(abs(class_matrix(got) - want)), 1e-5)
})

test_that("gaps and constant stretches give NA with a warning, and spare the other windows", {
  withr::local_seed(7)
  local_networks(list(made_up_network()))
  x <- rnorm(90)
  run <- function(x, ...) {
    class_matrix(roll_classifier(x, length = 500, window = 30, step = 30, ...))
  }
  want <- run(x)
  want[2, ] <- NA
  expect_warning(got <- run(replace(x, 45, NA), na = "omit"), class = "reskmd_warning_gaps")
  expect_identical(got, want)
  expect_warning(got <- run(replace(x, 31:60, 7)), class = "reskmd_warning_constant")
  expect_identical(got, want)
  expect_warning(got <- run(replace(x, 1:60, 7)[1:61]), class = "reskmd_warning_constant")
  expect_identical(got, matrix(NA_real_, 2, 4))
})

test_that("the specification is small, checks its arguments and fetches nothing", {
  local_networks()
  withr::local_envvar(RESKMD_MIRROR = withr::local_tempdir())
  expect_lt(length(serialize(ind_classifier(), NULL)), 1000)
  expect_output(print(ind_classifier(500)), "length = 500, local_trend = TRUE")
  expect_error(ind_classifier(1000), "500 or 1500", class = "reskmd_error_argument")
  expect_error(ind_classifier("500"), class = "reskmd_error_argument")
  expect_error(ind_classifier(local_trend = NA), class = "reskmd_error_argument")
  expect_error(ind_classifier(scale = "after"), class = "reskmd_error_argument")
  expect_error(ind_classifier(lenght = 500), class = "reskmd_error_argument")
})

test_that("missing or damaged weights get a clear error, and are not kept", {
  withr::local_seed(8)
  local_networks()
  mirror <- withr::local_tempdir()
  withr::local_envvar(RESKMD_MIRROR = mirror, RESKMD_CACHE = withr::local_tempdir())
  expect_error(roll_classifier(Nile, length = 500), class = "reskmd_error_download")

  path <- file.path(mirror, remote_sources[["bury"]], network_paths(500)[1])
  dir.create(dirname(path), recursive = TRUE)
  write_checkpoint(made_up_network(), path)
  expect_error(roll_classifier(Nile, length = 500), "damaged", class = "reskmd_error_checksum")
  expect_equal(nrow(tipping_cache()), 0)
  expect_null(loaded_ensembles[["500"]])
})

test_that("both ensembles are fetched once in an R session", {
  skip_without_mirror()
  local_networks()
  first <- lapply(c(500, 1500), classifier_weights)
  expect_equal(lapply(first, dim), list(c(23340, 20), c(23340, 20)))
  withr::local_envvar(RESKMD_MIRROR = withr::local_tempdir(), RESKMD_CACHE = withr::local_tempdir())
  expect_identical(lapply(c(500, 1500), classifier_weights), first)
})

test_that("the length-500 ensemble gives TensorFlow's stored predictions", {
  skip_without_mirror()
  folder <- file.path(mirror_root(), remote_sources[["bury"]], "test_empirical/anoxia/data")
  records <- read.csv(file.path(folder, "ews/df_ews_forced.csv"))
  for (tsid in 1:4) {
    name <- sprintf("ensemble_trend_probs_anoxia_forced_mo_%d.csv", tsid)
    stored <- unname(as.matrix(read.csv(file.path(folder, "ml_preds", name))))
    # The authors cut each record to its last 500 samples, and then feed in more and more of it.
    record <- tail(records[records$tsid == tsid & records$Variable.label == "Mo", ], 500)
    inputs <- lapply(stored[, 1], function(time) record$residuals[record[[1]] <= time])
    with_each_instruction_set(function(set) {
      got <- vapply(inputs, function(x) {
        class_matrix(roll_classifier(x, length = 500, window = length(x), local_trend = FALSE))
      }, numeric(4))
      expect_lt(max(abs(t(got) - stored[, -1])), 1e-5, label = paste(set, name))
    })
  }
})

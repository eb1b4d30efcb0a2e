widening <- function(level = 0, seed = 1, n = 60) {
  noise <- withr::with_seed(seed, stats::rnorm(n))
  tibble::tibble(t = seq_len(n), age = 10 * (n:1), x = level + noise * exp(seq_len(n) / 15))
}
variance_of <- function(data, ...) ews(data, "x", ..., indicators = ind_variance(), step = 3)
core <- variance_of(widening(), time = "age", age = TRUE)
low <- variance_of(widening(), time = "t")
high <- variance_of(widening(1000, seed = 2), time = "t")
tau <- ews_trend(low)$tau

drawn_series <- function(result) {
  layers <- Filter(function(layer) inherits(layer$geom, "GeomLine"), autoplot(result)$layers)
  if (is.data.frame(layers[[1]]$data)) layers[[1]]$data$value
}

binders <- list(rbind = rbind, bind_rows = dplyr::bind_rows, vec_rbind = vctrs::vec_rbind)
bind_labelled <- function(bind, a, b) bind(replace(a, "lake", "a"), replace(b, "lake", "b"))

test_that("a trend keeps its sign on any scale of time, in any order of rows", {
  expect_gt(tau, 0.9)
  same <- list(
    calendar = dplyr::mutate(core, time = 1950 - time),
    dates = dplyr::mutate(core, time = as.Date("1950-01-01") - time),
    thousands = dplyr::mutate(core, time = time / 1000, value = log(value)),
    ages = dplyr::arrange(dplyr::mutate(low, time = 100 - time, value = log(value)), time),
    grouped = dplyr::ungroup(dplyr::arrange(dplyr::group_by(core, indicator), time)),
    merged = merge(core, data.frame(time = core$time, depth = 1)),
    transformed = transform(low, time = -time),
    tibble = dplyr::mutate(tibble::as_tibble(core), value = log(value))
  )
  for (name in names(same)) expect_equal(ews_trend(same[[name]])$tau, tau, info = name)
  for (bind in binders) expect_equal(ews_trend(bind_labelled(bind, low, core))$tau, c(tau, tau))
  expect_identical(autoplot(same$calendar)$labels$x, "time")
  expect_true(all(ggplot2::layer_data(autoplot(same$calendar))$x > 0))
})

test_that("a direction that is no longer known is asked for", {
  folded <- dplyr::mutate(core, time = abs(time - 154))
  expect_cause(ews_trend(folded), "age")
  expect_equal(ews_trend(folded, age = FALSE)$tau, cor(folded$time, core$value, method = "kendall"))
  expect_cause(ews_trend(dplyr::bind_rows(a = core, b = tidy(low), .id = "run")), "age")
  expect_cause(ews_trend(dplyr::bind_rows(a = low, b = tidy(core), .id = "run")), "age")
  expect_cause(ews_trend(replace(low, "time", list(c(NA, low$time[-1])))), "time")
  saved <- readRDS(test_path("fixtures", "program-0.1.0.rds"))
  expect_cause(ews_trend(saved$edited$calendar), "age")
  fresh <- dplyr::mutate(saved$signals$ages, time = 1950 - time)
  expect_equal(ews_trend(fresh)$tau, saved$results$trend$tau)
})

test_that("ages are not taken for forward times once signals have become a plain table", {
  sorted <- variance_of(cbind(site = "a", widening()), time = "age", age = TRUE, by = "site")
  sorted <- dplyr::arrange(sorted, time)
  plain <- list(
    selected = dplyr::select(sorted, time, indicator, value),
    widened = cbind(sorted, depth = 1),
    modified = dplyr::group_modify(dplyr::group_by(sorted, site), function(rows, key) rows)
  )
  for (name in names(plain)) {
    expect_false(inherits(plain[[name]], "reskmd_result"), info = name)
    expect_equal(ews_trend(plain[[name]])$tau, tau, info = name)
  }
  expect_named(cbind(low, tau), c(names(low), "tau"))
  expect_identical(dplyr::group_vars(cbind(dplyr::group_by(sorted, site), depth = 1)), "site")
  both <- dplyr::group_by(rbind(core, dplyr::mutate(core, value = 2 * value)), time, indicator)
  averaged <- dplyr::summarise(both, value = mean(value), .groups = "drop")
  expect_cause(ews_trend(averaged), "age")
  expect_equal(ews_trend(averaged, age = TRUE)$tau, tau)
})

test_that("a column that makes each row a series is named", {
  dated <- dplyr::mutate(core, year = 1950 - time, .before = time)
  expect_warning(ews_trend(dated), "year", class = "reskmd_warning_lone_rows")
  expect_equal(ews_trend(dplyr::relocate(dated, year, .after = time))$tau, tau)
})

test_that("bound results are drawn and tested with their own series and surrogates", {
  test <- function(signals) withr::with_seed(1, ews_test(signals, 19, threads = 1))
  tests <- list(test(low), test(variance_of(widening(seed = 3), time = "t", window = 20)))
  for (bind in binders) {
    both <- bind_labelled(bind, low, high)
    expect_identical(drawn_series(both), c(widening()$x, widening(1000, seed = 2)$x))
    second <- dplyr::filter(both, lake == "b")
    expect_identical(drawn_series(second), widening(1000, seed = 2)$x)
    expect_identical(about(test(second))$surrogates, about(test(high))$surrogates)
    expect_identical(test(both)$lake, c("a", "b"))

    both <- bind_labelled(bind, tests[[1]], tests[[2]])
    expect_identical(autoplot(both[2, ])$layers[[1]]$data$tau, about(tests[[2]])$surrogates[[1]])
  }
  expect_null(drawn_series(dplyr::filter(bind_labelled(rbind, low, tidy(high)), lake == "b")))
  expect_null(drawn_series(replace(low, "value", list(sin(low$value)))))
})

test_that("the header tells only what holds for every row", {
  other <- variance_of(widening(), time = "t", window = 20)
  both <- dplyr::bind_rows(a = low, b = other, .id = "run")
  expect_false("Windows" %in% names(tbl_sum(both)))
  expect_identical(tbl_sum(both[both$run == "b", ])[["Windows"]], "rolling, 20 samples")
})

test_that("bound assessments keep their verdicts, and are drawn from their own series", {
  assessed <- list(
    ews_assess(widening(), x, t, n_surrogates = 0),
    ews_assess(widening(seed = 2), x, age, age = TRUE, n_surrogates = 0)
  )
  for (bind in binders) {
    both <- bind_labelled(bind, assessed[[1]], assessed[[2]])
    want <- bind_labelled(rbind, tidy(assessed[[1]]), tidy(assessed[[2]]))
    expect_identical(tidy(both)[names(want)], want)
    expect_identical(autoplot(both[2, ])$data$value, autoplot(assessed[[2]])$data$value)
    expect_identical(autoplot(both)$labels$x, "sample")
  }
  expect_false(anyNA(tidy(both)$verdict))
})

test_that("regrouped, renamed and relabelled results can be drawn", {
  signals <- variance_of(cbind(site = "a", widening()), time = "t", by = "site")
  grouped <- dplyr::mutate(dplyr::group_by(signals, indicator), value = value / max(value))
  expect_identical(dplyr::group_vars(grouped), "indicator")
  changed <- list(
    grouped, dplyr::ungroup(grouped), dplyr::rename(signals, lake = site),
    dplyr::select(signals, time:value, lake = site), dplyr::mutate(signals, site = toupper(site)),
    vctrs::vec_rbind(signals[1:3, ], signals[-(1:3), ]), tibble::add_column(signals, depth = 2)
  )
  for (result in changed) expect_identical(drawn_series(result), widening()$x)
  expect_named(ews_trend(changed[[4]]), c("lake", "indicator", "tau", "n_windows"))
})

test_that("a result without its columns is a plain tibble, with nothing hidden", {
  emptied <- low
  emptied["value"] <- NULL
  plain <- list(
    emptied, within(low, rm(value)), dplyr::mutate(low, value = format(value)),
    dplyr::rename(low, time = value, value = time), dplyr::count(low, indicator),
    dplyr::summarise(dplyr::group_by(low, indicator), time = max(time), value = max(value)),
    vctrs::vec_cbind(low["time"], z = 1)
  )
  for (table in plain) expect_identical(table, plain_tibble(table))
})

test_that("details follow rows and series, and what does not hold for all rows is refused", {
  make <- function(shift, unit) {
    columns <- list(site = c("b", "b", "a"), time = 1:3, rate = shift + 1:3)
    new_result(columns, "reskmd_trend", about = list(
      by = "site", unit = unit, kind = "x", rows = as.list(shift + 1:3), fits = list(shift, -shift)
    ))
  }
  both <- rbind(make(10, "day"), make(20, "year"))[c(6, 1, 5), ]
  expect_identical(row_details(both, "rows"), list(23, 11, 22))
  expect_identical(series_details(both, "fits"), list(-20, 10, 20))
  expect_identical(about(both)$kind, "x")
  expect_cause(about(both)$unit, "details", "several")
  expect_null(about(both, strict = FALSE)$unit)
  expect_identical(about(both[-2, ])$unit, "year")

  both$rate[1] <- 0
  expect_identical(row_details(both, "rows"), list(NULL, 11, 22))
  expect_identical(row_details(both, "rows", despite = "rate"), list(23, 11, 22))
  expect_cause(about(both[-2, ])$fits, "details", "edited")
  expect_identical(about(both[3, ])$fits, list(20, -20))
  expect_cause(about(tibble::add_row(both[3, ], site = "c"))$kind, "details", "plain table")
})

test_that("bound curves, areas and grids are drawn apart, or refused", {
  scores <- data.frame(a = c(1, 3, 2, 4), b = c(4, 3, 2, 1), tips = c(0, 0, 1, 1))
  curves <- list(ews_roc(scores, a, tips), ews_roc(scores, b, tips))
  figure <- autoplot(bind_labelled(rbind, curves[[1]], curves[[2]]))
  expect_identical(figure$scales$get_scales("colour")$labels, c("a (AUC 0.75)", "b (AUC 0.00)"))
  expect_cause(autoplot(rbind(curves[[1]], curves[[2]])), "details")

  areas <- rbind(ews_auc(scores, a, tips), ews_auc(scores, a, tips, conf_level = 0.5))
  expect_identical(autoplot(areas)$labels$x, "Area under the ROC curve, with interval")
  expect_match(autoplot(areas[2, ])$labels$x, "with 50% interval")
  expect_identical(ews_auc(scores, a, tips, level = 0.5)$upper, areas$upper[2])
  expect_cause(ews_auc(scores, b, tips, level = 0.5, conf_level = 0.5), "argument")

  grids <- lapply(1:2, function(seed) {
    ews_sensitivity(widening(seed = seed), x, indicators = ind_variance(), window = c(20, 30))
  })
  expect_equal(nlevels(autoplot(bind_labelled(rbind, grids[[1]], grids[[2]]))$data$.panel), 2)
  expect_cause(autoplot(rbind(grids[[1]], grids[[2]])), "details")
})

test_that("rows that differ only in their labels keep their details when they change places", {
  field <- array(withr::with_seed(1, stats::rnorm(360)), c(2, 3, 60))
  totals <- summary(ews_map(field, indicators = list(ind_ac1(), ind_sd()), n_surrogates = 0))
  totals[] <- lapply(totals, rev)
  expect_identical(sub(":.*", "", unlist(row_details(totals, "words"))), c("sd", "ac1"))
})

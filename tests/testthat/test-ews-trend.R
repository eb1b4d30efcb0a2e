test_that("tau is Kendall's tau-b, with ties and missing values", {
  set.seed(1)
  for (n in c(3, 10, 257)) {
    value <- replace(round(rnorm(n) * 3), n %/% 4, NA)
    got <- ews_trend(data.frame(time = seq_len(n), indicator = "a", value = value))
    expect_equal(got$tau, cor(seq_len(n), value, "complete.obs", "kendall"))
    expect_equal(got$n_windows, sum(!is.na(value)))
  }
  expect_identical(ews_trend(data.frame(time = 1:4, indicator = "a", value = 2))$tau, NA_real_)
})

test_that("results survive dplyr's verbs, and fall back once their columns go", {
  core <- data.frame(site = rep(c("b", "a"), each = 60), age = 1:60, x = sin((1:120)^2))
  signals <- ews(core, x, time = age, by = site, age = TRUE)
  trend <- ews_trend(signals)
  expect_named(trend, c("site", "indicator", "tau", "n_windows"))
  expect_identical(glance(signals)$tau, trend$tau)
  expect_output(print(signals), "rolling, 30 samples")

  changed <- dplyr::arrange(dplyr::mutate(signals, note = 1), time)
  expect_s3_class(changed, "reskmd_signals")
  expect_setequal(ews_trend(changed)$tau, trend$tau)
  expect_identical(ews_trend(dplyr::filter(signals, site == "a"))$tau, trend$tau[4:6])
  expect_identical(ews_trend(dplyr::relocate(signals, site, .after = value))$tau, trend$tau)
  joined <- dplyr::bind_rows(signals, signals, .id = "run")
  expect_identical(ews_trend(joined)$tau, rep(trend$tau, 2))
  expect_equal(nrow(ews_trend(signals[0, ])), 0)

  removed <- signals
  removed$value <- NULL
  renamed <- dplyr::rename(signals, v = value)
  for (plain in list(signals[-4], dplyr::select(signals, -site), renamed, removed)) {
    expect_identical(class(plain), class(tibble::tibble()))
  }
  expect_cause(ews_trend(removed), "argument")
  expect_cause(ews_trend(rbind(signals, signals)), "repeated_time")
  expect_cause(ews_trend(tidy(signals)), "age")
  expect_identical(ews_trend(tidy(signals), age = TRUE)$tau, trend$tau)
})

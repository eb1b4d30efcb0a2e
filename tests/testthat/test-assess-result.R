three_cases <- function() {
  withr::local_seed(1)
  runs <- rbind(
    cbind(case = "{tips}", simulate_tipping("neimark_sacker")),
    cbind(case = "100% loud", simulate_tipping("neimark_sacker", to = -0.5, noise_growth = 3)),
    cbind(case = "calm", simulate_tipping("neimark_sacker", to = -0.5))
  )
  runs$case <- factor(runs$case, unique(runs$case))
  ews_assess(runs, "x1", "time", by = "case", n_surrogates = 39)
}

printed <- function(x) paste(capture.output(print(x)), collapse = " ")

test_that("the summary says in words what each series does", {
  result <- three_cases()
  expect_match(printed(result), "case = \\{tips\\}: The system appears to be losing stability")
  period <- signif(2 * pi / Arg(tidy(result)$eigenvalue[1]), 3)
  expect_match(printed(result), paste("oscillates every", period, "samples"), fixed = TRUE)
  expect_match(printed(result), "100% loud: Amplitude rises, but nothing clearly slows")
  expect_match(printed(result), "calm: No clear sign")
  expect_match(printed(ews_assess(Nile, n_surrogates = 0)), "not tested")
  expect_match(printed(result[c(1, 1, 2, 2, 2), ]), "2 \"losing stability\"; 3 \"louder")
})

test_that("details follow their rows, and are not lent to others", {
  result <- three_cases()
  expect_identical(tidy(result[3:2, ]), tidy(result)[3:2, ])
  expect_s3_class(result["score"], c("tbl_df", "tbl", "data.frame"), exact = TRUE)
  result$score[1] <- 0
  expect_identical(is.na(tidy(result)$verdict), c(TRUE, FALSE, FALSE))
  expect_match(printed(result), "No verdict")
  expect_error(autoplot(result), class = "reskmd_error_argument")
})

test_that("the plot shows the series, its indicators and the verdict", {
  figure <- autoplot(three_cases()[2, ])
  expect_match(levels(figure$data$series), "louder, not slower")
  expect_identical(range(figure$data$time), c(399, 999))
  last <- figure$data[figure$data$time == 999, ]
  expect_gt(last$value[last$indicator == "noise"], 1)
  expect_lt(abs(last$value[last$indicator == "memory"]), 0.4)
  expect_identical(nrow(ggplot2::layer_data(figure, 2)), 1000L)
})

test_that("the plot shows what is left under a trend, and names what was removed", {
  set.seed(3)
  x <- ar1_series(300)
  record <- replace(x + 500 * (1:300 / 300)^2, 70, 900)
  figure <- autoplot(ews_assess(record, n_surrogates = 0))
  expect_match(levels(figure$data$series), "removed: a trend, 1 outlier")
  expect_gt(cor(ggplot2::layer_data(figure, 5)$y, x, use = "complete"), 0.95)
  expect_identical(ggplot2::layer_data(figure, 7)$x, 70)
  untouched <- autoplot(ews_assess(x, n_surrogates = 0, detrend = NULL))
  expect_identical(nrow(ggplot2::ggplot_build(untouched)$layout$layout), 2L)
})

test_that("many series are plotted as scores, and ages run backwards", {
  set.seed(2)
  runs <- simulate_tipping("pitchfork", n = 60, n_series = 5)
  result <- ews_assess(runs, x, time, by = id, age = TRUE, n_surrogates = 0)
  expect_identical(ggplot2::layer_data(autoplot(result), 3)$x, result$score)
  expect_identical(range(ggplot2::layer_data(autoplot(result[1, ]), 2)$x), c(-29.5, 0))
})

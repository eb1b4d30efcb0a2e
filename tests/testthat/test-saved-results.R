test_that("results saved by version 0.1.0 still print, plot and carry on", {
  saved <- readRDS(test_path("fixtures", "results-0.1.0.rds"))
  withr::local_pdf(NULL)
  for (result in saved) {
    expect_output(print(result))
    expect_s3_class(plot(result), "ggplot")
  }
  set.seed(1)
  expect_equal(plain_tibble(ews_test(saved$signals, 9)), plain_tibble(saved$test))
  expect_equal(predict(saved$fit), predict(edmd(sin((1:40)^2), rank = 3)))
})

# The values of an independent implementation, on the first 20 windows of every published series.
# The series are not ours to ship, so they come from the mirror.
expect_published <- function(file, gamma, polynomial = NULL) {
  skip_without_mirror()
  expected <- utils::read.csv(testthat::test_path("fixtures", file))
  for (name in unique(expected$data)) {
    data <- tipping_data(sub("saddlenode", "saddle_node", name))
    data <- data[stats::ave(data$time, data$id, FUN = seq_along) <= 1950, ]
    for (kernel in unique(expected$kernel)) {
      got <- roll_reskmd(
        data, tidyselect::starts_with("x"),
        by = "id", window = 1000, delay = 400, step = 50,
        kernel = if (kernel == "polynomial") polynomial else make_kernel(kernel, gamma)
      )
      want <- expected[expected$data == name & expected$kernel == kernel, ]
      got <- got[match(paste(want$id, want$end), paste(got$id, got$time)), ]
      info <- paste(name, kernel)
      testthat::expect_equal(got$rank, want$rank, info = info)
      expect_same_reskmd(got$value, want$reskmd, info = info)
      if (kernel != "linear") testthat::expect_equal(got$gamma, want$gamma, info = info)
      if (kernel == "polynomial") testthat::expect_equal(got$degree, want$degree, info = info)
    }
  }
  testthat::expect_equal(nrow(expected), 5700)
}

test_that("fixed kernels give the expected values", {
  expect_published("reskmd-fixed.csv.xz", 1e-4)
})

test_that("grid searches give the expected choices and values", {
  expect_published(
    "reskmd-tuned.csv.xz", c(0.1, 0.01, 0.005, 0.001, 0.0005, 0.0001),
    kernel_polynomial(c(1, 0.1, 0.01), 2:4)
  )
})

test_that("ewstools' stored results are matched on all 26 anoxia series", {
  skip_without_mirror()
  stored <- utils::read.csv(check.names = FALSE, file.path(
    Sys.getenv("RESKMD_MIRROR"), remote_sources[["bury"]],
    "test_empirical/anoxia/data/ews/df_ews_forced.csv"
  ))
  records <- split(stored, stored[c("tsid", "Variable label")])
  expect_length(records, 26)
  for (record in records) {
    got <- ews(
      record$state,
      indicators = list(ind_variance(FALSE), ind_ac1(FALSE)), step = 1,
      detrend = detrend_gaussian(0.2)
    )
    want <- c(stats::na.omit(record$variance), stats::na.omit(record$ac1))
    expect_length(got$value, length(want))
    expect_lt(max(abs(got$value - want) / pmax(1, abs(want))), 1e-9)
  }
})

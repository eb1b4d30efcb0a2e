# The paper's ROC study on its four published sets. The grid searches are left to the vignette.

paper_aucs <- function(indicator, channels = c("x1", "x2")) {
  sets <- c("saddle_node", "hopf", "thermoacoustic", "paleoclimate")
  vapply(sets, USE.NAMES = FALSE, FUN.VALUE = numeric(1), function(name) {
    set <- tipping_data(name)
    signals <- ews(
      set[sequence(table(set$id)) <= 1950, ], tidyselect::any_of(c("x", channels)),
      time = "time", by = c("id", "label"), indicators = indicator, window = 1000, step = 50
    )
    scores <- ews_trend(signals)
    scores$score <- if (inherits(indicator, "reskmd_classifier")) {
      as.vector(tapply(signals$value, signals$id, max))
    } else {
      scores$tau
    }
    ews_auc(scores, "score", "label")$auc
  })
}

expect_aucs <- function(got, want) {
  testthat::expect_lte(max(abs(got - want)), 0.01, label = paste("The miss of", toString(got)))
}

test_that("variance, autocorrelation and the classifier give the published AUCs", {
  skip_without_mirror()
  expect_aucs(paper_aucs(ind_variance()), c(1, 0.925, 0.926, 0.656))
  expect_aucs(paper_aucs(ind_ac1(), "x1"), c(1, 0.730, 0.976, 0.828))
  classifier <- ind_classifier(1500, scale = "after_padding")
  expect_aucs(paper_aucs(classifier, "x1"), c(0.910, 0.560, 0.734, 0.438))
})

# These come from an independent implementation of the definition. The published ones differ.
test_that("DMD and ResKMD give the AUCs of the method's definition", {
  skip_without_mirror()
  reskmd_aucs <- function(kernel) paper_aucs(ind_reskmd(kernel, delay = 400))
  expect_aucs(paper_aucs(ind_dmd_modulus(delay = 400, rank = 10)), c(0.695, 0.720, 0.638, 0.516))
  expect_aucs(reskmd_aucs(kernel_linear()), c(0.990, 0.260, 0.578, 0.172))
  expect_aucs(reskmd_aucs(kernel_rbf(1e-4)), c(1, 0.930, 0.924, 0.766))
  expect_aucs(reskmd_aucs(kernel_laplacian(1e-4)), c(1, 0.950, 0.870, 0.734))
})

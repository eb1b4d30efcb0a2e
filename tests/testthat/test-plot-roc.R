scores <- data.frame(
  site = rep(c("sea", "lake"), each = 8), indicator = rep(c("z 5%", "{a}"), each = 4),
  tau = c(4, 3, 2, 1, 4, 2, 3, 1, 1, 1, 1, 1, 1, 2, 3, 4), tips = c(1, 1, 0, 0)
)
legend_of <- function(plot) {
  as.character(ggplot2::ggplot_build(plot)$plot$scales$get_scales("colour")$get_labels())
}

test_that("the legend gives each curve's area, whatever the order of the rows", {
  curves <- ews_roc(scores[1:8, ], tau, tips, by = indicator)
  expect_identical(legend_of(autoplot(curves)), c("z 5% (AUC 1.00)", "{a} (AUC 0.75)"))
  expect_identical(legend_of(autoplot(curves[10:1, ])), c("{a} (AUC 0.75)", "z 5% (AUC 1.00)"))
  expect_identical(legend_of(autoplot(curves[curves$fpr < 1, ])), c("z 5%", "{a}"))

  plot <- autoplot(ews_roc(scores[5:8, ], tau, tips))
  expect_identical(legend_of(plot), "AUC 0.75")
  expect_equal(ggplot2::layer_data(plot, 2)$x, c(0, 0, 0.5, 0.5, 1))
  expect_equal(ggplot2::layer_data(plot, 2)$y, c(0, 0.5, 0.5, 1, 1))
  expect_length(plot$theme, 0)
})

test_that("results that were stacked stay separate curves", {
  skip_if_not_installed("dplyr")
  curves <- list(a = ews_roc(scores[1:4, ], tau, tips), b = ews_roc(scores[5:8, ], tau, tips))
  plot <- autoplot(dplyr::bind_rows(curves, .id = "run"))
  expect_identical(legend_of(plot), c("a (AUC 1.00)", "b (AUC 0.75)"))
})

test_that("a second `by` column makes panels that hold their own areas", {
  plot <- autoplot(ews_roc(scores, tau, tips, by = c(site, indicator)))
  expect_identical(legend_of(plot), c("z 5%", "{a}"))
  text <- ggplot2::layer_data(plot, 4)
  expect_identical(
    text$label[order(text$PANEL, -text$y)], c("AUC", "1.00", "0.75", "AUC", "0.50", "0.00")
  )
})

test_that("areas are drawn with their intervals", {
  areas <- ews_auc(scores, tau, tips, by = c(site, indicator), level = 0.5)
  plot <- autoplot(areas)
  expect_equal(ggplot2::layer_data(plot, 2)$xmin, areas$lower)
  expect_equal(ggplot2::layer_data(plot, 3)$x, areas$auc)
  expect_match(plot$labels$x, "50% interval")
})

test_that("groups with one class are left out of the plots", {
  withr::local_pdf(NULL)
  class <- "reskmd_warning_one_class"
  for (analyse in list(ews_roc, ews_auc)) {
    expect_warning(result <- analyse(scores[1:6, ], tau, tips, by = indicator), class = class)
    expect_no_warning(plot(result))
    expect_error(autoplot(result[result$indicator == "{a}", ]), class = "reskmd_error_one_class")
  }
})

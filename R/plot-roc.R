#' Plot ROC curves and their areas
#'
#' For [ews_roc()], draws the curves over the diagonal of chance. The last `by` column sets the
#' colour and any others make panels. The area under each curve is in the legend or, with panels,
#' in the corner of each. For [ews_auc()], draws each area with its interval, in the same panels.
#'
#' @param object The result of [ews_roc()] or [ews_auc()].
#' @param ... Must be empty.
#' @return A ggplot, to which themes, scales and layers can be added.
#' @examples
#' set.seed(1)
#' trends <- expand.grid(id = 1:40, indicator = c("sharp", "blunt"), site = c("lake", "sea"))
#' trends$tips <- trends$id <= 20
#' trends$tau <- tanh(rnorm(160, trends$tips * ifelse(trends$indicator == "sharp", 2, 0.7)))
#'
#' autoplot(ews_roc(trends, tau, tips, by = c(site, indicator)))
#' autoplot(ews_auc(trends, tau, tips, by = c(site, indicator))) + ggplot2::theme_minimal()
#' @export
autoplot.reskmd_roc <- function(object, ...) {
  check_no_dots(...)
  by <- series_columns(object, "threshold")
  points <- with_plot_groups(object, by, "tpr")
  points <- points[order(points$fpr, points$tpr, -points$threshold), ]
  areas <- curve_areas(points)
  labels <- levels(points$group)
  if (length(by) < 2) labels <- legend_with_areas(labels, areas$auc[match(labels, areas$group)])
  ticks <- c("0", "0.25", "0.5", "0.75", "1")

  ggplot2::ggplot(points, ggplot2::aes(.data$fpr, .data$tpr, colour = .data$group)) +
    ggplot2::geom_abline(colour = plot_colours[["grey"]], linetype = "dashed") +
    ggplot2::geom_path(linewidth = 0.7) +
    scale_categories(length(labels), labels = labels) +
    ggplot2::scale_x_continuous(breaks = as.numeric(ticks), labels = ticks) +
    ggplot2::scale_y_continuous(breaks = as.numeric(ticks), labels = ticks) +
    ggplot2::coord_equal(xlim = c(0, if (length(by) > 1) 1.28 else 1), ylim = c(0, 1)) +
    ggplot2::labs(
      x = "False positive rate", y = "True positive rate",
      colour = if (length(by) > 0) by[length(by)]
    ) +
    if (length(by) > 1) list(ggplot2::facet_wrap("panel"), margin_areas(areas))
}

#' @rdname autoplot.reskmd_roc
#' @export
autoplot.reskmd_auc <- function(object, ...) {
  check_no_dots(...)
  by <- series_columns(object, "auc")
  areas <- with_plot_groups(object, by, "auc")
  level <- paste0(sprintf("%s%% ", 100 * about(object, strict = FALSE)$level), "")
  blue <- plot_colours[["blue"]]
  interval <- ggplot2::aes(xmin = .data$lower, xmax = .data$upper)

  ggplot2::ggplot(areas, ggplot2::aes(.data$auc, .data$group)) +
    ggplot2::geom_vline(xintercept = 0.5, colour = plot_colours[["grey"]], linetype = "dashed") +
    ggplot2::geom_linerange(interval, colour = blue, na.rm = TRUE) +
    ggplot2::geom_point(colour = blue, size = 2) +
    ggplot2::scale_x_continuous(limits = c(0, 1), breaks = c(0, 0.5, 1), labels = as.character) +
    ggplot2::scale_y_discrete(limits = rev) +
    ggplot2::labs(
      x = paste0("Area under the ROC curve, with ", level, "interval"),
      y = if (length(by) > 0) by[length(by)]
    ) +
    if (length(by) > 1) ggplot2::facet_wrap("panel")
}

# The rows where `defined` is known, with a `group` from the last `by` column and a `panel` from
# the others.
with_plot_groups <- function(result, by, defined) {
  rows <- plain_tibble(result)[!is.na(result[[defined]]), ]
  if (nrow(rows) == 0) {
    stop_reskmd("one_class", "There is nothing to plot: no group has both tipping and null series.")
  }
  keys <- rows[by]
  rows$group <- in_order(label_groups(keys[utils::tail(by, 1)], named = FALSE))
  rows$panel <- in_order(label_groups(keys[utils::head(by, -1)], named = FALSE))
  rows
}

# By trapezoids. A curve that the user has cut short has no area.
curve_areas <- function(points) {
  curves <- split_rows(points, c("panel", "group"))
  auc <- vapply(curves$rows, function(i) {
    fpr <- points$fpr[i]
    tpr <- points$tpr[i]
    if (!isFALSE(is.unsorted(tpr) || is.unsorted(-points$threshold[i]))) stop_mixed_curves()
    whole <- fpr[1] + tpr[1] == 0 && max(fpr) == 1 && max(tpr) == 1
    if (whole) sum(diff(fpr) * (tpr[-1] + tpr[-length(tpr)]) / 2) else NA_real_
  }, numeric(1))
  tibble::tibble(curves$keys, auc = auc)
}

stop_mixed_curves <- function() {
  stop_reskmd("details", c(
    "The rows of {.arg object} do not make one ROC curve for each group.",
    i = "If they come from several results, put a column that tells them apart first."
  ))
}

legend_with_areas <- function(labels, auc) {
  form <- ifelse(nzchar(labels), "%s (AUC %.2f)", "%sAUC %.2f")
  ifelse(is.na(auc), labels, sprintf(form, labels, auc))
}

# One legend cannot hold the areas of every panel, so each lists its own in the legend's order.
margin_areas <- function(areas) {
  count <- nlevels(areas$group)
  gap <- min(0.075, 0.8 / count)
  areas$y <- 0.02 + gap * (count - as.integer(areas$group))
  areas <- areas[!is.na(areas$auc), ]
  heading <- tibble::tibble(panel = unique(areas$panel), y = 0.02 + gap * count, text = "AUC")
  areas$text <- sprintf("%.2f", areas$auc)
  list(
    ggplot2::geom_point(ggplot2::aes(1.29, .data$y), areas, shape = 15, show.legend = FALSE),
    ggplot2::geom_text(
      ggplot2::aes(1.24, .data$y, label = .data$text), vctrs::vec_rbind(heading, areas),
      hjust = 1, size = 3, inherit.aes = FALSE
    )
  )
}

# The data of a plot, with a `.series` label from the columns `by`, cut to its first series.
label_series <- function(object, by, most = Inf) {
  data <- plain_tibble(object)
  data$.series <- in_order(label_groups(data[by]))
  data$indicator <- in_order(as.character(data$indicator))
  data[as.integer(data$.series) <= most, ]
}

tau_axis <- function() ggplot2::scale_x_continuous("Kendall's tau", breaks = c(-1, 0, 1))

#' @rdname plots
#' @export
autoplot.reskmd_trend <- function(object, ...) {
  check_no_dots(...)
  check_plottable(object)
  data <- label_series(object, series_columns(object, "indicator"))
  # Each series keeps its own height within an indicator's row, so that equal trends stay visible.
  ggplot2::ggplot(data, ggplot2::aes(.data$tau, .data$indicator, group = .data$.series)) +
    ggplot2::geom_vline(xintercept = 0, colour = plot_colours[["grey"]]) +
    ggplot2::geom_point(
      colour = plot_colours[["blue"]], position = ggplot2::position_dodge(0.6), na.rm = TRUE
    ) +
    ggplot2::scale_y_discrete(NULL, limits = rev) +
    ggplot2::expand_limits(x = c(-1, 1)) +
    tau_axis()
}

#' @rdname plots
#' @export
autoplot.reskmd_test <- function(object, ..., max_panels = 60) {
  check_no_dots(...)
  check_plottable(object, max_panels)
  surrogates <- row_details(object, "surrogates", despite = c("indicator", "p_value"))
  if (any(lengths(surrogates) == 0 & !is.na(object$tau))) {
    return(autoplot.reskmd_trend(object))
  }
  data <- label_series(object, series_columns(object, "indicator"))
  data$.surrogates <- surrogates
  data <- utils::head(data, max_panels)
  data$.panel <- in_order(make.unique(sep = " #", paste0(
    data$.series, ifelse(data$.series == "", "", "\n"),
    if (nlevels(data$indicator) > 1 || nlevels(data$.series) == 1) paste0(data$indicator, ", "),
    "p = ", as.character(signif(data$p_value, 2))
  )))
  surrogates <- tibble::tibble(
    .panel = rep(data$.panel, lengths(data$.surrogates)), tau = as.double(unlist(data$.surrogates))
  )
  ggplot2::ggplot(data, ggplot2::aes(.data$tau)) +
    ggplot2::geom_histogram(
      data = surrogates, breaks = seq(-1, 1, by = 0.1), fill = plot_colours[["grey"]], na.rm = TRUE
    ) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$tau),
      colour = plot_colours[["vermilion"]], linewidth = 0.8, na.rm = TRUE
    ) +
    ggplot2::facet_wrap(ggplot2::vars(.data$.panel)) +
    tau_axis() +
    ggplot2::ylab("surrogates") +
    caption_left_out(nrow(object), max_panels)
}

#' @rdname plots
#' @export
autoplot.reskmd_sensitivity <- function(object, ..., max_panels = 60) {
  check_no_dots(...)
  check_plottable(object, max_panels)
  by <- series_columns(object, "indicator")
  settings <- setdiff(result_state(object)$needs, c(by, "indicator", "tau"))
  check_distinct_rows(object, c(by, "indicator", settings))
  varied <- settings[vapply(settings, function(name) length(unique(object[[name]])) > 1, TRUE)]
  if (length(varied) == 0) varied <- "window"
  axes <- utils::head(c(varied, "indicator"), 2)
  data <- label_series(object, c(by, setdiff(varied, axes)))
  data$.panel <- in_order(trimws(paste0(
    data$.series, "\n", if (!"indicator" %in% axes) data$indicator
  )))
  panels <- nlevels(data$.panel)
  data <- data[as.integer(data$.panel) <= max_panels, ]
  titles <- vapply(axes, function(name) setting_title(name, data[[name]]), character(1))
  data[axes] <- lapply(data[axes], factor)
  ggplot2::ggplot(data, ggplot2::aes(.data[[axes[1]]], .data[[axes[2]]], fill = .data$tau)) +
    ggplot2::geom_tile() +
    ggplot2::scale_fill_gradient2(
      "Kendall's tau",
      low = plot_colours[["blue"]], high = plot_colours[["vermilion"]], limits = c(-1, 1)
    ) +
    (if (any(data$.panel != "")) ggplot2::facet_wrap(ggplot2::vars(.data$.panel))) +
    ggplot2::labs(x = titles[[1]], y = titles[[2]]) +
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)) +
    caption_left_out(panels, max_panels)
}

setting_title <- function(name, values) {
  if (!name %in% c("window", "bandwidth", "delay")) {
    return(name)
  }
  share <- paste("share of the", if (name == "delay") "window" else "series")
  units <- c(share, "samples")[c(any(values < 1, na.rm = TRUE), any(values >= 1, na.rm = TRUE))]
  paste0(name, " (", paste(units, collapse = ", or "), ")")
}

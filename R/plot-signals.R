#' Plot indicators, trends, tests and grids
#'
#' Each method returns an ordinary ggplot, to which layers, scales and themes can be added.
#' `plot()` draws the same figure.
#'
#' * Signals: each series with its trend, above its indicators with their Kendall's tau. The first
#'   window is shaded, and ages run so that the present is on the right. Up to three series stand
#'   side by side in their own units. More get a small panel each, with every curve scaled to its
#'   own range.
#' * Trends: each series' tau, by indicator.
#' * Tests: each tau as a line among those of its surrogates.
#' * Sensitivity grids: heat maps of tau over the first two settings that vary.
#'
#' @param object The result of [ews()], [roll_reskmd()], [ews_trend()], [ews_test()] or
#'   [ews_sensitivity()].
#' @param ... Must be empty.
#' @param max_panels Whole number: the most small panels to draw. A caption says if more were left
#'   out.
#' @return A ggplot.
#' @name plots
#' @examples
#' autoplot(ews(Nile, detrend = detrend_gaussian())) + ggplot2::theme_minimal()
NULL

#' @rdname plots
#' @export
autoplot.reskmd_signals <- function(object, ..., max_panels = 60) {
  check_no_dots(...)
  check_plottable(object, max_panels)
  curves <- split_curves(object)
  groups <- split_rows(curves$keys, setdiff(names(curves$keys), "indicator"))
  shown <- utils::head(seq_along(groups$rows), max_panels)
  names <- make.unique(label_groups(groups$keys))
  tau <- curve_trends(object, curves)$tau
  records <- find_records(object, curves, groups$rows[shown])

  lines <- vctrs::vec_rbind(!!!lapply(shown, function(i) {
    own <- groups$rows[[i]]
    rows <- unlist(curves$rows[own])
    lines <- plain_tibble(object)[rows, c("time", "indicator", "value")]
    lines$time <- plottable_time(lines$time)
    lines$indicator <- as.character(lines$indicator)
    lines$.tau <- rep(tau[own], lengths(curves$rows[own]))
    lines$.series <- names[i]
    lines
  }))
  lines$.series <- in_order(lines$.series)
  record <- vctrs::vec_rbind(!!!Map(record_lines, records, names[shown]))
  if (nrow(record) > 0) record$.series <- factor(record$.series, levels(lines$.series))
  few <- length(shown) <= 3 && length(unique(record$indicator)) <= 4
  ages <- curves$age[lengths(curves$rows) == max(lengths(curves$rows)) | lengths(curves$rows) > 1]
  (if (few) stacked_panels(lines, record) else small_panels(lines, record)) +
    time_axis(object$time, about(object)$time_name, all(ages), sparse = !few) +
    (if (any(ages) && !all(ages)) ggplot2::labs(subtitle = "Ages have the present on the left.")) +
    caption_left_out(length(groups$rows), max_panels)
}

# The series behind each of the `groups` of curves; NULL unless they all lead to the same one, on
# the same scale of time.
find_records <- function(signals, curves, groups) {
  traced <- trace_curves(signals, curves)
  lapply(groups, function(own) {
    source <- unique(traced$source[own])
    i <- unique(traced$series[own])
    if (length(c(source, i)) != 2 || is.na(source) || any(traced$retimed[own])) {
      return(NULL)
    }
    set <- traced$sources[[source]]$set
    if (!is.null(set$plans[[i]]) && same_scale(set$time, signals$time)) {
      series_record(set, i, traced$sources[[source]]$recipe$detrend)
    }
  })
}

# Binding casts dates to date-times, and durations to one unit.
same_scale <- function(a, b) {
  scale <- function(time) list(oldClass(time), attr(time, "units"))
  identical(scale(a), scale(b))
}

series_record <- function(set, i, detrend) {
  values <- set$values[[i]]
  smooth <- !is.null(detrend) && !takes_differences(detrend)
  list(
    time = set$time[set$rows[[i]]], values = values, channels = set$channels,
    trend = if (smooth) fit_trend(detrend, values, series_context(set, i)) else NA_real_,
    first_end = set$time[window_end_rows(set$rows[[i]], set$plans[[i]])[1]]
  )
}

record_lines <- function(record, name) {
  if (is.null(record)) {
    return(NULL)
  }
  time <- plottable_time(record$time)
  tibble::tibble(
    .series = name, indicator = rep(record$channels, each = length(time)),
    time = rep(time, length(record$channels)), value = as.vector(record$values),
    trend = as.vector(record$trend), start = time[1], end = plottable_time(record$first_end)
  )
}

format_tau <- function(tau) sprintf("%.2f", tau)

# A column for each series, a row for each channel and indicator.
stacked_panels <- function(lines, record) {
  title <- function(data, text) {
    ifelse(data$.series == "", text, paste0(data$.series, "\n", text))
  }
  lines$.panel <- paste0(lines$indicator, " (tau = ", format_tau(lines$.tau), ")")
  lines$.panel <- title(lines, lines$.panel)
  if (nrow(record) > 0) record$.panel <- title(record, record$indicator)
  panels <- vctrs::vec_unique(vctrs::vec_rbind(
    if (nrow(record) > 0) record[c(".series", ".panel")], lines[c(".series", ".panel")]
  ))
  levels <- panels$.panel[order(panels$.series)]
  lines$.panel <- factor(lines$.panel, levels)
  figure <- ggplot2::ggplot(lines, ggplot2::aes(.data$time, .data$value))
  if (nrow(record) > 0) {
    record$.panel <- factor(record$.panel, levels)
    # Every panel of a series spans that series' whole time.
    ends <- record[c(!duplicated(record$.series) | !duplicated(record$.series, fromLast = TRUE)), ]
    spans <- merge(vctrs::vec_unique(lines[c(".series", ".panel")]), ends[c(".series", "time")])
    figure <- figure +
      record_layers(record, ".panel") +
      ggplot2::geom_blank(ggplot2::aes(.data$time), spans, inherit.aes = FALSE)
  }
  columns <- nlevels(lines$.series)
  figure +
    ggplot2::geom_line(data = drawable_lines, colour = plot_colours[["blue"]], na.rm = TRUE) +
    ggplot2::geom_point(data = isolated_points, colour = plot_colours[["blue"]], na.rm = TRUE) +
    ggplot2::facet_wrap(
      ggplot2::vars(.data$.panel),
      ncol = columns, dir = "v", scales = if (columns == 1) "free_y" else "free"
    ) +
    ggplot2::ylab(NULL)
}

# ggplot2 complains of a curve with one value.
drawable_lines <- function(lines) {
  curve <- vctrs::vec_group_id(lines[c(".series", "indicator")])
  lines[tabulate(curve[!is.na(lines$value)], max(curve))[curve] > 1, ]
}

# Values that no line reaches, as their neighbours are missing.
isolated_points <- function(lines) {
  present <- !is.na(lines$value)
  joined <- present[-1] & present[-nrow(lines)] & diff(as.integer(lines$.panel)) == 0
  lines[present & !c(joined, FALSE) & !c(FALSE, joined), ]
}

record_layers <- function(record, facet) {
  windows <- record[!duplicated(record[[facet]]), ]
  list(
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$start, xmax = .data$end, ymin = -Inf, ymax = Inf), windows,
      inherit.aes = FALSE, fill = plot_colours[["sky"]], alpha = 0.15
    ),
    ggplot2::geom_line(
      ggplot2::aes(group = .data$indicator), record,
      colour = "grey35", linewidth = 0.25, na.rm = TRUE
    ),
    if (!all(is.na(record$trend))) {
      ggplot2::geom_line(
        ggplot2::aes(y = .data$trend, group = .data$indicator), record,
        colour = plot_colours[["orange"]], na.rm = TRUE
      )
    }
  )
}

# A panel for each series: the record in its upper half, and the indicators in its lower.
small_panels <- function(lines, record) {
  lines$indicator <- in_order(lines$indicator)
  lines$value <- rescale_curves(lines$value, lines)
  count <- nlevels(lines$indicator)
  figure <- ggplot2::ggplot(lines, ggplot2::aes(.data$time, .data$value))
  # The first window has no indicator yet, which leaves room for the trends.
  labels <- lines[!duplicated(lines[c(".series", "indicator")]), ]
  labels$value <- 1 - (as.integer(labels$indicator) - 0.5) / count
  if (nrow(record) > 0) {
    record$trend <- 1.1 + rescale_curves(record$trend, record)
    record$value <- 1.1 + rescale_curves(record$value, record)
    figure <- figure + record_layers(record, ".series")
    starts <- record$start[match(labels$.series, record$.series)]
    labels$time[!is.na(starts)] <- starts[!is.na(starts)]
  }
  figure +
    ggplot2::geom_line(ggplot2::aes(colour = .data$indicator), drawable_lines, na.rm = TRUE) +
    ggplot2::geom_text(
      ggplot2::aes(label = format_tau(.data$.tau), colour = .data$indicator), labels,
      hjust = 0, size = 2.5, show.legend = FALSE
    ) +
    scale_categories(count, name = "indicator\nand its tau") +
    ggplot2::scale_y_continuous("each curve scaled to its own range", breaks = NULL) +
    ggplot2::facet_wrap(ggplot2::vars(.data$.series), scales = "free_x") +
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE))
}

# Scales `x` so that each curve of `data` runs from 0 to 1.
rescale_curves <- function(x, data) {
  for (rows in split_rows(data, c(".series", "indicator"))$rows) {
    if (all(is.na(data$value[rows]))) next
    limits <- range(data$value[rows], na.rm = TRUE)
    x[rows] <- if (diff(limits) > 0) (x[rows] - limits[1]) / diff(limits) else x[rows] * 0 + 0.5
  }
  x
}

#' @rdname ews_monitor
#' @export
as_tibble.reskmd_monitor <- function(x, ...) {
  check_no_dots(...)
  check_monitor(x)
  check_series_states(x)
  labels <- names(x$indicators)
  counts <- vapply(x$series, `[[`, numeric(1), "kept")
  check_memory(100 * sum(counts) * length(labels), "The result", "Cap the monitor's {.arg history}")
  histories <- lapply(x$series, series_history)
  gather <- function(part) unlist(Map(part, histories, x$series), use.names = FALSE)

  # Rows run through the windows, then the indicators, then the series, as in ews().
  time <- gather(function(history, series) rep(history[, 1], length(labels)))
  columns <- list(
    time = typed_time(as.double(time), x$time_type %||% integer()),
    indicator = rep(rep(labels, length(counts)), rep(counts, each = length(labels))),
    value = as.double(gather(function(history, series) history[, -1]))
  )
  if (!is.null(x$alarm)) {
    for (side in c("lower", "upper")) {
      columns[[side]] <- gather(function(history, series) limit_by_window(series, side, labels))
    }
    columns$alarm <- columns$value < columns$lower | columns$value > columns$upper
  }
  keys <- if (length(counts) > 0) {
    vctrs::vec_slice(x$keys, rep(seq_along(counts), counts * length(labels)))
  } else {
    lapply(rlang::set_names(as.character(x$columns$by)), function(name) logical())
  }
  new_signals(c(keys, columns), as.character(x$columns$by), isTRUE(x$age), x$columns$time)
}

#' @export
tidy.reskmd_monitor <- function(x, ...) plain_tibble(as_tibble(x))

#' @export
as.data.frame.reskmd_monitor <- function(x, ...) as.data.frame(tidy(x), ...)

# One limit for each kept window and indicator; NA where the alarm was not set yet.
limit_by_window <- function(series, side, labels) {
  watched <- series$windows - series$kept + seq_len(series$kept) > (series$limits$after %||% Inf)
  limits <- series$limits[[side]] %||% rep(NA_real_, length(labels))
  replace(rep(limits, each = series$kept), rep(!watched, length(labels)), NA)
}

#' @export
print.reskmd_monitor <- function(x, ...) {
  check_monitor(x)
  check_series_states(x)
  total <- function(name) count_text(sum(vapply(x$series, `[[`, numeric(1), name)))
  cat(
    "<ews_monitor> window ", count_text(x$window), ", step ", count_text(x$step), "\n",
    "Indicators: ", toString(names(x$indicators)), "\n",
    "Samples: ", total("samples"), if (length(x$series) > 1) c(" in ", length(x$series), " series"),
    "; windows: ", total("windows"), if (is.finite(x$history)) c(", ", total("kept"), " kept"),
    "\n",
    if (!is.null(x$alarm)) {
      c(
        "Alarm: set for a false-alarm rate of ", format(100 * x$alarm$rate), "% in ",
        count_text(x$alarm$horizon), " samples\n"
      )
    },
    sep = ""
  )
  latest <- glance(x)
  if (nrow(latest) > 0) print(latest, ...)
  invisible(x)
}

count_text <- function(x) format(x, big.mark = ",", scientific = FALSE)

#' @rdname ews_monitor
#' @return `glance()` gives the rows of each series' latest window. After [ews_alarm()] it adds the
#'   limits now in force and the time of the `first_alarm`, which outlasts a capped history.
#' @export
glance.reskmd_monitor <- function(x, ...) {
  check_monitor(x)
  check_series_states(x)
  x$series <- lapply(x$series, function(series) forget_windows(series, max(0, series$kept - 1)))
  latest <- plain_tibble(as_tibble(x))
  if (!is.null(x$alarm)) {
    shown <- Filter(function(series) series$kept > 0, x$series)
    gather <- function(name) {
      unset <- rep(NA_real_, length(x$indicators))
      unlist(lapply(shown, function(series) series$limits[[name]] %||% unset), use.names = FALSE)
    }
    latest[c("lower", "upper")] <- list(gather("lower"), gather("upper"))
    latest$first_alarm <- typed_time(gather("first"), x$time_type)
  }
  latest
}

#' @rdname ews_monitor
#' @export
autoplot.reskmd_monitor <- function(object, ...) {
  signals <- as_tibble(object)
  if (nrow(signals) == 0) {
    stop_reskmd("too_short", c(
      "The monitor has no result to plot yet.",
      i = "Its first window needs {object$window} samples."
    ))
  }
  if (is.null(object$alarm)) autoplot(signals, ...) else plot_alarms(signals, ...)
}

#' @rdname ews_monitor
#' @export
plot.reskmd_monitor <- function(x, ...) plot.reskmd_result(x, ...)

# Limits need each curve in its own unit, so every series and indicator has a panel.
plot_alarms <- function(signals, ..., max_panels = 60) {
  check_no_dots(...)
  check_count(max_panels)
  about <- about(signals)
  series <- label_groups(plain_tibble(signals)[about$by])
  curves <- plain_tibble(signals)[c("time", "value", "lower", "upper", "alarm")]
  curves$time <- plottable_time(curves$time)
  curves$.panel <- in_order(paste0(series, ifelse(series == "", "", "\n"), signals$indicator))
  panels <- nlevels(curves$.panel)
  curves <- cut_far_alarms(curves[as.integer(curves$.panel) <= max_panels, ])
  key <- c("Dashed: limits", "points: alarms", if (any(curves$cut)) "triangles: beyond the panel")
  limit <- function(side) {
    ggplot2::geom_line(
      ggplot2::aes(y = .data[[side]]), curves[is.finite(curves[[side]]), ],
      linetype = "dashed", colour = plot_colours[["black"]]
    )
  }
  columns <- if (length(about$by) == 0) 1 else length(unique(signals$indicator))
  ggplot2::ggplot(curves, ggplot2::aes(.data$time, .data$value)) +
    ggplot2::geom_line(colour = plot_colours[["blue"]], na.rm = TRUE) +
    limit("lower") +
    limit("upper") +
    ggplot2::geom_point(
      ggplot2::aes(shape = .data$cut), curves[which(curves$alarm), ],
      colour = plot_colours[["vermilion"]], size = 1.3
    ) +
    ggplot2::scale_shape_manual(values = c(`FALSE` = 16, `TRUE` = 17), guide = "none") +
    ggplot2::facet_wrap(".panel", ncol = columns, scales = "free_y") +
    time_axis(signals$time, about$time_name, about$age) +
    ggplot2::labs(y = NULL, subtitle = paste(key, collapse = "; ")) +
    caption_left_out(panels, max_panels)
}

# ResKMD leaps by orders of magnitude when its rank changes, which would flatten all else.
cut_far_alarms <- function(curves) {
  curves$cut <- FALSE
  for (rows in split(seq_len(nrow(curves)), curves$.panel)) {
    alarm <- curves$alarm[rows] %in% TRUE
    if (!any(alarm)) next
    limits <- c(curves$lower[rows], curves$upper[rows])
    usual <- range(curves$value[rows][!alarm], limits, finite = TRUE)
    if (diff(usual) == 0) next
    shown <- pmin(pmax(curves$value[rows], usual[1] - 3 * diff(usual)), usual[2] + 3 * diff(usual))
    curves$cut[rows] <- alarm & shown != curves$value[rows]
    curves$value[rows] <- shown
  }
  curves
}

#' Plot the recovery rate, or the date of tipping
#'
#' Each series is drawn above its recovery rate and that rate's band. A dashed line marks zero,
#' where stability is lost. Several series or channels are each scaled to unit variance. A band
#' runs off the top where it passes three times the highest rate.
#'
#' For [ews_tipping_time()], the rate under the bifurcation's law is drawn on top and carried on to
#' zero, with thin lines for the earliest and the latest date and a bar for the interval. The law
#' should stay within the band. The axis ends two lengths of the record after its end at most, and
#' an arrow shows that the interval goes on.
#'
#' @param object The result of [ews_recovery()] or [ews_tipping_time()], some of its rows, or
#'   several results bound.
#' @param ... Must be empty.
#' @param max_panels Whole number: the most series to draw.
#' @return A ggplot, to which themes, scales and layers can be added.
#' @export
#' @examples
#' set.seed(1)
#' pasture <- simulate_tipping("grazing", n = 1500, to = 2.3)
#' autoplot(ews_recovery(pasture, x, time = time))
#' autoplot(ews_tipping_time(pasture, x, time = time))
autoplot.reskmd_recovery <- function(object, ..., max_panels = 4) {
  check_no_dots(...)
  check_plottable(object, max_panels)
  object <- object[!is.na(object$rate) & !is.na(object$time), ]
  if (nrow(object) == 0) stop_reskmd("argument", "{.arg object} has no rate to plot.")
  check_distinct_rows(object, c(series_columns(object, "time"), "time"))
  columns <- c("time", "rate", "lower", "upper")
  series <- recovery_series(object, despite = columns)
  samples <- find_details(object, columns, function(about, origin) {
    as.list(origin$row - vapply(about$fits, `[[`, numeric(1), "before")[origin$series])
  })
  shown <- utils::head(seq_along(series$rows), max_panels)
  tracks <- lapply(shown, function(i) {
    rows <- series$rows[[i]]
    list(
      band = vctrs::vec_slice(plain_tibble(object)[columns], rows),
      values = series$fits[[i]]$record$values[unlist(samples[rows]), , drop = FALSE]
    )
  })
  axis <- about(object, strict = FALSE)
  plot_rates(tracks, label_groups(series$keys)[shown], recovery_series(object)$fits[shown]) +
    time_axis(object$time, axis$time_name, about(object)$age, sparse = length(shown) > 2) +
    caption_left_out(length(series$rows), max_panels)
}

#' @rdname autoplot.reskmd_recovery
#' @export
autoplot.reskmd_tipping_time <- function(object, ..., max_panels = 4) {
  check_no_dots(...)
  check_plottable(object, max_panels)
  fits <- row_details(object, "fits")
  if (any(lengths(fits) == 0)) stop_lost_details("edited")
  fitted <- which(lengths(lapply(fits, `[[`, "dates")) > 0)
  if (length(fitted) == 0) stop_reskmd("argument", "{.arg object} has no rate to plot.")
  shown <- utils::head(fitted, max_panels)
  fits <- fits[shown]
  records <- lapply(fits, `[[`, "record")
  if (length(unique(lapply(records, `[[`, "age"))) > 1) stop_lost_details("ages")
  labels <- label_groups(plain_tibble(object)[series_columns(object, "estimate")])
  labels <- in_order(make.unique(labels[shown]))
  tracks <- lapply(fits, function(fit) {
    band <- c(list(time = fit$record$time), rate_band(fit, fit$conf_level))
    list(band = plain_tibble(band), values = fit$record$values)
  })
  figure <- plot_rates(tracks, labels, fits)
  names <- unique(lapply(records, `[[`, "time_name"))
  name <- if (length(names) == 1) names[[1]] else "time"
  figure + extrapolation_layers(fits, labels, figure$data$panel[1]) +
    time_axis(records[[1]]$time, name, records[[1]]$age, sparse = length(shown) > 2) +
    caption_left_out(length(fitted), max_panels)
}

# A track has a `band`, and the `values` at its times if they are known.
plot_rates <- function(tracks, labels, fits) {
  labels <- in_order(make.unique(as.character(labels)))
  units <- unique(lapply(fits, function(fit) fit$record$unit))
  unit <- if (length(units) == 1) sprintf("\n(per %s)", units[[1]])
  scaled <- length(tracks) > 1 || NCOL(tracks[[1]]$values) > 1
  panels <- in_order(c(
    if (scaled) "series (standardised)" else "series", paste0("recovery rate", unit)
  ))
  bands <- stack_tables(tracks, labels, panels[2], function(track) track$band)
  # A band that flares at an end would flatten all else, so it runs off the panel.
  bands$upper[which(bands$upper > 3 * max(bands$rate))] <- Inf
  records <- stack_tables(tracks, labels, panels[1], function(track) {
    values <- track$values %||% matrix(0, 0, 1)
    if (scaled) values <- scale(values)
    list(time = track$band$time[row(values)], channel = c(col(values)), value = c(values))
  })
  ggplot2::ggplot(bands, ggplot2::aes(.data$time)) +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$value, group = .data$channel), records,
      colour = "grey35", linewidth = 0.25, na.rm = TRUE
    ) +
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = .data$zero), tibble::tibble(panel = panels[2], zero = 0),
      linetype = "dashed"
    ) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
      fill = plot_colours[["blue"]], alpha = 0.2
    ) +
    ggplot2::geom_line(ggplot2::aes(y = .data$rate), colour = plot_colours[["blue"]]) +
    ggplot2::facet_grid(
      ggplot2::vars(.data$panel), if (any(labels != "")) ggplot2::vars(.data$series),
      scales = "free"
    ) +
    ggplot2::ylab(NULL)
}

# The `columns` of each item, under its label and in one panel.
stack_tables <- function(items, labels, panel, columns) {
  vctrs::vec_rbind(!!!lapply(seq_along(items), function(i) {
    table <- as.list(columns(items[[i]]))
    table$time <- plottable_time(table$time)
    tibble::tibble(series = labels[i], panel = panel, !!!table)
  }))
}

extrapolation_layers <- function(fits, labels, panel) {
  curves <- stack_tables(fits, labels, panel, function(fit) {
    drawn <- rep(if (is.na(fit$dates[1])) 2:3 else 1:3, each = 200)
    tilt <- fit$approach$tilt[drawn]
    # The points crowd towards the end, where a square root is steep.
    place <- -1 + (1 + last_places(fit)[drawn]) * sin(seq(0, pi / 2, length.out = 200))
    list(
      time = time_of_place(fit, place), curve = drawn,
      rate = fit$approach$middle[drawn] * pmax(1 + tilt * place, 0)^fit$approach$power[drawn]
    )
  })
  bars <- stack_tables(fits, labels, panel, function(fit) {
    places <- last_places(fit)
    within <- -1 / fit$approach$tilt == places
    # An interval wholly beyond the edge still needs a length, for its arrow to point onwards.
    ends <- time_of_place(fit, places - c(0, 0.01 * !within[2], 0))
    list(
      time = ends[2], until = ends[3], open = !within[3],
      estimate = ends[if (within[1] && !is.na(fit$dates[1])) 1 else NA_integer_]
    )
  })
  colour <- plot_colours[["vermilion"]]
  law <- function(rows, width) {
    mapping <- ggplot2::aes(y = .data$rate, group = .data$curve)
    ggplot2::geom_line(mapping, curves[rows, ], colour = colour, linewidth = width)
  }
  bar <- function(rows, ...) {
    mapping <- ggplot2::aes(xend = .data$until, y = 0, yend = 0)
    if (any(rows)) {
      ggplot2::geom_segment(mapping, bars[rows, ], colour = colour, linewidth = 1.2, ...)
    }
  }
  list(
    law(curves$curve > 1, 0.25), law(curves$curve == 1, 0.8), bar(!bars$open),
    bar(bars$open, arrow = ggplot2::arrow(length = ggplot2::unit(2.5, "mm"))),
    ggplot2::geom_point(
      ggplot2::aes(.data$estimate, 0), bars,
      colour = colour, size = 3, na.rm = TRUE
    )
  )
}

# Places run from -1 to 1 over the record. These are where the three curves meet zero or the edge.
last_places <- function(fit) {
  tilt <- fit$approach$tilt
  places <- ifelse(tilt < 0, -1 / tilt, Inf)
  pmin(places, if (is.finite(places[3])) 5 else min(5, places[2] + 1))
}

time_of_place <- function(fit, place) {
  ends <- plottable_time(fit$record$time[c(1, length(fit$record$time))])
  ends[1] + diff(as.double(ends)) * (place + 1) / 2
}

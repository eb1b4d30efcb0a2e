#' Plots of modes, eigenfunctions and forecasts
#'
#' * [koopman_modes()]: the amplitude of each mode in each channel. For a grid, a map of each mode,
#'   relative to its strongest cell.
#' * [augment()][augment.koopman_fit]: the real and imaginary parts of eigenfunctions along the
#'   data.
#' * [predict()][predict.koopman_fit]: the forecast, after the end of the data that it carries on.
#' * [reskmd_decompose()]: the two parts of each squared residual.
#'
#' @param object The result to draw.
#' @param modes Whole numbers: the modes to draw. By default all for a bar chart. Otherwise the
#'   first six, less those that mirror the one before as its complex conjugate.
#' @param type String: what a map shows, `"amplitude"` or `"phase"`. Cells of opposite phase move
#'   against each other, and a phase that changes steadily across the map is a travelling wave.
#' @param ... Must be empty: pass later arguments by name.
#' @return A ggplot.
#' @name plot_modes
#' @family diagnostics
#' @examples
#' fit <- edmd(log(lynx), delay = 10, rank = 5)
#' autoplot(koopman_modes(fit))
#' autoplot(augment(fit), modes = 2)
NULL

#' @rdname plot_modes
#' @export
autoplot.reskmd_modes <- function(object, ..., modes = NULL, type = "amplitude") {
  check_no_dots(...)
  check_choice(type, c("amplitude", "phase"))
  check_plottable(object)
  keys <- series_columns(object, "mode")
  check_distinct_rows(object, c(keys, "mode", "channel"))
  geometry <- about(object)$geometry
  if (is.null(geometry) && type == "phase") {
    stop_reskmd("argument", '{.code type = "phase"} is for maps, and this fit is not of a grid.')
  }
  rows <- plain_tibble(object)
  many <- !is.null(geometry) || vctrs::vec_unique_count(rows$channel) > most_channel_panels
  rows <- rows[rows$mode %in% choose_modes(rows, modes, many), ]
  series <- label_groups(rows[keys])
  if (!is.null(geometry)) {
    map_modes(rows, series, geometry, type)
  } else if (many) {
    profile_modes(rows, series)
  } else {
    bar_modes(rows, series)
  }
}

most_channel_panels <- 24

choose_modes <- function(rows, modes, few) {
  present <- unique(rows$mode)
  if (!is.null(modes)) {
    if (!is.numeric(modes) || length(modes) == 0 || !all(modes %in% present)) {
      stop_argument("modes", paste("among the modes", list_some(present)), modes)
    }
    return(modes)
  }
  eigenvalue <- rows[["eigenvalue"]] %||% numeric(nrow(rows))
  mirrors <- Im(eigenvalue) < 0 & Conj(eigenvalue) %in% eigenvalue
  if (few) utils::head(unique(rows$mode[!mirrors]), 6) else present
}

panel_labels <- function(series, label) {
  in_order(ifelse(series == "", label, paste0(series, ", ", label)))
}

bar_modes <- function(rows, series) {
  bars <- tibble::tibble(
    mode = rows$mode, channel = panel_labels(series, rows$channel), amplitude = rows$amplitude
  )
  ggplot2::ggplot(bars, ggplot2::aes(.data$mode, .data$amplitude)) +
    ggplot2::geom_col(fill = plot_colours[["blue"]], width = 0.8) +
    ggplot2::scale_x_continuous(breaks = whole_breaks) +
    if (nlevels(bars$channel) > 1) ggplot2::facet_wrap("channel", scales = "free_y")
}

# Rows may have been sorted or filtered, so the axis names the channels rather than counting them.
profile_modes <- function(rows, series) {
  names <- levels(in_order(rows$channel))
  ticks <- unique(round(seq(1, length(names), length.out = 4)))
  curves <- tibble::tibble(
    channel = as.integer(in_order(rows$channel)), amplitude = rows$amplitude,
    mode = panel_labels(series, paste("mode", rows$mode))
  )
  ggplot2::ggplot(curves, ggplot2::aes(.data$channel, .data$amplitude)) +
    ggplot2::geom_line(colour = plot_colours[["blue"]]) +
    ggplot2::scale_x_continuous(breaks = ticks, labels = names[ticks]) +
    ggplot2::facet_wrap("mode", scales = "free_y")
}

# Modes differ in size by orders of magnitude, so each map has its own, given in its title.
map_modes <- function(rows, series, geometry, type) {
  largest <- stats::ave(rows$amplitude, series, rows$mode, FUN = max)
  angle <- abs(Arg(rows$eigenvalue))
  title <- paste0(
    "mode ", rows$mode, ifelse(angle > 0, paste(", period", signif(2 * pi / angle, 3)), ""),
    "\nlargest amplitude ", signif(largest, 2)
  )
  cells <- tibble::tibble(
    cell = rows$cell, mode = panel_labels(series, title),
    fill = if (type == "phase") rows$phase else rows$amplitude / pmax(largest, .Machine$double.xmin)
  )
  scale <- if (type == "phase") {
    # The two ends of the scale are one phase, so they have one colour.
    colours <- c(plot_colours[c("black", "blue")], "grey95", plot_colours[c("vermilion", "black")])
    ggplot2::scale_fill_gradientn(name = "phase", colours = unname(colours), limits = c(-pi, pi))
  } else {
    ggplot2::scale_fill_viridis_c(name = "relative\namplitude", limits = c(0, 1))
  }
  ggplot2::ggplot(cells) + geom_cells(geometry, cells) + scale + ggplot2::facet_wrap("mode")
}

#' @rdname plot_modes
#' @export
autoplot.reskmd_eigenfunctions <- function(object, ..., modes = NULL) {
  check_no_dots(...)
  check_plottable(object)
  about <- about(object)
  check_distinct_rows(object, about$index)
  functions <- as.list(object)[grep("^\\.phi[0-9]+$", names(object))]
  names(functions) <- sub(".phi", "", names(functions), fixed = TRUE)
  if (is.null(modes)) {
    mirrors <- vapply(seq_along(functions)[-1], function(k) {
      isTRUE(all.equal(functions[[k]], Conj(functions[[k - 1]])))
    }, logical(1))
    modes <- utils::head(names(functions)[!c(FALSE, mirrors)], 6)
  } else if (!is.numeric(modes) || length(modes) == 0 || !all(modes %in% names(functions))) {
    stop_argument("modes", paste("among the modes", list_some(names(functions))), modes)
  }
  values <- unlist(functions[as.character(modes)], use.names = FALSE)
  index <- object[[about$index]]
  curves <- tibble::tibble(
    time = rep(plottable_time(index), 2 * length(modes)),
    mode = in_order(rep(paste("mode", modes), each = length(index), times = 2)),
    part = in_order(rep(c("real", "imaginary"), each = length(values))),
    value = c(Re(values), Im(values))
  )
  is_complex <- stats::ave(abs(Im(values)) > 0, curves$mode[seq_along(values)], FUN = function(x) {
    any(x, na.rm = TRUE)
  })
  curves <- curves[c(rep(TRUE, length(values)), is_complex), ]
  # Snapshot pairs need not follow one another, so no line joins them.
  geom <- if (about$index == "row") ggplot2::geom_point else ggplot2::geom_line
  ggplot2::ggplot(curves, ggplot2::aes(.data$time, .data$value, colour = .data$part)) +
    geom(na.rm = TRUE) +
    ggplot2::facet_grid(mode ~ ., scales = "free_y") +
    scale_categories(2) +
    time_axis(index, if (about$index == "row") "row" else about$time_name, about$age) +
    ggplot2::ylab("eigenfunction")
}

#' @rdname plot_modes
#' @export
autoplot.reskmd_forecast <- function(object, ...) {
  check_no_dots(...)
  about <- about(object)
  check_distinct_rows(object, intersect(setdiff(c("row", "step"), about$channels), names(object)))
  channels <- utils::head(about$channels, most_channel_panels)
  stack <- function(at, values, kind, row = 1L) {
    tibble::tibble(
      time = rep(plottable_time(at), length(channels)),
      channel = in_order(rep(channels, each = length(at))),
      value = as.vector(unlist(values)), source = factor(kind, c("data", "forecast")),
      path = paste(kind, rep_len(row, length(at) * length(channels)))
    )
  }
  values <- as.list(object)[channels]
  if (is.null(about$past) || anyNA(object$time)) {
    ahead <- curves <- stack(object$step, values, "forecast", object[["row"]] %||% 1L)
    axis <- list(ggplot2::xlab("steps ahead"), ggplot2::scale_x_continuous(breaks = whole_breaks))
  } else {
    ahead <- stack(object$time, values, "forecast")
    curves <- rbind(stack(about$past$time, about$past$values[, seq_along(channels)], "data"), ahead)
    axis <- time_axis(object$time, about$time_name, about$age)
  }
  if (all(object$step == object$step[1])) curves <- curves[curves$source == "data", ]
  colours <- c(data = plot_colours[["black"]], forecast = plot_colours[["vermilion"]])
  ggplot2::ggplot(curves, ggplot2::aes(.data$time, .data$value, colour = .data$source)) +
    ggplot2::geom_line(ggplot2::aes(group = .data$path), na.rm = TRUE) +
    ggplot2::geom_point(data = ahead, size = 0.8) +
    ggplot2::facet_grid(channel ~ ., scales = "free_y") +
    ggplot2::scale_colour_manual(name = NULL, values = colours) +
    axis +
    caption_left_out(length(about$channels), most_channel_panels)
}

#' @rdname plot_modes
#' @export
autoplot.reskmd_decomposition <- function(object, ...) {
  check_no_dots(...)
  keys <- series_columns(object, "mode")
  check_distinct_rows(object, c(keys, "mode"))
  bars <- tibble::tibble(
    mode = rep(object$mode, 2), value = c(object$spectral, object$variance),
    series = in_order(rep(label_groups(plain_tibble(object)[keys]), 2)),
    part = rep(c("spectral", "variance"), each = nrow(object))
  )
  colours <- c(spectral = plot_colours[["vermilion"]], variance = plot_colours[["blue"]])
  ggplot2::ggplot(bars, ggplot2::aes(.data$mode, .data$value, fill = .data$part)) +
    ggplot2::geom_col(width = 0.8) +
    ggplot2::scale_fill_manual(values = colours) +
    ggplot2::scale_x_continuous(breaks = whole_breaks) +
    ggplot2::ylab("squared residual") +
    if (length(keys) > 0) ggplot2::facet_wrap("series")
}

whole_breaks <- function(limits) unique(round(pretty(limits)))

#' Plots of modes, eigenfunctions and forecasts
#'
#' * [koopman_modes()]: the amplitude of each mode in each channel.
#' * [augment()][augment.koopman_fit]: the real and imaginary parts of eigenfunctions along the
#'   data.
#' * [predict()][predict.koopman_fit]: the forecast, after the end of the data that it carries on.
#' * [reskmd_decompose()]: the two parts of each squared residual.
#'
#' @param object The result to draw.
#' @param modes Whole numbers: the modes to draw. By default the first six, less those that mirror
#'   the one before as its complex conjugate.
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
autoplot.reskmd_modes <- function(object, ...) {
  check_no_dots(...)
  bars <- tibble::tibble(
    mode = object$mode, channel = in_order(object$channel), amplitude = object$amplitude
  )
  ggplot2::ggplot(bars, ggplot2::aes(.data$mode, .data$amplitude)) +
    ggplot2::geom_col(fill = plot_colours[["blue"]], width = 0.8) +
    ggplot2::scale_x_continuous(breaks = whole_breaks) +
    if (nlevels(bars$channel) > 1) ggplot2::facet_wrap("channel", scales = "free_y")
}

#' @rdname plot_modes
#' @export
autoplot.reskmd_eigenfunctions <- function(object, ..., modes = NULL) {
  check_no_dots(...)
  check_plottable(object)
  about <- about(object)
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
  stack <- function(at, values, kind, row = 1L) {
    tibble::tibble(
      time = rep(plottable_time(at), length(about$channels)),
      channel = in_order(rep(about$channels, each = length(at))),
      value = unlist(values, use.names = FALSE), source = factor(kind, c("data", "forecast")),
      path = paste(kind, rep_len(row, length(at) * length(about$channels)))
    )
  }
  values <- as.list(object)[about$channels]
  if (is.null(about$past) || anyNA(object$time)) {
    ahead <- curves <- stack(object$step, values, "forecast", object[["row"]] %||% 1L)
    axis <- list(ggplot2::xlab("steps ahead"), ggplot2::scale_x_continuous(breaks = whole_breaks))
  } else {
    ahead <- stack(object$time, values, "forecast")
    curves <- rbind(stack(about$past$time, as.vector(about$past$values), "data"), ahead)
    axis <- time_axis(object$time, about$time_name, about$age)
  }
  if (all(object$step == object$step[1])) curves <- curves[curves$source == "data", ]
  colours <- c(data = plot_colours[["black"]], forecast = plot_colours[["vermilion"]])
  ggplot2::ggplot(curves, ggplot2::aes(.data$time, .data$value, colour = .data$source)) +
    ggplot2::geom_line(ggplot2::aes(group = .data$path), na.rm = TRUE) +
    ggplot2::geom_point(data = ahead, size = 0.8) +
    ggplot2::facet_grid(channel ~ ., scales = "free_y") +
    ggplot2::scale_colour_manual(name = NULL, values = colours) +
    axis
}

#' @rdname plot_modes
#' @export
autoplot.reskmd_decomposition <- function(object, ...) {
  check_no_dots(...)
  bars <- tibble::tibble(
    mode = rep(object$mode, 2), value = c(object$spectral, object$variance),
    part = rep(c("spectral", "variance"), each = nrow(object))
  )
  colours <- c(spectral = plot_colours[["vermilion"]], variance = plot_colours[["blue"]])
  ggplot2::ggplot(bars, ggplot2::aes(.data$mode, .data$value, fill = .data$part)) +
    ggplot2::geom_col(width = 0.8) +
    ggplot2::scale_fill_manual(values = colours) +
    ggplot2::scale_x_continuous(breaks = whole_breaks) +
    ggplot2::ylab("squared residual")
}

whole_breaks <- function(limits) unique(round(pretty(limits)))

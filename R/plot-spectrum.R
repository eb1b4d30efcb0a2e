#' Plots of spectra
#'
#' * A `koopman_fit` or its [resdmd()]: the eigenvalues in the unit disc, coloured by residual.
#' * [pseudospectrum()]: the smallest residual over the plane, with the eigenvalues as white dots.
#' * [roll_spectrum()]: the moduli against time, coloured by residual; or the eigenvalues in the
#'   disc, coloured by time.
#'
#' Residuals are on a log scale, on which those below 1e-16 count as 1e-16.
#'
#' @param object,x The fit or result to draw.
#' @param type String: `"modulus"` or `"disc"`.
#' @param ... Must be empty: pass later arguments by name.
#' @return A ggplot. `plot()` draws it and returns it invisibly.
#' @name plot_spectrum
#' @family diagnostics
#' @examples
#' autoplot(edmd(log(lynx), delay = 10, rank = 9))
#' autoplot(roll_spectrum(log(lynx), delay = 10, rank = 3), type = "disc")
NULL

#' @rdname plot_spectrum
#' @export
autoplot.koopman_fit <- function(object, ...) autoplot(resdmd(object), ...)

#' @rdname plot_spectrum
#' @export
plot.koopman_fit <- function(x, ...) plot(resdmd(x), ...)

#' @rdname plot_spectrum
#' @export
autoplot.reskmd_spectrum <- function(object, ...) {
  check_no_dots(...)
  keys <- series_columns(object, "mode")
  if ("mode" %in% names(object)) check_distinct_rows(object, c(keys, "mode"))
  points <- plane_points(object$eigenvalue, object$residual)
  points$series <- in_order(label_groups(plain_tibble(object)[keys]))
  ggplot2::ggplot(points, plane_mapping()) +
    unit_disc() +
    ggplot2::geom_point(ggplot2::aes(colour = .data$residual), size = 2.5) +
    scale_residual("colour") +
    if (nlevels(points$series) > 1) ggplot2::facet_wrap("series")
}

#' @rdname plot_spectrum
#' @export
autoplot.reskmd_pseudospectrum <- function(object, ...) {
  check_no_dots(...)
  eigenvalues <- about(object)$eigenvalues
  # The eigenvalues would not move with the points.
  if (any(was_edited(current_ledger(object)$origin, "z"))) stop_lost_details("edited")
  points <- plane_points(object$z, object$residual)
  surface <- if (is_full_grid(points)) {
    list(
      ggplot2::geom_raster(ggplot2::aes(fill = .data$residual)),
      ggplot2::geom_contour(
        ggplot2::aes(z = log10(.data$residual)),
        bins = 8, colour = "white", linewidth = 0.2, alpha = 0.6
      ),
      scale_residual("fill")
    )
  } else {
    list(
      ggplot2::geom_point(ggplot2::aes(colour = .data$residual), size = 2.5),
      scale_residual("colour")
    )
  }
  ggplot2::ggplot(points, plane_mapping()) +
    surface +
    unit_disc(plot_colours[["black"]]) +
    ggplot2::geom_point(
      data = plane_points(eigenvalues, 1),
      shape = 21, size = 1.2, fill = "white"
    )
}

#' @rdname plot_spectrum
#' @export
autoplot.reskmd_spectra <- function(object, ..., type = "modulus") {
  check_no_dots(...)
  check_choice(type, c("modulus", "disc"))
  about <- about(object)
  keys <- series_columns(object, "time")
  if ("mode" %in% names(object)) check_distinct_rows(object, c(keys, "time", "mode"))
  fitted <- plain_tibble(object)[!is.na(object$eigenvalue), ]
  points <- plane_points(fitted$eigenvalue, fitted$residual)
  points$modulus <- Mod(fitted$eigenvalue)
  points$time <- plottable_time(fitted$time)
  points$series <- in_order(label_groups(fitted[keys]))
  layers <- if (type == "disc") disc_by_time(points, about) else modulus_by_time(object$time, about)
  ggplot2::ggplot(points) +
    layers +
    if (length(keys) > 0 && nrow(points) > 0) {
      ggplot2::facet_wrap("series", scales = if (type == "disc") "fixed" else "free_x")
    }
}

modulus_by_time <- function(time, about) {
  list(
    ggplot2::geom_hline(yintercept = 1, linetype = "dashed", colour = plot_colours[["grey"]]),
    ggplot2::geom_point(ggplot2::aes(.data$time, .data$modulus, colour = .data$residual), size = 1),
    scale_residual("colour"), time_axis(time, about$time_name, about$age),
    ggplot2::ylab("modulus of eigenvalue")
  )
}

disc_by_time <- function(points, about) {
  label <- function(breaks) {
    dated <- inherits(points$time, c("Date", "POSIXct"))
    format(if (dated) vctrs::vec_restore(breaks, points$time) else breaks)
  }
  list(
    unit_disc(),
    ggplot2::geom_point(
      ggplot2::aes(.data$real, .data$imaginary, colour = as.double(.data$time)),
      size = 1
    ),
    ggplot2::scale_colour_viridis_c(
      name = about$time_name %||% "sample", labels = label, option = "magma", end = 0.85,
      direction = if (isTRUE(about$age)) 1 else -1
    )
  )
}

plane_points <- function(z, residual) {
  if (any(residual < 0, na.rm = TRUE)) {
    stop_reskmd("details", c(
      "Some values of {.field residual} are negative, so they are residuals no longer.",
      i = "Plot before editing them. The colours are on a log scale already."
    ))
  }
  tibble::tibble(real = Re(z), imaginary = Im(z), residual = pmax(residual, 1e-16))
}

plane_mapping <- function() ggplot2::aes(.data$real, .data$imaginary)

is_full_grid <- function(points) {
  sides <- lapply(points[c("real", "imaginary")], function(x) sort(unique(x)))
  is_spaced <- function(side) length(side) > 2 && diff(range(diff(side))) < 1e-6 * min(diff(side))
  all(vapply(sides, is_spaced, logical(1))) && nrow(points) == prod(lengths(sides)) &&
    !vctrs::vec_duplicate_any(points[c("real", "imaginary")])
}

unit_disc <- function(colour = plot_colours[["grey"]]) {
  circle <- plane_points(exp(2i * pi * 0:360 / 360), 1)
  list(
    ggplot2::geom_path(plane_mapping(), circle, colour = colour, linewidth = 0.4),
    ggplot2::coord_equal(), ggplot2::labs(x = "real part", y = "imaginary part")
  )
}

# Dark is small, so that the modes to trust stand out.
scale_residual <- function(aesthetic) {
  # Newer ggplot2 calls this argument `transform`, and older knows only `trans`.
  name <- intersect(c("transform", "trans"), names(formals(ggplot2::continuous_scale)))[1]
  scale <- switch(aesthetic,
    colour = ggplot2::scale_colour_viridis_c,
    fill = ggplot2::scale_fill_viridis_c
  )
  rlang::exec(scale, name = "residual", end = 0.95, !!!rlang::set_names(list("log10"), name))
}

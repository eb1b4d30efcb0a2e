# What the plots share. None sets a theme, so that the user's own applies.

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
plot_colours <- c(
  blue = "#0072B2", vermilion = "#D55E00", green = "#009E73", purple = "#CC79A7",
  orange = "#E69F00", sky = "#56B4E9", black = "#000000", grey = "#999999"
)

# A colour scale for `count` categories.
scale_categories <- function(count, ...) {
  if (count > length(plot_colours)) {
    return(ggplot2::scale_colour_viridis_d(end = 0.9, ...))
  }
  ggplot2::scale_colour_manual(values = unname(plot_colours), ...)
}

# Time as a class that ggplot2 has a scale for.
plottable_time <- function(time) {
  if (inherits(time, c("yearmonth", "yearquarter", "yearweek"))) {
    as.Date(time)
  } else if (inherits(time, c("Date", "POSIXct"))) {
    time
  } else {
    as.double(time)
  }
}

# The time axis, reversed for ages so that the present is on the right. Small panels are `sparse`.
time_axis <- function(time, time_name, age, sparse = FALSE) {
  label <- time_name %||% "sample"
  if (inherits(time, "difftime")) label <- paste0(label, " (", units(time), ")")
  time <- plottable_time(time[0])
  age <- isTRUE(age) && is.numeric(time)
  scale <- if (age) {
    ggplot2::scale_x_reverse
  } else if (inherits(time, "Date")) {
    ggplot2::scale_x_date
  } else if (inherits(time, "POSIXct")) {
    ggplot2::scale_x_datetime
  } else {
    ggplot2::scale_x_continuous
  }
  list(ggplot2::xlab(label), if (sparse) scale(breaks = inner_breaks) else if (age) scale())
}

# Two breaks at most, clear of the edges where the next panel's labels begin.
inner_breaks <- function(limits) {
  breaks <- pretty(limits, 6)
  place <- (as.double(breaks) - as.double(min(limits))) / abs(diff(as.double(limits)))
  inner <- breaks[which(place > 0.15 & place < 0.85)]
  inner[unique(c(1, length(inner)))]
}

in_order <- function(x) factor(x, unique(x))

check_plottable <- function(object, max_panels = 1) {
  check_count(max_panels)
  if (nrow(object) == 0) stop_reskmd("argument", "{.arg object} has no rows to plot.")
}

caption_left_out <- function(panels, max_panels) {
  if (panels > max_panels) {
    ggplot2::labs(caption = sprintf("The first %d of %d are shown.", max_panels, panels))
  }
}

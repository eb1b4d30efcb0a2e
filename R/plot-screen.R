#' Plot what was found in a record
#'
#' Draws each series with the mean that [detrend_auto()] fits to it: its trend, seasons and level
#' shifts together. Outliers are circled, and other findings that have a time are marked by a line
#' there. Those of the whole record are named above the panel.
#'
#' @param object The result of [ews_screen()], some of its rows, or several results bound.
#' @param ... Must be empty.
#' @param max_panels Whole number: the most series and channels to draw. Those with findings are
#'   drawn, or all of them if none has any.
#' @return A ggplot, to which themes, scales and layers can be added.
#' @export
#' @examples
#' autoplot(ews_screen(replace(Nile, 70, 2500)))
autoplot.reskmd_screen <- function(object, ..., max_panels = 8) {
  check_no_dots(...)
  check_count(max_panels)
  panels <- screened_panels(object)
  shown <- utils::head(panels, max_panels)
  records <- on_one_axis(shown)
  titles <- in_order(make.unique(vapply(shown, `[[`, character(1), "title")))
  parts <- lapply(seq_along(shown), function(i) {
    lines <- tibble::tibble(
      series = titles[i], time = plottable_time(records[[i]]$time), value = c(shown[[i]]$values),
      mean = shown[[i]]$mean
    )
    list(lines = lines, marks = mark_findings(lines, shown[[i]]$finding, shown[[i]]$sample))
  })
  part <- function(name) vctrs::vec_rbind(!!!lapply(parts, `[[`, name))
  ggplot2::ggplot(part("lines"), ggplot2::aes(.data$time, .data$value)) +
    ggplot2::geom_line(colour = "grey55", linewidth = 0.3, na.rm = TRUE) +
    ggplot2::geom_line(ggplot2::aes(y = .data$mean), linewidth = 0.4, na.rm = TRUE) +
    finding_layers(part("marks")) +
    ggplot2::facet_wrap(ggplot2::vars(.data$series), ncol = 1, scales = "free_y") +
    time_axis(records[[1]]$time, records[[1]]$time_name, records[[1]]$age) +
    ggplot2::labs(y = NULL, caption = if (length(panels) > max_panels) {
      paste(length(panels) - max_panels, "more are left out.")
    })
}

# The rows of a table of samples at which something was found.
mark_findings <- function(lines, finding, sample) {
  marks <- lines[sample[!is.na(sample)], ]
  marks$finding <- factor(finding[!is.na(sample)], finding_names)
  marks
}

finding_layers <- function(marks) {
  if (nrow(marks) == 0) {
    return(NULL)
  }
  outlier <- marks$finding == "outlier"
  list(
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$time, linetype = .data$finding), marks[!outlier, ],
      colour = plot_colours[["green"]], linewidth = 0.5
    ),
    ggplot2::geom_point(
      ggplot2::aes(shape = .data$finding), marks[outlier, ],
      colour = plot_colours[["vermilion"]], size = 2.5, stroke = 0.8, na.rm = TRUE
    ),
    ggplot2::scale_shape_manual(values = 1),
    ggplot2::labs(shape = NULL, linetype = NULL)
  )
}

# For each series and channel to draw: its record, its `mean`, its findings and a `title`.
screened_panels <- function(object) {
  panel_of <- function(about, series, channel) {
    set <- about$set
    values <- set$values[[series]]
    list(
      values = values[, channel], mean = matrix(set$means[[series]], nrow(values))[, channel],
      time = set$time[set$rows[[series]]], time_name = about$time_name, age = about$age,
      name = if (length(set$channels) > 1) set$channels[channel]
    )
  }
  if (nrow(object) == 0) {
    about <- about(object)
    labels <- label_groups(about$set$keys)
    all <- expand.grid(
      channel = seq_along(about$set$channels), series = which(lengths(about$set$means) > 0)
    )
    return(Map(function(series, channel) {
      title_panel(panel_of(about, series, channel), labels[series], character(), numeric())
    }, all$series, all$channel))
  }
  rows <- find_details(object, NULL, function(about, origin) {
    lapply(about$found[origin$row], function(row) {
      c(row, list(source = origin$source[1], about = about))
    })
  })
  if (any(lengths(rows) == 0)) stop_edited_rows("ews_screen")
  field <- function(name) vapply(rows, function(row) as.double(row[[name]]), numeric(1))
  # Gaps are those of every channel, and are drawn in the first.
  channel <- pmax(field("channel"), 1, na.rm = TRUE)
  labels <- label_groups(plain_tibble(object)[series_columns(object, "finding")])
  groups <- split(seq_along(rows), in_order(paste(field("source"), field("series"), channel)))
  lapply(unname(groups), function(members) {
    first <- members[1]
    panel <- panel_of(rows[[first]]$about, rows[[first]]$series, channel[first])
    title_panel(panel, labels[first], object$finding[members], field("sample")[members])
  })
}

title_panel <- function(panel, label, finding, sample) {
  whole <- if (length(finding) == 0) "nothing found" else toString(unique(finding[is.na(sample)]))
  words <- c(label, panel$name, whole)
  title <- paste(words[nzchar(words)], collapse = ": ")
  c(panel, list(finding = finding, sample = sample, title = title))
}

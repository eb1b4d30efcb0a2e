#' Plot the evidence behind a verdict
#'
#' Up to three series are each drawn under their verdict, above the four indicators of
#' [ews_assess()]. Each is shown as its change since the first window, in doublings.
#' Before a tipping point `power` and `memory` rise and `noise` stays level. Under stronger noise
#' `power`, `variance` and `noise` rise together and `memory` stays level.
#'
#' For more series, the plot shows each score beside the score that would count as evidence. Filter
#' the result to see the indicators of some of them.
#'
#' @param object The result of [ews_assess()], or some of its rows.
#' @param ... Must be empty.
#' @return A ggplot, to which themes, scales and layers can be added.
#' @export
#' @examples
#' set.seed(1)
#' verdicts <- ews_assess(simulate_tipping("brusselator", n_series = 6), x1, by = id)
#' autoplot(verdicts)
#' autoplot(verdicts[1:2, ])
autoplot.reskmd_assessment <- function(object, ...) {
  check_no_dots(...)
  series <- assessed_series(object)
  if (any(is.na(series) & !is.na(object$score))) {
    stop_reskmd("argument", c(
      "{.arg object} must be rows of one result of {.fn ews_assess}.",
      i = "Plot first, then combine or edit the results."
    ))
  }
  scored <- !is.na(object$score)
  if (!any(scored)) stop_reskmd("argument", "{.arg object} has no score to plot.")
  findings <- about(object)$findings[series[scored]]
  labels <- make.unique(row_labels(object)[scored])
  figure <- if (length(findings) > 3) {
    plot_scores(findings, labels)
  } else {
    plot_evidence(findings, labels, about(object)$set, series[scored])
  }
  figure + if (!all(scored)) ggplot2::labs(caption = paste(sum(!scored), "series had no score."))
}

plot_scores <- function(findings, labels) {
  field <- function(name) unlist(lapply(findings, `[[`, name))
  scores <- tibble::tibble(
    series = factor(labels, labels[order(field("score"))]), score = field("score"),
    threshold = field("threshold"), verdict = factor(field("verdict"), verdicts)
  )
  colours <- rlang::set_names(plot_colours[c("vermilion", "orange", "blue", "grey")], verdicts)
  ggplot2::ggplot(scores, ggplot2::aes(.data$score, .data$series)) +
    ggplot2::geom_vline(xintercept = 0, colour = plot_colours[["grey"]], linetype = "dashed") +
    ggplot2::geom_point(ggplot2::aes(x = .data$threshold), shape = 124, size = 2.5) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$verdict), size = 2.2) +
    ggplot2::scale_colour_manual(values = colours) +
    ggplot2::scale_y_discrete(breaks = if (length(labels) <= 50) labels) +
    ggplot2::labs(x = "score (a bar marks what would count as evidence)", y = NULL)
}

plot_evidence <- function(findings, labels, set, series) {
  titles <- in_order(paste0(labels, ifelse(labels == "", "", "\n"), vapply(findings, headline, "")))
  panels <- in_order(c("series (standardised)", "change (doublings)"))
  parts <- lapply(seq_along(series), function(i) {
    time <- plottable_time(set$time[set$rows[[series[i]]]])
    curves <- findings[[i]]$curves[c("power", "variance", "memory", "noise"), ]
    values <- set$values[[series[i]]]
    values <- equalise_channels(sweep(values, 2, colMeans(values, na.rm = TRUE)))
    list(
      record = tibble::tibble(
        series = titles[i], panel = panels[1], channel = c(col(values)), time = time[row(values)],
        value = c(values)
      ),
      curves = tibble::tibble(
        series = titles[i], panel = panels[2], indicator = in_order(rownames(curves))[row(curves)],
        time = time[length(time) - findings[[i]]$from_end[col(curves)]],
        value = c(curves - curves[, 1]) / log(2)
      )
    )
  })
  part <- function(name) vctrs::vec_rbind(!!!lapply(parts, `[[`, name))
  colours <- unname(plot_colours[c("vermilion", "orange", "blue", "black")])
  # The range spans a halving and a doubling at least, so that no change looks like none.
  span <- tibble::tibble(panel = panels[2], value = c(-1, 1))
  ggplot2::ggplot(part("curves"), ggplot2::aes(.data$time, .data$value)) +
    ggplot2::geom_blank(ggplot2::aes(y = .data$value), span, inherit.aes = FALSE) +
    ggplot2::geom_line(
      ggplot2::aes(group = .data$channel), part("record"),
      colour = "grey35", linewidth = 0.25, na.rm = TRUE
    ) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$indicator), linewidth = 0.7) +
    ggplot2::scale_colour_manual(values = colours) +
    ggplot2::facet_grid(ggplot2::vars(.data$panel), ggplot2::vars(.data$series), scales = "free") +
    time_axis(set$time, set$time_name, set$age) +
    ggplot2::ylab(NULL)
}

headline <- function(finding) {
  paste0(
    finding$verdict, if (!is.na(finding$kind)) paste0(": ", finding$kind),
    sprintf("\nscore %.2f", finding$score),
    if (!is.na(finding$p_value)) sprintf(", p = %.2g", finding$p_value)
  )
}

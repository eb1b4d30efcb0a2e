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
#' @param object The result of [ews_assess()], some of its rows, or several results bound.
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
  findings <- row_details(object, "findings")
  if (any(lengths(findings) == 0 & !is.na(object$score))) {
    stop_reskmd("argument", c(
      "Some rows of {.arg object} were edited, or do not come from {.fn ews_assess}.",
      i = "Plot first, or put the new values in a new column."
    ))
  }
  scored <- !is.na(object$score)
  if (!any(scored)) stop_reskmd("argument", "{.arg object} has no score to plot.")
  findings <- findings[scored]
  labels <- make.unique(row_labels(object)[scored])
  figure <- if (length(findings) > 3) {
    plot_scores(findings, labels)
  } else {
    plot_evidence(findings, labels, assessed_records(object[scored, ]))
  }
  figure + if (!all(scored)) ggplot2::labs(caption = paste(sum(!scored), "series had no score."))
}

# For each row: the `values` and `time` of its series, with that time's name and direction.
assessed_records <- function(object) {
  find_details(object, NULL, function(about, origin) {
    set <- about$set
    lapply(origin$row, function(i) {
      list(
        values = set$values[[i]], time = set$time[set$rows[[i]]], time_name = set$time_name,
        age = set$age
      )
    })
  })
}

# Series share an axis only if their times are alike. Otherwise each is drawn by its samples.
on_one_axis <- function(records) {
  alike <- vapply(records, function(record) {
    record$age == records[[1]]$age && same_scale(record$time, records[[1]]$time)
  }, logical(1))
  names <- unique(lapply(records, `[[`, "time_name"))
  lapply(records, function(record) {
    if (!all(alike)) {
      return(list(values = record$values, time = seq_along(record$time), time_name = "sample"))
    }
    replace(record, "time_name", if (length(names) == 1) names else "time")
  })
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

plot_evidence <- function(findings, labels, records) {
  records <- on_one_axis(records)
  titles <- in_order(paste0(labels, ifelse(labels == "", "", "\n"), vapply(findings, headline, "")))
  panels <- in_order(c("series (standardised)", "change (doublings)"))
  parts <- lapply(seq_along(records), function(i) {
    time <- plottable_time(records[[i]]$time)
    curves <- findings[[i]]$curves[c("power", "variance", "memory", "noise"), ]
    values <- records[[i]]$values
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
    time_axis(records[[1]]$time, records[[1]]$time_name, records[[1]]$age) +
    ggplot2::ylab(NULL)
}

headline <- function(finding) {
  paste0(
    finding$verdict, if (!is.na(finding$kind)) paste0(": ", finding$kind),
    sprintf("\nscore %.2f", finding$score),
    if (!is.na(finding$p_value)) sprintf(", p = %.2g", finding$p_value)
  )
}

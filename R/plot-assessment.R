#' Plot the evidence behind a verdict
#'
#' Up to three series are each drawn under their verdict, with the mean that was removed and the
#' outliers and shifts that were found. Below come what is left, and four indicators of that, each
#' as its change since the first window, in doublings. At uneven times or with a driver they are the
#' model's. Before a tipping point `power` and `memory` rise and `noise` stays level. Under stronger
#' noise `power`, `variance` and `noise` rise together and `memory` stays level.
#'
#' For more series, the plot shows each score beside the score that would roughly count as evidence.
#' Filter the result to see the indicators of some of them.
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
  if (any(lengths(findings) == 0 & !is.na(object$score))) stop_edited_rows("ews_assess")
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

stop_edited_rows <- function(maker) {
  stop_reskmd("argument", c(
    "Some rows of {.arg object} were edited, or do not come from {.fn {maker}}.",
    i = "Plot first, or put the new values in a new column."
  ))
}

# For each row: the `values` and `time` of its series, with that time's name and direction, its
# `context` and the verdict's `settings`.
assessed_records <- function(object) {
  find_details(object, NULL, function(about, origin) {
    set <- about$set
    lapply(origin$row, function(i) {
      list(
        values = set$values[[i]], time = set$time[set$rows[[i]]], time_name = set$time_name,
        age = set$age, context = series_context(set, i), settings = about[["settings"]]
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
      record[c("time", "time_name", "age")] <- list(seq_along(record$time), "sample", FALSE)
      return(record)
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
    ggplot2::scale_colour_manual(values = colours, na.value = "grey80") +
    ggplot2::scale_y_discrete(breaks = if (length(labels) <= 50) labels) +
    ggplot2::labs(x = "score (a bar marks what would count as evidence)", y = NULL)
}

# The `curves` of a finding, and how far each window's end is `from_end`. Version 0.1.0 stored them.
trace_evidence <- function(finding, record) {
  if (!is.null(finding[["curves"]])) {
    return(finding)
  }
  if (finding$modelled) {
    return(list(curves = cbind(0, finding$changes), from_end = c(nrow(record$values) - 1, 0)))
  }
  job <- verdict_job(record$settings$window, record$settings$detrend, curves = TRUE)
  plans <- list(list(context = record$context))
  run <- run_series(job, list(record$values), plans, new_draws(0, 1), "details")
  table <- matrix(as.double(run$report[["curves"]][[1]]), nrow = 5)
  rownames(table) <- c("from_end", change_names)
  list(curves = table[-1, , drop = FALSE], from_end = table[1, ])
}

# The series, the mean that was taken out and what is `left`, in standard deviations of a channel.
standardise_record <- function(record) {
  values <- record$values
  detrend <- record$settings$detrend
  mean <- if (!is.null(detrend) && !takes_differences(detrend)) {
    fit_trend(detrend, values, record$context)
  }
  found <- list(value = in_deviations(values), mean = in_deviations(mean %||% NA, values))
  if (!is.null(mean)) {
    left <- remove_trend(as_detrend(verdict_steps(detrend)), values, record$context)
    found$left <- in_deviations(left)
  }
  found
}

in_deviations <- function(x, values = x) {
  centre <- colMeans(values, na.rm = TRUE)[col(values)]
  unit <- pmax(apply(abs(values - centre), 2, max, na.rm = TRUE), 1e-300)[col(values)]
  spread <- pmax(sqrt(colMeans(((values - centre) / unit)^2, na.rm = TRUE)), 1e-9)[col(values)]
  (c(x) - centre) / unit / spread
}

plot_evidence <- function(findings, labels, records) {
  records <- on_one_axis(records)
  headlines <- vapply(findings, headline, character(1), width = 110 / length(findings))
  titles <- in_order(paste0(labels, ifelse(labels == "", "", "\n"), headlines))
  panels <- in_order(c("series (standardised)", "what is left", "change (doublings)"))
  parts <- lapply(seq_along(records), function(i) {
    time <- plottable_time(records[[i]]$time)
    traced <- trace_evidence(findings[[i]], records[[i]])
    curves <- traced$curves[c("power", "variance", "memory", "noise"), , drop = FALSE]
    values <- records[[i]]$values
    record <- tibble::tibble(
      series = titles[i], panel = panels[1], channel = c(col(values)), time = time[row(values)],
      !!!standardise_record(records[[i]])
    )
    removed <- read_removed(findings[[i]]$removed)
    left <- if (!is.null(record[["left"]])) {
      replace(record, c("panel", "value"), list(panels[2], record$left))
    }
    rows <- removed$sample + (removed$channel - 1) * nrow(values)
    list(
      record = record, left = left, marks = mark_findings(record, removed$finding, rows),
      curves = tibble::tibble(
        series = titles[i], panel = panels[3], indicator = in_order(rownames(curves))[row(curves)],
        time = time[length(time) - traced$from_end[col(curves)]],
        value = c(curves - curves[row(curves)[TRUE]]) / log(2)
      )
    )
  })
  part <- function(name) vctrs::vec_rbind(!!!lapply(parts, `[[`, name))
  samples <- function(table) {
    if (nrow(table) > 0) {
      ggplot2::geom_line(
        ggplot2::aes(group = .data$channel), table,
        colour = "grey55", linewidth = 0.25, na.rm = TRUE
      )
    }
  }
  colours <- unname(plot_colours[c("vermilion", "orange", "blue", "black")])
  # The range spans a halving and a doubling at least, so that no change looks like none.
  span <- tibble::tibble(panel = panels[3], value = c(-1, 1))
  ggplot2::ggplot(part("curves"), ggplot2::aes(.data$time, .data$value)) +
    ggplot2::geom_blank(ggplot2::aes(y = .data$value), span, inherit.aes = FALSE) +
    samples(part("record")) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$indicator), linewidth = 0.7) +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$mean, group = .data$channel), part("record"),
      linewidth = 0.3, na.rm = TRUE
    ) +
    samples(part("left")) +
    finding_layers(part("marks")) +
    ggplot2::scale_colour_manual(values = colours) +
    ggplot2::facet_grid(ggplot2::vars(.data$panel), ggplot2::vars(.data$series), scales = "free") +
    time_axis(records[[1]]$time, records[[1]]$time_name, records[[1]]$age) +
    ggplot2::ylab(NULL)
}

headline <- function(finding, width) {
  removed <- name_removed(finding$removed)
  paste(c(
    paste0(
      if (is.na(finding$verdict)) paste("no verdict:", finding$reason) else finding$verdict,
      if (!is.na(finding$kind)) paste0(": ", finding$kind)
    ),
    paste0(
      sprintf("score %.2f", finding$score),
      if (!is.na(finding$p_value)) sprintf(", p = %.2g", finding$p_value)
    ),
    if (length(removed) > 0) strwrap(paste("removed:", toString(removed)), width)
  ), collapse = "\n")
}

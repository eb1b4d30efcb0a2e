# What a run says of each of its cells. The run is NULL if no cell could be run.

# Whether a cell is significant is known only once the whole map is, so it gets both verdicts.
read_verdicts <- function(run, work) {
  none <- matrix(numeric(), 0, 1)
  run <- run %||% list(
    observed = none, drawn = none, exceeded = none, report = list(cause = character())
  )
  stop_if_settings_failed(run$report)
  found <- read_findings(run, needs_model(work$clock$context))
  significant <- name_verdicts(found, TRUE)
  plain_tibble(list(
    score = found$score, drawn = replace(run$drawn[, 1], !is.na(found$reason), 0),
    exceeded = run$exceeded[, 1], side = rep(1L, length(found$score)),
    reason = as.character(found$reason), verdict = name_verdicts(found, FALSE)$verdict,
    significant_verdict = significant$verdict, significant_kind = significant$kind
  ))
}

choose_cell_verdicts <- function(table, level) {
  significant <- is_discovery(table, level)
  verdict <- replace(table$verdict, significant, table$significant_verdict[significant])
  list(
    kind = replace(table$significant_kind, !significant, NA),
    verdict = replace(verdict, is.na(table$q_value), NA)
  )
}

stop_if_settings_failed <- function(report) {
  failed <- match("argument", report$cause)
  if (!is.na(failed)) stop_reskmd("argument", "{report$message[failed]}")
}

# A row for each cell of a run, indicator after indicator. A two-sided test keeps its rarer side.
read_trends <- function(run, work) {
  signs <- work$job$statistic$signs
  count <- NROW(run$observed) * length(work$recipe$indicators)
  by_side <- function(x) matrix(as.double(x), count, length(signs))
  drawn <- by_side(run$drawn)
  exceeded <- by_side(run$exceeded)
  p_values <- sequential_p_value(drawn, exceeded, first_count)
  side <- rep(1L, count)
  side[which(p_values[, length(signs)] < p_values[, 1])] <- 2L
  own <- cbind(seq_len(count), side)
  tau <- signs[1] * by_side(run$observed)[, 1]
  statuses <- rep_len(as.integer(run$report$statuses %||% NA), count)
  reason <- rep(NA_character_, count)
  blank <- which(is.na(tau))
  reason[blank] <- explain_no_trend(run$report, (blank - 1) %% NROW(run$observed) + 1)
  plain_tibble(list(
    tau = tau, drawn = drawn[own], exceeded = exceeded[own], side = side, reason = reason,
    statuses = statuses
  ))
}

explain_no_trend <- function(report, rows) {
  stop_if_settings_failed(report)
  cause <- report$cause[rows] %||% character()
  for (status in c("overflow", "memory", "gaps", "constant")) {
    cause[is.na(cause) & has_status(report$statuses[rows] %||% NA, status)] <- status
  }
  labels <- c(
    too_short = "too short", gaps = "too many gaps", constant = "constant",
    overflow = "values too large", memory = "out of memory"
  )
  replace(unname(labels[cause]), !cause %in% names(labels), "no trend can be computed")
}

has_status <- function(bits, status) {
  !is.na(bits) & bitwAnd(as.integer(bits), 2^status_code(status)) > 0
}

# The result of `ews_assess()`, as a table and in words.

# `found` has the columns of judge_findings(). The plot computes its curves from the `settings`.
new_assessment <- function(set, found, settings, n_surrogates) {
  changes <- do.call(rbind, found[paste0(change_names, "_change")])
  rownames(changes) <- change_names
  fields <- c(names(no_finding()), "removed", "gaps", "modelled")
  found$changes <- lapply(seq_len(ncol(changes)), function(i) changes[, i])
  findings <- .mapply(list, found[fields], NULL)
  kept <- c(
    "keys", "values", "time", "rows", "channels", "time_name", "age", "periods", "steps", "times",
    "drivers"
  )
  new_result(c(set$keys, found[c("score", "p_value", "kind")]), "reskmd_assessment", about = list(
    by = names(set$keys), findings = findings, settings = settings,
    set = set[intersect(kept, names(set))],
    header = if (n_surrogates > 0) c(Null = sprintf("up to %d surrogates", n_surrogates))
  ))
}

change_names <- c("variance", "noise", "memory", "power")

no_finding <- function() {
  list(
    score = NA_real_, p_value = NA_real_, kind = NA_character_, threshold = NA_real_,
    verdict = NA_character_, eigenvalue = NA_complex_, reason = NA_character_,
    changes = c(variance = NA_real_, noise = NA, memory = NA, power = NA)
  )
}

# A row that was edited, or added from a plain table, has no finding.
row_findings <- function(x) lapply(row_details(x, "findings"), `%||%`, no_finding())

row_labels <- function(x) label_groups(plain_tibble(x)[series_columns(x, "score")])

#' @export
tidy.reskmd_assessment <- function(x, ...) {
  findings <- row_findings(x)
  change <- function(name) vapply(findings, function(found) found$changes[[name]], numeric(1))
  details <- list(
    verdict = vapply(findings, `[[`, character(1), "verdict"),
    power_change = change("power"), memory_change = change("memory"),
    noise_change = change("noise"), variance_change = change("variance"),
    eigenvalue = vapply(findings, `[[`, complex(1), "eigenvalue"),
    # Version 0.1.0 stored none.
    reason = vapply(findings, function(found) found$reason %||% NA_character_, character(1))
  )
  check_free_names(x, names(details))
  plain_tibble(c(x, details))
}

#' @export
print.reskmd_assessment <- function(x, ...) {
  NextMethod()
  findings <- row_findings(x)
  lines <- if (nrow(x) > 4) {
    c(count_verdicts(findings), count_removed(findings))
  } else {
    labels <- row_labels(x)
    paste0(labels, ifelse(labels == "", "", ": "), vapply(findings, tell_finding, character(1)))
  }
  for (line in lines) cat("", strwrap(line, min(getOption("width"), 100)), sep = "\n")
  invisible(x)
}

count_verdicts <- function(findings) {
  given <- vapply(findings, `[[`, character(1), "verdict")
  counts <- table(factor(given, c(verdicts, NA), c(verdicts, "no verdict"), exclude = NULL))
  counts <- counts[counts > 0]
  sprintf(
    "Of %d series: %s. Some warnings are expected by chance. tidy() gives each verdict.",
    length(given), paste0(counts, " \"", names(counts), "\"", collapse = "; ")
  )
}

count_removed <- function(findings) {
  kinds <- unlist(lapply(findings, function(found) {
    c(unique(read_removed(found$removed)$finding), if (isTRUE(found$gaps > 0)) "gaps")
  }))
  counts <- table(factor(kinds, finding_names))
  counts <- counts[counts > 0]
  if (length(counts) > 0) {
    sprintf("Removed or skipped: %s.", paste(names(counts), "in", counts, collapse = "; "))
  }
}

tell_removed <- function(finding) {
  removed <- name_removed(finding$removed)
  c(
    if (length(removed) > 0) cli::pluralize("Removed first: {removed}."),
    if (isTRUE(finding$gaps > 0)) cli::pluralize("Skipped {finding$gaps} missing sample{?s}.")
  )
}

tell_finding <- function(finding) {
  if (is.na(finding$verdict)) {
    reason <- if (isFALSE(is.na(finding$reason))) paste0(": ", finding$reason)
    return(paste(c(paste0("No verdict", reason, "."), tell_removed(finding)), collapse = " "))
  }
  chance <- if (is.na(finding$p_value)) "not tested" else sprintf("p = %.2g", finding$p_value)
  opening <- switch(names(verdicts)[match(finding$verdict, verdicts)],
    losing = "The system appears to be losing stability (%s).",
    redder = paste(
      "Fluctuations last longer, but the shocks have shrunk, so the cause may be redder noise or",
      "better measurement, and not a loss of stability (%s)."
    ),
    louder = "Amplitude rises, but nothing clearly slows (%s): stronger noise accounts for it.",
    none = "No clear sign of a loss of stability (%s). That does not show the system to be safe."
  )
  modest <- if (finding$verdict == verdicts[["losing"]] && isTRUE(finding$p_value > 0.01)) {
    sprintf("The evidence is modest: 1 stable record in %.0f looks as bad.", 1 / finding$p_value)
  }
  details <- c(modest, tell_changes(finding), tell_kind(finding), tell_removed(finding))
  paste(c(sprintf(opening, chance), details), collapse = " ")
}

tell_changes <- function(finding) {
  if (anyNA(finding$changes)) {
    return(NULL)
  }
  factors <- formatC(signif(exp(finding$changes), 2), digits = 2, format = "fg", width = 1)
  sprintf(
    "From the first %s, variance changed by a factor of %s, memory by %s and noise by %s.",
    paste(if (isTRUE(finding$modelled)) "sample" else "window", "to the last"),
    factors[["variance"]], factors[["memory"]], factors[["noise"]]
  )
}

tell_kind <- function(finding) {
  if (is.na(finding$kind)) {
    return(NULL)
  }
  switch(finding$kind,
    "fold-like" = "The slow mode does not oscillate, as before a fold.",
    "period-doubling" = "The slow mode alternates between samples, as before a period doubling.",
    oscillatory = sprintf(
      "The slow mode oscillates every %.3g samples, as before a Hopf bifurcation.",
      2 * pi / Arg(finding$eigenvalue)
    )
  )
}

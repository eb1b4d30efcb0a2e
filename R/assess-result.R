# The result of `ews_assess()`, as a table and in words.

new_assessment <- function(set, findings, n_surrogates) {
  column <- function(name, type) vapply(findings, `[[`, type, name)
  columns <- c(set$keys, list(
    score = column("score", 0), p_value = column("p_value", 0), kind = column("kind", "")
  ))
  new_result(columns, "reskmd_assessment", about = list(
    by = names(set$keys), findings = findings,
    set = set[c("keys", "values", "time", "rows", "channels", "time_name", "age")],
    header = if (n_surrogates > 0) c(Null = sprintf("%d surrogates", n_surrogates))
  ))
}

no_finding <- function() {
  list(
    score = NA_real_, p_value = NA_real_, kind = NA_character_, threshold = NA_real_,
    verdict = NA_character_, eigenvalue = NA_complex_,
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
    eigenvalue = vapply(findings, `[[`, complex(1), "eigenvalue")
  )
  check_free_names(x, names(details))
  plain_tibble(c(x, details))
}

#' @export
print.reskmd_assessment <- function(x, ...) {
  NextMethod()
  findings <- row_findings(x)
  lines <- if (nrow(x) > 4) {
    count_verdicts(findings)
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

tell_finding <- function(finding) {
  if (is.na(finding$verdict)) {
    return("No verdict.")
  }
  chance <- if (is.na(finding$p_value)) "not tested" else sprintf("p = %.2g", finding$p_value)
  opening <- switch(names(verdicts)[match(finding$verdict, verdicts)],
    losing = "The system appears to be losing stability (%s).",
    redder = paste(
      "Fluctuations are slowing (%s), but the noise has become more predictable too, so the cause",
      "may be redder noise and not a loss of stability."
    ),
    louder = "Amplitude rises, but nothing clearly slows (%s): stronger noise accounts for it.",
    none = "No clear sign of a loss of stability (%s). That does not show the system to be safe."
  )
  factors <- formatC(signif(exp(finding$changes), 2), digits = 2, format = "fg", width = 1)
  measured <- sprintf(
    "From the first window to the last, variance changed by a factor of %s, memory by %s and %s.",
    factors[["variance"]], factors[["memory"]], paste("noise by", factors[["noise"]])
  )
  paste(c(sprintf(opening, chance), measured, tell_kind(finding)), collapse = " ")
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

# A fault of one series. It becomes an error if no series is left, and else part of one warning.
# The message is formatted only if it is shown, as thousands of series may fail at once.
series_problem <- function(cause, message, env = parent.frame()) {
  stop(structure(
    list(message = cause, cause = cause, template = message, env = env),
    class = c("reskmd_problem", "reskmd_error", "error", "condition")
  ))
}

raise_problem <- function(problem) stop_reskmd(problem$cause, problem$template, env = problem$env)

# Evaluates `code` for a lone series, whose problem is an error.
raising_problems <- function(code) {
  result <- tryCatch(code, reskmd_problem = identity)
  if (inherits(result, "reskmd_problem")) raise_problem(result) else result
}

# Applies `fun` to each item. Returns `results` and `problems`, of which one is NULL for each.
try_each <- function(items, fun) {
  results <- lapply(items, function(item) tryCatch(fun(item), reskmd_problem = identity))
  failed <- vapply(results, inherits, logical(1), "reskmd_problem")
  problems <- vector("list", length(items))
  problems[failed] <- results[failed]
  results[failed] <- list(NULL)
  list(results = results, problems = problems)
}

is_usable <- function(set) lengths(set$problems) == 0

stop_if_none_usable <- function(set) {
  if (!any(is_usable(set))) raise_problem(set$problems[[1]])
}

in_groups <- function(keys, which) {
  if (ncol(keys) == 0) {
    return("")
  }
  paste0(" in ", list_some(paste0("(", label_groups(vctrs::vec_slice(keys, which)), ")")))
}

format_problem <- function(problem) {
  template <- gsub("\\s+", " ", paste(problem$template, collapse = " "))
  cli::format_inline(template, .envir = problem$env)
}

# A line for each cause among the set's problems, with its groups.
describe_problems <- function(set) {
  failed <- which(!is_usable(set))
  if (length(failed) == 0) {
    return(character())
  }
  causes <- vapply(set$problems[failed], `[[`, character(1), "cause")
  vapply(split(failed, causes), function(series) {
    lead <- if (length(series) == 1) ": " else ". In the first: "
    first <- format_problem(set$problems[[series[1]]])
    paste0("No result", in_groups(set$keys, series), lead, first)
  }, character(1))
}

# One warning for everything that went wrong. `lines` is plain text, named by cause.
warn_of_problems <- function(lines) {
  if (length(lines) == 0) {
    return(invisible())
  }
  rlang::warn(
    c(lines[[1]], rlang::set_names(unname(lines[-1]), "!")),
    class = c(paste0("reskmd_warning_", unique(names(lines))), "reskmd_warning")
  )
}

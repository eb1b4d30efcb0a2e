# Why a window has no value, or a doubtful one. The core's Status lists these in the same order,
# after 0 for a good window.
window_statuses <- c(
  constant = "the data are constant there",
  gaps = "gaps leave too few samples there",
  undefined = "it is undefined or out of range there",
  unconverged = "the eigenvalues did not converge there",
  degenerate = paste(
    "the rank exceeds half the snapshot pairs there, so the fit interpolates the data.",
    "Lower `gamma`, `rank` or `energy`"
  ),
  overflow = "the kernel overflows. Scale the data, or leave `gamma` at its unit-free default",
  memory = paste(
    "the rank needs more memory than the option `reskmd.memory_limit` allows.",
    "Lower `gamma`, `rank` or `energy`"
  ),
  driven = paste(
    "the driver leaves nothing of the system to fit there.",
    "Use fewer drivers, a shorter `delay` or a longer `window`"
  ),
  approximate = paste(
    "the landmarks are too few there, and the value may be off by more than 20%.",
    "Raise `landmarks`, or leave it out"
  ),
  noiseless = paste(
    "the series only follows its driver there, and this kernel cannot tell the two apart.",
    "Use `kernel_linear()`"
  )
)

# These keep their value.
doubtful_statuses <- c("degenerate", "approximate", "noiseless")

status_code <- function(cause) match(cause, names(window_statuses))

# The statuses among the bits that the runner reports for a series.
seen_statuses <- function(bits) {
  window_statuses[which(bitwAnd(as.integer(bits), 2^seq_along(window_statuses)) > 0)]
}

# Warns once of a set's failed series and windows. `series` gives each window's row of the keys.
# Faults of the settings are an error, unless some series is free of them.
report_statuses <- function(set, results, series) {
  lines <- describe_problems(set)
  for (label in names(results)) {
    status <- results[[label]]$status
    for (code in unique(status[status != 0])) {
      cause <- names(window_statuses)[code]
      affected <- unique(series[status == code])
      line <- sprintf(
        "`%s` is %s for %d of %d windows%s: %s.", label,
        if (cause %in% doubtful_statuses) cause else "NA",
        sum(status == code), length(status), in_groups(set$keys, affected), window_statuses[[code]]
      )
      if (cause %in% c("overflow", "memory") && all(series %in% affected)) {
        stop_reskmd(cause, "Cannot compute {.code {label}}: {window_statuses[[code]]}.")
      }
      lines <- c(lines, rlang::set_names(line, cause))
    }
  }
  warn_of_problems(lines)
}

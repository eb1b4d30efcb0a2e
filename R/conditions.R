# Every error and warning goes through these two, so that each has a class for its cause.
# `message` is a cli template: pass users' text by name in braces, never pasted into it.

stop_reskmd <- function(cause, message, ..., env = parent.frame()) {
  cli::cli_abort(
    message, ...,
    class = c(paste0("reskmd_error_", cause), "reskmd_error"),
    call = entry_call(), .envir = env
  )
}

warn_reskmd <- function(cause, message, ..., env = parent.frame()) {
  cli::cli_warn(
    message, ...,
    class = c(paste0("reskmd_warning_", cause), "reskmd_warning"), .envir = env
  )
}

# The call by which the user's code entered the package, for the error's first line.
entry_call <- function() {
  package <- topenv(environment(entry_call))
  parents <- sys.parents()
  frame <- sys.nframe()
  entry <- NULL
  while (frame > 0) {
    if (identical(environment(sys.function(frame)), package)) entry <- sys.call(frame)
    frame <- if (parents[frame] < frame) parents[frame] else 0
  }
  entry
}

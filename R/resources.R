# Threads and memory.

resolve_threads <- function(threads) {
  check_count(threads, allow_null = TRUE)
  threads <- threads %||% default_threads()
  checking <- any(nzchar(Sys.getenv(c("_R_CHECK_PACKAGE_NAME_", "_R_CHECK_LIMIT_CORES_"))))
  as.integer(min(threads, if (checking) 2 else 1024))
}

# future sets mc.cores to 1 on its workers, so users' own parallel loops do not oversubscribe.
# RcppParallel::setThreadOptions() sets a variable that its defaultNumThreads() does not read.
default_threads <- function() {
  settings <- list(
    "options(reskmd.threads)" = getOption("reskmd.threads"),
    "options(mc.cores)" = getOption("mc.cores"),
    RCPP_PARALLEL_NUM_THREADS = Sys.getenv("RCPP_PARALLEL_NUM_THREADS")
  )
  given <- Filter(function(x) !is.null(x) && !identical(x, "") && !identical(x, "-1"), settings)
  if (length(given) == 0) {
    return(defaultNumThreads())
  }
  # Other packages take these as text too.
  counts <- rapply(given, utils::type.convert, "character", how = "replace", as.is = TRUE)
  # Our own option overrules the others, of which the lower holds.
  if (!is.null(settings[[1]])) counts <- counts[1]
  for (name in names(counts)) check_count(counts[[name]], arg = name)
  min(unlist(counts))
}

memory_option <- function(name, default) {
  bytes <- getOption(name, default)
  if (!identical(bytes, Inf)) check_number(bytes, min = 0, arg = paste0("options(", name, ")"))
  bytes
}

memory_limit <- function() memory_option("reskmd.memory_limit", 2^32)

memory_budget <- function() min(memory_option("reskmd.memory_budget", 2^28), memory_limit() / 2)

# The options that a worker needs in order to give the same answers.
memory_options <- function() {
  list(reskmd.memory_limit = memory_limit(), reskmd.memory_budget = memory_budget())
}

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}

# `advice` is a cli template that names the setting to change.
check_memory <- function(bytes, what, advice, signal = stop_reskmd) {
  if (bytes > memory_limit()) {
    signal("memory", c(
      "{what} would need about {format_bytes(bytes)}, and the limit is
       {format_bytes(memory_limit())}.",
      i = paste0(advice, ", or raise the option {.code reskmd.memory_limit}.")
    ))
  }
}

# The core calls this when the machine has less to give than the limit allows.
stop_out_of_memory <- function() {
  stop_reskmd("memory", c(
    "The machine ran out of memory.",
    i = "Lower {.arg threads}, {.arg window} or the option {.code reskmd.memory_budget}."
  ))
}

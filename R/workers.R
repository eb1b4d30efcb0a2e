# Tasks on the user's future plan.

# Only a user who has loaded future can have set a plan.
count_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) {
    return(0)
  }
  min(future::nbrOfWorkers(), 100)
}

# Cuts 1:count into consecutive chunks: one in this process, else a few for each worker.
cut_chunks <- function(count) {
  chunks <- min(count, 2 * count_workers())
  if (chunks < 2) list(seq_len(count)) else parallel::splitIndices(count, chunks)
}

# Calls `fun`, a function of this package, on each task's arguments, then `shared`, `threads` and
# `progress`. `work` gives each task's units of progress. `tasks` may be a function of the index,
# so that large inputs are made only as they are needed. `on_result(result, i)` is called in this
# process as each task ends, which on workers may be in any order.
run_tasks <- function(tasks, fun, shared, work, threads, on_result = NULL) {
  task <- if (is.function(tasks)) tasks else function(i) tasks[[i]]
  progress <- start_progress(sum(work))
  finish <- function(result, i) {
    if (!is.null(on_result)) on_result(result, i)
    result
  }
  if (count_workers() == 0 || length(work) == 1) {
    shared <- c(shared, list(threads = resolve_threads(threads), progress = progress))
    run <- function(i) {
      result <- rlang::exec(fun, !!!task(i), !!!shared)
      finish(result, i)
    }
    return(lapply(seq_along(work), run))
  }
  shared$threads <- resolve_threads(threads %||% 1)
  report <- function(result, i) {
    if (!is.null(progress)) progress(work[i])
    finish(result, i)
  }
  tryCatch(run_futures(task, length(work), fun, shared, report), FutureError = stop_worker)
}

# A task starts only when a worker is free, so that a failure is seen before more are sent.
run_futures <- function(task, count, fun, shared, report) {
  # The data are what the worker is for, so future's guard against large exports does not apply.
  withr::local_options(future.globals.maxSize = Inf)
  needs <- function_needs(shared)
  job <- list(run = run_on_worker, fun = fun, settings = memory_options(), stop_file = tempfile())
  results <- vector("list", count)
  running <- list()
  on.exit(stop_futures(running, job$stop_file), add = TRUE)
  collect <- function(most) {
    while (length(running) > most) {
      done <- names(Filter(future::resolved, running))
      if (length(done) == 0) Sys.sleep(0.005)
      for (i in done) {
        results[as.integer(i)] <<- list(report(task_value(running[[i]]), as.integer(i)))
        running[[i]] <<- NULL
      }
    }
  }
  for (i in seq_len(count)) {
    job$arguments <- c(task(i), shared)
    collect(count_workers() - 1)
    running[[as.character(i)]] <- start_future(job, needs)
  }
  collect(0)
  results
}

start_future <- function(job, needs) {
  # Seeding a future draws from the user's stream, which must end the same on every plan.
  withr::local_preserve_seed()
  # Newer versions of future fix their limit on size with the plan, but trust a stated size.
  globals <- future::as.FutureGlobals(c(list(reskmd_job = job), needs$globals))
  attr(globals, "total_size") <- 0
  future::future(
    quote(if (requireNamespace("reskmd", quietly = TRUE)) list(reskmd_job$run(reskmd_job))),
    substitute = FALSE, globals = globals, packages = needs$packages, seed = TRUE, envir = baseenv()
  )
}

task_value <- function(future) {
  value <- future::value(future)
  if (is.null(value)) {
    stop_reskmd("worker", c(
      "A worker of the {.pkg future} plan could not load {.pkg reskmd}.",
      i = "Install the package on every worker, in a library that the worker searches."
    ))
  }
  value[[1]]
}

# Older versions of future cannot cancel, but workers that share this disk also watch for the file.
stop_futures <- function(futures, stop_file) {
  if (length(futures) > 0) file.create(stop_file)
  cancel <- get0("cancel", asNamespace("future"), inherits = FALSE)
  # A cancelled future is collected here, or it would warn during the user's next one.
  if (!is.null(cancel)) {
    for (future in futures) try(suppressWarnings(future::result(cancel(future))), silent = TRUE)
  }
}

stop_worker <- function(error) {
  message <- if (grepl("size of the.*globals|maxSize", conditionMessage(error))) {
    c(
      "The data are larger than the {.pkg future} plan allows for a worker.",
      i = "Raise the option {.code future.globals.maxSize}, then set the plan again."
    )
  } else {
    c(
      "A worker of the {.pkg future} plan did not return its results.",
      i = "If it died, it may have been killed or run out of memory. Set the plan again, and rerun."
    )
  }
  stop_reskmd("worker", message, parent = error)
}

# The global variables and attached packages that users' functions among the settings rely on.
function_needs <- function(settings) {
  functions <- rapply(settings, list, "function", how = "unlist")
  found <- lapply(Filter(Negate(is.primitive), functions), function(fun) {
    future::getGlobalsAndPackages(fun, envir = environment(fun))
  })
  gather <- function(name) do.call(c, unname(lapply(found, function(one) unclass(one[[name]]))))
  globals <- gather("globals")
  list(globals = globals[!duplicated(names(globals))], packages = gather("packages"))
}

run_on_worker <- function(job) {
  progress <- function(amount) {
    if (file.exists(job$stop_file)) stop_reskmd("worker", "The run that set this task has ended.")
  }
  if ("progress" %in% names(formals(job$fun))) job$arguments$progress <- progress
  withr::with_options(job$settings, rlang::exec(job$fun, !!!job$arguments))
}

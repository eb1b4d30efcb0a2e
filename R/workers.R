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
# so that large inputs are made only as they are needed.
run_tasks <- function(tasks, fun, shared, work, threads) {
  task <- if (is.function(tasks)) tasks else function(i) tasks[[i]]
  progress <- start_progress(sum(work))
  if (count_workers() == 0 || length(work) == 1) {
    shared <- c(shared, list(threads = resolve_threads(threads), progress = progress))
    return(lapply(seq_along(work), function(i) rlang::exec(fun, !!!task(i), !!!shared)))
  }
  shared$threads <- resolve_threads(threads %||% 1)
  tryCatch(
    run_futures(task, fun, shared, work, progress),
    FutureError = function(error) {
      stop_reskmd("worker", c(
        "A worker of the {.pkg future} plan stopped before it returned its results.",
        i = "It may have run out of memory or time. Set the plan again, then rerun."
      ), parent = error)
    }
  )
}

run_futures <- function(task, fun, shared, work, progress) {
  # The data are what the worker is for, so future's guard against large exports does not apply.
  withr::local_options(future.globals.maxSize = Inf)
  # Seeding a future draws from the user's stream, which must end the same on every plan.
  withr::local_preserve_seed()
  results <- running <- vector("list", length(work))
  collect <- function(i) {
    results[[i]] <<- future::value(running[[i]])
    running[i] <<- list(NULL)
    if (!is.null(progress)) progress(work[i])
  }
  needs <- function_needs(shared)
  ahead <- 2 * count_workers()
  for (i in seq_along(work)) {
    job <- list(run = run_on_worker, fun = fun, arguments = c(task(i), shared))
    job$settings <- memory_options()
    running[[i]] <- future::future(
      quote(reskmd_job$run(reskmd_job)),
      substitute = FALSE, globals = c(list(reskmd_job = job), needs$globals),
      packages = c("reskmd", needs$packages), seed = TRUE, envir = baseenv()
    )
    if (i > ahead) collect(i - ahead)
  }
  for (i in utils::tail(seq_along(work), ahead)) collect(i)
  results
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
  withr::with_options(job$settings, rlang::exec(job$fun, !!!job$arguments))
}

skip_if_not_installed("future")

local_plan <- function(..., env = parent.frame()) {
  previous <- future::plan(...)
  withr::defer(future::plan(previous), envir = env)
}

data <- withr::with_seed(1, data.frame(id = rep(1:5, c(80, 90, 80, 100, 90)), x = ar1_series(440)))

analyse <- function() {
  withr::local_seed(2)
  signals <- ews(data, "x", by = "id")
  list(
    signals, roll_reskmd(data, "x", by = "id", threads = 2), ews_test(signals, 120, "ar1"),
    ews_sensitivity(data, "x", by = "id", window = c(0.4, 0.6)), stats::runif(1)
  )
}

test_that("socket workers give the results of this process, and leave the same random state", {
  want <- analyse()
  local_plan(future::multisession, workers = 2)
  expect_identical(analyse(), want)

  process <- function(window) Sys.getpid()
  environment(process) <- baseenv()
  workers <- unique(ews(data, x, by = id, indicators = process)$value)
  expect_length(setdiff(workers, Sys.getpid()), 2)
  expect_cause(ews(data, x, by = id, indicators = range), "indicator")
})

test_that("a user's indicator that draws random numbers gives the same on every plan", {
  jittered <- function(window) mean(window) + stats::runif(1)
  environment(jittered) <- baseenv()
  run <- function(seed) withr::with_seed(seed, ews(data, x, by = id, indicators = jittered)$value)
  want <- run(1)
  expect_false(identical(run(2), want))
  next_draw <- function(fun) {
    withr::local_seed(1)
    ews(data, x, by = id, indicators = fun)
    stats::runif(1)
  }
  after <- next_draw(jittered)
  expect_identical(next_draw(max), withr::with_seed(1, stats::runif(1)))
  expect_true(after != next_draw(max))
  local_plan(future::multisession, workers = 2)
  expect_identical(run(1), want)
  expect_identical(next_draw(jittered), after)
})

test_that("a user's function takes its global variables to the workers", {
  local_plan(future::multisession, workers = 2)
  rlang::local_bindings(upper_share = 0.9, .env = globalenv())
  upper <- eval(quote(function(x) quantile(x, upper_share)), globalenv())
  want <- ews(data, x, by = id, indicators = ind_function(function(x) quantile(x, 0.9)))
  expect_identical(ews(data, x, by = id, indicators = upper)$value, want$value)
})

test_that("a worker gets only its own series, and one thread", {
  local_plan(future::multisession, workers = 2)
  inspect <- function(values, plans, indicators, threads) c(length(values), threads)
  environment(inspect) <- baseenv()
  tasks <- lapply(cut_chunks(8), function(series) list(values = as.list(series)))
  expect_equal(run_tasks(tasks, inspect, list(), rep(1, 4), NULL), rep(list(c(2, 1)), 4))
})

test_that("forked workers run after this process has used threads", {
  skip_on_os("windows")
  want <- analyse()
  withr::local_options(parallelly.fork.enable = TRUE)
  local_plan(future::multicore, workers = 2)
  expect_identical(analyse(), want)
})

test_that("a worker that dies gives a clear error", {
  die <- function(window) tools::pskill(Sys.getpid(), tools::SIGKILL)
  environment(die) <- baseenv()
  # In a process of its own, as a broken cluster cannot be shut down cleanly.
  classes <- callr::r(function(data, die) {
    future::plan(future::multisession, workers = 2)
    class(tryCatch(reskmd::ews(data, "x", by = "id", indicators = die), error = identity))
  }, list(data, die))
  expect_true("reskmd_error_worker" %in% classes)
})

test_that("each result is handed over as it comes, on any plan", {
  square <- function(x, threads, progress) if (x != 2) x^2
  environment(square) <- baseenv()
  check <- function() {
    seen <- numeric(3)
    note <- function(result, i) seen[i] <<- sum(result, 1)
    results <- run_tasks(function(i) list(x = i), square, list(), rep(1, 3), 1, note)
    expect_identical(results, list(1, NULL, 9))
    expect_identical(seen, c(2, 1, 10))
  }
  check()
  local_plan(future::multisession, workers = 2)
  check()
})

test_that("when a task fails, the running ones stop and no more start", {
  local_plan(future::multisession, workers = 2)
  folder <- withr::local_tempdir()
  work <- function(i, folder, threads, progress) {
    file.create(file.path(folder, i))
    if (i == 2) stop(errorCondition("no luck", class = "task_failure"))
    for (step in 1:1200) {
      progress(1)
      Sys.sleep(0.05)
    }
    file.create(file.path(folder, "finished"))
  }
  environment(work) <- baseenv()
  expect_error(
    run_tasks(function(i) list(i = i), work, list(folder = folder), rep(1, 6), 1),
    class = "task_failure"
  )
  # These two wait for each other, so they meet only once the first task has let go of its worker.
  meeting <- withr::local_tempdir()
  met <- future::value(lapply(1:2, function(i) {
    future::future({
      file.create(file.path(meeting, i))
      for (step in 1:3000) if (length(list.files(meeting)) < 2) Sys.sleep(0.05)
      length(list.files(meeting))
    })
  }))
  expect_identical(unlist(met), c(2L, 2L))
  expect_setequal(setdiff(list.files(folder), "1"), "2")
})

test_that("data beyond future's limit on globals still reach the workers", {
  withr::local_options(future.globals.maxSize = 1e5)
  local_plan(future::multisession, workers = 2)
  long <- data.frame(id = rep(1:2, each = 2e4), x = sin((1:4e4)^1.3))
  expect_identical(nrow(ews(long, x, by = id, indicators = ind_variance(), step = 2e4)), 2L)
})

test_that("a worker without the package is told apart from one without memory", {
  cluster <- parallel::makeCluster(1)
  withr::defer(parallel::stopCluster(cluster))
  parallel::clusterEvalQ(cluster, {
    loadNamespace("future")
    .libPaths(setdiff(.libPaths(), dirname(system.file(package = "reskmd"))), include.site = FALSE)
  })
  skip_if(parallel::clusterEvalQ(cluster, nzchar(system.file(package = "reskmd")))[[1]])
  local_plan(future::cluster, workers = cluster)
  expect_error(ews(data, x, by = id), "could not load", class = "reskmd_error_worker")
})

test_that("progressr hears of all the work", {
  skip_if_not_installed("progressr")
  withr::local_options(progressr.enable = TRUE)
  heard <- 0
  listen <- function(condition) if (condition$type == "update") heard <<- heard + condition$amount
  progressr::with_progress(
    signals <- withCallingHandlers(ews(data, x, by = id), progression = listen),
    handlers = progressr::handler_void()
  )
  expect_equal(heard, nrow(signals))
})

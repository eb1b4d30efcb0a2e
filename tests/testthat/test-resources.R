test_that("oversized jobs are refused with their estimate, before they start", {
  x <- sin((1:4e5)^1.3)
  jobs <- rlang::exprs(
    ews(x, indicators = ind_noise(5e4)),
    withr::with_options(
      list(reskmd.memory_limit = 5e6), ews(matrix(x, 20), indicators = ind_variance())
    ),
    simulate_tipping(n = 1e9),
    simulate_tipping(n = 100000L, n_series = 100000L)
  )
  for (job in jobs) {
    label <- deparse1(job)
    expect_error(eval(job), "would need about", class = "reskmd_error_memory", label = label)
  }
})

test_that("memory that the machine cannot give is a classed error", {
  skip_on_cran()
  withr::local_options(reskmd.memory_limit = Inf)
  x <- rep_len(c(1, 3, 2, 7), 2e7)
  # The matrix of this order is larger than any address space.
  for (threads in 1:2) {
    expect_error(
      ews(x, indicators = ind_noise(6.5e6), window = length(x), threads = threads),
      "ran out",
      class = "reskmd_error_memory"
    )
  }
})

test_that("the default number of threads follows each setting, and a bad one is named", {
  withr::local_options(reskmd.threads = NULL, mc.cores = NULL)
  withr::local_envvar(RCPP_PARALLEL_NUM_THREADS = NA, RCPP_PARALLEL_STACK_SIZE = NA)
  expect_equal(default_threads(), RcppParallel::defaultNumThreads())
  RcppParallel::setThreadOptions(numThreads = 7)
  expect_equal(default_threads(), 7)
  options(mc.cores = "4")
  expect_equal(default_threads(), 4)
  RcppParallel::setThreadOptions(numThreads = 1)
  expect_identical(resolve_threads(NULL), 1L)
  options(mc.cores = "many")
  expect_error(resolve_threads(NULL), "mc.cores", class = "reskmd_error_argument")
  options(reskmd.threads = 5)
  expect_equal(default_threads(), 5)
})

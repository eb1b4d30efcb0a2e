marked <- withr::with_seed(1, noisy_cube(8, 5, 150, slowing = cbind(2:4, 3)))
marked[7, , ] <- NA

seeded_map <- function(..., data = marked, seed = 2) {
  withr::with_seed(seed, map_ac1(data, n_surrogates = 19, ...))
}

test_that("blocks, threads and workers change nothing", {
  whole <- seeded_map(threads = 1)
  expect_lt(min(whole$p_value, na.rm = TRUE), 1 / 20)
  expect_identical(seeded_map(threads = 2), whole)
  expect_false(identical(seeded_map(seed = 3)$p_value, whole$p_value))
  local_blocks(3, 150)
  expect_identical(seeded_map(), whole)

  skip_if_not_installed("future")
  before <- future::plan("multisession", workers = 2)
  withr::defer(future::plan(before))
  local_blocks(16, 150)
  folder <- withr::local_tempdir()
  expect_identical(seeded_map(checkpoint = folder), whole)
  expect_gt(length(part_files(folder, "first")), 2)
})

test_that("progress counts every cell, masked ones too", {
  grid <- as_grid(marked)
  work <- map_work(grid, about(seeded_map())$cells$settings)
  done <- 0
  judge_cells(read_grid_cells(grid), 1:40, work, 19, 1L, function(amount) done <<- done + amount)
  expect_equal(done, 40 * 20)
})

test_that("a run stopped after any part resumes to the identical result", {
  whole <- seeded_map()
  folder <- withr::local_tempdir()
  local_blocks(16, 150)
  seeded_map(checkpoint = folder)
  parts <- part_files(folder, ".*")
  expect_gt(length(parts), 3)
  for (kept in seq_along(parts) - 1) {
    copy <- withr::local_tempdir()
    file.copy(c(file.path(folder, "reskmd-map.rds"), parts[seq_len(kept)]), copy)
    withr::with_options(
      list(reskmd.memory_budget = 64 * 7 * 150),
      expect_identical(seeded_map(checkpoint = copy, seed = 99), whole)
    )
  }
  written <- file.mtime(parts)
  writeLines("torn", parts[1])
  expect_identical(seeded_map(checkpoint = folder), whole)
  expect_identical(file.mtime(parts[-1]), written[-1])
})

test_that("a killed process resumes to the identical result", {
  skip_on_cran()
  skip_if_not_installed("callr")
  folder <- withr::local_tempdir()
  run <- function(data, folder = NULL) {
    set.seed(2)
    options(reskmd.memory_budget = 64 * 8 * 150)
    # The first process waits to be killed once it has saved something.
    slow <- function(x) {
      if (nzchar(Sys.getenv("STALL_IN")) && length(dir(Sys.getenv("STALL_IN"))) > 2) Sys.sleep(60)
      x[1]
    }
    environment(slow) <- globalenv()
    reskmd::ews_map(
      data,
      indicators = slow, step = 15, n_surrogates = 3, level = 0.5, checkpoint = folder
    )$p_value
  }
  process <- callr::r_bg(run, list(marked, folder), env = c(STALL_IN = folder))
  while (process$is_alive() && length(part_files(folder, "first")) < 2) Sys.sleep(0.05)
  expect_true(process$kill())
  withr::local_preserve_seed()
  withr::local_options(reskmd.memory_budget = NULL)
  expect_lt(length(part_files(folder, "first")), 5)
  expect_identical(run(marked, folder), run(marked))
})

test_that("a checkpoint from other data or settings is refused, and kept", {
  folder <- withr::local_tempdir()
  whole <- seeded_map(checkpoint = folder)
  refused <- function(pattern, ...) {
    expect_error(seeded_map(checkpoint = folder, ...), pattern, class = "reskmd_error_checkpoint")
  }
  refused("other data", data = replace(marked, 4321, 0))
  refused("other data", time = 2 * 1:150)
  refused("window", window = 0.4)
  refused("detrend", detrend = detrend_linear())
  refused("level", level = 0.1)
  expect_identical(seeded_map(checkpoint = folder, threads = 2), whole)
  unlink(file.path(folder, "reskmd-map.rds"))
  refused("which run")
})

test_that("a checkpoint knows the values that a user's function relies on", {
  folder <- withr::local_tempdir()
  share <- 0.9
  upper <- function(x) stats::quantile(x, share)
  run <- function() {
    ews_map(marked, indicators = upper, step = 25, n_surrogates = 0, checkpoint = folder)
  }
  expect_identical(run()$tau, run()$tau)
  share <- 0.5
  expect_error(run(), "indicators", class = "reskmd_error_checkpoint")
})

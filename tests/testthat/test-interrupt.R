# Starts jobs of many minutes, says so, and reports how each ended.
run_long_jobs <- function(threads, marker) {
  options(cli.progress_show_after = 0)
  x <- sin((1:3e5)^1.5)
  jobs <- list(
    function() reskmd::roll_reskmd(x, window = 2000, step = 1, threads = threads),
    function() reskmd::edmd(x, delay = 5, rank = 20, threads = threads)
  )
  before <- reskmd::roll_reskmd(x[1:300], threads = threads)$value
  endings <- lapply(seq_along(jobs), function(i) {
    tryCatch(
      {
        file.create(paste0(marker, i))
        jobs[[i]]()
      },
      interrupt = function(condition) "interrupted"
    )
  })
  # A thread that ran on would use the processor during this pause.
  busy <- sum(system.time(Sys.sleep(0.5))[1:2])
  after <- reskmd::roll_reskmd(x[1:300], threads = threads)$value
  list(endings = unlist(endings), usable = identical(before, after), idle = busy < 0.25)
}

test_that("an interrupt stops a long run, and leaves R usable and idle", {
  skip_on_cran()
  for (threads in 1:2) {
    marker <- withr::local_tempfile()
    process <- callr::r_bg(run_long_jobs, list(threads, marker))
    for (i in 1:2) {
      while (process$is_alive() && !file.exists(paste0(marker, i))) Sys.sleep(0.05)
      Sys.sleep(1.5)
      process$interrupt()
    }
    process$wait(120000)
    expect_identical(
      process$get_result(), list(endings = rep("interrupted", 2), usable = TRUE, idle = TRUE)
    )
    expect_match(process$read_all_error(), "Computing")
    process$kill()
  }
})

# Time a window beside the dense definition, both on one thread. Takes about two minutes.
source("inst/bench/common.R")

cases <- data.frame(
  data = c(rep("thermoacoustic", 4), "paleoclimate"),
  kernel = c("laplacian", "rbf", "linear", "laplacian", "rbf"), step = c(50, 50, 50, 1, 50),
  target = c(1500, 800, 150, 4000, 6)
)
kernels <- list(
  laplacian = kernel_laplacian(1e-4), rbf = kernel_rbf(1e-4), linear = kernel_linear()
)

report(name = "speed", do.call(rbind, lapply(split(cases, seq_len(nrow(cases))), function(case) {
  set <- tipping_data(case$data)
  x <- set$x[set$id == 0]
  ours <- function() {
    roll_reskmd(
      x,
      kernel = kernels[[case$kernel]], window = 1000, delay = 400, step = case$step, threads = 1
    )
  }
  # The dense windows cost the same whatever the step, so 21 of them stand for all.
  dense <- function() dense_roll(x, 1000, 50, kernel = case$kernel, gamma = 1e-4, delay = 400)
  got <- ours()
  stopifnot(same_reskmd(got$value[got$time %% 50 == 0], dense()$reskmd))
  ms <- 1000 * time_jobs(dense, ours, rounds = 7) / c(21, nrow(got))
  cbind(
    case[c("data", "kernel", "step")],
    max_rank = max(got$rank), dense_ms = ms[1], reskmd_ms = ms[2], speed_up = ms[1] / ms[2],
    target = case$target
  )
})))

processor <- if (file.exists("/proc/cpuinfo")) {
  sub(".*: ", "", grep("^model name", readLines("/proc/cpuinfo"), value = TRUE))
}
report(name = "machine", data.frame(
  processor = c(processor, R.version$arch)[1], cores = parallel::detectCores(),
  instructions = reskmd:::cpp_instruction_sets()[1], r = as.character(getRversion())
))

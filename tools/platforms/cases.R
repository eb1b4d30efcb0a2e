# Writes the jobs that the package's functions hand to the core, for check.cpp to run without R.
# Usage, with reskmd installed: Rscript tools/platforms/cases.R FILE
library(reskmd)
options(reskmd.progress = FALSE)
set.seed(1)

# The lines that read_settings() in check.cpp reads, by the rules of to_settings() in src/batch.cpp.
settings_lines <- function(settings) {
  lines <- Map(function(key, value) {
    if (is.numeric(value) || is.logical(value)) {
      numbers <- ifelse(is.na(value), "nan", sprintf("%.17g", as.double(value)))
      paste("numbers", key, length(value), paste(numbers, collapse = " "))
    } else if (rlang::is_string(value)) {
      paste("text", key, value)
    } else if (is.list(value)) {
      parts <- if (is.null(names(value))) value else list(value)
      lapply(parts, function(part) c(paste("part", key), settings_lines(part)))
    }
  }, names(settings), settings)
  c(unlist(lines, use.names = FALSE), "end")
}

# The first series of the first job with surrogates that `code` runs.
job_of <- function(code) {
  job <- NULL
  core <- asNamespace("reskmd")$cpp_run_series
  withr::defer(utils::assignInNamespace("cpp_run_series", core, "reskmd"))
  utils::assignInNamespace("cpp_run_series", ns = "reskmd", function(parts, values, plans, ...) {
    if (is.null(job) && !is.null(parts$null)) {
      plan <- plans[[1]]
      job <<- c(
        list(parts = parts, values = values[[1]], channels = ncol(values[[1]]), own = plan$own),
        plan[intersect(c("first", "last"), names(plan))],
        as.list(plan$context)[intersect(c("driver", "times", "period"), names(plan$context))]
      )
    }
    core(parts, values, plans, ...)
  })
  force(code)
  stopifnot(!is.null(job))
  job
}

n <- 600
rain <- as.vector(stats::arima.sim(list(ar = 0.6), n))
slowing <- Reduce(
  function(last, i) (0.3 + 0.6 * i / n) * last + stats::rnorm(1), seq_len(n - 1), 0,
  accumulate = TRUE
)
record <- data.frame(
  x = slowing, y = 0.5 * slowing + stats::rnorm(n), rain, forced = slowing + rain,
  uneven = cumsum(0.2 + stats::rexp(n)),
  dirty = slowing + 3 * sin(seq_len(n) * pi / 6) + (seq_len(n) / 200)^2 + 9 * (seq_len(n) > 350)
)
record$dirty[c(100, 470)] <- 60
record$dirty[sample(n, 30)] <- NA

tested <- function(indicators, value = "x", null = "fourier", ...) {
  signals <- ews(record, tidyselect::all_of(value), indicators = indicators, step = 7, ...)
  job_of(ews_test(signals, null = null, n_surrogates = 19))
}
jobs <- list(
  laplacian = tested(ind_reskmd(kernel_laplacian(), delay = 40)),
  wide_kernel = tested(ind_reskmd(kernel_laplacian(gamma = 1e-4), delay = 40)),
  rbf = tested(ind_reskmd(kernel_rbf(), delay = 40)),
  linear = tested(ind_reskmd(kernel_linear(), delay = 40)),
  polynomial = tested(ind_reskmd(kernel_polynomial(), delay = 10)),
  two_channels = tested(list(ind_reskmd(delay = 10), ind_maf()), c("x", "y")),
  forced = tested(ind_reskmd(delay = 10), "forced", driver = "rain"),
  classical = tested(
    list(ind_ac1(), ind_variance(), ind_skewness(), ind_dfa(), ind_entropy(), ind_floquet(12)),
    null = "arma", detrend = list(detrend_season(12), detrend_loess())
  ),
  verdict = job_of(ews_assess(record, "x")),
  dirty_verdict = job_of(ews_assess(record, "dirty", period = 12, na = "omit")),
  uneven_verdict = job_of(ews_assess(record, "x", time = "uneven"))
)
writeLines(
  settings_lines(list(job = unname(Map(c, jobs, name = names(jobs))))),
  commandArgs(trailingOnly = TRUE)[1]
)

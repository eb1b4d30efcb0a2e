# Installs what is missing, builds the package into a temporary library and runs the tests.
# Run from the package's root: Rscript tools/test.R [FILTER]
# With CI=true a skipped test counts as failed.
source("tools/setup.R")
scratch <- tempfile("library")
dir.create(scratch)
install_reskmd("Suggests", except = c("knitr", "rmarkdown"), library = scratch)

if (dir.exists(Sys.getenv("RESKMD_MIRROR"))) {
  Sys.setenv(RESKMD_MIRROR = normalizePath(Sys.getenv("RESKMD_MIRROR")))
}
# The tests start processes both by callr and by forking, and each must hear of its own ending.
Sys.setenv(NOT_CRAN = "true", PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter[1], package = "reskmd", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE
))

failed <- results$failed > 0 | results$error | results$warning > 0
if (identical(Sys.getenv("CI"), "true")) failed <- failed | results$skipped
if (any(results$skipped)) cat(sum(results$skipped), "skipped\n")
cat(sum(!failed & !results$skipped), "passed,", sum(failed), "failed\n")
quit(status = as.integer(any(failed)))

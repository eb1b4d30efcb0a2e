# read_series() on a date-time and four numbers: its time relative to fread() on one thread, its
# memory, and how soon it refuses a file over the limit. Times are CPU seconds. Linux only.
source("inst/bench/common.R")

write_log <- function(rows) {
  noise <- function(digits, mean = 0) round(stats::rnorm(rows, mean), digits)
  time <- as.POSIXct("2020-01-01", "UTC") + 60 * seq_len(rows)
  table <- list(time = time, a = noise(3), b = noise(2, 100), c = noise(5), d = noise(4))
  data.table::fwrite(table, file <- tempfile(fileext = ".csv"))
  file
}

cpu_seconds <- function(code) sum(system.time(code)[c("user.self", "sys.self")])

measure_log <- function(file, rounds) {
  times <- replicate(rounds, c(
    cpu_seconds(read_series(file)), cpu_seconds(data.table::fread(file, nThread = 1))
  ))
  alone <- measure_alone(function(file) as.numeric(object.size(reskmd::read_series(file))), file)
  c(apply(times, 1, stats::median), 1e6 * alone$added / alone$value)
}

# In a process that may have 2 GB.
seconds_to_refuse <- function(file) {
  code <- sprintf(
    "invisible(loadNamespace('reskmd')); time <- system.time(tryCatch({reskmd::read_series('%s');
     quit()}, reskmd_error_too_large = identity)); cat(time[[1]] + time[[2]])", file
  )
  rscript <- file.path(R.home("bin"), "Rscript")
  command <- paste("ulimit -v 2000000;", rscript, "-e", shQuote(gsub("\n", "", code)))
  as.numeric(system(command, intern = TRUE))
}

set.seed(1)
short <- measure_log(write_log(3e5), 9)
long <- measure_log(write_log(3e6), 3)

# 600 MB of rows, as it is and packed.
block <- charToRaw(strrep("2020-01-01 00:00:00,1.25,2.5,3.75,4.125\n", 25000))
plain <- tempfile()
packed <- tempfile()
for (connection in list(file(plain, "wb"), gzfile(packed, "wb", compression = 1))) {
  for (i in 1:600) writeBin(block, connection)
  close(connection)
}

report(name = "reader", data.frame(
  measure = c(
    "300,000 rows: time relative to fread()", "3,000,000 rows: time relative to fread()",
    "300,000 rows: peak memory added, relative to the result",
    "3,000,000 rows: peak memory added, relative to the result",
    "Time for ten times the rows, relative to 300,000",
    "Seconds to refuse a file over the limit", "Seconds to refuse a gzip file that unpacks to that"
  ),
  value = c(
    short[1] / short[2], long[1] / long[2], short[3], long[3], long[1] / short[1],
    seconds_to_refuse(plain), seconds_to_refuse(packed)
  )
))

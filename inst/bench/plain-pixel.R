# The baseline for speed: the loop that a resilience study runs on each cell of a monthly raster.
# STL removes season and trend, and lag-1 autocorrelation rolls over half the record. It gives
# Kendall's tau, and tests nothing.
plain_pixel <- function(x) {
  remainder <- as.numeric(stats::stl(stats::ts(x, frequency = 12), "periodic")$time.series[, 3])
  width <- length(x) %/% 2
  memory <- vapply(seq(width, length(x)), function(last) {
    window <- remainder[(last - width + 1):last]
    stats::cor(window[-1], window[-width])
  }, numeric(1))
  stats::cor(memory, seq_along(memory), method = "kendall")
}

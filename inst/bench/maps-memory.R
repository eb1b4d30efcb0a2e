# The peak memory of a map of a million cells and 480 months, from a NetCDF file of packed integers
# stored layer by layer. Needs Linux, and 5 GB of room in tempdir().
#
# By default the map is of autocorrelation. The argument "verdict" asks for the default map, with
# all but 20,000 cells masked, as judging a million takes far longer than reading them.
source("inst/bench/maps-common.R")
set.seed(1)

verdict <- "verdict" %in% commandArgs(trailingOnly = TRUE)
land <- seq(1, 1e6, by = if (verdict) 50 else 1)
state <- 0
path <- write_field(1000, function(t) {
  state <<- 0.5 * state + stats::runif(length(land), -1, 1)
  replace(rep(NA, 1e6), land, state + 3 * sin(2 * pi * t / 12))
})

run <- measure_alone(function(path, verdict) {
  if (verdict) {
    return(sum(!is.na(reskmd::ews_map(path)$q_value)))
  }
  detrend <- list(reskmd::detrend_season(12), reskmd::detrend_linear())
  map <- reskmd::ews_map(path, indicators = reskmd::ind_ac1(), detrend = detrend, n_surrogates = 0)
  sum(!is.na(map$tau))
}, path, verdict)

report(data.frame(
  map = if (verdict) "The verdict with q-values" else "Tau of autocorrelation, no test",
  cells = 1000000L, unmasked = run$value, file_MB = file.size(path) / 1e6, peak_MB = run$peak
), if (verdict) "maps-memory-verdict" else "maps-memory")

# The date of ews_tipping_time() on the first 80% of an approach, in 1,000 to 2,000 samples; and how
# often a stable record of 1,000 samples gets one.
source("inst/bench/common.R")
bench <- new.env()
sys.source("inst/bench/recovery-records.R", bench)

# A record without a date counts as infinitely wrong.
measure_dates <- function(model, seen) {
  bifurcation <- tipping_models()$bifurcation[tipping_models()$model == model]
  dates <- vctrs::vec_rbind(!!!lapply(c(1000, 1500, 2000), function(n) {
    runs <- bench$draw_approaches(model, 40, n)
    found <- suppressWarnings(ews_tipping_time(
      runs, tidyselect::starts_with("x"), "time",
      by = "id", bifurcation = bifurcation, threads = 1
    ))
    (as.data.frame(found)[c("estimate", "lower", "upper")] - runs$tips[1]) / max(runs$time)
  }))
  data.frame(
    record = model, bifurcation, seen, count = nrow(dates),
    error = stats::median(replace(abs(dates$estimate), is.na(dates$estimate), Inf)),
    covers = sum(dates$lower <= 0 & dates$upper >= 0, na.rm = TRUE) / nrow(dates),
    upper_end = mean(is.finite(dates$upper))
  )
}

stable <- list(
  "no trend" = bench$sampled("even"),
  "parabola" = bench$added(function(share) 6 * share^2),
  "curve of a fold" = bench$added(function(share) 15 * sqrt(1 - 0.8 * share)),
  "steep exponential" = bench$troubles[["exponential trend"]],
  "gentle exponential" = bench$troubles[["gentle curve"]],
  "wandering mean" = bench$troubles[["wandering mean"]],
  "noise grows by a fifth" = bench$sampled("even", bench$between(1, 1.2)),
  "noise doubles" = bench$sampled("even", bench$between(1, 2))
)

measure_stable <- function(name) {
  found <- bench$analyse(ews_tipping_time, bench$draw_records(stable[[name]], 200, 1000, FALSE))
  data.frame(record = name, count = nrow(found), upper_end = mean(is.finite(found$upper)))
}

set.seed(1206)
# The models `seen` were looked at in choosing how far to widen the interval.
report(vctrs::vec_rbind(
  !!!lapply(c("grazing", "fold", "overturning", "lake"), measure_dates, seen = TRUE),
  !!!lapply(
    c("transcritical", "chemostat", "magnet", "predator_prey", "glycolysis", "logistic"),
    measure_dates,
    seen = FALSE
  ),
  !!!lapply(names(stable), measure_stable)
), "tipping-time")

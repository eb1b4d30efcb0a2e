# How often the 90% band of ews_recovery() covers the true rate, over all samples, at random times.
source("inst/bench/common.R")
bench <- new.env()
sys.source("inst/bench/recovery-records.R", bench)

rates <- list(
  constant = bench$between(0.25), "falls in a line" = bench$between(0.6, 0.1),
  "falls as before a fold" = function(share) 0.5 * sqrt(1 - 0.9 * share),
  rises = function(share) 0.1 * 5^share,
  "dips and returns" = function(share) 0.5 - 1.4 * share * (1 - share),
  "drops at a stroke" = function(share) ifelse(share < 0.4, 0.6, 0.2),
  "constant and slow" = bench$between(0.03)
)

set.seed(1203)
cases <- expand.grid(rate = names(rates), samples = c(300, 1000), stringsAsFactors = FALSE)
report(cbind(cases, vctrs::vec_rbind(!!!Map(function(rate, n) {
  records <- bench$draw_records(function() {
    time <- bench$sample_times(n, "random")
    data.frame(time, x = bench$draw_ou(time, rate), truth = rate(time / max(time)))
  }, 200)
  found <- bench$analyse(ews_recovery, records)
  stopifnot(nrow(found) == nrow(records))
  data.frame(
    covers = mean(found$lower < records$truth & records$truth < found$upper),
    over_truth = stats::median(found$rate / records$truth)
  )
}, unname(rates[cases$rate]), cases$samples))), "recovery-band")

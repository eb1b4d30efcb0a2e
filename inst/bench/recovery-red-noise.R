# The benchmark of Morr and Boers (2024): slowing under red noise that drifts in rate and size.
source("inst/bench/common.R")
bench <- new.env()
sys.source("inst/bench/recovery-records.R", bench)

auc <- function(tipping, stable) mean(sign(outer(tipping, stable, "-")) + 1) / 2

measure <- function(window, count, published) {
  runs <- do.call(cbind, lapply(c(TRUE, FALSE), function(tips) {
    bench$draw_morr_boers(count, window, tips)
  }))
  tips <- seq_len(count)
  records <- data.frame(id = c(col(runs)), time = c(row(runs)), x = c(runs))
  ours <- glance(bench$analyse(ews_recovery, records))
  score <- replace(ours$score, is.na(ours$score), 0)
  theirs <- apply(runs, 2, bench$morr_boers_trend, window)
  resampled <- replicate(200, {
    auc(sample(score[tips], replace = TRUE), sample(score[-tips], replace = TRUE))
  })
  data.frame(
    samples = nrow(runs), count, auc = auc(score[tips], score[-tips]), error = stats::sd(resampled),
    false_alarms = bench$share_alarmed(ours$p_value[-tips]),
    power = bench$share_alarmed(ours$p_value[tips]),
    their_method = auc(theirs[tips], theirs[-tips]), published
  )
}

set.seed(1204)
report(rbind(measure(700, 120, 0.942), measure(100, 800, 0.744)), "recovery-red-noise")

# How often ews_test(), with its default null, rejects a stationary series at the 5% level, beside
# the textbook Kendall test. 1,000 series of 300 samples each. Takes about five minutes.
source("inst/bench/common.R")
set.seed(1)

processes <- list(
  "AR(1), phi = 0" = function() ar1(300, 0),
  "AR(1), phi = 0.5" = function() ar1(300, 0.5),
  "AR(1), phi = 0.9" = function() ar1(300, 0.9),
  # Period 12, and an amplitude that falls by a tenth each sample.
  "Damped oscillator" = function() ar1(300, c(1.8 * cos(2 * pi / 12), -0.81))
)

report(name = "false-alarms", do.call(rbind, lapply(names(processes), function(process) {
  data <- data.frame(id = rep(1:1000, each = 300), x = c(replicate(1000, processes[[process]]())))
  tested <- ews_test(ews(data, x, by = id), n_surrogates = 39)
  n <- tested$n_windows
  textbook <- pnorm(tested$tau / sqrt((4 * n + 10) / (9 * n * (n - 1))), lower.tail = FALSE)
  indicator <- factor(tested$indicator, unique(tested$indicator))
  data.frame(
    process,
    indicator = levels(indicator), surrogates = tapply(tested$p_value <= 0.05, indicator, mean),
    textbook = tapply(textbook <= 0.05, indicator, mean)
  )
})))

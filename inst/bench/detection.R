# Detection skill of ews_assess() beside the single indicators, with 95% intervals. Needs the data
# and the classifier's weights, and takes about ten minutes.
# From the package's root: Rscript inst/bench/detection.R [set_aside | validation | tuning]
library(reskmd)
options(reskmd.progress = FALSE, width = 130)
bench <- new.env()
sys.source("inst/bench/testbed.R", bench)
sys.source("inst/bench/skill.R", bench)
auc_rows <- bench$auc_rows
rate_row <- bench$rate_row
part <- c(commandArgs(trailingOnly = TRUE), "set_aside")[1]
indicators <- list(variance = ind_variance(), autocorrelation = ind_ac1(), ResKMD = ind_reskmd())

# Calls `analyse` on tables of `id` and `x` that hold series of one shape. Rows return by `id`.
over_series <- function(values, analyse) {
  shapes <- vapply(values, function(x) paste(dim(x), collapse = " "), character(1))
  parts <- lapply(split(seq_along(values), shapes), function(ids) {
    samples <- nrow(values[[ids[1]]])
    data <- tibble::tibble(id = rep(ids, each = samples), x = do.call(rbind, values[ids]))
    tibble::as_tibble(analyse(data, samples))
  })
  rows <- do.call(rbind, parts)
  rows[order(rows$id), ]
}

assess <- function(values, ...) {
  over_series(values, function(data, samples) tidy(ews_assess(data, "x", by = "id", ...)))
}

roll <- function(data, samples, indicators, steps = 20, ...) {
  ews(data, "x", by = "id", indicators = indicators, step = samples / 2 / steps, ...)
}

# As in the paper, the classifier's score is its largest value over the windows.
classify <- function(values, classifier = ind_classifier(500), steps = 2) {
  over_series(values, function(data, samples) {
    stats::aggregate(value ~ id, roll(data, samples, classifier, steps), max)
  })$value
}

# A row a series and a column a method.
score <- function(values, ...) {
  trends <- over_series(values, function(data, samples) ews_trend(roll(data, samples, indicators)))
  cbind(
    ews_assess = assess(values, n_surrogates = 0)$score,
    do.call(cbind, split(trends$tau, trends$indicator)[names(indicators)]),
    classifier = classify(values, ...)
  )
}

# How often each method warns at the 5% level, which 19 or 39 surrogates give exactly. The
# classifier has no such test.
alarm_rows <- function(values, set, verdicts = assess(values, n_surrogates = 39)) {
  tests <- over_series(values, function(data, samples) {
    ews_test(roll(data, samples, indicators, steps = 10), n_surrogates = 19)
  })
  alarms <- c(
    list(ews_assess = verdicts$p_value <= 0.05),
    split(tests$p_value <= 0.05, tests$indicator)[names(indicators)]
  )
  rbind(
    do.call(rbind, Map(rate_row, alarms, "alarms", set, names(alarms))),
    rate_row(verdicts$verdict == "losing stability", "losing stability", set),
    rate_row(verdicts$verdict == "louder, not slower", "louder, not slower", set)
  )
}

# The paper's sets. The anoxia nulls are random, so five draws of them are pooled.
paper_series <- function(name, seed = 1) {
  data <- tipping_data(name, seed = seed)
  series <- split(data, data$id)
  tibble::tibble(
    set = name, label = vapply(series, function(one) as.integer(one$label[1]), integer(1)),
    values = lapply(series, function(one) as.matrix(one[startsWith(names(one), "x")]))
  )
}
redrawn <- do.call(rbind, lapply(2:5, paper_series, name = "anoxia"))
paper <- rbind(
  do.call(rbind, lapply(
    c("saddle_node", "hopf", "thermoacoustic", "paleoclimate", "anoxia"), paper_series
  )),
  redrawn[redrawn$label == 0, ]
)
set.seed(1)
scores <- score(paper$values, ind_classifier(1500, scale = "after_padding"), steps = 20)
results <- auc_rows("AUC, paper", scores, paper$label, paper$set)
for (name in unique(paper$set)) {
  warned <- assess(paper$values[paper$set == name & paper$label == 1])$p_value <= 0.05
  results <- rbind(results, rate_row(warned, "alarms, paper's tipping series", name))
}

# The same indicators once the mean is taken out.
detrended <- over_series(paper$values, function(data, samples) {
  ews_trend(roll(data, samples, indicators, detrend = detrend_loess()))
})
scores <- do.call(cbind, split(detrended$tau, detrended$indicator)[names(indicators)])
results <- rbind(results, auc_rows("AUC, paper after loess", scores, paper$label, paper$set))

bed <- bench$testbed(part)
results <- rbind(results, auc_rows("AUC, families", score(bed$values), bed$label, bed$family))

clean <- bed[bed$family == "clean" & bed$label == 1, ]
verdicts <- assess(clean$values)
right <- !is.na(verdicts$kind) & verdicts$kind == clean$kind
by_kind <- split(right, clean$kind)
results <- rbind(
  results,
  rate_row(right, "kind right", "all"),
  do.call(rbind, Map(rate_row, by_kind, "kind right", names(by_kind))),
  rate_row(right[!is.na(verdicts$kind)], "kind right", "where given"),
  alarm_rows(clean$values, "tipping, clean", verdicts)
)

steady <- bed$label == 0 & !bed$drifting
cases <- list(
  "tipping, 200 samples" = bed$label == 1 & bed$family == "200 samples",
  "tipping, observation noise" = bed$label == 1 & bed$family == "observation noise",
  "stationary" = steady & bed$family %in% bench$testbed_families[1:3],
  "mean drifts" = bed$drifting & bed$family %in% bench$testbed_families[1:3],
  "noise doubles" = steady & bed$family == "noise doubles",
  "noise reddens" = steady & bed$family == "noise reddens"
)
for (name in names(cases)) results <- rbind(results, alarm_rows(bed$values[cases[[name]]], name))

# The worst case: the forcing reddens while its own shocks stay the same, so it also grows. Such a
# series is an AR(2) with one root on the move, as before a fold.
mimics <- replicate(270, simplify = FALSE, {
  redness <- seq(0, 0.8, length.out = 1000)
  forcing <- Reduce(function(last, r) r * last + stats::rnorm(1), redness, accumulate = TRUE)
  cbind(as.vector(stats::filter(forcing, 0.6, method = "recursive")))
})
results <- rbind(results, alarm_rows(mimics, "noise reddens and grows"))

autoregression <- function(ar) stats::filter(stats::rnorm(1500), ar, "recursive")[1001:1500]
stationary <- list(
  "white noise" = function() autoregression(0),
  "AR(1), 0.5" = function() autoregression(0.5),
  "AR(1), 0.9" = function() autoregression(0.9),
  "noisy oscillator" = function() autoregression(c(1.8 * cos(0.6), -0.81)) + stats::rnorm(500)
)
for (name in names(stationary)) {
  values <- replicate(1000, cbind(stationary[[name]]()), simplify = FALSE)
  warned <- assess(values, n_surrogates = 39)$p_value <= 0.05
  results <- rbind(results, rate_row(warned, "alarms, linear nulls", name))
}

bench$report_skill(results, part, "detection")

# Measures of detection skill, each with a 95% interval. Every function gives rows of one table.

# `scores` has a column a method. The AUC of each set and their mean; a missing score ranks lowest.
# Intervals resample the series of each set and label.
auc_rows <- function(measure, scores, label, set) {
  scores[is.na(scores)] <- -Inf
  sets <- split(seq_along(set), factor(set, unique(set)))
  areas <- function(pick) {
    by_set <- vapply(sets, function(rows) {
      tipping <- pick(rows[label[rows] == 1])
      null <- pick(rows[label[rows] == 0])
      ranks <- apply(scores[c(tipping, null), , drop = FALSE], 2, function(x) {
        mean(rank(x)[seq_along(tipping)])
      })
      (ranks - (length(tipping) + 1) / 2) / length(null)
    }, numeric(ncol(scores)))
    by_set <- rbind(by_set, deparse.level = 0)
    cbind(by_set, mean = rowMeans(by_set))
  }
  estimate <- areas(identity)
  resampled <- replicate(500, areas(function(rows) sample(rows, replace = TRUE)))
  bounds <- apply(resampled, 1:2, stats::quantile, c(0.025, 0.975))
  data.frame(
    measure = measure, set = colnames(estimate)[col(estimate)],
    method = colnames(scores)[row(estimate)], n = c(lengths(sets), length(set))[col(estimate)],
    estimate = c(estimate), lower = c(bounds[1, , ]), upper = c(bounds[2, , ])
  )
}

# How often `hits` is true. A record that was left unjudged counts as missed.
rate_row <- function(hits, measure, set, method = "ews_assess") {
  hits <- hits %in% TRUE
  interval <- stats::binom.test(sum(hits), length(hits))$conf.int
  data.frame(
    measure = measure, set = set, method = method, n = length(hits), estimate = mean(hits),
    lower = interval[1], upper = interval[2]
  )
}

# `hits` has a column a method. The rate in each set, their mean, and the rate in "all" together.
rate_rows <- function(measure, hits, set) {
  do.call(rbind, lapply(colnames(hits), function(method) {
    by_set <- split(hits[, method], factor(set, unique(set)))
    rows <- do.call(rbind, Map(rate_row, by_set, measure, names(by_set), method))
    all <- rate_row(hits[, method], measure, "all", method)
    error <- sqrt(sum(rows$estimate * (1 - rows$estimate) / rows$n)) / nrow(rows)
    mean <- replace(all, "set", "mean")
    bounded <- pmin(pmax(mean(rows$estimate) + c(0, -2, 2) * error, 0), 1)
    mean[c("estimate", "lower", "upper")] <- as.list(bounded)
    rbind(rows, mean, all)
  }))
}

# Only the part that was set aside is kept for the manual.
report_skill <- function(results, part, name) {
  results[5:7] <- round(results[5:7], 3)
  print(results, row.names = FALSE)
  if (part == "set_aside") {
    utils::write.csv(results, sprintf("inst/bench/results/%s.csv", name), row.names = FALSE)
  }
}

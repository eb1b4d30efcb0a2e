# Do the indicators tell a ramp just above the critical rate from one just below it, before the two
# part? No setting here was tuned: each is the package's default, but for the step and the span.
source("inst/bench/common.R")
options(reskmd.threads = 1)
set.seed(1)

models <- subset(tipping_models(), bifurcation == "rate-induced")
ramps <- c(above = 1.05, below = 0.95, half = 0.5)
per_ramp <- 100
samples <- 1000

# Each run goes on to the ramp's end, to learn its fate, and is then cut where the default would be.
draw_runs <- function(model, share, count, speed) {
  run <- function(...) {
    simulate_tipping(model$model, rate = share * model$critical, dt = speed * model$dt, ...)
  }
  cut <- run(n = 2, burn_in = 0)$parameter[2]
  end <- 1 - 1e-5
  rise <- run(n = 2, burn_in = 0, until = end)$parameter[2] / end
  after <- (qlogis(end) - qlogis(cut / rise)) * rise / (4 * share * model$critical)
  runs <- withCallingHandlers(
    run(n = samples + ceiling(after / (speed * model$dt)), n_series = count, until = end),
    reskmd_warning_diverged = function(warning) invokeRestart("muffleWarning")
  )
  lapply(split(runs, runs$id), function(one) {
    kept <- seq_len(samples)
    data.frame(x = one[[3]][kept], ramp = one$parameter[kept], tipped = anyNA(one[[3]]))
  })
}

# With one `speed` all runs are of one system. With many, each system has a clock of its own, so
# that a ramp's steepness a sample no longer gives away which side of the critical rate it is on.
draw_study <- function(model, speeds) {
  runs <- lapply(ramps, function(share) {
    count <- per_ramp / length(speeds)
    parts <- lapply(speeds, draw_runs, model = model, share = share, count = count)
    dplyr::bind_rows(unname(do.call(c, parts)), .id = "run")
  })
  dplyr::bind_rows(runs, .id = "side")
}

score_runs <- function(runs, detrend) {
  roll <- function(indicators, ...) {
    ews(
      runs, "x", ...,
      by = c("side", "run"), indicators = indicators, step = 25, detrend = detrend
    )
  }
  signals <- list(
    roll(list(variance = ind_variance(), ac1 = ind_ac1(), reskmd = ind_reskmd())),
    roll(list(reskmd_driver = ind_reskmd()), driver = "ramp")
  )
  do.call(rbind, lapply(signals, function(one) {
    curves <- split(tidy(one), ~ side + run + indicator, drop = TRUE)
    growth <- do.call(rbind, lapply(curves, function(curve) {
      cbind(curve[1, c("side", "run", "indicator")], growth = curve$value[21] / curve$value[1])
    }))
    merge(as.data.frame(ews_trend(one))[c("side", "run", "indicator", "tau")], growth)
  }))
}

area <- function(tips, nulls) {
  ranks <- rank(c(tips, nulls))[seq_along(tips)]
  (mean(ranks) - (length(tips) + 1) / 2) / length(nulls)
}

# Each indicator's area less that of the better of variance and autocorrelation, with a 95%
# interval. All indicators saw the same runs, so the runs are resampled for all of them together.
gain_over_classic <- function(pair, score) {
  sides <- lapply(split(pair, pair$tips), function(side) {
    tapply(side[[score]], side[c("run", "indicator")], identity)
  })
  gains <- function(pick) {
    tips <- pick(sides$`TRUE`)
    nulls <- pick(sides$`FALSE`)
    areas <- sapply(colnames(tips), function(name) area(tips[, name], nulls[, name]))
    areas - max(areas[c("variance", "ac1")])
  }
  draws <- replicate(500, gains(function(x) x[sample(nrow(x), replace = TRUE), ]))
  data.frame(
    indicator = rownames(draws), gain = gains(identity),
    gain_lower = apply(draws, 1, quantile, 0.025), gain_upper = apply(draws, 1, quantile, 0.975)
  )
}

compare_sides <- function(scores) {
  stopifnot(!anyNA(scores))
  cases <- expand.grid(
    score = c("tau", "growth"), against = c("below", "half"), stringsAsFactors = FALSE
  )
  do.call(rbind, .mapply(function(score, against) {
    pair <- scores[scores$side %in% c("above", against), ]
    pair$tips <- pair$side == "above"
    areas <- as.data.frame(ews_auc(pair, !!score, "tips", by = "indicator"))
    cbind(against, score, merge(areas, gain_over_classic(pair, score)))
  }, cases, NULL))
}

designs <- list(same = 1, mixed = 2^seq(-0.5, 0.5, length.out = 10))
detrends <- list(none = NULL, loess = detrend_loess(span = 0.1))
aucs <- fates <- NULL
for (i in seq_len(nrow(models))) {
  for (design in names(designs)) {
    runs <- draw_study(models[i, ], designs[[design]])
    case <- data.frame(model = models$model[i], systems = design)
    fates <- rbind(fates, cbind(case, runs = per_ramp, aggregate(tipped ~ side, runs, mean)))
    for (detrend in names(detrends)) {
      scores <- score_runs(runs, detrends[[detrend]])
      aucs <- rbind(aucs, cbind(case, detrend, compare_sides(scores)))
    }
  }
}
report(fates, "rate-induced-fates")
report(aucs, "rate-induced")

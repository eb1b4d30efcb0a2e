# The test bed of dirty and real records behind `trust.R`. Sourcing it defines `troubled_records()`,
# `real_records()` and `planted_records()`.
#
# The verdict may be tuned on the part "tuning" only. "set_aside" has other seeds, strengths and
# lengths, the other half of four real sets, and two whole real sets.

trouble_split <- list(
  tuning = list(seed = 10000, strengths = c(0.6, 1, 1.6), lengths = c(120, 200, 800)),
  set_aside = list(seed = 20000, strengths = c(0.75, 1, 1.3), lengths = c(150, 300, 600))
)

# One mode whose modulus rises from 0.5 to 0.93, or stays somewhere between 0.4 and 0.8.
respond <- function(shocks, kind, tips) {
  n <- length(shocks)
  modulus <- if (tips) seq(0.5, 0.93, length.out = n) else rep(stats::runif(1, 0.4, 0.8), n)
  first <- modulus * switch(kind,
    fold = 1,
    flip = -1,
    hopf = 2 * cos(stats::runif(1, 0.9, 2.2))
  )
  second <- -modulus^2 * (kind == "hopf")
  state <- numeric(n + 2)
  for (i in seq_len(n)) state[i + 2] <- shocks[i] + first[i] * state[i + 1] + second[i] * state[i]
  state[-(1:2)]
}

# Troubles of the shocks. `strength` is 1 for the usual size.
shock_troubles <- list(
  "heavy tails" = function(shocks, strength) {
    df <- 2 + 1 / strength
    shocks / sqrt(stats::rchisq(length(shocks), df) / df)
  },
  "shocks in bursts" = function(shocks, strength) {
    volatility <- stats::arima.sim(list(ar = 0.92), length(shocks), sd = sqrt(1 - 0.92^2))
    shocks * exp(0.55 * strength * c(volatility))
  }
)

monthly_cycle <- function(n) {
  angle <- 2 * pi * seq_len(n) / 12 + stats::runif(1, 0, 2 * pi)
  sin(angle) + 0.4 * sin(2 * angle + stats::runif(1, 0, 2 * pi))
}

either_sign <- function() sample(c(-1, 1), 1)

# Troubles of the record, in the order in which they act. `x` has a standard deviation of 1 to begin
# with, and `u` runs from 0 to 1.
record_troubles <- list(
  "log-normal values" = function(x, u, strength) exp(strength * x),
  "small counts" = function(x, u, strength) {
    stats::rpois(length(x), 4 / strength * exp(0.6 * pmin(x / stats::sd(x), 5)))
  },
  "a better sensor" = function(x, u, strength) {
    x + stats::sd(x) * stats::rnorm(length(x)) * ifelse(u < 0.5, 0.8 * strength, 0.1)
  },
  "a strong season" = function(x, u, strength) {
    x + 6 * strength * stats::sd(x) * monthly_cycle(length(x))
  },
  "a season that grows" = function(x, u, strength) {
    x + strength * stats::sd(x) * (2 + 5 * u) * monthly_cycle(length(x))
  },
  "an exponential trend" = function(x, u, strength) {
    x + either_sign() * 30 * strength * exp(stats::runif(1, 3, 6) * (u - 1))
  },
  "a wandering mean" = function(x, u, strength) {
    knots <- sample(5:10, 1)
    x + 3 * strength * stats::spline(seq(0, 1, length.out = knots), stats::rnorm(knots), xout = u)$y
  },
  "a level shift" = function(x, u, strength) {
    x + either_sign() * 5 * strength * (u > stats::runif(1, 0.15, 0.9))
  },
  "dropouts" = function(x, u, strength) x - 8 * strength * (stats::runif(length(x)) < 0.02),
  "one spike" = function(x, u, strength) {
    at <- sample(length(x), 1)
    replace(x, at, x[at] + either_sign() * strength * 10 * 20^stats::runif(1))
  },
  "ever more gaps" = function(x, u, strength) {
    replace(x, stats::runif(length(x)) < 0.4 * strength * u, NA)
  }
)

# Further troubles, of one strength each. They have no season to declare unless their name says so.
at_random <- function(x, chance) c(FALSE, stats::runif(length(x) - 2) < chance[-(1:2)], FALSE)
further_troubles <- list(
  "three level shifts" = function(x, u) {
    x + rowSums(replicate(3, either_sign() * 4.5 * (u > stats::runif(1, 0.1, 0.95))))
  },
  "a kink in the trend" = function(x, u) x + 40 * pmax(u - stats::runif(1, 0.5, 0.85), 0),
  "a gradual shift" = function(x, u) x + 8 * stats::plogis(50 * (u - stats::runif(1, 0.6, 0.9))),
  "a passing rise" = function(x, u) x + 6 * exp(-((u - stats::runif(1, 0.6, 0.9)) / 0.04)^2),
  "a crash and slow regrowth" = function(x, u) {
    since <- u - stats::runif(1, 0.6, 0.9)
    x - 8 * (since > 0) * exp(-since / 0.06)
  },
  "a random walk" = function(x, u) x + 6 * cumsum(stats::rnorm(length(x))) / sqrt(length(x)),
  "two undeclared cycles" = function(x, u) {
    x + 3 * sin(0.9 * seq_along(x)) + 5 * sin(seq_along(x) / 8)
  },
  "a season that drifts" = function(x, u) x + 5 * sin(pi * seq_along(x) / 6 + 2 * u^2),
  "a season with winter gaps" = function(x, u) {
    replace(x + 4 * monthly_cycle(length(x)), seq_along(x) %% 12 < 4, NA)
  },
  "gaps filled by lines" = function(x, u) {
    kept <- !at_random(x, 0.4 * u)
    stats::approx(u[kept], x[kept], u)$y
  },
  "gaps filled by the last value" = function(x, u) x[cummax(seq_along(x) * !at_random(x, 0.4 * u))],
  "counts that grow" = function(x, u) stats::rpois(length(x), exp(0.4 * x + 3 * u)),
  "a sensor that improves gradually" = function(x, u) x + stats::rnorm(length(x)) * (1 - 0.9 * u),
  "coarse rounding until half way" = function(x, u) ifelse(u < 0.5, round(x / 1.5) * 1.5, x),
  "a rise out of the limit of detection" = function(x, u) pmax(x + 2 * u - 0.8, 0),
  "ever fewer zeros" = function(x, u) exp(0.5 * x) * !at_random(x, 0.3 * (1 - u))
)

trouble_names <- c("none", names(shock_troubles), names(record_troubles))

troubled_series <- function(n, kind, tips, troubles, strength) {
  shocks <- stats::rnorm(n)
  for (add in shock_troubles[names(shock_troubles) %in% troubles]) shocks <- add(shocks, strength)
  x <- respond(shocks, kind, tips)
  x <- x / stats::sd(x)
  for (add in record_troubles[names(record_troubles) %in% troubles]) {
    x <- add(x, seq(0, 1, length.out = n), strength)
  }
  for (add in further_troubles[names(further_troubles) %in% troubles]) {
    x <- add(x, seq(0, 1, length.out = n))
  }
  as.double(x)
}

# A row a series: `set`, `kind`, `label` (1 tips), `period` and the vector `values`. The `design` is
# each trouble "alone" in 400 months, alone at other "lengths", all "pairs" in 400 months, or the
# "further" troubles at those other lengths.
troubled_records <- function(part, design, replicates) {
  split <- trouble_split[[part]]
  troubles <- switch(design,
    pairs = utils::combn(trouble_names[-1], 2, simplify = FALSE),
    further = as.list(names(further_troubles)),
    as.list(trouble_names)
  )
  cells <- expand.grid(
    replicate = seq_len(replicates), label = 0:1, kind = c("fold", "flip", "hopf"),
    strength = split$strengths, n = if (design %in% c("lengths", "further")) split$lengths else 400,
    trouble = seq_along(troubles), stringsAsFactors = FALSE
  )
  seed <- split$seed + c(alone = 1, lengths = 2, pairs = 3, further = 5)[[design]]
  values <- withr::with_seed(seed, Map(
    troubled_series, cells$n, cells$kind, cells$label == 1, troubles[cells$trouble], cells$strength
  ))
  set <- vapply(troubles, paste, "", collapse = " + ")[cells$trouble]
  tibble::tibble(
    set = set, kind = cells$kind, label = cells$label, n = cells$n,
    period = ifelse(design != "further" | grepl("season", set), 12, NA), values = values
  )
}

real_periods <- c(
  tree_rings = NA, rivers_monthly = 12, heart_rate = NA, server_logs = NA, plankton = 12,
  blooms = NA
)

# `folder` holds a file for each of those sets, with the columns `id`, `label`, `time` and `x`.
real_records <- function(part, folder) {
  sets <- lapply(names(real_periods), function(name) {
    data <- utils::read.csv(file.path(folder, paste0(name, ".csv")))
    series <- unname(split(data, factor(data$id, unique(data$id))))
    tuned <- !name %in% c("tree_rings", "blooms") & seq_along(series) %% 2 == 1
    series <- series[part == "all" | tuned == (part == "tuning")]
    tibble::tibble(
      set = name, label = vapply(series, function(one) one$label[1], numeric(1)),
      period = real_periods[[name]], values = lapply(series, function(one) as.double(one$x))
    )
  })
  do.call(rbind, sets)
}

# A known answer inside a real record: its own trend, season and shocks, around a mode that we set.
plant <- function(x, kind, tips, period) {
  n <- length(x)
  design <- splines::bs(seq_len(n), df = 8, intercept = TRUE)
  if (!is.na(period)) {
    angles <- outer(2 * pi * seq_len(n) / period, 1:3)
    design <- cbind(design, sin(angles), cos(angles))
  }
  fit <- stats::lm.fit(design, x)
  shocks <- as.numeric(stats::ar.yw(fit$residuals, aic = FALSE, order.max = 5)$resid)
  shocks[1:5] <- shocks[n - 0:4]
  unname(fit$fitted.values) + respond(shocks, kind, tips)
}

# Each control of at least 100 samples, with each kind of mode, tipping and not.
planted_records <- function(part, folder, replicates = 1) {
  hosts <- real_records(part, folder)
  hosts <- hosts[hosts$label == 0 & lengths(hosts$values) >= 100, ]
  cells <- expand.grid(
    replicate = seq_len(replicates), label = 0:1, kind = c("fold", "flip", "hopf"),
    host = seq_len(nrow(hosts)), stringsAsFactors = FALSE
  )
  rows <- hosts[cells$host, ]
  rows[c("label", "kind")] <- cells[c("label", "kind")]
  rows$values <- withr::with_seed(
    trouble_split[[part]]$seed + 4, Map(plant, rows$values, rows$kind, rows$label == 1, rows$period)
  )
  rows
}

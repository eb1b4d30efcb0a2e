# Every function on awkward series: a result without NaN, whose NAs come with a warning, or else a
# classed error. A quarter of the cases at least must give a result, or refusing all would pass.
# RESKMD_SEEDS asks for more cases.
seeds <- seq_len(as.integer(Sys.getenv("RESKMD_SEEDS", "25")))

pick <- function(...) sample(list(...), 1)[[1]]

awkward_series <- function() {
  n <- pick(1, 2, 3, 5, 7, 12, 13, 17, 31, 33, 50, 63, 65, 97, 130)
  x <- replicate(pick(1, 1, 1, 2, 3), simplify = FALSE, pick(
    rnorm(n), rnorm(n), cumsum(rnorm(n)), rpois(n, 0.2), rcauchy(n)^3, seq_len(n), rep(2, n),
    rep_len(c(1, -1), n), sin(seq_len(n) * pi / 4), 2^-seq_len(n)
  ))
  x <- matrix(unlist(x), n)
  stretch <- sample(n, 1):sample(n, 1)
  if (runif(1) < 0.3) x[stretch, ] <- pick(0, 1, NA)
  if (runif(1) < 0.3) x[sample(length(x), ceiling(n / 15))] <- pick(NA, NaN, 1e15)
  x * pick(1, 1, 1, 1e-300, 1e-160, 1e-12, 1e12, 1e160, 1e300) + pick(0, 0, 0, 1e6)
}

any_kernel <- function() {
  gamma <- pick(NULL, NULL, 1e-300, 0.01, 100, 1e300, c(1, 0.01))
  pick(kernel_linear(), kernel_rbf(gamma), kernel_laplacian(gamma), kernel_polynomial(gamma, 3))
}

any_detrend <- function() {
  pick(
    NULL, NULL, detrend_gaussian(pick(0.2, 3)), detrend_loess(pick(0.25, 0.9)), detrend_linear(),
    detrend_difference(), detrend_season(4), detrend_auto(pick(NULL, 4))
  )
}

# The classifier needs its weights, and has cases like these in its own tests.
any_indicator <- function() {
  names <- setdiff(grep("^ind_", getNamespaceExports("reskmd"), value = TRUE), "ind_classifier")
  name <- sample(sort(names), 1)
  needed <- list(ind_function = list(function(x) max(x), TRUE), ind_floquet = list(2))
  do.call(name, as.list(needed[[name]]))
}

# "result" or "refusal" if the call behaved, and else what it did wrong.
outcome <- function(call, env) {
  warned <- FALSE
  result <- tryCatch(
    withCallingHandlers(eval(call, env), reskmd_warning = function(warning) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }),
    error = identity, warning = identity
  )
  numbers <- Filter(function(x) is.double(x) || is.complex(x), as.list(result))
  if (inherits(result, "reskmd_error")) {
    "refusal"
  } else if (inherits(result, "condition")) {
    conditionMessage(result)
  } else if (any(is.nan(unlist(numbers)))) {
    "NaN"
  } else if (!all(is.finite(as.list(result)[["value"]])) && !warned) {
    "no value and no warning"
  } else {
    if (NROW(result) > 0) "result" else "refusal"
  }
}

# Monitors cannot interpolate, which would look ahead.
live <- function(na) if (na == "interpolate") "omit" else na

# A baseline must be many windows long, so the series is repeated.
armed_history <- function(x, na) {
  baseline <- x[rep_len(seq_len(nrow(x)), 150), , drop = FALSE]
  monitor <- ews_monitor(baseline, window = 12, step = 4, na = na)
  null <- pick("ar1", "arma", "block")
  monitor <- ews_alarm(monitor, baseline, horizon = 8, rate = 0.2, n_surrogates = 9, null = null)
  history <- as_tibble(update(monitor, x[rep_len(seq_len(nrow(x)), 8), , drop = FALSE]))
  stopifnot(all(is.finite(glance(monitor)$upper)))
  history
}

calls <- rlang::exprs(
  roll_reskmd(
    x,
    kernel = any_kernel(), delay = pick(NULL, 1, 4), lag = pick(1, 2), rank = pick(NULL, 3, 50),
    energy = pick(0.9, 1), forgetting = pick(1, 0.9, 1e-9), expanding = pick(TRUE, FALSE),
    average = pick("mean", "mode_weighted"), landmarks = pick(NULL, NULL, 1, 9), na = na
  ),
  ews(x, indicators = replicate(3, any_indicator(), FALSE), window = pick(0.5, 7), na = na),
  ews(x, indicators = any_indicator(), detrend = any_detrend(), na = na),
  ews_test(
    ews(x, detrend = any_detrend(), na = na), 3, pick("fourier", "ar1", "arma", "iaaft", "block")
  ),
  ews_sensitivity(x, window = c(0.3, 0.7), bandwidth = 0.3, na = na),
  tidy(ews_assess(x, n_surrogates = pick(0, 5), detrend = any_detrend(), na = na)),
  tidy(ews_assess(x, n_surrogates = 19, period = pick(NULL, NA, 2, 4.5), na = na)),
  roll_spectrum(x, kernel = any_kernel(), rank = pick(NULL, 3), na = na),
  as_tibble(update(ews_monitor(x, window = pick(6, 20), na = live(na)), x)),
  armed_history(x, live(na)),
  hankel_embed(x, delay = pick(NULL, 3), na = "interpolate"),
  regularise(x, n = pick(NULL, 2, 9), method = pick("linear", "spline", "bin"), na = na),
  glance(fit()), augment(fit()), koopman_modes(fit()), resdmd(drop_modes(fit(), 0.5)),
  reskmd(fit(), average = "mode_weighted"), pseudospectrum(fit(), n = 3),
  predict(fit(), pick(NULL, x), steps = 3),
  tidy(edmd_pairs(x, x[sample(nrow(x)), ], any_kernel(), weights = pick(NULL, rexp(nrow(x))))),
  reskmd_decompose(x, x / 2, x[sample(nrow(x)), ], kernel = any_kernel()),
  ews_auc(data.frame(s = x[, 1], t = runif(nrow(x)) < 0.5), s, t),
  ews_roc(data.frame(s = x[, 1], t = runif(nrow(x)) < 0.5), s, t),
  simulate_tipping(sample(tipping_models()$model, 1), n = nrow(x), noise = abs(x[1]), burn_in = 2)
)

for (call in calls) {
  test_that(paste(substr(deparse1(call), 1, 40), "behaves on awkward series"), {
    outcomes <- vapply(rlang::set_names(seeds), function(seed) {
      withr::local_seed(seed + nchar(deparse1(call)) * 1e4)
      x <- awkward_series()
      na <- pick("omit", "omit", "interpolate", "error")
      fit <- function() edmd(x, kernel = any_kernel(), rank = pick(NULL, 4), na = na)
      outcome(call, list2env(list(x = x, na = na, fit = fit)))
    }, character(1))
    expect_identical(outcomes[!outcomes %in% c("result", "refusal")], outcomes[0])
    expect_gte(mean(outcomes == "result"), 0.25)
  })
}

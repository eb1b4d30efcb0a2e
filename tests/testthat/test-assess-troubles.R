# Each trouble once fooled or blinded the verdict. With 60 records a side, an honest test alarms on
# more than 10 of the stable ones once in 5,000 times.
u <- seq(0, 1, length.out = 400)
wave <- function(phase = 0) sin(seq_along(u) * pi / 6 + phase)
troubles <- list(
  "a steep trend" = function(x) x + 40 * exp(5 * (u - 1)),
  "a level shift" = function(x) x + 7 * (u > 0.7),
  "a passing rise" = function(x) x + 8 * exp(-((u - 0.8) / 0.04)^2),
  "a strong season" = function(x) ts(x + 10 * wave(), frequency = 12),
  "a season that grows" = function(x) ts(x + (2 + 8 * u) * wave(), frequency = 12),
  "a season that drifts" = function(x) ts(x + 7 * wave(2 * u^2), frequency = 12),
  "an undeclared cycle" = function(x) x + 7 * sin(seq_along(u) / 2),
  "a spike" = function(x) replace(x, 90, 200),
  "log-normal values" = function(x) exp(x / stats::sd(x)),
  "ever more gaps" = function(x) replace(x, stats::runif(400) < 0.4 * u, NA),
  "ever more repeats" = function(x) x[cummax(seq_along(u) * (stats::runif(400) >= 0.4 * u))]
)

alarms <- function(make) {
  records <- replicate(60, make(), simplify = FALSE)
  data <- data.frame(id = rep(1:60, each = 400), x = unlist(records))
  period <- if (stats::is.ts(records[[1]])) 12
  found <- ews_assess(data, "x", by = "id", period = period, na = "omit", n_surrogates = 19)
  sum(found$p_value <= 0.05)
}

for (name in names(troubles)) {
  test_that(paste(name, "neither passes for slowing nor hides it"), {
    set.seed(match(name, names(troubles)))
    expect_lte(alarms(function() troubles[[name]](ar1_series(400, 0.6))), 10)
    expect_gte(alarms(function() troubles[[name]](slowing_series(400, 0.5, 0.93))), 30)
  })
}

test_that("less noise of measurement does not pass for slowing", {
  set.seed(20)
  expect_lte(alarms(function() ar1_series(400) + rnorm(400) * ifelse(u < 0.5, 1.2, 0.1)), 10)
  expect_lte(alarms(function() {
    x <- ar1_series(400, 0.8)
    ifelse(u < 0.5, 2.5 * round(x / 2.5), x)
  }), 10)
  expect_lte(alarms(function() rpois(400, exp(0.3 * ar1_series(400) + 3 * u))), 10)
})

test_that("values that the user has interpolated by name are used", {
  set.seed(21)
  x <- replace(ar1_series(400), 301:330, NA)
  expect_output(print(ews_assess(x, na = "omit")), "Skipped 30")
  filled <- stats::approx(seq_along(x), x, seq_along(x))$y
  expect_output(print(ews_assess(filled)), "30 stuck or\\s+interpolated")
  expect_warning(named <- ews_assess(x, na = "interpolate"), class = "reskmd_warning")
  expect_false(any(grepl("stuck", utils::capture.output(print(named)))))
  expect_gt(abs(named$score - ews_assess(filled)$score), 1e-3)
})

# Fits the nulls "ar1" and "arma", once for each series. The core draws from them.

# The model of what `steps` leave of `values`, or NULL for a null that the core fits itself.
# Principal components are modelled one by one, which keeps the covariance between channels. With
# `tails`, the shocks follow Student's t if the series calls for it.
fit_null_model <- function(null, values, steps, context, tails = FALSE) {
  if (!null %in% c("ar1", "arma")) {
    return(NULL)
  }
  fluctuations <- raising_problems(apply_steps(steps, values, context))
  x <- fill_gaps(fluctuations)
  x <- sweep(x, 2, colMeans(x))
  unit <- apply(abs(x), 2, max)
  parts <- svd(sweep(x, 2, ifelse(unit > 0, unit, 1), "/"))
  components <- apply(parts$u * sqrt(nrow(x)), 2, simplify = FALSE, function(component) {
    model <- if (null == "ar1") fit_ar1(component) else fit_arma(component)
    c(model, settling = 10 + ceiling(-10 / log(slowest_decay(model$ar))))
  })
  list(
    components = components, mixing = parts$d * t(parts$v * unit) / sqrt(nrow(x)),
    df = if (tails) min(apply(fluctuations, 2, fit_shock_df))
  )
}

lag1_correlation <- function(x) if (any(x != 0)) sum(x[-1] * x[-length(x)]) / sum(x^2) else 0

fit_ar1 <- function(x) {
  ar <- lag1_correlation(x)
  list(ar = ar, ma = numeric(), sd = sqrt(1 - ar^2))
}

fit_arma <- function(x) {
  orders <- expand.grid(p = 0:3, q = 0:2)
  fits <- Map(function(p, q) {
    # An order that cannot be fitted is no candidate.
    fit <- tryCatch(
      suppressWarnings(stats::arima(x, c(p, 0, q), include.mean = FALSE)),
      error = function(error) NULL
    )
    coefficients <- unname(fit$coef)
    model <- list(ar = coefficients[seq_len(p)], ma = coefficients[p + seq_len(q)])
    if (isTRUE(is.finite(fit$aic)) && slowest_decay(model$ar) < 1) {
      c(model, sd = sqrt(fit$sigma2), aic = fit$aic)
    }
  }, orders$p, orders$q)
  fits <- Filter(length, fits)
  fits[[which.min(vapply(fits, `[[`, numeric(1), "aic"))]]
}

slowest_decay <- function(ar) max(0, 1 / Mod(polyroot(c(1, -ar))))

# Extremes are made by the largest shocks, so normal ones will not do for a series with heavy tails.
# The degrees of freedom of Student's t for its innovations; Inf unless AIC prefers t to the normal.
fit_shock_df <- function(x) {
  x <- x - mean(x, na.rm = TRUE)
  if (all(x == 0, na.rm = TRUE)) {
    return(Inf)
  }
  x <- x / max(abs(x), na.rm = TRUE)
  shocks <- stats::ar(fill_gaps(as.matrix(x))[, 1])$resid[!is.na(x)]
  shocks <- as.vector(scale(shocks[!is.na(shocks)]))
  if (anyNA(shocks)) {
    return(Inf)
  }
  candidates <- c(3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 14, 20, Inf)
  scores <- vapply(candidates, function(df) {
    unit <- sqrt(1 - 2 / df)
    sum(stats::dt(shocks / unit, df, log = TRUE) - log(unit)) - is.finite(df)
  }, numeric(1))
  candidates[which.max(scores)]
}

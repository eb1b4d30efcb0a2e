# The authors publish their anoxia set, but no checksum of it is pinned here, and no file is trusted
# without one. The set is rebuilt from the raw records, by their recipe.

anoxia_set <- function(records, seed) {
  before <- records[records$time <= records$transition, ]
  tipping <- lapply(unname(split(before, before$id)), function(record) {
    even <- stats::spline(record$time, record$x, n = 2000, method = "natural")
    tibble::tibble(id = record$id[1], label = 1L, time = even$x, x = even$y)
  })
  nulls <- with_fixed_stream(seed, lapply(tipping, function(series) {
    null <- matched_ar1(series$x, n_fit = 400)
    tibble::tibble(id = series$id + length(tipping), label = 0L, time = series$time, x = null)
  }))
  vctrs::vec_rbind(!!!tipping, !!!nulls)
}

# A zero-mean AR(1) from x[1], with the autocorrelation and variance of the detrended start of x.
matched_ar1 <- function(x, n_fit) {
  start <- stats::lm.fit(cbind(1, seq_len(n_fit)), x[seq_len(n_fit)])$residuals
  phi <- stats::cor(start[-1], start[-n_fit])
  noise <- stats::rnorm(length(x) - 1, sd = sqrt(stats::var(start) * (1 - phi^2)))
  as.numeric(stats::filter(c(x[1], noise), phi, method = "recursive"))
}

# The same draws whatever generator the user has chosen. The generator is put back by hand,
# because restoring the seed does not do so in a session that has no seed yet.
with_fixed_stream <- function(seed, code) {
  withr::with_preserve_seed({
    kind <- RNGkind()
    set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion")
    tryCatch(code, finally = RNGkind(kind[1], kind[2]))
  })
}

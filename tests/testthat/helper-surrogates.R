# The surrogates that ews_test() draws for one series, as matrices, before they are detrended.
surrogates_of <- function(x, null, count = 1, detrend = NULL, block = NULL, driver = NULL,
                          model = NULL) {
  x <- as.matrix(x)
  job <- trend_job(list(detrend = as_detrend(detrend)), null, block, driven = !is.null(driver))
  context <- list(driver = driver)
  steps <- c(detrend_steps(job$detrend), job$kept)
  own <- list(model = model %||% fit_null_model(null, x, steps, context))
  plans <- list(list(context = context, own = own))
  run <- run_series(job, list(x), plans, new_draws(count, 1), c("samples", "surrogates"))
  unname(lapply(split(run$samples[[1]], rep(seq_len(count), each = length(x))), matrix, nrow(x)))
}

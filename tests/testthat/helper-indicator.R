# An indicator's value on all of `data` as one window.
whole_window <- function(data, indicator, ...) {
  samples <- if (length(dim(data)) == 3) dim(data)[3] else NROW(data)
  ews(data, indicators = indicator, window = samples, na = "omit", ...)$value
}

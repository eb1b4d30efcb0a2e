# An indicator is plain data, so that it can be saved and sent to workers. A new one is a file with
# a constructor, and a method for core_indicator() or, if R computes it, for compute_indicator().
new_indicator <- function(class, label, ..., min_window = 3) {
  structure(
    list(label = label, min_window = min_window, ...),
    class = c(paste0("reskmd_", class), "reskmd_indicator")
  )
}

# `batch` has `window`, the size of the first window, and for each series its `values` and the
# `first` and `last` samples of its windows, and its `context` (see series_context()). `state` has
# what an earlier call returned for each series, or NULL. `control` has `threads` and `progress`.
# compute_windows() describes the result.
compute_indicator <- function(indicator, batch, state, control) UseMethod("compute_indicator")

#' @export
compute_indicator.default <- function(indicator, batch, state, control) {
  cpp_roll_indicator(batch, core_indicator(indicator, batch$window, batch$context[[1]]), control)
}

# The settings of an indicator of the core, whose `name` is the one it registered there, for windows
# of this size. NULL if only R can compute it. `context` is that of one series of the batch.
core_indicator <- function(indicator, window, context) UseMethod("core_indicator")

#' @export
core_indicator.default <- function(indicator, window, context) NULL

# Signals a series_problem() if the indicator cannot work on such a window.
check_window <- function(indicator, window, channels) UseMethod("check_window")

#' @export
check_window.default <- function(indicator, window, channels) invisible()

# A named list of indicators, from one, a function, or a list of either.
as_indicators <- function(indicators) {
  if (inherits(indicators, "reskmd_indicator") || is.function(indicators)) {
    indicators <- list(indicators)
  }
  if (!rlang::is_bare_list(indicators) || length(indicators) == 0) {
    stop_argument("indicators", "a list of `ind_*()` indicators or functions", indicators)
  }
  indicators <- lapply(indicators, function(indicator) {
    if (is.function(indicator)) indicator <- ind_function(indicator)
    check_class(indicator, "reskmd_indicator", "made by `ind_*()` functions", arg = "indicators")
    indicator
  })
  given <- rlang::names2(indicators)
  if (anyDuplicated(given[given != ""])) {
    stop_reskmd("argument", "The names in {.arg indicators} must differ.")
  }
  labels <- ifelse(given == "", vapply(indicators, `[[`, character(1), "label"), given)
  named_first <- order(given == "")
  labels[named_first] <- make.unique(labels[named_first], sep = "_")
  rlang::set_names(indicators, labels)
}

format_settings <- function(settings) {
  settings <- settings[lengths(settings) > 0]
  shown <- vapply(settings, function(setting) {
    if (is.function(setting)) "<function>" else paste(format(setting), collapse = " ")
  }, character(1))
  paste(names(settings), shown, sep = " = ", collapse = ", ")
}

#' @export
print.reskmd_indicator <- function(x, ...) {
  settings <- unclass(x)[setdiff(names(x), c("label", "min_window", "statistic", "quantity"))]
  cat("<indicator ", x$label, "> ", format_settings(settings), "\n", sep = "")
  invisible(x)
}

#' Your own indicator
#'
#' Applies any R function to each window. A bare function in the `indicators` list means the same
#' as `ind_function()` of it. A function that draws random numbers follows [set.seed()], however the
#' series are spread over workers.
#'
#' @param fun A function that returns one number. It gets a numeric vector, or a matrix with a
#'   column a channel if there are several. With `na = "omit"` gaps are `NA`.
#' @param local_trend `TRUE` to remove a straight line from each window first.
#' @inherit ind_variance return
#' @family indicators
#' @export
#' @examples
#' ews(Nile, indicators = list(iqr = IQR, mad = ind_function(mad, local_trend = TRUE)))
ind_function <- function(fun, local_trend = FALSE) {
  if (!is.function(fun)) stop_argument("fun", "a function", fun)
  check_flag(local_trend)
  new_indicator("function", "custom", fun = fun, local_trend = local_trend)
}

#' @export
compute_indicator.reskmd_function <- function(indicator, batch, state, control) { # nolint
  series <- rep(seq_along(batch$last), lengths(batch$last))
  first <- unlist(batch$first)
  last <- unlist(batch$last)
  detrend <- if (indicator$local_trend) detrend_linear()
  value_of <- function(i) {
    window <- batch$values[[series[i]]][first[i]:last[i], , drop = FALSE]
    if (!is.null(control$progress) && i %% 256 == 0) control$progress(i)
    if (all(is.na(window))) {
      return(NA_real_)
    }
    call_on_window(indicator$fun, remove_trend(detrend, window))
  }
  drew <- logical(length(series))
  value <- as.double(unlist(lapply(unname(split(seq_along(series), series)), function(windows) {
    seed <- batch$context[[series[windows[1]]]]$seed
    values <- function() {
      stream <- globalenv()$.Random.seed
      on.exit(drew[windows] <<- !identical(stream, globalenv()$.Random.seed))
      vapply(windows, value_of, numeric(1))
    }
    if (is.null(seed)) values() else with_stream(seed, values())
  })))
  undefined <- !is.finite(value)
  result <- list(
    value = replace(value, undefined, NA), status = undefined * status_code("undefined")
  )
  if (!is.null(batch$context[[1]]$seed)) result$drew <- drew
  result
}

call_on_window <- function(fun, window) {
  value <- withCallingHandlers(fun(drop(window)), error = function(error) {
    stop_reskmd("indicator", "The indicator's function failed on a window.", parent = error)
  })
  if (!(is.numeric(value) || identical(value, NA)) || length(value) != 1) {
    stop_reskmd("indicator", c(
      "An indicator's function must return one number, not {describe(value)}.",
      i = if (inherits(value, "reskmd_indicator")) "Write {.code ind_*()} with its parentheses."
    ))
  }
  as.double(value)
}

#' The deep-learning classifier of Bury et al.
#'
#' Runs the neural networks that Bury et al. (2021) trained to recognise the approach to a tipping
#' point in simulated series. They sort a window into four classes: the approach to a fold (a sudden
#' jump), to a Hopf bifurcation (the start of oscillations), to a transcritical one (a smooth slide
#' into another state), or to none (null). The result is the mean of an ensemble of 20 convolutional
#' LSTM networks. `ind_classifier()` is the probability of any of the first three,
#' \eqn{1 - P(null)}, and `roll_classifier()` gives all four probabilities. Neither needs Python.
#'
#' The level of this indicator is the warning, rather than its trend: the ResKMD paper scores a
#' series by its largest value. The networks were trained on detrended series, and their
#' probabilities are not calibrated for other data.
#'
#' @section From window to input:
#' 1. A window longer than `length` is cut to its last `length` samples.
#' 2. With `local_trend`, a straight line is removed. Otherwise not even the mean is, so detrend
#'    the whole series with `detrend`.
#' 3. Several channels are reduced to their leading principal component, as in [ind_variance()].
#' 4. The samples are divided by their mean absolute value, and padded with zeros on the left.
#'
#' The networks cannot skip a sample. With `na = "omit"` an input that holds a gap gives `NA` with
#' a warning, as a constant one does; `na = "interpolate"` fills the gaps instead.
#'
#' Bury et al. use `local_trend = FALSE` on expanding windows of a detrended series. The ResKMD
#' paper uses `length = 1500` and `scale = "after_padding"` on the first channel.
#'
#' @section The weights:
#' Each ensemble is a download of 5.6 MB at first use, which is checked and kept as
#' [tipping_cache()] describes. Each `future` worker fetches its own. The weights come from
#' <https://github.com/ThomasMBury/deep-early-warnings-pnas> and are not part of this package.
#' Their licence is CC BY-NC-SA 4.0: credit the authors, make no commercial use, and share alike.
#'
#' @param length Number, 500 or 1500: the ensemble, by the length of its input. Prefer 500 for
#'   windows that fit in it.
#' @param scale String: whether the mean absolute value is taken `"before_padding"`, as in training,
#'   or `"after_padding"`, which counts the zeros and so enlarges a short window.
#' @inheritParams ind_variance
#' @inheritParams ews
#' @return `ind_classifier()` gives an indicator, for [ews()] and [ews_monitor()].
#'   `roll_classifier()` gives the result of [ews()] for it, with four more columns that sum to 1:
#'   `fold`, `hopf`, `transcritical` and `null`.
#' @references Bury, Sujith, Pavithran, Scheffer, Lenton, Anand and Bauch (2021).
#'   \doi{10.1073/pnas.2106140118}
#' @family indicators
#' @export
#' @examplesIf interactive() || dir.exists(Sys.getenv("RESKMD_MIRROR"))
#' set.seed(1)
#' lake <- simulate_tipping("grazing", n = 500)
#' ews(lake, x, time = time, indicators = list(ind_classifier(500), ind_variance()), step = 50)
#'
#' # Which bifurcation? All the samples so far, as Bury et al. use them
#' roll_classifier(
#'   lake, x,
#'   time = time, length = 500, local_trend = FALSE, detrend = detrend_gaussian(),
#'   expanding = TRUE, step = 50
#' )
ind_classifier <- function(length = 1500, local_trend = TRUE, ..., scale = "before_padding") {
  check_no_dots(...)
  if (!is_number(length) || !length %in% c(500, 1500)) {
    stop_argument("length", "500 or 1500", length)
  }
  check_flag(local_trend)
  check_choice(scale, c("before_padding", "after_padding"))
  new_indicator(
    "classifier", "classifier",
    length = length, local_trend = local_trend, scale = scale
  )
}

#' @rdname ind_classifier
#' @export
roll_classifier <- function(data, value = NULL, time = NULL, ..., by = NULL, length = 1500,
                            local_trend = TRUE, scale = "before_padding", window = 0.5,
                            step = NULL, expanding = FALSE, detrend = NULL, age = NULL,
                            na = "error", transition = NULL, threads = NULL) {
  check_no_dots(...)
  indicator <- ind_classifier(length, local_trend, scale = scale)
  recipe <- new_recipe(indicator, window, step, expanding, detrend)
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition)
  )
  roll_signals(set, recipe, threads, extra = classifier_classes)
}

classifier_classes <- c("fold", "hopf", "transcritical", "null")

# nolint start: object_name_linter, object_length_linter.
#' @export
compute_indicator.reskmd_classifier <- function(indicator, batch, state, control) {
  # nolint end
  result <- cpp_roll_classifier(
    batch, classifier_weights(indicator$length), indicator$length, indicator$local_trend,
    scale_after_padding = indicator$scale == "after_padding", control
  )
  classes <- lapply(seq_along(classifier_classes), function(class) result$probability[, class])
  names(classes) <- classifier_classes
  c(list(value = 1 - classes$null, status = result$status), classes)
}

#' @section Options:
#' * `reskmd.threads`: the default of every `threads` argument. Unset, it is the lower of the
#'   option `mc.cores` and the number given to [RcppParallel::setThreadOptions()], or else all
#'   cores.
#' * `reskmd.file_limit`: the largest file that [read_series()] reads, in bytes.
#' * `reskmd.progress`: `FALSE` hides the progress bar that long runs show.
#' * `reskmd.memory_budget`: bytes of Gram matrix that one thread may store, 2^28 (256 MB) unless
#'   set. Longer windows form its entries as they are needed, with the same answers.
#' * `reskmd.memory_limit`: a job estimated to need more bytes than this, 2^32 (4 GB) unless set, is
#'   refused before it starts.
#'
#' @section Conditions:
#' Errors have the class `reskmd_error` and warnings `reskmd_warning`, with a subclass for the
#' cause, such as `reskmd_error_argument`, `reskmd_error_missing` or `reskmd_warning_uneven`.
#'
#' @section Many series:
#' Groups, surrogates and sensitivity grids run on the plan set with `future::plan()`, and report
#' progress through progressr if that is loaded. Each worker gets only its own series, and uses one
#' thread unless `threads` is given. Results do not depend on the plan or the number of threads.
#' @aliases reskmd-package NULL
#' @keywords internal
#' @useDynLib reskmd, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom RcppParallel defaultNumThreads
#' @importFrom rlang .data %||%
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' @importFrom tibble as_tibble
#' @export
tibble::as_tibble

#' @section Where to start:
#' A system that nears a tipping point often recovers ever more slowly from small disturbances. This
#' package looks for that slowing in a record, and says how far the evidence can be trusted.
#'
#' | Question | Function |
#' | --- | --- |
#' | How do I get my file into R? | [read_series()] |
#' | Is this system losing stability? | [ews_assess()] |
#' | What else is in my record: a trend, seasons, spikes? | [ews_screen()] |
#' | How fast does it recover, and when might it tip? | [ews_recovery()], [ews_tipping_time()] |
#' | How do variance, autocorrelation and other indicators change? | [ews()], then [ews_test()] |
#' | Where on a map is stability being lost? | [ews_map()] |
#' | Can I be warned as new samples arrive? | [ews_monitor()] |
#' | What can I try it on? | [tipping_data()], [simulate_tipping()] |
#'
#' `vignette("reskmd")` leads from a file to a verdict.
#'
#' @section Options:
#' Set these with [options()].
#'
#' * `reskmd.threads`: the default of every `threads` argument. Unset, it is the lower of the
#'   option `mc.cores` and the number given to [RcppParallel::setThreadOptions()], or else all
#'   cores.
#' * `reskmd.file_limit`: the largest file that [read_series()] reads, in bytes.
#' * `reskmd.progress`: `FALSE` hides the progress bar that long runs show.
#' * `reskmd.memory_budget`: the bytes that one thread may spend on keeping the similarities between
#'   all samples of a window (the Gram matrix), 2^28 (256 MB) unless set. Longer windows compute
#'   them again as they are needed, which is slower and gives the same answers.
#' * `reskmd.memory_limit`: a job estimated to need more bytes than this, 2^32 (4 GB) unless set, is
#'   refused before it starts.
#'
#' @section Conditions:
#' Errors have the class `reskmd_error` and warnings `reskmd_warning`, with a subclass for the
#' cause, such as `reskmd_error_argument`, `reskmd_error_missing` or `reskmd_warning_uneven`.
#' A script can use these in [tryCatch()], or silence one kind of warning with
#' `suppressWarnings(classes = )`.
#'
#' @section Many series:
#' One R session uses several cores by itself: see `reskmd.threads` above. To spread groups, cells,
#' surrogates or sensitivity grids over several sessions or machines, first set a plan of the future
#' package, such as `future::plan("multisession")`. reskmd must be installed on every worker. Each
#' gets only its own series, and uses one thread unless `threads` is given. If one fails, no further
#' work is sent out. Progress is reported through progressr if that is loaded.
#'
#' After [set.seed()], results do not depend on the plan or the number of threads.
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

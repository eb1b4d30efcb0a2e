#' Prepare a real record automatically
#'
#' Real records have trends, seasons, spikes and changes of instrument, and each can fake or hide a
#' warning. This specification finds them in each channel and takes them out. It is the default of
#' [ews_assess()], and can be passed as `detrend` to any other function. [ews_screen()] lists what
#' it finds.
#'
#' @section What it takes out:
#' The record is taken to be a mean, around which it fluctuates with some memory. A term joins the
#' mean only if it makes the record clearly more predictable than that memory alone does. Slow
#' swings that the system could have made itself are therefore left in, and so is its slowing.
#'
#' * **A trend**: a cubic, with ever faster waves added for as long as they pay, and up to four
#'   passing rises or dips that are too narrow for those.
#' * **A season** of the length `period`, as a sum of sine waves whose sizes and phases may change
#'   slowly. A record shorter than one period is taken to have none. If the spread follows the
#'   season too, the fluctuations are divided by it.
#' * **Other strong cycles**, which turn at least three times and keep time. An oscillation that
#'   drifts in phase is left in, as it may be the system's own. So is one that grows, unless its
#'   period is a whole number of samples or a year of days, weeks or satellite composites.
#' * **Outliers**: spikes and dropouts of up to four samples, after which the record goes on as if
#'   nothing had happened. A large shock that the system then recovers from is evidence, and stays.
#'   The verdict treats outliers as gaps. For the indicators, and with several channels, each gets
#'   the value that its neighbours make likeliest.
#' * **Filled stretches**, in which one value repeats or a straight line runs for longer than chance
#'   allows, and single such samples if there are many. They become gaps.
#' * **Level shifts**.
#' * **Skew**. If the spread follows the level, as in counts and concentrations, the record is first
#'   put on a shifted logarithmic scale, bent no more than is needed. Small counts that grow are
#'   taken relative to their level, as the error of counting then fades like that of a better
#'   sensor.
#' * **A change of sensor**, which alters the noise of the measurements in one step. The quieter
#'   part is filtered to have the other's floor of noise. This is not looked for at uneven times, or
#'   with a `driver`.
#' * **Finer readings**. If early values are coarsely rounded, the later ones are rounded alike.
#'
#' Gaps stay gaps. The result does not depend on the record's units, offset or sign, except that
#' counts are known by being whole numbers. Surrogates are
#' prepared with the terms chosen for their record, fitted afresh.
#'
#' Like most ways of detrending it looks ahead, so cut the series at its `transition` first: the
#' jump would otherwise be removed as a level shift.
#'
#' @param period `NULL`, a number or `NA`: the length of a season in samples, which need not be
#'   whole. By default it is that of the calling function, the calendar or the `ts` frequency. `NA`
#'   says that there is no cycle of any kind to remove.
#' @return A specification, for the `detrend` argument of [ews()] and others.
#' @seealso [detrend] for steps that you choose yourself.
#' @export
#' @examples
#' autoplot(ews(AirPassengers, detrend = detrend_auto()))
detrend_auto <- function(period = NULL) {
  check_period(period)
  if (is.null(period)) new_detrend("auto") else new_detrend("auto", period = as.double(period))
}

# Gives each automatic step of `detrend` these settings, unless it has its own.
tell_auto <- function(detrend, ...) {
  told <- list(...)
  as_detrend(lapply(each_detrend(as_detrend(detrend)), function(step) {
    unset <- setdiff(names(told), names(step))
    if (step$method == "auto") step[unset] <- told[unset]
    step
  }))
}

# A series' context cannot tell a period that is unknown from one that the user has ruled out.
with_period <- function(detrend, period) {
  check_period(period)
  if (anyNA(period)) tell_auto(detrend, period = NA_real_) else as_detrend(detrend)
}

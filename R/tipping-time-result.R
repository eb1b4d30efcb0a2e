# The result of `ews_tipping_time()`, as a table and in words.

#' @export
tidy.reskmd_tipping_time <- function(x, ...) plain_tibble(x)

#' @export
glance.reskmd_tipping_time <- function(x, ...) {
  glance_fits(plain_tibble(x)[series_columns(x, "estimate")], row_details(x, "fits"))
}

#' @export
print.reskmd_tipping_time <- function(x, ...) {
  NextMethod()
  fits <- row_details(x, "fits")
  known <- lengths(fits) > 0
  dated <- vapply(fits, function(fit) isTRUE(is.finite(fit$dates[1])), logical(1))
  if (sum(known) > 4) {
    write_paragraphs(sprintf(
      "%d of %d series rule out \"never\", and so have a date. Some are expected to by chance.",
      sum(dated), sum(known)
    ))
  } else {
    labels <- label_groups(plain_tibble(x)[series_columns(x, "estimate")])
    write_paragraphs(vapply(fits[known], tell_date, character(1)), labels[known])
  }
  write_paragraphs(tell_assumptions(Filter(function(fit) !is.null(fit$law), fits)))
  invisible(x)
}

tell_date <- function(fit) {
  if (is.null(fit$dates)) {
    return(tell_no_fit(fit$summary))
  }
  dates <- format_dates(fit$dates, fit$record$time)
  level <- percent(fit$conf_level)
  opening <- if (is.na(fit$dates[1])) {
    sprintf(
      "No date: the record allows that it never tips. The %s interval runs from %s to never.",
      level, dates[2]
    )
  } else {
    sprintf(
      "The recovery rate would reach zero at %s (%s interval: %s to %s).",
      dates[1], level, dates[2], dates[3]
    )
  }
  noise <- if (fit$approach$noise_drifts) "may have a trend" else "is taken to have no trend"
  paste(opening, sprintf("The size of the noise %s.", noise), tell_model(fit))
}

# To about a thousandth of the record, as more digits would claim too much.
format_dates <- function(dates, time) {
  span <- diff(range(as.double(plottable_time(time))))
  calendar <- inherits(as_far_time(0, time), c("Date", "POSIXct"))
  vapply(dates, function(date) {
    if (!is.finite(date)) {
      "never"
    } else if (calendar) {
      days <- span / if (inherits(time, "POSIXct")) 86400 else 1
      format(as_far_time(date, time), calendar_format(days, inherits(time, "POSIXct")))
    } else {
      format(as_far_time(round(date, 2 - floor(log10(span))), time), digits = 12, scientific = 6)
    }
  }, character(1))
}

# For a record that spans so many `days`.
calendar_format <- function(days, has_clock) {
  formats <- c("%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%d", "%Y-%m", "%Y")
  formats[max(findInterval(days, c(0, 0.1, 100, 3650, 36500)), if (!has_clock) 3)]
}

tell_assumptions <- function(fits) {
  if (length(fits) == 0) {
    return(character())
  }
  laws <- unique(vapply(fits, function(fit) {
    shape <- if (fit$law$power == 1) "in proportion to" else "as the square root of"
    sprintf("a %s, with a rate that falls %s the time left", fit$law$name, shape)
  }, character(1)))
  paste0(
    "This assumes ", paste(laws, collapse = ", or "), "; that whatever moves the system keeps its ",
    "pace; and that the record measures the part that tips. The interval does not allow for any ",
    "of these being wrong, and noise can tip a system earlier."
  )
}

#' What is in this record besides its fluctuations?
#'
#' Lists what [detrend_auto()] finds in each series, and so what [ews_assess()] takes out before it
#' judges. Check the list against what you know of the record: a "level shift" may be a change of
#' method, or the very transition that you study.
#'
#' | `finding` | `time` | `size` |
#' | --- | --- | --- |
#' | `"trend"` | | Its range |
#' | `"season"` | | Its range, from trough to peak |
#' | `"seasonal spread"` | | The largest spread over the smallest |
#' | `"skew"` | | The skewness of the values |
#' | `"level shift"` | The first at the new level | The jump |
#' | `"outlier"` | Its own | Its distance from what its neighbours suggest |
#' | `"filled stretch"` | Its first | Samples that are stuck or interpolated |
#' | `"sensor change"` | About the first of the new sensor | The shocks after it over those before |
#' | `"finer readings"` | The first with more digits | The step before it, in the values' units |
#' | `"gaps"` | The first | Samples missing in all |
#'
#' Ranges, jumps and distances are in standard deviations of the fluctuations that are left, on the
#' logarithmic scale if there is skew; they are infinite if none are left. A gentle curve is always
#' removed, but it is listed only if the fluctuations would not have made it by chance.
#'
#' @inheritParams ews_assess
#' @return A tibble with a row for each finding, and none for a clean record: the `by` columns,
#'   `finding`, `time` and `size`, and `channel` if there are several. `tidy()` adds the `period` of
#'   each season, in samples. [autoplot()][autoplot.reskmd_screen] marks the findings on the series.
#' @export
#' @examples
#' ews_screen(Nile)
#' found <- ews_screen(UKDriverDeaths)
#' tidy(found)
#' autoplot(found)
ews_screen <- function(data, value = NULL, time = NULL, ..., by = NULL, period = NULL, age = NULL,
                       na = "omit", transition = NULL, threads = NULL) {
  check_no_dots(...)
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition),
    period = period, spacing = "as_given"
  )
  several <- length(set$channels) > 1
  check_free_names(set$keys, c("finding", "time", "size", if (several) "channel"))
  usable <- which(is_usable(set))
  prepared <- prepare_series(
    detrend_steps(tell_auto(with_period(detrend_auto(), period), show_mean = TRUE)),
    set$values[usable], lapply(usable, series_context, set = set), resolve_threads(threads)
  )
  set$problems[usable] <- prepared$problems
  stop_if_none_usable(set)
  warn_of_problems(describe_problems(set))

  set$means <- vector("list", length(set$rows))
  set$means[usable] <- prepared$report$mean
  tables <- Map(function(i, removed) {
    gaps <- which(is.na(set$values[[i]][, 1]))
    if (length(gaps) > 0) {
      removed <- c(removed, match("gaps", finding_names), NA, gaps[1], length(gaps), NA)
    }
    found <- read_removed(removed)
    vctrs::new_data_frame(c(found, list(
      series = rep(i, length(found$size)), row = set$rows[[i]][found$sample]
    )))
  }, usable, prepared$report$findings)
  found <- vctrs::vec_rbind(!!!tables)
  channel <- pmax(found$channel, 1, na.rm = TRUE)
  kind <- match(found$finding, finding_names)
  found <- found[order(found$series, channel, found$sample, kind, na.last = FALSE), ]
  columns <- c(
    vctrs::vec_slice(set$keys, found$series),
    list(finding = found$finding, time = set$time[found$row], size = found$size),
    if (several) list(channel = set$channels[found$channel])
  )
  new_result(columns, "reskmd_screen", about = list(
    by = names(set$keys), age = set$age, time_name = set$time_name,
    found = vctrs::vec_chop(found[c("series", "channel", "sample", "period")]),
    set = set[c("keys", "values", "means", "time", "rows", "channels")]
  ))
}

# All but the last are in the order of src/core/prepare/cleaner.h.
finding_names <- c(
  "trend", "season", "seasonal spread", "skew", "level shift", "outlier", "filled stretch",
  "sensor change", "finer readings", "gaps"
)

# The core lists five numbers for each finding.
read_removed <- function(removed) {
  table <- matrix(as.double(removed), nrow = 5)
  list(
    finding = finding_names[table[1, ]], channel = table[2, ], sample = table[3, ],
    size = table[4, ], period = table[5, ]
  )
}

# A phrase for each kind of thing that was removed.
name_removed <- function(removed) {
  found <- read_removed(removed)
  vapply(intersect(finding_names, found$finding), function(name) {
    its <- found$finding == name
    if (name == "season") {
      periods <- unique(signif(found$period[its], 4))
      seasons <- if (length(periods) > 1) "seasons" else "a season"
      return(paste(seasons, cli::pluralize("of {as.character(periods)} samples")))
    }
    switch(name,
      trend = "a trend",
      "seasonal spread" = "a season in the spread",
      skew = "skew",
      "sensor change" = "a change of sensor",
      "finer readings" = "a gain in resolution",
      "filled stretch" = cli::pluralize("{sum(found$size[its])} stuck or interpolated sample{?s}"),
      paste0(sum(its), " ", name, if (sum(its) > 1) "s")
    )
  }, character(1), USE.NAMES = FALSE)
}

#' @export
tidy.reskmd_screen <- function(x, ...) {
  check_free_names(x, "period")
  periods <- vapply(row_details(x, "found"), function(row) row$period %||% NA_real_, numeric(1))
  plain_tibble(c(x, list(period = periods)))
}

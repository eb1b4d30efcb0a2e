# A curve is the rows of signals for one series and indicator.

# The `keys` of each curve, its `rows`, oldest first, and whether its time is an `age`.
split_curves <- function(signals, by = rlang::quo(NULL), age = NULL) {
  needed <- c("time", "indicator", "value")
  if (!is.data.frame(signals)) {
    stop_argument("signals", "a result of `ews()`, with `time`, `indicator` and `value`", signals)
  }
  if (!all(needed %in% names(signals))) {
    stop_reskmd("argument", c(
      "{.arg signals} has no {.field {setdiff(needed, names(signals))}} column{?s}.",
      i = "Give it a result of {.fn ews}, or a table with {.field {needed}}."
    ))
  }
  check_time_class(signals$time, "time")
  if (!is.numeric(signals$value)) check_numeric_column(signals$value, "value")
  keys <- union(series_columns(signals, "time"), group_columns(signals, by))
  keys <- intersect(names(signals), setdiff(keys, needed))
  curves <- split_rows(signals, c(keys, "indicator"))

  position <- as.double(signals$time)
  if (anyNA(position)) curves$rows <- timed_rows(curves$rows, position, signals$value)
  if (!is.null(age)) check_flag(age)
  curves$age <- rep_len(age %||% curve_ages(signals, curves$rows, position), length(curves$rows))
  curves$rows <- .mapply(function(rows, age) {
    time <- if (age) -position[rows] else position[rows]
    if (isFALSE(is.unsorted(time, strictly = TRUE)) || length(rows) == 1) {
      return(rows)
    }
    if (anyDuplicated(time)) {
      stop_reskmd("repeated_time", c(
        "{.arg signals} has several values for one series, indicator and time.",
        i = "Put a column that tells them apart before {.field time}, or name it in {.arg by}."
      ))
    }
    rows[order(time)]
  }, list(curves$rows, curves$age), NULL)
  curves
}

# Joins leave empty rows. A curve of nothing else keeps one, to stand for it.
timed_rows <- function(curves, position, value) {
  untimed <- which(is.na(position) & !is.na(value))
  if (length(untimed) > 0) {
    stop_reskmd("time", c(
      "{.field time} is missing in {list_rows(untimed)} of {.arg signals}.",
      i = "Give those rows a time, or remove them."
    ))
  }
  lapply(curves, function(rows) {
    if (all(is.na(position[rows]))) rows[1] else rows[!is.na(position[rows])]
  })
}

curve_ages <- function(signals, curves, position) {
  ledger <- current_ledger(signals)
  ages <- if (is.null(ledger)) rep(NA, length(position)) else row_ages(ledger)
  if (!anyNA(ages) && length(unique(ages)) == 1) {
    return(ages[1])
  }
  traced <- if (is.null(ledger)) logical(length(position)) else !is.na(ledger$origin$source)
  guess <- age_guesser(signals)
  vapply(curves, function(rows) {
    found <- ages[rows[traced[rows]]]
    if (length(rows) == 1) {
      return(isTRUE(found))
    }
    found <- unique(c(found, if (!all(traced[rows])) guess(position[rows])))
    if (length(found) > 1 || is.na(found)) {
      stop_reskmd("age", c(
        "{.arg signals} no longer says whether {.field time} is an age, which runs backwards.",
        i = "Use {.code ews_trend(age = TRUE)} if larger values are older, or {.code age = FALSE}
             if not."
      ))
    }
    found
  }, logical(1))
}

# For the times of rows that no ledger knows: are they ages? NA unless their order, and all that
# the table once held, point the same way.
age_guesser <- function(signals) {
  ledgers <- result_state(signals)$ledgers
  ledger <- if (length(ledgers) > 0) pool_ledgers(ledgers)
  had_ages <- any(vapply(ledger$sources, function(source) isTRUE(source$about$age), logical(1)))
  ages <- if (!is.null(ledger)) as.double(ledger$seen$time)[which(row_ages(ledger))]
  function(time) {
    if (time[1] > time[length(time)]) {
      if (all(time %in% ages)) TRUE else NA
    } else {
      if (had_ages || length(ages) > 0) NA else FALSE
    }
  }
}

# What lies behind each curve: the `sources` of the signals, and for each curve its `source`, its
# `series` and `indicator` there, and its `windows` with values. `source` is NA unless all its rows
# come from one curve of a call that kept its series, and their values are at most rescaled.
# `same_trend` says whether those windows still have the trend that was computed.
trace_curves <- function(signals, curves) {
  ledger <- current_ledger(signals)
  count <- length(curves$rows)
  traced <- list(
    sources = lapply(ledger$sources, `[[`, "about"), source = rep(NA_integer_, count),
    same_trend = logical(count)
  )
  if (is.null(ledger) || count == 0) {
    return(traced)
  }
  rows <- unlist(curves$rows)
  curve <- rep(seq_len(count), lengths(curves$rows))
  made <- locate_rows(ledger, traced$sources)[rows, ]
  first <- which(!duplicated(curve))
  value <- as.double(signals$value)[rows]
  identity <- made[c("source", "series", "indicator")]
  strays <- !vctrs::vec_equal(identity, identity[first[curve], ], na_equal = TRUE) |
    is.na(made$window) | (is.na(made$computed) & !is.na(value))
  anywhere <- function(flags) tabulate(curve[which(flags)], count) > 0
  shuffled <- anywhere(value != made$computed) &
    is.na(order_reversed(made$computed, value, curve, count))
  backwards <- anywhere(diff(made$window) <= 0 & diff(curve) == 0)

  traced[names(identity)] <- identity[first, ]
  traced$source[anywhere(strays) | shuffled] <- NA
  traced$windows <- unname(split(
    made$window[!is.na(value)], factor(curve[!is.na(value)], seq_len(count))
  ))
  trend <- function(x) cpp_kendall(replace(x, is.na(value), NA), lengths(curves$rows))$tau
  traced$same_trend <- !is.na(traced$source) & !backwards &
    vctrs::vec_equal(trend(value), trend(made$computed), na_equal = TRUE)
  traced$retimed <- anywhere(was_edited(ledger$origin, "time")[rows])
  traced
}

# For each row of a ledger: its `source` and `series`, and, if that call kept its series, the number
# of its `indicator` and `window` and the value `computed`. As made, rows ran through the windows,
# then the indicators, then the series.
locate_rows <- function(ledger, sources) {
  origin <- ledger$origin
  indicator <- window <- rep(NA_integer_, nrow(origin))
  computed <- rep(NA_real_, nrow(origin))
  for (rows in split(seq_len(nrow(origin)), origin$source)) {
    source <- sources[[origin$source[rows[1]]]]
    if (is.null(source$set)) next
    counts <- pmax(1L, count_windows(source$set$plans))
    series <- origin$series[rows]
    before <- (cumsum(counts) - counts)[series] * length(source$recipe$indicators)
    place <- origin$row[rows] - before - 1L
    indicator[rows] <- place %/% counts[series] + 1L
    window[rows] <- place %% counts[series] + 1L
    computed[rows] <- source$set$computed[origin$row[rows]]
  }
  tibble::tibble(source = origin$source, series = origin$series, indicator, window, computed)
}

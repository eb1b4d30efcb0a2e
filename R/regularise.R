#' Put a series on an even grid
#'
#' The indicators assume evenly spaced samples, which a sediment core or a logger with outages does
#' not give. This averages samples that share a time, and then resamples each series from its first
#' time to its last.
#'
#' Interpolation makes neighbours alike. A grid finer than the record therefore has autocorrelation
#' that the system never had, and where the record's resolution changes, so does that of the grid: a
#' false trend. Asking for more points than the series has gives a warning. Bin means invent
#' nothing. [ews_assess()] and [ews_recovery()] need no grid, and are better without one: for them,
#' use `method = "none"`, which only averages the repeats.
#'
#' With `na = "omit"` gaps stay gaps: a point of the grid is `NA` if it falls next to a missing
#' value, or in a hole, which is a stretch without rows more than ten times as long as those around
#' it. With any other `na`, interpolating across a hole gives a warning.
#'
#' A series that is even already, as calendar months are, comes back as it is unless you give `n` or
#' `spacing`. For one that is even but skips some rows, as when a logger was off, use `na = "omit"`:
#' every sample then stays where it is, and the skipped times come back as `NA`.
#'
#' @inheritParams series
#' @param n Whole number: points on the grid. By default, as many as the series has distinct times.
#' @param method String: `"linear"` interpolation, a natural cubic `"spline"`, `"bin"` for the mean
#'   of the samples in each of `n` equal bins, or `"none"` to keep the times as they are. An empty
#'   bin is `NA`.
#' @param spacing Number, instead of `n`: the time between points, in the unit of `time` (days for
#'   dates, seconds for date-times).
#' @return A tibble of the `by`, `time` and `value` columns under their own names, oldest first.
#' @export
#' @examples
#' core <- data.frame(age = c(1, 2, 2, 4, 7, 8, 9, 12), mo = c(5, 6, 8, 7, 3, 4, 4, 6))
#' regularise(core, mo, time = age, age = TRUE, n = 4, method = "bin")
#' regularise(core, mo, time = age, age = TRUE, method = "none")
regularise <- function(data, value = NULL, time = NULL, ..., by = NULL, n = NULL,
                       method = "linear", spacing = NULL, age = NULL, na = "error",
                       transition = NULL) {
  check_no_dots(...)
  check_count(n, min = 2, allow_null = TRUE)
  check_number(spacing, above = 0, allow_null = TRUE)
  if (!is.null(n) && !is.null(spacing)) {
    stop_reskmd("argument", "Give {.arg n} or {.arg spacing}, not both.")
  }
  check_choice(method, c("linear", "spline", "bin", "none"))
  if (method == "none" && length(c(n, spacing)) > 0) {
    stop_reskmd("argument", "{.code method = \"none\"} takes neither {.arg n} nor {.arg spacing}.")
  }
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition),
    spacing = "any"
  )
  time_name <- set$time_name %||% "time"
  check_free_names(set$keys, time_name)
  direction <- if (set$age) -1 else 1
  position <- direction * as.double(set$time)
  usable <- which(is_usable(set))
  resampled <- try_each(usable, function(i) {
    samples <- distinct_samples(set$values[[i]], position[set$rows[[i]]])
    own <- if (method == "none") {
      samples
    } else if (is.null(n) && is.null(spacing)) {
      on_own_grid(samples, unique(set$time[set$rows[[i]]]), direction, na == "omit")
    }
    own %||% resample(samples, n, spacing, method, na == "omit", length(usable))
  })
  set$problems[usable] <- resampled$problems
  stop_if_none_usable(set)

  # A series that cannot be resampled keeps one row, without values.
  grids <- lapply(set$rows, function(rows) {
    list(position = position[rows[1]], values = matrix(NA_real_, 1, length(set$channels)))
  })
  grids[is_usable(set)] <- Filter(length, resampled$results)
  report_resampling(set, grids)
  positions <- lapply(grids, `[[`, "position")
  values <- do.call(rbind, lapply(grids, `[[`, "values"))
  colnames(values) <- set$channels
  plain_tibble(c(
    vctrs::vec_slice(set$keys, rep(seq_along(grids), lengths(positions))),
    rlang::set_names(list(restore_time(direction * unlist(positions), set$time)), time_name),
    array_columns(values)
  ))
}

# The mean at each distinct `position`, and NA where a time has no value.
distinct_samples <- function(values, position) {
  times <- unique(position)
  if (length(times) < 2) series_problem("too_short", "A grid needs at least 2 distinct times.")
  present <- !is.na(values[, 1])
  group <- match(position[present], times)
  means <- matrix(NA_real_, length(times), ncol(values))
  means[unique(group), ] <- group_means(values[present, , drop = FALSE], group)
  list(position = times, values = means)
}

# The samples where they are, or NULL if they have no grid of their own. Moving months onto equal
# steps, or closing up skipped days, would only blend each sample with its neighbour.
on_own_grid <- function(samples, time, direction, keep_gaps) {
  lattice <- find_lattice(samples$position, time)
  if (is.null(lattice$index)) {
    return(if (!is.null(lattice$per_year)) samples)
  }
  if (keep_gaps && is_well_filled(lattice)) {
    source <- match(seq(0, max(lattice$index)), lattice$index)
    skipped <- direction * as.double(skipped_times(lattice, time))
    list(
      position = replace(samples$position[source], is.na(source), skipped),
      values = samples$values[source, , drop = FALSE]
    )
  }
}

resample <- function(samples, n, spacing, method, keep_gaps, n_series) {
  times <- samples$position
  span <- times[length(times)] - times[1]
  n <- if (is.null(spacing)) n %||% length(times) else floor(span / spacing + 1e-9) + 1
  check_memory(
    32 * n * n_series * (1 + ncol(samples$values)), "The grid",
    "Lower {.arg n} or raise {.arg spacing}"
  )
  if (method == "bin") {
    return(bin_means(samples$values, times, n, spacing))
  }
  grid <- seq(times[1], by = spacing %||% (span / (n - 1)), length.out = n)
  grid <- pmin(grid, times[length(times)])
  holes <- find_holes(times)
  list(
    position = grid, values = interpolate_stretches(samples, holes[keep_gaps], grid, method),
    upsampled = n > length(times),
    bridged = if (!keep_gaps) sum(findInterval(grid, times) %in% holes & !grid %in% times)
  )
}

# The samples after which a hole opens. The measure is local, as a core's resolution changes.
find_holes <- function(times) {
  gaps <- diff(times)
  if (length(gaps) < 3) {
    return(integer())
  }
  width <- min(21, length(gaps) - (length(gaps) + 1) %% 2)
  # Among random times the longest gaps are many times the median, but small beside the record.
  which(gaps > 10 * stats::runmed(gaps, width, endrule = "constant") & gaps > 10 * mean(gaps))
}

# Each stretch between missing values and `holes` is interpolated on its own.
interpolate_stretches <- function(samples, holes, grid, method) {
  times <- samples$position
  missing <- is.na(samples$values[, 1])
  stretch <- cumsum(missing | (seq_along(times) - 1) %in% holes)
  # A point that misses a sample by rounding is on it.
  slack <- 1e-6 * min(diff(times)) + 4 * .Machine$double.eps * max(abs(times))
  before <- findInterval(grid + slack, times)
  joined <- stretch[before] == c(stretch, -1)[before + 1]
  inside <- !missing[before] & (joined | grid - times[before] <= slack)
  points <- split(which(inside), stretch[before[inside]])
  rows <- split(which(!missing), stretch[!missing])[names(points)]
  values <- matrix(NA_real_, length(grid), ncol(samples$values))
  for (k in seq_along(points)) {
    known <- samples$values[rows[[k]], , drop = FALSE]
    values[points[[k]], ] <-
      apply(known, 2, interpolate, times = times[rows[[k]]], at = grid[points[[k]]], method)
  }
  if (!all(is.finite(values[inside, ]))) {
    series_problem("overflow", "The values are too large to resample.")
  }
  values
}

interpolate <- function(x, times, at, method) {
  if (length(x) == 1) {
    rep(x, length(at))
  } else if (method == "linear") {
    stats::approx(times, x, at, rule = 2)$y
  } else {
    stats::spline(times, x, xout = at, method = "natural")$y
  }
}

# `group` counts from 1 and never falls.
group_means <- function(values, group) unname(rowsum(values / tabulate(group)[group], group))

# The bins reach half a sample beyond each end, so that an even series maps onto itself.
bin_means <- function(values, times, n, spacing) {
  sample_width <- (times[length(times)] - times[1]) / (length(times) - 1)
  width <- spacing %||% (sample_width * length(times) / n)
  edge <- times[1] - min(sample_width, width) / 2
  bin <- floor((times - edge) / width + 1e-9) + 1
  if (is.null(spacing)) bin <- pmin(bin, n) else n <- max(bin)
  present <- !is.na(values[, 1])
  bin <- bin[present]
  means <- matrix(NA_real_, n, ncol(values))
  means[unique(bin), ] <- group_means(values[present, , drop = FALSE], bin)
  centres <- edge + (seq_len(n) - 0.5) * width
  list(position = centres, values = means, empty = n - length(unique(bin)))
}

restore_time <- function(numbers, like) {
  if (!is.object(like)) {
    return(numbers)
  }
  origin <- like[which(!is.na(like))[1]]
  offset <- numbers - as.double(origin)
  if (inherits(like, c("yearmonth", "yearquarter", "yearweek"))) offset <- round(offset)
  time <- origin + offset
  if (any(abs(as.double(time) - numbers) > 1e-9 * (1 + abs(numbers)), na.rm = TRUE)) {
    stop_reskmd("time", c(
      "A {.cls {class(like)[1]}} cannot hold the times of this grid.",
      i = "Choose a {.arg spacing} of whole periods, or convert the time with {.fn as.Date}."
    ))
  }
  time
}

report_resampling <- function(set, grids) {
  upsampled <- which(vapply(grids, function(grid) isTRUE(grid$upsampled), logical(1)))
  empty <- vapply(grids, function(grid) grid$empty %||% 0, numeric(1))
  bridged <- vapply(grids, function(grid) grid$bridged %||% 0, numeric(1))
  warn_of_problems(c(
    describe_problems(set),
    upsampled = if (length(upsampled) > 0) {
      paste0(
        "The grid has more points than the series", in_groups(set$keys, upsampled),
        ". Upsampling creates autocorrelation, and can create trends in it."
      )
    },
    interpolated = if (any(bridged > 0)) {
      paste0(
        "A long stretch without samples was filled by interpolation, at ", sum(bridged),
        " of the grid's points", in_groups(set$keys, which(bridged > 0)),
        ". Filling raises autocorrelation; `na = \"omit\"` leaves it missing."
      )
    },
    missing = if (any(empty > 0)) {
      paste0(
        sum(empty), " bins are empty", in_groups(set$keys, which(empty > 0)),
        " and so NA. Use fewer bins, or analyse with `na = \"omit\"`."
      )
    }
  ))
}

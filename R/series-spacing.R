# Adds `periods`, `steps` and `times` to a set. With `as_given`, rows that an even grid skips come
# back as gaps, and other uneven times are kept; without, both get a warning.
add_spacing <- function(set, clock, period, as_given) {
  count <- length(set$rows)
  usable <- which(is_usable(set))
  set$times <- vector("list", count)
  set$steps <- rep(1, count)
  set$periods <- rep(NA_real_, count)
  if (!is.null(set$time_name)) {
    spacings <- read_spacings(set$rows[usable], clock, as_given)
    set$steps[usable] <- vapply(spacings, `[[`, numeric(1), "step")
    set$periods[usable] <- vapply(spacings, `[[`, numeric(1), "period")
    uneven <- !vapply(spacings, `[[`, logical(1), "even")
    if (as_given) {
      set$times[usable] <- lapply(spacings, `[[`, "times")
      set <- insert_skipped(set, usable, spacings)
    } else if (any(uneven)) {
      warn_of_uneven(set, usable[uneven], clock)
    }
  }
  set$period_named <- !is.null(period)
  if (set$period_named) set$periods[] <- as.double(period)
  set
}

read_spacings <- function(rows, clock, as_given) {
  last <- NULL
  lapply(rows, function(rows) {
    position <- take_rows(clock$position, rows)
    # The series of a panel mostly share their times.
    if (!identical(position, last$position)) {
      last <<- list(position = position, spacing = read_spacing(rows, clock, as_given))
    }
    last$spacing
  })
}

read_spacing <- function(rows, clock, as_given) {
  time <- take_rows(clock$dates %||% clock$time, rows)
  position <- if (is.null(clock$dates)) take_rows(clock$position, rows) else as.double(time)
  lattice <- find_lattice(position, time)
  even <- !is.null(lattice) && is.null(lattice$index)
  filled <- as_given && is_well_filled(lattice)
  lattice <- lattice %||% list(step = diff(range(position)) / (length(rows) - 1))
  seasonal <- (even || as_given) && !clock$age
  list(
    even = even, step = lattice$step,
    period = if (seasonal) lattice_period(lattice, time, clock$name, clock$frequency) else NA_real_,
    times = if (!even && !filled) position, index = if (filled) lattice$index,
    skipped = if (filled) skipped_times(lattice, time)
  )
}

# The inserted rows get their times from the end of `set$time`, beyond the input's own.
insert_skipped <- function(set, series, spacings) {
  skipped <- lapply(spacings, `[[`, "skipped")
  before <- length(set$time) + cumsum(lengths(skipped)) - lengths(skipped)
  for (k in which(lengths(skipped) > 0)) {
    i <- series[k]
    index <- spacings[[k]]$index
    source <- match(seq(0, max(index)), index)
    set$values[[i]] <- set$values[[i]][source, , drop = FALSE]
    if (!is.null(set$drivers)) set$drivers[[i]] <- set$drivers[[i]][source, , drop = FALSE]
    set$rows[[i]] <-
      replace(set$rows[[i]][source], is.na(source), before[k] + seq_along(skipped[[k]]))
  }
  if (any(lengths(skipped) > 0)) {
    added <- do.call(c, unname(Filter(length, skipped)))
    set$time[length(set$time) + seq_along(added)] <- added
  }
  set
}

# The indicators count samples, so they assume even spacing.
warn_of_uneven <- function(set, uneven, clock) {
  time <- clock$dates %||% clock$time
  position <- as.double(clock$dates %||% clock$position)
  gaps <- range(unlist(lapply(set$rows[uneven], function(rows) diff(position[rows]))))
  gaps <- vapply(gaps, format_gap, character(1), time = time)
  warn_reskmd("uneven", c(
    "{.field {clock$name}} is unevenly spaced{in_groups(set$keys, uneven)}: its gaps run from
     {gaps[1]} to {gaps[2]}.",
    i = "The samples are taken as even. {.fn regularise} puts them on a grid; with
         {.code na = \"omit\"} it leaves skipped times as gaps."
  ))
}

format_gap <- function(gap, time) {
  unit <- if (inherits(time, "Date")) {
    "days"
  } else if (inherits(time, "POSIXct")) {
    "seconds"
  } else if (inherits(time, "difftime")) {
    units(time)
  }
  paste(c(format(gap, digits = 6, scientific = 6), unit), collapse = " ")
}

is_even <- function(rows, clock) {
  time <- take_rows(clock$dates %||% clock$time, rows)
  position <- if (is.null(clock$dates)) take_rows(clock$position, rows) else as.double(time)
  lattice <- find_lattice(position, time)
  !is.null(lattice) && is.null(lattice$index)
}

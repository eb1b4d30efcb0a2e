# A table's `time` as given, and its `position`: a number that rises towards the present.
# Numbers such as 20180131 also get the `dates` that they spell.
read_clock <- function(table, groups, age) {
  if (!is.null(age)) check_flag(age)
  if (is.null(table$time)) {
    return(row_clock(table, groups, age))
  }
  time <- table$data[[table$time]]
  if (inherits(time, "POSIXlt")) time <- as.POSIXct(time)
  check_time_class(time, table$time, table$data)
  check_direction(time, table$time, age)
  if (is.null(oldClass(time))) time <- as.vector(time)
  position <- if (isTRUE(age)) -as.double(time) else as.double(time)
  list(
    time = time, position = position, name = table$time, age = isTRUE(age),
    data = table$data, frequency = table$frequency, dates = if (!isTRUE(age)) stamp_dates(time)
  )
}

check_direction <- function(time, name, age) {
  countable <- !inherits(time, c("Date", "POSIXct"))
  if (is.null(age) && countable && (is_named_like_age(name) || is_named_like_depth(name))) {
    stop_reskmd("age", c(
      "{.field {name}} is named like {if (is_named_like_age(name)) 'an age' else 'a depth'}, so the
       direction of time is unclear.",
      i = "Use {.code age = TRUE} if larger values are older, or {.code age = FALSE} if not."
    ))
  }
  if (isTRUE(age) && !countable) {
    stop_reskmd("age", "{.code age = TRUE} does not apply to the dates in {.field {name}}.")
  }
}

row_clock <- function(table, groups, age) {
  if (isTRUE(age)) stop_reskmd("age", "{.code age = TRUE} needs a {.arg time} column.")
  time <- seq_len(nrow(table$data))
  if (length(groups) > 1) time[unlist(groups)] <- sequence(lengths(groups))
  if (is.null(age)) warn_if_rows_run_backwards(table, groups[[1]])
  list(time = time, position = time, name = "row", age = FALSE)
}

# With no `time` the rows are taken as they come, which another column may show to be wrong.
warn_if_rows_run_backwards <- function(table, rows) {
  for (name in setdiff(names(table$data), c(table$value, table$by, table$driver))) {
    column <- table$data[[name]]
    if (names_several_series(column[rows], name)) {
      return(warn_reskmd("row_order", c(
        "The rows are taken as one series, but {.field {name}} suggests that they are several.",
        i = "Pass it as {.arg by}, or confirm that they are one with {.code age = FALSE}."
      )))
    }
    if (is_time(column) && runs_backwards(column[rows], name)) {
      return(warn_reskmd("row_order", c(
        "The rows are taken as oldest first, but {.field {name}} suggests that they are not.",
        i = "Pass it as {.arg time}, or confirm the order with {.code age = FALSE}."
      )))
    }
  }
}

# A label such as `site`, with a few values that each have many rows.
names_several_series <- function(column, name) {
  has_word(name, "id|site|station|lake|plot|core|species") &&
    (is.character(column) || is.factor(column)) &&
    vctrs::vec_unique_count(column) %in% seq_len(length(column) %/% 10)[-1]
}

runs_backwards <- function(column, name) {
  numbers <- as.double(column)
  if (is_dated(column) || tolower(name) %in% c("time", "year")) {
    is.unsorted(numbers, na.rm = TRUE)
  } else if (is_named_like_age(name)) {
    is.unsorted(-numbers, na.rm = TRUE)
  } else {
    # A depth may be one more measurement, but one that only ever grows runs down a core.
    is_named_like_depth(name) && !is.unsorted(numbers, na.rm = TRUE) &&
      is.unsorted(-numbers, na.rm = TRUE)
  }
}

is_time <- function(time) {
  classes <- c(
    "Date", "POSIXct", "difftime", "yearmon", "yearqtr", "yearmonth", "yearquarter", "yearweek"
  )
  (is.numeric(time) || inherits(time, classes)) && NCOL(time) == 1
}

check_time_class <- function(time, name, data) {
  if (!is_time(time)) {
    advice <- split_time_advice(data, name)
    stop_reskmd("time", c(
      "{.field {name}} must hold numbers, dates or times, not {.cls {class(time)[1]}}.",
      i = if (is.null(advice) && time_part(time, name) == "clock") {
        "Join it to its date, or make it a duration with {.fn as.difftime}."
      } else if (is.null(advice) && is.factor(time)) {
        "Convert its labels, as in {.code as.numeric(as.character())}, or with {.fn as.Date}."
      } else if (is.null(advice)) {
        "Convert it with {.fn as.Date}, {.fn as.POSIXct} or {.fn as.numeric}."
      } else {
        "{advice}"
      }
    ))
  }
}

is_named_like_age <- function(name) {
  has_word(name, paste0(
    "(ice|gas|cal|model)?ages?|ago|(cal)?(k?yrs?|ka|years?)?(bp|b2k)|[km](a|y|ya|yrs?)|bce?|",
    "before[^a-z]*present"
  ))
}

# With the drillers' scales: metres below the sea or lake floor, and composite depths.
is_named_like_depth <- function(name) {
  has_word(name, "[a-z]*depths?(c?m|mm)?|c?mb[sl]f|[ar]?mcd|c?csf|tiefe|profondeur|profundidad")
}

has_word <- function(name, words) {
  spaced <- gsub("([a-z])([A-Z])", "\\1 \\2", name, useBytes = TRUE)
  grepl(sprintf("(^|[^a-z])(%s)([^a-z]|$)", words), spaced, ignore.case = TRUE, useBytes = TRUE)
}

check_distinct_times <- function(rows, clock) {
  position <- take_rows(clock$position, rows)
  if (is.unsorted(position, strictly = TRUE)) {
    repeats <- rows[duplicated(position)]
    repeats <- as.character(clock$time[repeats])
    advice <- split_time_advice(vctrs::vec_slice(clock$data, rows), clock$name, distinct = TRUE)
    series_problem("repeated_time", c(
      "{.field {clock$name}} has {length(repeats)} repeated time{?s}:
       {list_some(unique(repeats))}.",
      i = if (is.null(advice)) {
        "Separate series with {.arg by}, or average the repeats with
         {.code regularise(method = \"none\")}."
      } else {
        "{advice}"
      }
    ))
  }
}

# The position of the transition for each row, or NULL.
transition_positions <- function(transition, data, clock) {
  if (rlang::quo_is_null(transition)) {
    return(NULL)
  }
  at <- tryCatch(rlang::eval_tidy(transition, data), error = function(error) {
    stop_reskmd("column", "{.arg transition} must be a time or a column.", parent = error)
  })
  if (is.null(at)) {
    return(NULL)
  }
  if (rlang::is_string(at, names(data))) at <- data[[at]]
  if (is.character(at) && inherits(clock$time, c("Date", "POSIXct"))) at <- iso_days(at)
  at <- as_time_like(at, clock$time)
  if (is.null(at) || !length(at) %in% c(1, nrow(data))) {
    stop_reskmd("argument", "{.arg transition} must be one time of class
                             {.cls {class(clock$time)[1]}}, or a column of them.")
  }
  rep_len(as.double(at), nrow(data)) * if (clock$age) -1 else 1
}

# Text such as "2020-08-01" as dates. Any other text stays as it is.
iso_days <- function(text) {
  days <- as.Date(text, format = "%Y-%m-%d")
  if (identical(format(days), unname(text))) days else text
}

# `at` on the scale of `time`, or NULL if the two cannot be compared.
as_time_like <- function(at, time) {
  if (is.logical(at) && all(is.na(at))) {
    at
  } else if (inherits(time, "difftime") && inherits(at, "difftime")) {
    as.double(at, units = units(time))
  } else if (inherits(time, "POSIXct") && inherits(at, "Date")) {
    as.POSIXct(format(at), tz = attr(time, "tzone")[1] %||% "")
  } else if (is_time(at) && identical(oldClass(at), oldClass(time))) {
    at
  }
}

series_transition <- function(cut) {
  cut <- unique(cut[!is.na(cut)])
  if (length(cut) > 1) {
    series_problem("argument", "{.arg transition} must be one time a series, not {length(cut)}.")
  }
  if (length(cut) == 0) Inf else cut
}

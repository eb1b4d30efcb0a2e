# Brings every class of input to one form: a plain tibble `data`, and the names of its `value`,
# `time`, `by` and `driver` columns. A `ts` also gives its `frequency`, and a grid its `grid`.
as_series_table <- function(data, value, time, by, driver = rlang::quo(NULL)) {
  if (is_grid(data)) {
    source <- add_driver(grid_source(data, value, time, by), NULL, driver)
    return(c(source, list(value = cell_names(source$grid$cell), by = character())))
  }
  source <- if (is.data.frame(data)) frame_source(data) else array_source(data)
  source <- add_driver(source, data, driver)
  table <- source$data
  if (nrow(table) == 0) {
    stop_reskmd("too_short", "{.arg data} has no rows, so {.field {names(table)}} {?is/are} empty.")
  }
  by <- unique(c(source$by, group_columns(if (is.data.frame(data)) data else table, by)))
  time <- if (rlang::quo_is_null(time)) source$time else select_time(table, time)
  value <- if (rlang::quo_is_null(value)) {
    default_channels(table, c(time, by, source$time, source$driver), is.data.frame(data))
  } else {
    select_columns(table, value, "value")
  }
  check_roles(value, time, by, source$driver)
  warn_if_months(value)
  list(
    data = table, value = value, time = time, by = by, driver = source$driver,
    frequency = if (identical(time, source$time)) source$frequency
  )
}

frame_source <- function(data) {
  if (!inherits(data, "tbl_ts")) {
    return(list(data = plain_tibble(data)))
  }
  keys <- setdiff(names(attr(data, "key")), ".rows")
  list(data = plain_tibble(data), time = as.vector(attr(data, "index")), by = keys)
}

array_source <- function(data) {
  time <- frequency <- NULL
  if (inherits(data, "zoo")) {
    rlang::check_installed(if (inherits(data, "xts")) "xts" else "zoo")
    time <- zoo::index(data)
    attr(time, "tclass") <- NULL
    if (inherits(time, "Date")) attr(time, "tzone") <- NULL
    if (!is.object(time)) frequency <- attr(data, "frequency")
    data <- zoo::coredata(data)
  } else if (stats::is.ts(data)) {
    time <- as.vector(stats::time(data))
    frequency <- stats::frequency(data)
    data <- unclass(data)
  }
  if (rlang::is_string(data)) {
    stop_reskmd("value", c(
      "{.arg data} must hold numbers, not the text {.val {data}}.",
      i = "If it is the path of a table, read that with {.fn read_series} first."
    ))
  }
  if (is.null(data) || !is.atomic(data) || length(dim(data)) > 2) {
    stop_argument("data", "a data frame, numeric vector, matrix, time series or grid", data)
  }
  columns <- array_columns(data)
  if (is.null(time)) {
    return(list(data = plain_tibble(columns)))
  }
  time_name <- make.unique(c(names(columns), "time"))[length(columns) + 1]
  columns[[time_name]] <- time
  list(data = plain_tibble(columns), time = time_name, frequency = frequency)
}

array_columns <- function(data) {
  if (!is.matrix(data)) {
    return(list(x = data))
  }
  columns <- lapply(seq_len(ncol(data)), function(j) data[, j])
  names(columns) <- channel_names(colnames(data), "x", ncol(data))
  columns
}

channel_names <- function(given, stem, count) {
  fallback <- if (count == 1) stem else sprintf("%s%d", stem, seq_len(count))
  if (is.null(given)) fallback else make.unique(ifelse(is.na(given) | given == "", fallback, given))
}

# Every column of a matrix is a channel, but a data frame must leave only one choice.
default_channels <- function(table, taken, is_frame) {
  free <- names(table)[!names(table) %in% taken]
  numeric <- free[vapply(as.list(table)[free], is.numeric, logical(1))]
  candidates <- if (is_frame && length(numeric) > 0) numeric else free
  bookkeeping <- tolower(candidates) %in% c("id", "time")
  if (!any(bookkeeping) && (length(candidates) == 1 || !is_frame)) {
    return(candidates)
  }
  stop_reskmd("column", c(
    "Choose the column to analyse with {.arg value}.",
    i = if (length(numeric) > 0) "The numeric column{?s} {?is/are} {.field {numeric}}.",
    i = if (length(numeric) == 0) "No column beside the time and the groups is numeric.",
    i = months_advice(free)
  ))
}

check_roles <- function(value, time, by, driver = NULL) {
  if (length(value) == 0) stop_reskmd("column", "{.arg value} must choose at least one column.")
  roles <- c(value, time, by, driver)
  if (anyDuplicated(roles)) {
    stop_reskmd("column", "{.field {unique(roles[duplicated(roles)])}} can be only one of
                           {.arg value}, {.arg time}, {.arg by} and {.arg driver}.")
  }
}

# The chosen columns as one double matrix. A matrix column gives a channel for each of its own.
channel_matrix <- function(table, names) {
  columns <- .subset(table, match(names, names(table)))
  # Thousands of plain columns, as a field has, are joined in one pass.
  if (length(columns) > 1 && all(vapply(columns, is_plain_numeric, logical(1)))) {
    values <- as.double(unlist(columns, use.names = FALSE))
    dim(values) <- c(length(columns[[1]]), length(columns))
    dimnames(values) <- list(NULL, names)
    return(values)
  }
  parts <- .mapply(function(column, name) {
    check_numeric_column(column, name)
    # Unlike matrix(), this shares the column's memory.
    structure(
      as.double(column),
      dim = c(NROW(column), NCOL(column)),
      dimnames = list(NULL, channel_names(NULL, name, NCOL(column)))
    )
  }, list(columns, names), NULL)
  if (length(parts) == 1) parts[[1]] else do.call(cbind, parts)
}

is_plain_numeric <- function(column) is.numeric(column) && is.null(attributes(column))

check_numeric_column <- function(column, name) {
  if (is.numeric(column) && length(dim(column)) <= 2 && length(column) > 0) {
    return(invisible())
  }
  text <- is.character(column) || is.factor(column)
  cells <- if (text) stats::na.omit(as.character(column))
  words <- cells[is.na(suppressWarnings(as.numeric(cells)))]
  stop_reskmd("value", c(
    "{.field {name}} must be numeric, not {.cls {class(column)[1]}}.",
    i = if (length(words) == 0 && length(cells) > 0) {
      "It holds numbers stored as text: convert it, or use {.fn read_series}."
    } else if (length(words) < length(cells)) {
      "It holds numbers, but also {.val {utils::head(unique(words), 3)}}. Replace such text, or name
       it in the {.arg na_codes} of {.fn read_series}."
    }
  ))
}

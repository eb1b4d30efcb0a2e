# A driver is a measured forcing. It travels beside the values, row for row.

# Adds `driver`, the names of the driver's columns, to the `source` of a series. Beside an array the
# driver may be a vector or matrix of its own, which then joins the table.
add_driver <- function(source, data, driver) {
  if (rlang::quo_is_null(driver)) {
    return(source)
  }
  given <- if (!is.data.frame(data)) outside_driver(driver, colnames(data))
  if (is.null(given)) {
    chosen <- select_columns(source$data, driver, "driver")
    source$driver <- if (length(chosen) > 0) chosen
    return(source)
  }
  if (is.null(given$value)) {
    return(source)
  }
  columns <- driver_columns(given$value, source, rlang::quo_get_expr(driver))
  taken <- names(source$data)
  source$driver <- make.unique(c(taken, names(columns)))[-seq_along(taken)]
  source$data <- plain_tibble(c(source$data, rlang::set_names(columns, source$driver)))
  source
}

# The driver's own `value`, or NULL if it chooses among the `columns` of a matrix.
outside_driver <- function(driver, columns) {
  expression <- rlang::quo_get_expr(driver)
  if (is.symbol(expression) && as.character(expression) %in% columns) {
    return(NULL)
  }
  given <- tryCatch(list(value = rlang::eval_tidy(driver)), error = function(error) NULL)
  chooses <- is.character(given$value) || length(given$value) %in% seq_along(columns)
  if (!chooses) given
}

driver_columns <- function(value, source, expression) {
  if (!is.data.frame(value) && !(is.numeric(value) && length(dim(value)) <= 2)) {
    stop_argument("driver", "a numeric vector or matrix, or columns of the data", value)
  }
  own <- if (is.data.frame(value)) list(data = plain_tibble(value)) else array_source(value)
  if (nrow(own$data) != nrow(source$data)) {
    stop_reskmd("driver", c(
      "{.arg driver} has {nrow(own$data)} sample{?s}, but {.arg data} has {nrow(source$data)}.",
      i = "Give it one value for each sample."
    ))
  }
  if (!is.null(own$time) && !is.null(source$time)) {
    check_same_times(own$data[[own$time]], source$data[[source$time]])
  }
  columns <- as.list(own$data)[setdiff(names(own$data), own$time)]
  stem <- if (is.symbol(expression)) as.character(expression) else "driver"
  rlang::set_names(columns, channel_names(colnames(value), stem, length(columns)))
}

check_same_times <- function(own, time) {
  slack <- 1e-3 * diff(range(as.double(time))) / length(time)
  if (!isTRUE(all(abs(as.double(own) - as.double(time)) <= slack))) {
    stop_reskmd("driver", c(
      "{.arg driver} is measured at other times than {.arg data}.",
      i = "Bring it to the times of the series first."
    ))
  }
}

# `present` and `driven` mark the rows with every value, and with every driver.
check_driver_cover <- function(present, driven, names, na) {
  shared <- sum(present & driven)
  covered <- if (na == "interpolate" && shared > 0) {
    sum(present[min(which(driven)):max(which(driven))])
  } else {
    shared
  }
  if (2 * covered < sum(present)) {
    series_problem("driver", c(
      "The {.arg driver} {.field {names}} is known at only {shared} of the {sum(present)} samples:
       it is mostly missing, or measured at other times.",
      i = "Bring it to the times of the series first, as its total or mean since the last sample."
    ))
  }
}

treat_driver_gaps <- function(drivers, rows, clock, names, na) {
  if (na == "error") {
    series_problem("missing", c(
      "The {.arg driver} {.field {names[colSums(is.na(drivers)) > 0]}} {?is/are} missing in
       {list_rows(rows[rowSums(is.na(drivers)) > 0])}.",
      i = "Use {.code na = \"omit\"} to compute across gaps, or {.code na = \"interpolate\"}."
    ))
  }
  treat_gaps(drivers, rows, clock, names, na)
}

# The quosure of the call's `driver`, or else of the one that its indicators name.
choose_driver <- function(driver, indicators) {
  named <- c(list(driver), lapply(unname(indicators), `[[`, "driver"))
  named <- Filter(function(one) rlang::is_quosure(one) && !rlang::quo_is_null(one), named)
  labels <- unique(vapply(named, function(one) gsub('"', "", rlang::quo_text(one)), character(1)))
  if (length(labels) > 1) {
    stop_reskmd("argument", c(
      "One call can have only one {.arg driver}, not {.code {labels}}.",
      i = "Name it once. It applies to every Koopman indicator of the call."
    ))
  }
  koopman <- Filter(function(one) inherits(one, "reskmd_koopman"), indicators)
  if (rlang::quo_is_null(driver) && length(named) > 0 && length(named) < length(koopman)) {
    stop_reskmd("argument", c(
      "Only some Koopman indicators name the {.arg driver}, but it would apply to all of them.",
      i = "To compare with and without it, make two calls. Otherwise give it to the call itself."
    ))
  }
  if (length(named) > 0) named[[1]] else driver
}

# A quosure holds its whole environment, which no saved result should.
without_drivers <- function(indicators) {
  lapply(indicators, function(indicator) {
    indicator[["driver"]] <- NULL
    indicator
  })
}

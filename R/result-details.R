# What a result's methods may read beyond its columns.

# The fields of `about` that hold for all the present rows. A field does not if bound results differ
# in it, if some rows are from no result, or if it is a list, so data behind the rows, and their
# numbers were edited. Reading such a field is an error, or gives NULL if not `strict`.
about <- function(result, strict = TRUE) {
  state <- result_state(result)
  ledger <- current_ledger(result)
  if (is.null(ledger)) {
    return(list(by = state$by))
  }
  abouts <- lapply(ledger$sources, `[[`, "about")
  lost <- lost_fields(ledger, abouts)
  shared <- abouts[[1]]
  shared[names(lost)] <- NULL
  shared$by <- state$by
  shared$header <- common_header(ledger, abouts)
  if ("time_name" %in% names(lost) || any(was_edited(ledger$origin, "time"))) {
    shared$time_name <- "time"
  }
  ages <- unique(row_ages(ledger))
  if (!is.null(abouts[[1]][["age"]]) && length(ages) > 0) {
    shared$age <- if (length(ages) == 1 && !is.na(ages)) ages
    lost[["age"]] <- "ages"
  }
  lost <- lost[setdiff(names(lost), c(names(shared), "header"))]
  if (strict && length(lost) > 0) structure(shared, class = "reskmd_about", lost = lost) else shared
}

# For each field that does not hold for all rows, why.
lost_fields <- function(ledger, abouts) {
  fields <- unique(unlist(lapply(abouts, names)))
  foreign <- anyNA(ledger$origin$source)
  edited <- any(was_edited(ledger$origin))
  causes <- vapply(fields, function(name) {
    values <- lapply(abouts, `[[`, name)
    if (foreign) {
      "foreign"
    } else if (!all(vapply(values, identical, logical(1), values[[1]]))) {
      "bound"
    } else if (edited && is.list(values[[1]])) {
      "edited"
    } else {
      NA_character_
    }
  }, character(1))
  causes[!is.na(causes)]
}

common_header <- function(ledger, abouts) {
  common <- function(a, b) a[paste(names(a), a) %in% paste(names(b), b)]
  if (!anyNA(ledger$origin$source)) Reduce(common, lapply(abouts, `[[`, "header"))
}

#' @export
`[[.reskmd_about` <- function(x, name, ...) {
  cause <- attr(x, "lost")[name]
  if (!is.na(cause)) stop_lost_details(cause)
  .subset2(x, name)
}

#' @export
`$.reskmd_about` <- function(x, name) x[[name]]

stop_lost_details <- function(cause) {
  stop_reskmd("details", switch(cause,
    bound = c(
      "This needs the rows of one result, but they come from several that differ.",
      i = "Filter to the rows of one, or do this before binding them."
    ),
    foreign = c(
      "This needs the data behind each row, but some rows were added from a plain table.",
      i = "Filter them out, or do this before adding them."
    ),
    edited = c(
      "This needs the data behind the result, which no longer fit its edited columns.",
      i = "Do this before editing, or put the new values in a new column."
    ),
    ages = c(
      "It is no longer clear whether {.field time} runs forwards or backwards in all rows.",
      i = "Do this before editing {.field time}, or binding results on ages to others."
    )
  ))
}

# For each row, its element of the list `about[[name]]`, which had one for each row as made. It is
# NULL if the row is from no result, or if a needed column not in `despite` was edited in that row.
row_details <- function(result, name, despite = NULL) {
  find_details(result, despite, function(about, origin) about[[name]][origin$row])
}

# The same, where the list had an element for each series, in the order of their first rows.
series_details <- function(result, name, despite = NULL) {
  find_details(result, despite, function(about, origin) about[[name]][origin$series])
}

# `pick` takes one call's `about` and the origins of some of its rows, and lists their details.
find_details <- function(result, despite, pick) {
  details <- vector("list", nrow(result))
  ledger <- current_ledger(result)
  if (is.null(ledger)) {
    return(details)
  }
  origin <- ledger$origin
  intact <- which(!was_edited(origin, setdiff(result_state(result)$needs, despite)))
  for (rows in split(intact, origin$source[intact])) {
    source <- ledger$sources[[origin$source[rows[1]]]]
    found <- pick(source$about, vctrs::vec_slice(origin, rows))
    if (!is.null(found)) details[rows] <- found
  }
  details
}

# For each row of a ledger, whether its `time` now counts backwards; NA if that is not known.
row_ages <- function(ledger) {
  made <- vapply(ledger$sources, function(source) isTRUE(source$about[["age"]]), logical(1))
  xor(made[ledger$origin$source], ledger$origin$reversed)
}

# The columns that tell a result's series apart: `by`, those that the user has put before the
# column `first`, as bind_rows(.id = ) does, and those that label the results that were bound.
series_columns <- function(result, first) {
  state <- result_state(result)
  ledger <- current_ledger(result)
  made <- c(state$needs, unlist(lapply(ledger$sources, `[[`, "columns")))
  leading <- names(result)[seq_len(match(first, names(result), 1) - 1)]
  labels <- if (length(ledger$sources) > 1) {
    added <- setdiff(names(ledger$seen), c(made, leading, state$by))
    binding_labels(ledger, c(setdiff(leading, made), state$by), added)
  }
  c(labels, setdiff(leading, c(made, state$by)), intersect(state$by, names(result)))
}

# Those `added` columns that have one value for each call, and part calls that the `keys` do not.
binding_labels <- function(ledger, keys, added) {
  count <- function(names, ...) {
    columns <- c(as.list(ledger$seen)[intersect(names, names(ledger$seen))], list(...))
    if (length(columns) == 0) 1 else vctrs::vec_unique_count(vctrs::new_data_frame(columns))
  }
  source <- ledger$origin$source
  labels <- character()
  for (name in added) {
    constant <- count(name, source) == vctrs::vec_unique_count(source)
    if (constant && count(c(keys, labels, name)) > count(c(keys, labels))) labels <- c(labels, name)
  }
  labels
}

# For plots in which two rows with the same `columns` would hide or add to each other.
check_distinct_rows <- function(result, columns) {
  if (vctrs::vec_duplicate_any(plain_tibble(result)[columns])) {
    stop_reskmd("details", c(
      "Several rows have the same {.field {columns}}, and cannot be drawn apart.",
      i = "Filter to the rows of one result, or plot before binding them."
    ))
  }
}

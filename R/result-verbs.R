# Base, dplyr and vctrs verbs on results. Each does its work on the tibble beneath, and then brings
# the ledger up to date in one of three ways: rows were picked, edited in place, or pooled.

# `data` as a result like `template`, or as a plain tibble if it lacks what such a result needs.
restore_result <- function(data, template, state = result_state(template)) {
  if (!is.data.frame(data)) {
    return(data)
  }
  whole <- length(state$needs) > 0 && all(state$needs %in% names(data)) &&
    all(vapply(as.list(data)[state$numbers], holds_numbers, logical(1)))
  if (whole) dress_result(data, result_classes(template), state) else plain_result(data, state)
}

# A plain table keeps nothing of a result, unless it still looks like signals and its times may be
# ages: ews_trend() would take those, once sorted, to run forwards.
plain_result <- function(data, state) {
  data <- undress_result(data)
  on_ages <- function(ledger) "time" %in% names(ledger$seen) && !all(row_ages(ledger) %in% FALSE)
  like_signals <- all(c("time", "indicator", "value") %in% names(data))
  if (like_signals && any(vapply(state$ledgers, on_ages, logical(1)))) {
    attr(data, "reskmd_state") <- state
  }
  data
}

# The state of `template` for other rows: those numbered `rows`, if the verb has said which.
picked_state <- function(data, template, rows = NULL, state = result_state(template)) {
  if (is.data.frame(data) && length(state$ledgers) > 0) {
    if (!is.null(rows)) state$ledgers <- list(slice_ledger(current_ledger(template), rows))
    state$ledgers <- list(align_ledgers(state$ledgers, data))
  }
  state
}

edited_state <- function(data, template) {
  state <- result_state(template)
  if (length(state$ledgers) == 0 || nrow(data) != nrow(template)) {
    return(picked_state(data, template))
  }
  state$ledgers <- list(edit_ledger(current_ledger(template), data, state))
  state
}

pooled_state <- function(states) {
  all <- function(name) do.call(c, lapply(unname(states), `[[`, name))
  list(
    needs = unique(all("needs")), by = unique(all("by")), numbers = unique(all("numbers")),
    ledgers = all("ledgers")
  )
}

after_picking <- function(data, template, ...) {
  restore_result(data, template, picked_state(data, template, ...))
}

after_editing <- function(data, template) {
  restore_result(data, template, edited_state(data, template))
}

# `data` has rows from the `parts`. Those of another class than the first have nothing to add.
after_pooling <- function(data, parts) {
  kin <- Filter(function(part) identical(class(part)[1], class(parts[[1]])[1]), parts)
  after_picking(data, parts[[1]], state = pooled_state(lapply(kin, result_state)))
}

row_numbers <- function(x, i) if (is.numeric(i) || is.logical(i)) seq_len(nrow(x))[i]

#' @export
`[.reskmd_result` <- function(x, i, j, ..., drop) {
  data <- NextMethod()
  picks_rows <- !missing(i) && nargs() + missing(drop) > 3
  after_picking(data, x, if (picks_rows) row_numbers(x, i))
}

#' @export
`[<-.reskmd_result` <- function(x, ..., value) {
  data <- NextMethod()
  whole_rows <- inherits(value, class(x)[1]) && ncol(value) == ncol(x)
  if (whole_rows) after_pooling(data, list(x, value)) else after_editing(data, x)
}

#' @export
`$<-.reskmd_result` <- function(x, name, value) after_editing(NextMethod(), x) # nolint

#' @export
`[[<-.reskmd_result` <- function(x, ..., value) after_editing(NextMethod(), x)

#' @export
`names<-.reskmd_result` <- function(x, value) {
  data <- NextMethod()
  state <- picked_state(x, x)
  renamed <- function(names) names(data)[match(names, names(x))]
  measured <- setdiff(state$needs, state$by)
  if (!identical(renamed(measured), measured) || anyDuplicated(names(data))) {
    return(undress_result(data))
  }
  state[c("needs", "by")] <- list(renamed(state$needs), renamed(state$by))
  if (length(state$ledgers) > 0) state$ledgers[[1]]$seen <- flat_columns(data)
  restore_result(data, x, state)
}

#' @export
rbind.reskmd_result <- function(...) {
  parts <- list(...)
  results <- vapply(parts, inherits, logical(1), "reskmd_result")
  data <- do.call(rbind, replace(parts, results, lapply(parts[results], undress_result)))
  if (tibble::is_tibble(data)) after_pooling(data, parts[results]) else data
}

#' @export
cbind.reskmd_result <- function(...) {
  result <- Find(function(part) inherits(part, "reskmd_result"), list(...))
  if (inherits(result, "grouped_df")) {
    return(dplyr::bind_cols(...))
  }
  plain_result(cbind.data.frame(...), result_state(result))
}

# These two give data frames. The state goes along, as merge() may sort ages the wrong way round.
#' @export
merge.reskmd_result <- function(x, y, ...) {
  data <- merge(as.data.frame(undress_result(x)), y, ...)
  structure(data, reskmd_state = picked_state(data, x))
}

#' @export
transform.reskmd_result <- function(`_data`, ...) { # nolint
  data <- NextMethod()
  structure(undress_result(data), reskmd_state = edited_state(data, `_data`))
}

# nolint start: object_name_linter, object_length_linter.

#' @exportS3Method dplyr::dplyr_row_slice
dplyr_row_slice.reskmd_result <- function(data, i, ...) {
  after_picking(dplyr::dplyr_row_slice(undress_result(data), i, ...), data, row_numbers(data, i))
}

#' @exportS3Method dplyr::dplyr_col_modify
dplyr_col_modify.reskmd_result <- function(data, cols) {
  after_editing(dplyr::dplyr_col_modify(undress_result(data), cols), data)
}

#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.reskmd_result <- function(data, template) {
  state <- result_state(template)
  bound <- last_binding$state
  last_binding$state <- NULL
  if (identical(bound$ledgers[1], state$ledgers[1]) && all(bound$needs %in% names(data))) {
    state <- bound %||% state
  }
  after_picking(dplyr::dplyr_reconstruct(data, undress_result(template)), template, state = state)
}

#' @exportS3Method dplyr::group_by
group_by.reskmd_result <- function(.data, ...) after_editing(NextMethod(), .data)

#' @exportS3Method dplyr::ungroup
ungroup.reskmd_result <- function(x, ...) after_editing(NextMethod(), x)

#' @exportS3Method dplyr::rowwise
rowwise.reskmd_result <- function(data, ...) after_editing(NextMethod(), data)

#' @exportS3Method dplyr::summarise
summarise.reskmd_result <- function(.data, ...) plain_result(NextMethod(), result_state(.data))

#' @exportS3Method dplyr::group_modify
group_modify.reskmd_result <- function(.data, .f, ..., .keep = FALSE) {
  data <- dplyr::group_modify(undress_result(.data), .f, ..., .keep = .keep)
  plain_result(data, result_state(.data))
}

# vctrs restores prototypes and half-filled tables too, so ledgers are left as they are until read.
#' @exportS3Method vctrs::vec_restore
vec_restore.reskmd_result <- function(x, to, ...) {
  data <- vctrs::vec_restore(x, undress_result(to))
  if (length(data) == 0) empty_like(data, to) else restore_result(data, to)
}

# vec_cbind(), and so vec_rbind(.names_to = ), takes the class from a table without columns.
#' @exportS3Method vctrs::vec_cbind_frame_ptype
vec_cbind_frame_ptype.reskmd_result <- function(x, ...) empty_like(undress_result(x)[0], x)

# nolint end

empty_like <- function(data, template) {
  dress_result(data, result_classes(template), result_state(template))
}

# bind_rows() binds with vctrs, strips the attributes, and shows dplyr_reconstruct() only its first
# table. The state of the others waits here for that moment. One left by another call does no harm,
# as rows are recognised by their contents.
last_binding <- new.env(parent = emptyenv())

common_result <- function(x, y, ...) {
  state <- pooled_state(list(result_state(x), result_state(y)))
  last_binding$state <- state
  restore_result(vctrs::vec_ptype2(undress_result(x), undress_result(y), ...), x, state)
}

cast_result <- function(x, to, ...) {
  restore_result(vctrs::vec_cast(undress_result(x), undress_result(to), ...), x)
}

# Every result but a summary has a plot of its own.
all_result_classes <- function() {
  plots <- ls(topenv(), pattern = "^autoplot[.]reskmd_")
  plotted <- sub("autoplot.", "", plots, fixed = TRUE)
  c(setdiff(plotted, c("reskmd_monitor", "reskmd_result")), "reskmd_map_summary")
}

# vctrs looks for these two methods under a table's first class only.
.onLoad <- function(libname, pkgname) {
  for (class in all_result_classes()) {
    pair <- paste(class, class, sep = ".")
    registerS3method("vec_ptype2", pair, common_result, asNamespace("vctrs"))
    registerS3method("vec_cast", pair, cast_result, asNamespace("vctrs"))
  }
}

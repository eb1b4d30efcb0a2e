# A ledger says where each row of a result came from:
#   sources  for each call that made some rows, its `about`, its `columns` and a `checksum`
#   seen     the table as it stood when the ledger was last brought up to date
#   origin   for each row of that: its `source`, its `row` and `series` in what that call made,
#            whether the order of `time` was `reversed` since, and which columns were edited
# Rows are recognised by their contents. So a verb that copies attributes and knows nothing of
# ledgers can lose a row's origin, but cannot give it another's.

new_ledger <- function(data, about) {
  seen <- flat_columns(data)
  size <- nrow(seen)
  origin <- vctrs::new_data_frame(list(
    source = rep(1L, size), row = seq_len(size),
    series = as.vector(vctrs::vec_group_id(seen[intersect(about[["by"]], names(seen))])),
    reversed = logical(size)
  ))
  # It tells apart calls with the same settings, and is the same whenever a call is repeated.
  checksum <- sum(vapply(seen, function(x) {
    if (is.double(x)) sum(unclass(x)[is.finite(x)]) else 0
  }, numeric(1)))
  source <- list(about = about, columns = setdiff(names(data), about[["by"]]), checksum = checksum)
  list(sources = list(source), seen = seen, origin = origin)
}

flat_columns <- function(data) {
  columns <- as.list(data)
  flat <- vapply(columns, function(x) is.atomic(x) && is.null(dim(x)), logical(1))
  named <- !duplicated(names(columns)) & !names(columns) %in% c("", NA)
  vctrs::new_data_frame(columns[flat & named], n = nrow(data))
}

current_ledger <- function(x) align_ledgers(result_state(x)$ledgers, x)

# One ledger for the rows of `data`, from ledgers that may know them.
align_ledgers <- function(ledgers, data) {
  if (length(ledgers) == 0) {
    return(NULL)
  }
  ledger <- pool_ledgers(ledgers)
  seen <- flat_columns(data)
  if (!same_rows(seen, ledger$seen)) {
    ledger <- slice_ledger(ledger, find_rows(seen, ledger))
  }
  ledger$seen <- seen
  ledger
}

# Calls that have no row left are forgotten, unless none has.
slice_ledger <- function(ledger, rows) {
  origin <- vctrs::vec_slice(ledger$origin, rows)
  used <- which(tabulate(origin$source, length(ledger$sources)) > 0)
  if (length(used) == 0) used <- seq_along(ledger$sources)
  origin$source <- match(origin$source, used)
  list(sources = ledger$sources[used], seen = vctrs::vec_slice(ledger$seen, rows), origin = origin)
}

# The ledger of the tables one below the other.
pool_ledgers <- function(ledgers) {
  if (length(ledgers) == 1) {
    return(ledgers[[1]])
  }
  part <- function(name) lapply(ledgers, `[[`, name)
  sources <- unlist(part("sources"), recursive = FALSE)
  id <- first_identical(sources)
  origin <- vctrs::vec_rbind(!!!part("origin"))
  before <- cumsum(lengths(part("sources"))) - lengths(part("sources"))
  origin$source <- id[origin$source + rep(before, vctrs::list_sizes(part("origin")))]
  shared <- Reduce(intersect, lapply(part("seen"), names))
  seen <- lapply(rlang::set_names(shared), function(name) {
    vctrs::list_unchop(comparable(lapply(part("seen"), `[[`, name)))
  })
  pooled <- list(
    sources = sources, seen = vctrs::new_data_frame(seen, n = nrow(origin)), origin = origin
  )
  slice_ledger(pooled, seq_len(nrow(origin)))
}

first_identical <- function(sources) {
  checksums <- vapply(sources, `[[`, numeric(1), "checksum")
  vapply(seq_along(sources), function(i) {
    Find(function(j) identical(sources[[j]], sources[[i]]), which(checksums %in% checksums[i]))
  }, integer(1))
}

# The vectors in one type. Verbs turn text into factors and numbers into text.
comparable <- function(vectors) {
  as_text <- function(error) lapply(vectors, as.character)
  tryCatch(vctrs::vec_cast_common(!!!vectors), error = as_text)
}

differs <- function(a, b) {
  if (identical(a, b)) {
    return(FALSE)
  }
  both <- comparable(list(a, b))
  !vctrs::vec_equal(both[[1]], both[[2]], na_equal = TRUE)
}

same_rows <- function(a, b) {
  shared <- intersect(names(a), names(b))
  nrow(a) == nrow(b) && length(shared) > 0 &&
    !any(vapply(shared, function(name) any(differs(a[[name]], b[[name]])), logical(1)))
}

# Each row's place in a ledger; NA if it is not there, or is there with different origins.
find_rows <- function(data, ledger) {
  shared <- rlang::set_names(intersect(names(data), names(ledger$seen)))
  if (length(shared) == 0) {
    return(rep(NA_integer_, nrow(data)))
  }
  pairs <- lapply(shared, function(name) comparable(list(data[[name]], ledger$seen[[name]])))
  side <- function(i) vctrs::new_data_frame(lapply(pairs, `[[`, i))
  first <- vctrs::vec_duplicate_id(side(2))
  agrees <- vctrs::vec_equal(ledger$origin, vctrs::vec_slice(ledger$origin, first), na_equal = TRUE)
  rows <- vctrs::vec_match(side(1), side(2))
  replace(rows, rows %in% first[!agrees], NA)
}

# The ledger of `data`, which is the ledger's table with new values in some columns.
edit_ledger <- function(ledger, data, state) {
  seen <- flat_columns(data)
  shared <- intersect(names(seen), names(ledger$seen))
  measured <- intersect(setdiff(state$needs, state$by), shared)
  changes <- lapply(rlang::set_names(union(measured, intersect(state$by, shared))), function(name) {
    differs(ledger$seen[[name]], seen[[name]])
  })
  changes <- Filter(any, changes)
  edits <- changes[names(changes) %in% measured]
  # Rows that moved may differ in nothing but their labels, so labels are tried first.
  moved <- if (length(changes) > length(edits)) follow_moves(ledger, seen, changes)
  ledger <- moved %||% follow_moves(ledger, seen, edits) %||%
    record_edits(ledger, seen, edits, setdiff(measured, state$numbers))
  ledger$seen <- seen
  ledger
}

# The ledger if every row with these `changes` is another of its rows, and otherwise NULL.
follow_moves <- function(ledger, seen, changes) {
  if (length(changes) == 0) {
    return(ledger)
  }
  changed <- which(Reduce(`|`, changes))
  moved <- find_rows(vctrs::vec_slice(seen, changed), ledger)
  if (!anyNA(moved)) slice_ledger(ledger, replace(seq_len(nrow(seen)), changed, moved))
}

# `labels` are the columns, such as `indicator`, that part a series into curves.
record_edits <- function(ledger, seen, changes, labels) {
  origin <- ledger$origin
  for (name in names(changes)) {
    origin[[edit_mark(name)]] <- changes[[name]] | was_edited(origin, name)
  }
  if (!is.null(changes[["time"]]) && holds_numbers(seen$time)) {
    curve <- vctrs::vec_group_id(vctrs::data_frame(
      origin = origin[c("source", "series", "reversed")], labels = ledger$seen[labels]
    ))
    reversed <- order_reversed(ledger$seen$time, seen$time, curve)
    touched <- curve %in% curve[changes[["time"]]]
    origin$reversed[touched] <- xor(origin$reversed, reversed[curve])[touched]
  }
  ledger$origin <- origin
  ledger
}

edit_mark <- function(name) paste0("edited_", name)

was_edited <- function(origin, columns = NULL) {
  marks <- names(origin)[startsWith(names(origin), edit_mark(""))]
  if (!is.null(columns)) marks <- intersect(marks, edit_mark(columns))
  Reduce(`|`, lapply(as.list(origin)[marks], `%in%`, TRUE), logical(nrow(origin)))
}

# For each of the groups 1, 2, ...: FALSE if `new` rises with `old`, TRUE if it falls, and NA if it
# does both or neither.
order_reversed <- function(old, new, group, groups = max(0, group)) {
  known <- which(!is.na(old) & !is.na(new))
  known <- known[order(group[known], as.double(old)[known])]
  group <- group[known]
  step <- diff(as.double(new)[known])
  within <- diff(group) == 0
  has <- function(steps) tabulate(group[which(within & steps)], groups) > 0
  ifelse(has(step > 0) == has(step < 0), NA, has(step < 0))
}

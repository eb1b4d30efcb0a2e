# The names of the columns that a quosure selects; none for NULL.
select_columns <- function(data, selection, arg) {
  if (rlang::quo_is_null(selection)) {
    return(character())
  }
  # tidyselect costs more than a short series' whole analysis, so one plain name goes round it.
  expression <- rlang::quo_get_expr(selection)
  if (is.symbol(expression) || rlang::is_string(expression)) {
    name <- as.character(expression)
    if (sum(names(data) == name, na.rm = TRUE) == 1) {
      return(name)
    }
  }
  check_not_values(data, selection, arg)
  tryCatch(
    names(tidyselect::eval_select(selection, data, allow_rename = FALSE)),
    error = function(error) {
      stop_reskmd("column", c(
        "{.arg {arg}} must choose columns of the data, but {.code {rlang::as_label(selection)}}
         does not.",
        i = "The columns are {.field {names(data)}}."
      ), parent = error)
    }
  )
}

# tidyselect would take `by = lakes$id`, with ids 1 and 2, for the first two columns.
check_not_values <- function(data, selection, arg) {
  expression <- rlang::quo_get_expr(selection)
  if (!is.symbol(expression) && !rlang::is_call(expression, c("$", "[["))) {
    return(invisible())
  }
  value <- tryCatch(rlang::eval_tidy(selection), error = function(error) NULL)
  if (is.atomic(value) && length(value) == nrow(data) && nrow(data) > ncol(data)) {
    stop_reskmd("column", c(
      "{.arg {arg}} must name columns, but {.code {rlang::as_label(selection)}} holds a value for
       each row.",
      i = "Put it in one data frame with the series, and give the name of its column."
    ))
  }
}

select_column <- function(data, selection, arg) {
  name <- select_columns(data, selection, arg)
  if (length(name) != 1) {
    stop_reskmd("column", "{.arg {arg}} must choose one column, not {length(name)}.")
  }
  name
}

# The columns that split the data: dplyr's groups and those in `by`.
group_columns <- function(data, by) {
  groups <- if (inherits(data, "grouped_df")) setdiff(names(attr(data, "groups")), ".rows")
  unique(c(groups, select_columns(plain_tibble(data), by, "by")))
}

# `keys` has a row for each group, in order of first appearance, and `rows` lists their rows.
split_rows <- function(data, columns) {
  if (length(columns) == 0) {
    return(list(keys = tibble::new_tibble(list(), nrow = 1L), rows = list(seq_len(nrow(data)))))
  }
  groups <- vctrs::vec_group_loc(plain_tibble(as.list(data)[columns]))
  list(keys = groups$key, rows = groups$loc)
}

# One string for each row of `keys`, such as "site = A, id = 3".
label_groups <- function(keys, named = TRUE) {
  parts <- lapply(names(keys), function(name) {
    paste0(if (named) paste(name, "= "), as.character(keys[[name]]))
  })
  if (length(parts) == 0) rep("", nrow(keys)) else do.call(paste, c(parts, sep = ", "))
}

check_free_names <- function(keys, result_names) {
  clash <- intersect(names(keys), result_names)
  if (length(clash) > 0) {
    stop_reskmd("column", c(
      "The result has its own column{?s} {.field {clash}}, which {.arg by} would overwrite.",
      i = "Rename {.field {clash}} in the data."
    ))
  }
}

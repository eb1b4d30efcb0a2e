# Results are tibbles with a class of their own, which users filter, bind, edit and regroup.
#
# `needs` names the columns that the class's methods read: once one is gone, or is no longer a
# number, the result falls back to a plain tibble. `about` holds all else that they need. Four of
# its fields are known here:
#   by         the columns that tell series apart, which may be renamed and relabelled
#   age        whether `time` counts backwards
#   time_name  the label of the time axis
#   header     named lines to print above the table
# A ledger (result-ledger.R) ties each row to the call that made it, through every verb
# (result-verbs.R). So read details only by about(), row_details() and series_details().
new_result <- function(columns, class, needs = names(columns), about = NULL) {
  data <- plain_tibble(columns)
  dress_result(data, class, new_result_state(data, needs, about))
}

# `made` is the table whose rows `about` describes.
new_result_state <- function(data, needs, about, made = data) {
  by <- as.character(about[["by"]])
  measured <- as.list(data)[setdiff(needs, by)]
  list(
    needs = needs, by = by, numbers = names(measured)[vapply(measured, holds_numbers, logical(1))],
    ledgers = if (any(names(about) != "by")) list(new_ledger(made, about))
  )
}

holds_numbers <- function(x) {
  typeof(x) %in% c("integer", "double", "complex") && !is.factor(x) && is.null(dim(x))
}

# NULL for a table that never was a result. as_tibble() and the like leave the state on a plain
# table, which is harmless, as a ledger vouches only for rows that it recognises.
result_state <- function(x) attr(x, "reskmd_state", exact = TRUE) %||% released_state(x)

result_classes <- function(x) utils::head(class(x), match("reskmd_result", class(x), 1) - 1)

dress_result <- function(data, classes, state) {
  data <- undress_result(data)
  attr(data, "reskmd_state") <- state
  class(data) <- c(classes, "reskmd_result", class(data))
  data
}

# The tibble beneath a result, with its groups.
undress_result <- function(x) {
  class(x) <- setdiff(class(x), c(result_classes(x), "reskmd_result"))
  for (name in c("reskmd_state", "reskmd_needs", "reskmd_about")) attr(x, name) <- NULL
  x
}

plain_tibble <- function(columns) {
  if (length(columns) == 0) {
    return(tibble::new_tibble(list(), nrow = NROW(columns)))
  }
  tibble::new_tibble(as.list(columns)[seq_along(columns)], nrow = vctrs::vec_size(columns[[1]]))
}

#' @export
plot.reskmd_result <- function(x, ...) {
  figure <- autoplot(x, ...)
  print(figure)
  invisible(figure)
}

#' @export
autoplot.reskmd_result <- function(object, ...) {
  stop_reskmd("argument", "A summary has no plot: plot the result that it summarises.")
}

#' @importFrom tibble tbl_sum
#' @export
tbl_sum.reskmd_result <- function(x, ...) c(NextMethod(), about(x, strict = FALSE)$header)

#' Results are data
#'
#' Every result is a tibble, and can be filtered, sorted, grouped, joined, edited and bound to
#' others with base R, dplyr or vctrs. Each row remembers the call that made it, so the series
#' behind a plot, the surrogates of a test and the words of a verdict follow their own rows.
#'
#' * **Binding.** Results of one kind keep their details through [rbind()], `dplyr::bind_rows()` and
#'   [vctrs::vec_rbind()]. Add a column that tells them apart, before binding or with `.id`. Rows
#'   from a plain table have no details.
#' * **Changing `time`.** A new scale that keeps or reverses the order, such as `1950 - time` for
#'   ages, leaves every trend as it was. After any other change, [ews_trend()] asks for `age`.
#' * **Changing other columns.** The `by` columns can be renamed and relabelled. A row whose numbers
#'   were changed loses the details that no longer fit it, such as its verdict.
#' * **Dropping columns.** Without one of its own columns, a result becomes a plain tibble.
#'
#' A function that needs details which the rows no longer have stops, and says why. [tidy()] of
#' signals gives a plain tibble that remembers nothing, not even that its times are ages. So does
#' [aggregate()], or a join that starts from a plain table. Give [ews_trend()] `age = TRUE` there.
#'
#' @name results
#' @examples
#' both <- rbind(
#'   ews(data.frame(river = "Nile", flow = c(Nile)), flow, by = river),
#'   ews(data.frame(river = "Reversed", flow = rev(Nile)), flow, by = river)
#' )
#' ews_trend(both)
#' autoplot(both[both$river == "Reversed", ])
NULL

# Results are tibbles with a class of their own. `needs` names the columns that its methods read:
# once one is gone, the result falls back to a plain tibble. `about` holds all else they need.
new_result <- function(columns, class, needs = names(columns), about = NULL) {
  structure(
    as.list(columns)[seq_along(columns)],
    row.names = .set_row_names(vctrs::vec_size(columns[[1]])),
    class = c(class, "reskmd_result", "tbl_df", "tbl", "data.frame"),
    reskmd_needs = needs, reskmd_about = about
  )
}

about <- function(result) attr(result, "reskmd_about", exact = TRUE)

plain_tibble <- function(columns) {
  if (length(columns) == 0) {
    return(tibble::new_tibble(list(), nrow = NROW(columns)))
  }
  tibble::new_tibble(as.list(columns)[seq_along(columns)], nrow = vctrs::vec_size(columns[[1]]))
}

restore_result <- function(data, template) {
  if (!is.data.frame(data)) {
    return(data)
  }
  needs <- attr(template, "reskmd_needs", exact = TRUE)
  if (length(needs) == 0 || !all(needs %in% names(data))) {
    return(plain_tibble(data))
  }
  own_classes <- utils::head(class(template), match("reskmd_result", class(template)) - 1)
  new_result(data, own_classes, needs, about(template))
}

#' @export
`[.reskmd_result` <- function(x, ...) restore_result(NextMethod(), x)

#' @export
`names<-.reskmd_result` <- function(x, value) restore_result(NextMethod(), x)

#' @export
`$<-.reskmd_result` <- function(x, name, value) restore_result(NextMethod(), x) # nolint

#' @export
`[[<-.reskmd_result` <- function(x, ..., value) restore_result(NextMethod(), x)

#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.reskmd_result <- function(data, template) { # nolint
  restore_result(data, template)
}

#' @export
plot.reskmd_result <- function(x, ...) {
  figure <- autoplot(x, ...)
  print(figure)
  invisible(figure)
}

# `about$header` is a named character vector of lines to print above the table.
#' @importFrom tibble tbl_sum
#' @export
tbl_sum.reskmd_result <- function(x, ...) c(NextMethod(), about(x)$header)

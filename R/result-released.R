# Results saved by version 0.1.0 have two attributes and no ledger, and their rows may have been
# filtered or edited since they were made. The ledger is made from the rows that `about` recalls.
released_state <- function(x) {
  needs <- attr(x, "reskmd_needs", exact = TRUE)
  if (is.null(needs)) {
    return(NULL)
  }
  about <- attr(x, "reskmd_about", exact = TRUE)
  made <- x
  if (!is.null(about[["findings"]])) {
    about$by <- names(about$set$keys)
    made <- about$rows
  } else if (!is.null(about[["surrogates"]])) {
    about$by <- setdiff(names(about$keys), "indicator")
    made <- about$keys
  } else if (!is.null(about[["recipe"]])) {
    made <- released_windows(about$set, names(about$recipe$indicators))
  } else if (inherits(x, "reskmd_trend")) {
    about <- list(by = setdiff(needs, c("indicator", "tau", "n_windows")))
  }
  new_result_state(plain_tibble(x), intersect(needs, names(x)), about, made)
}

# The keys, time and indicator of each row of signals. Values are left out, as they may have been
# rescaled; they are compared with those computed before anything rests on them.
released_windows <- function(set, labels) {
  ends <- Map(window_end_rows, set$rows, set$plans)
  plain_tibble(c(
    vctrs::vec_rep_each(set$keys, lengths(ends) * length(labels)),
    list(
      time = set$time[unlist(lapply(ends, rep, length(labels)))],
      indicator = rep(rep(labels, length(ends)), rep(lengths(ends), each = length(labels)))
    )
  ))
}

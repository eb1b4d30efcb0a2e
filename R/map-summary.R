#' How much of a map is losing stability?
#'
#' Counts the cells of a map, and weighs them by their area on the globe, or in the grid's own
#' coordinates if it has no projection. Filter the map first to summarise a region.
#'
#' @param object,x The result of [ews_map()], or some of its rows.
#' @param ... Must be empty.
#' @return A tibble with a row for the verdict, or for each `indicator`. That of `summary()` prints
#'   in words.
#'   * `n_cells`, and of those `n_judged`, which have a p-value or, in a map without tests, a score.
#'   * `n_significant`: cells whose `q_value` is at most the map's `level`.
#'   * `area_significant`: their share of the area judged.
#'   * `area_losing`: the share whose verdict is `"losing stability"`. Not for indicators.
#' @export
#' @examples
#' set.seed(1)
#' map <- ews_map(array(rnorm(4 * 3 * 100), c(4, 3, 100)))
#' summary(map)
#' glance(map)
summary.reskmd_map <- function(object, ...) {
  table <- glance(object, ...)
  about <- list(by = intersect("indicator", names(table)), words = tell_map(object, table))
  new_result(table, "reskmd_map_summary", about = about)
}

#' @rdname summary.reskmd_map
#' @export
glance.reskmd_map <- function(x, ...) {
  check_no_dots(...)
  details <- about(x)
  if (!can_summarise(x, details)) {
    stop_reskmd("column", "A summary needs the columns {.field {summary_columns(details)}}.")
  }
  areas <- cell_areas(details$geometry)[x$cell]
  judged <- !is.na(x[[if (details$tested) "p_value" else details$measure]])
  significant <- is_discovery(x, details$level)
  groups <- split_map(x)
  total <- function(weights) unlist(lapply(unname(groups), function(rows) sum(weights[rows])))
  share <- function(chosen) {
    shares <- total(areas * chosen) / total(areas * judged)
    replace(shares, !details$tested | is.nan(shares), NA)
  }
  plain_tibble(c(
    if (!is.null(names(groups))) list(indicator = names(groups)),
    list(
      n_cells = unname(lengths(groups)), n_judged = total(judged),
      n_significant = replace(total(significant), !details$tested, NA),
      area_significant = share(significant)
    ),
    if (details$measure == "score") {
      list(area_losing = share(significant & x$verdict %in% verdicts[["losing"]]))
    }
  ))
}

#' @export
tidy.reskmd_map <- function(x, ...) plain_tibble(x)

summary_columns <- function(details) {
  c(details$measure, "p_value", "q_value", if (details$measure == "score") "verdict", "reason")
}

can_summarise <- function(map, details) {
  !is.null(details$geometry) && all(summary_columns(details) %in% names(map))
}

is_discovery <- function(map, level) {
  q_value <- map[["q_value"]] %||% rep(NA, nrow(map))
  !is.na(q_value) & q_value <= level
}

#' @export
print.reskmd_map <- function(x, ...) {
  NextMethod()
  details <- about(x, strict = FALSE)
  distinct <- !vctrs::vec_duplicate_any(plain_tibble(x)[c("cell", details$by)])
  if (can_summarise(x, details) && distinct && nrow(x) > 0) print_paragraphs(tell_map(x, glance(x)))
  invisible(x)
}

#' @export
print.reskmd_map_summary <- function(x, ...) {
  NextMethod()
  print_paragraphs(unlist(row_details(x, "words")))
  invisible(x)
}

print_paragraphs <- function(paragraphs) {
  for (text in paragraphs) cat("", strwrap(text, min(getOption("width"), 100)), sep = "\n")
}

# A paragraph for each row of the map's glance().
tell_map <- function(map, table) {
  details <- about(map)
  groups <- split_map(map)
  lapply(seq_along(groups), function(i) {
    paste(c(
      if (!is.null(names(groups))) paste0(names(groups)[i], ":"),
      tell_discoveries(table[i, ], details), tell_reasons(map$reason[groups[[i]]])
    ), collapse = " ")
  })
}

tell_discoveries <- function(row, details) {
  judged <- sprintf("%s of %s", format_count(row$n_judged), count_of(row$n_cells, "cell"))
  if (!details$tested) {
    return(sprintf("%s got a %s. Nothing was tested for significance.", judged, details$measure))
  }
  rate <- sprintf("at a false discovery rate of %g%%", 100 * details$level)
  found <- if (row$n_significant == 0) {
    sprintf("None is significant %s, which does not show them to be safe.", rate)
  } else {
    sprintf(
      "%s %s significant %s: %s of the area judged.", format_count(row$n_significant),
      if (row$n_significant == 1) "is" else "are", rate, format_share(row$area_significant)
    )
  }
  c(
    sprintf("%s could be judged.", judged), if (row$n_judged > 0) found,
    if (details$measure == "score" && row$n_judged > 0) {
      sprintf("%s of the area appears to be losing stability.", format_share(row$area_losing))
    },
    if (row$n_significant > 0 && may_be_degrees(details$geometry)) {
      "The grid has no projection: if x and y are degrees, set one, so that areas are the globe's."
    }
  )
}

# stars can lose a file's projection. Coordinates that only count the cells are no degrees.
may_be_degrees <- function(geometry) {
  counting <- function(centres) centres[1] %in% c(0.5, 1) && all(diff(centres) %in% 1)
  !nzchar(geometry$crs) && all(abs(geometry$x) <= 360, abs(geometry$y) <= 90, na.rm = TRUE) &&
    !(counting(geometry$x) && counting(sort(geometry$y)))
}

tell_reasons <- function(reasons) {
  counts <- sort(table(as.character(reasons[!is.na(reasons)])), decreasing = TRUE)
  if (length(counts) > 0) {
    listed <- sprintf("%s (%s)", names(counts), format_count(counts))
    sprintf("Left out: %s.", paste(listed, collapse = "; "))
  }
}

format_count <- function(count) formatC(as.vector(count), format = "d", big.mark = ",")

count_of <- function(count, noun) paste0(format_count(count), " ", noun, if (count != 1) "s")

format_share <- function(share) paste0(format(signif(100 * share, 3), scientific = FALSE), "%")

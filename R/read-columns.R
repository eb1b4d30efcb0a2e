# From columns of text to numbers, dates and labels.

parse_columns <- function(table, style) {
  columns <- lapply(seq_len(ncol(table$cells)), function(j) {
    cells <- unname(table$cells[, j])
    present <- !is_missing_text(cells, style$na_codes)
    column <- c(table[c("line", "sep", "sheet")], list(name = colnames(table$cells)[j]))
    c(column, list(cells = cells, present = present), number_forms(cells, present))
  })
  shown <- unique(unlist(lapply(columns, shown_decimal_mark)))
  parsed <- lapply(columns, parse_column, style = style, shown = shown)
  names(parsed) <- colnames(table$cells)
  if (is.null(style$na_codes) || length(style$na_codes) > 0) warn_missing_codes(parsed)
  tibble::new_tibble(parsed, nrow = nrow(table$cells))
}

parse_column <- function(column, style, shown) {
  present <- column$present
  is_number <- column$point | column$comma
  values <- if (sum(is_number) >= sum(present) / 2) {
    parse_numbers(column, style, shown)
  } else if (sum(is_date_text(column$cells[present], clock = FALSE)) >= sum(present) / 2) {
    parse_dates(column, style)
  }
  if (is.null(values)) {
    return(as_labels(column, style))
  }
  unread <- which(present & is.na(values))
  if (length(unread) > 0) {
    warn_text_column(column, unread, if (is.numeric(values)) "numbers" else "dates")
    return(as_labels(column, style))
  }
  if (is.numeric(values)) values[values %in% numeric_codes(style$na_codes)] <- NA
  values
}

# Among labels, "-" or "ND" may be a label like any other.
as_labels <- function(column, style) {
  replace(column$cells, column$cells %in% c("", "NA", style$na_codes), NA)
}

warn_text_column <- function(column, unread, kind) {
  warn_reskmd("text_column", c(
    "Column {.val {column$name}} was left as text, because of {length(unread)} cell{?s} unlike its
     {kind}: first {.val {column$cells[unread[1]]}} in {place_of(column, unread[1])}.",
    i = "Name a code for a missing value in {.arg na_codes}, or mend the cell."
  ))
}

is_missing_text <- function(cells, na_codes) {
  usual <- paste0(
    "^(|n/?a|n\\.a\\.?|[-+]?nan|nat|n\\.?d\\.?|null|none|missing|-+|\\*+|\u2013|\u2014|",
    "\\.|\\?|\\\\N|#(n/a|div/0!|value!|ref!|num!|name\\?|null!))$"
  )
  grepl(usual, cells, ignore.case = TRUE, perl = TRUE) | cells %in% na_codes
}

# A code matches by value, so that -999 also stands for -999.00.
numeric_codes <- function(na_codes) suppressWarnings(as.numeric(na_codes))

warn_missing_codes <- function(columns) {
  suspects <- lapply(Filter(is.numeric, columns), suspect_codes)
  suspects <- suspects[lengths(suspects) > 0]
  codes <- unique(unlist(suspects))
  if (length(codes) > 0) {
    warn_reskmd("missing_code", c(
      "{.val {codes}} may stand for a missing value in {.val {names(suspects)}}.",
      i = "Pass {.code na_codes = {deparse1(codes)}} to read that as NA, or
           {.code na_codes = numeric()} to keep it."
    ))
  }
}

# Rows of nines and the like that lie apart from the other values. -999 needs no such distance,
# unless it is a step of a steady count, as a year is.
suspect_codes <- function(x) {
  x <- x[is.finite(x)]
  nines <- outer(10^(2:9) - 1, c(0, 0.9, 0.99, 0.999, 0.9999), "+")
  usual <- c(nines, -nines, -999.25, -32767, -32768, -1e30, 1e30, 1e20, 9.96921e36)
  is_code <- signif(x, 14) %in% signif(usual, 14)
  codes <- unique(x[is_code])
  if (all(is_code)) {
    return(codes[codes <= -999])
  }
  limits <- range(x[!is_code])
  apart <- pmax(limits[1] - codes, codes - limits[2]) > diff(limits) / 2 & sum(!is_code) > 2
  steady <- length(x) > 2 && length(unique(signif(diff(x), 6))) == 1
  within_count <- !is.unsorted(x) || !is.unsorted(-x)
  inside <- codes > limits[1] & codes < limits[2]
  codes[apart | (codes <= -999 & !steady & !(within_count & inside))]
}

# Numbers with a decimal point or a decimal comma, and marks between the thousands.

is_written_with <- function(cells, dec) {
  group <- if (dec == ".") "," else "."
  grouped <- sprintf("[1-9][0-9]{0,2}(?:[%s'\u2019 \u00a0\u2009\u202f][0-9]{3})+", group)
  grepl(perl = TRUE, x = cells, sprintf(
    "^[-+\u2212]?(?:(?:[0-9]+(?:[%1$s][0-9]+|%3$s)?|[%1$s][0-9]+)%4$s|%2$s(?:[%1$s][0-9]+)?|%5$s)$",
    dec, grouped, if (dec == ".") "[.]" else "", "(?:[eEdD][-+\u2212][0-9]+|[eE][0-9]+)?",
    "(?i:inf(?:inity)?)"
  ))
}

is_number_text <- function(cells) is_written_with(cells, ".") | is_written_with(cells, ",")

# Archives mark estimated values so.
unflag <- function(cells) sub("(?<=[0-9])[*#]+$", "", cells, perl = TRUE)

# The marks that text columns of numbers prove, as "1,5" does and "1,500" does not.
shown_decimal_marks <- function(columns) {
  unique(unlist(lapply(Filter(is.character, columns), function(cells) {
    some <- spread_sample(cells)
    if (sum(is_number_text(some)) < sum(!is_missing_text(some)) / 2) {
      return(NULL)
    }
    lead <- by_distinct(c(cells), function(x) is_written_with(x, ".") - is_written_with(x, ","))
    if (any(lead != 0)) if (sum(lead) >= 0) "." else ","
  })))
}

# Cells that are no numbers under the column's decimal mark become NA. NULL for labels that would
# merge as numbers.
parse_numbers <- function(column, style) {
  flagged <- which(column$present & (endsWith(column$cells, "*") | endsWith(column$cells, "#")))
  column$example <- column$cells[flagged[1]]
  column$cells[flagged] <- unflag(column$cells[flagged])
  dec <- style$dec %||% shown_decimal_marks(column["cells"]) %||% assume_mark(column, style$marks)
  values <- by_distinct(column$cells, function(cells) {
    digits <- gsub(sprintf("[^-+0-9A-Za-z%s]", dec), "", chartr("\u2212", "-", cells), perl = TRUE)
    as.numeric(replace(chartr(",dD", ".ee", digits), !is_written_with(cells, dec), NA))
  })
  values[!column$present] <- NA
  if (length(flagged) > 0 && !anyNA(values[column$present])) {
    warn_reskmd("flag", "Dropped the mark after {length(flagged)} number{?s} in column
      {.val {column$name}}, first {.val {column$example}} in {place_of(column, flagged[1])}. The
      file's notes may say what it means.")
  }
  merges <- isTRUE(column$label) && anyDuplicated(values[!duplicated(column$cells)], c(NA, 0)) > 0
  if (!merges) values
}

# For a column whose every mark could also stand between thousands. `shown` holds the marks that
# the other columns prove.
assume_mark <- function(column, shown) {
  numbers <- is_written_with(column$cells, ".")
  marked <- which(numbers & grepl("[.,]", column$cells, perl = TRUE))
  mark <- if (any(grepl(",", column$cells[marked], fixed = TRUE))) "," else "."
  # A workbook's own numbers always come with a point, which proves nothing about its text.
  if (!is.null(column$sheet)) shown <- setdiff(shown, ".")
  # Semicolons separate cells where the comma is the decimal mark.
  if (length(marked) > 0 && length(shown) != 1 && (mark == ",") != (column$sep == ";")) {
    signal <- if (mark == "." && length(marked) == sum(numbers)) warn_reskmd else stop_reskmd
    signal("ambiguous", c(
      "{.val {column$cells[marked[1]]}} in {place_of(column, marked[1])} may have a decimal mark or
       a mark between thousands, and the file does not show which.",
      i = "Name the decimal mark: {.code dec = \".\"} or {.code dec = \",\"}.",
      i = if (identical(signal, warn_reskmd)) "It was read with a decimal point."
    ))
  }
  if (length(shown) == 1) shown else mark
}

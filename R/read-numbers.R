# Numbers with a decimal point or a decimal comma, and marks between the thousands.

number_pattern <- function(dec) {
  group <- if (dec == ".") "," else "."
  grouped <- sprintf("[1-9][0-9]{0,2}(?:[%s'\u2019 \u00a0\u2009\u202f][0-9]{3})+", group)
  sprintf(
    "^[-+\u2212]?(?:(?:%2$s)(?:[%1$s][0-9]+)?|(?:[0-9]+(?:[%1$s][0-9]+|%3$s)?|[%1$s][0-9]+)%4$s)$",
    dec, grouped, if (dec == ".") "[.]" else "", "(?:[eEdD][-+\u2212][0-9]+|[eE][0-9]+)?"
  )
}

is_written_with <- function(cells, dec) {
  written <- grepl(sprintf("^-?[0-9]+([%s][0-9]+)?$", dec), cells, perl = TRUE)
  rest <- cells[!written]
  written[!written] <- grepl(number_pattern(dec), rest, perl = TRUE) |
    grepl("^[-+]?inf(inity)?$", rest, ignore.case = TRUE, perl = TRUE)
  written
}

is_number_text <- function(cells) is_written_with(cells, ".") | is_written_with(cells, ",")

# Which cells are numbers if the decimal mark is a point, and which if it is a comma.
number_forms <- function(cells, present) {
  list(point = present & is_written_with(cells, "."), comma = present & is_written_with(cells, ","))
}

# The mark that a column of numbers proves, as "1,5" does and "1,500" does not.
shown_decimal_mark <- function(column) {
  only <- c("." = sum(column$point & !column$comma), "," = sum(column$comma & !column$point))
  numeric <- sum(column$point | column$comma) >= sum(column$present) / 2
  if (numeric && any(only > 0)) names(which.max(only))
}

# Cells that are no numbers under the column's decimal mark become NA.
parse_numbers <- function(column, style, shown) {
  dec <- style$dec %||% shown_decimal_mark(column) %||% assume_decimal_mark(column, shown)
  valid <- if (dec == ".") column$point else column$comma
  text <- column$cells[valid]
  fancy <- !grepl(if (dec == ".") "^[-0-9.]+$" else "^[-0-9]+$", text, perl = TRUE)
  digits <- gsub("\u2212", "-", text[fancy], fixed = TRUE)
  digits <- gsub(sprintf("[^-+0-9A-Za-z%s]", dec), "", digits, perl = TRUE)
  text[fancy] <- chartr(",dD", ".ee", digits)
  replace(rep(NA_real_, length(valid)), valid, as.numeric(text))
}

# For a column whose every mark could also stand between thousands. `shown` holds the marks that
# the other columns prove.
assume_decimal_mark <- function(column, shown) {
  marked <- which(column$point & grepl("[.,]", column$cells, perl = TRUE))
  if (length(marked) == 0) {
    return(".")
  }
  mark <- if (any(grepl(",", column$cells[marked], fixed = TRUE))) "," else "."
  # A workbook's own numbers always come with a point, which proves nothing about its text.
  if (!is.null(column$sheet)) shown <- setdiff(shown, ".")
  if (length(shown) == 1) {
    return(shown)
  }
  message <- c(
    "{.val {column$cells[marked[1]]}} in {place_of(column, marked[1])} may have a decimal mark or a
     mark between thousands, and the file does not show which.",
    i = "Name the decimal mark: {.code dec = \".\"} or {.code dec = \",\"}."
  )
  # Semicolons separate cells where the comma is the decimal mark.
  if (mark == "," && column$sep != ";") stop_reskmd("ambiguous", message)
  if (mark == "." && column$sep == ";") {
    if (length(marked) < sum(column$point)) stop_reskmd("ambiguous", message)
    warn_reskmd("ambiguous", c(message, i = "It was read with a decimal point."))
  }
  mark
}

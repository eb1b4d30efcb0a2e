# A grid is a sheet, or a sample of a file's lines, cut into cells, titles and notes included. One
# search finds the table in either. A row has its `line`, its `text` and a `weight`: the number of
# like lines that it stands for. Cells hold a `value` (a date, a time or a number, even one such as
# "<0.1"), a `word`, a mark for a missing value, or nothing.

# `cells` has a character vector for each of `rows`.
new_grid <- function(cells, rows, style, sep = "", sheet = NULL) {
  n <- lengths(cells)
  # One long line of prose must not widen the matrix of a long file.
  width <- min(max(1, n), max(2 * stats::quantile(c(1, n), 0.99, type = 1), 1e6 %/% length(n)))
  place <- cbind(rep(seq_along(n), n), sequence(n))
  cells <- trim_cells(unlist(cells)[place[, 2] <= width])
  place <- place[place[, 2] <= width, , drop = FALSE]
  quoted <- is.null(sheet) & grepl("^\"([^\"]|\"\")*+\"$", cells, perl = TRUE)
  cells[quoted] <- trim_cells(gsub("\"(\"?)", "\\1", substring(cells[quoted], 2)))
  kind <- by_distinct(cells, classify_cells, style$na_codes)
  # In aligned text a minus sign may fill the gap between two numbers, as in "23.2-1.0".
  if (sep == " ") kind[grepl("^-?[0-9.]+(-[0-9.]+)+$", cells, perl = TRUE)] <- 1
  spread <- function(x) replace(matrix(vector(typeof(x), 1), length(n), width), place, x)
  grid <- lapply(list(cells = cells, quoted = quoted, value = kind == 1, word = kind == 2), spread)
  rule <- grepl("^(?=.*[-=_*]{3})[-=_*+:|,;\\h]+$", rows$text, perl = TRUE)
  used <- rowSums(grid$cells != "") > 0 & !rule
  grid <- lapply(c(grid, rows, list(n_fields = n)), vctrs::vec_slice, used)
  grid$n_values <- rowSums(grid$value)
  # Marks on every row of values are part of the labels, as in "#12".
  marked <- grepl("^(#|%|//)", grid$cells[, 1], perl = TRUE) & grid$word[, 1]
  # Spreadsheets fill a cell that is too narrow with hashes.
  marked[grepl("^#{4,}$", grid$cells[, 1]) & grid$n_values > 0 & sep != " "] <- FALSE
  grid$comment <- marked & (any(grid$n_values[!marked] > 0) | !grepl("^#\\w", grid$cells[, 1]))
  c(grid, list(sep = sep, aligned = sep %in% c(" ", "wide"), sheet = sheet))
}

trim_cells <- function(cells) gsub("^[\\h\\v]+|[\\h\\v]+$", "", cells, perl = TRUE)

by_distinct <- function(x, f, ...) {
  distinct <- unique(x)
  vctrs::vec_slice(f(distinct, ...), match(x, distinct))
}

# 0 for a gap, 1 for a value and 2 for a word.
classify_cells <- function(cells, na_codes) {
  kind <- rep(1, length(cells))
  rest <- which(!grepl("^-?[0-9]+([.,][0-9]+)?$", cells, perl = TRUE))
  bare <- sub("^[<>~\u2264\u2265]=? ?|[*#?]$", "", cells[rest], perl = TRUE)
  other <- paste0("(?i)^(b\\.?d\\.?l\\.?|< ?(lo[dq]|m?dl)|", clock_pattern, "|PT[-0-9.]+S)$")
  other <- grepl(other, cells[rest], perl = TRUE)
  kind[rest[!(is_number_text(bare) | is_date_text(cells[rest]) | other)]] <- 2
  replace(kind, rest[is_missing_text(cells[rest], na_codes)], 0)
}

tally <- function(cells, rows = seq_len(nrow(cells)), columns = TRUE) {
  rowSums(cells[rows, columns, drop = FALSE])
}

place_of <- function(grid, row) {
  sheet <- if (!is.null(grid$sheet)) paste0(" of sheet \"", grid$sheet, "\"")
  paste0(if (is.null(sheet)) "line " else "row ", grid$line[row], sheet)
}

quote_row <- function(grid, row) {
  paste0(place_of(grid, row), ": ", encodeString(strtrim(trimws(grid$text[row]), 70), quote = "\""))
}

# Several values with separators between them: the mark of a line cut in the wrong places.
is_run_of_values <- function(cells) {
  grepl("^[-+.]?[0-9][-+0-9.eE:/]*+[,;|\\h][-+0-9.eE:/,;|\\h]*+$", cells, perl = TRUE)
}

# By falling priority. "wide" serves aligned labels that hold spaces.
separators <- c(
  "\t" = "\\t", ";" = ";", "|" = "\\|", "," = ",", " " = "[ \\t]+", wide = "[ \\t]{2,}|\\t",
  none = "(?!)"
)

# `keep` lines are taken from each end of every run of like lines.
text_grid <- function(path, style, keep) {
  lines <- cpp_sample_lines(path, style$skip, keep, file_limit() / 20)
  if (is.null(lines)) {
    stop_reskmd("encoding", c(
      "{.file {style$file}} is no workbook, nor text in {style$encoding %||% 'a known encoding'}.",
      i = "If it is text, name its {.arg encoding} from {.fn iconvlist}. If not, export it as CSV."
    ))
  }
  check_file_size(lines$bytes, style$file, "has lines of uneven shape, and those are", share = 0.05)
  lines <- vctrs::new_data_frame(lines[c("text", "line", "weight")])
  lines$text <- as_utf8(lines$text, lines$line)
  ends <- grep("*/", lines$text, fixed = TRUE)
  starts <- grep("^[ \"]*/\\*", lines$text[seq_len(max(0, ends))], perl = TRUE)
  comments <- sequence(ends[findInterval(starts - 1, ends) + 1] - starts + 1, starts)
  lines <- lines[!seq_len(nrow(lines)) %in% comments, ]
  split_lines(lines, style$sep %||% find_separator(lines, style), style)
}

# Only quotes that enclose a whole cell count, or an inch mark in a title would swallow the table.
split_lines <- function(lines, sep, style) {
  text <- lines$text
  cut <- border <- if (sep %in% names(separators)) separators[[sep]] else paste0("\\Q", sep, "\\E")
  if (sep %in% c(" ", "wide")) {
    text <- trimws(sub("^(\\h*[-+]?[0-9][^\"#]*)\\h#\\h.*", "\\1", text, perl = TRUE))
    border <- "[ \\t]"
  }
  quoted <- "(?<=^|\\n|%1$s)%2$s\"(?:[^\"]++|\"\")*+\"(?=%2$s(?:\\n|%1$s))(*SKIP)(*FAIL)|"
  quoted <- sprintf(quoted, border, if (cut == border) " *" else "")
  # Whole-file patterns work on bytes: on characters they take quadratic time.
  text <- paste0(text, "\n", collapse = "", recycle0 = TRUE)
  text <- gsub(paste0(quoted, "(\\n)|", cut), "\037\\1", text, perl = TRUE, useBytes = TRUE)
  rows <- `Encoding<-`(strsplit(text, "\037\n", fixed = TRUE, useBytes = TRUE)[[1]], "UTF-8")
  # A quoted cell may span lines.
  last <- cumsum(1 + nchar(rows) - nchar(gsub("\n", "", rows, fixed = TRUE)))
  cells <- strsplit(paste0(rows, "\037", recycle0 = TRUE), "\037", fixed = TRUE)
  new_grid(cells, lines[last, ], style, sep)
}

# Of the separators that cut the lines about equally well, the first that also finds names.
find_separator <- function(lines, style) {
  lines <- lines[seq_len(nrow(lines)) <= 1000 | seq_len(nrow(lines)) > nrow(lines) - 200, ]
  has <- function(pattern) any(grepl(pattern, lines$text, perl = TRUE))
  tried <- setdiff(names(separators), style$dec[!has("\"")])
  tried <- Filter(function(sep) sep == "none" || has(separators[sep]), tried)
  grids <- lapply(tried, split_lines, lines = lines, style = style)
  scores <- vapply(grids, separator_score, numeric(1))
  good <- which(scores >= 0.8 * max(scores))
  has_names <- function(x) length(x$names) > 0 & (x$width > 1 | !x$grid$comment[x$top])
  finds_names <- function(i) any(vapply(find_tables(grids[[i]]), has_names, NA))
  named <- if (length(good) > 1) Find(finds_names, good)
  if (is.null(named) && max(scores) > 0 && all(c(",", "none") %in% tried[good])) {
    warn_reskmd("ambiguous", c(
      "Lines such as {.val {lines$text[nrow(lines)]}} were read as columns separated by commas.",
      i = "Pass {.code sep = \",\"} to confirm that, or {.code dec = \",\"} if each is one number."
    ))
  }
  tried[named %||% good[1]]
}

# Counts rows that hold values and are as wide as a neighbour or as many others, unlike prose.
separator_score <- function(grid) {
  rows <- which(!grid$comment)
  n <- grid$n_fields[rows]
  cut <- grid$n_values[rows] > 0 & (n > 1 | grid$sep == "none")
  steady <- n == c(0, n[-length(n)]) | n == c(n[-1], 0) | tabulate(n)[n] > max(3, length(n) / 4)
  miscut <- tally(replace(grid$word, grid$word, is_run_of_values(grid$cells[grid$word])), rows) > 0
  sum(grid$weight[rows] * cut * ifelse(steady, 1, 0.2) * ifelse(miscut, 0.3, 1))
}

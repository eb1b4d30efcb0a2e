# From lines of text to a grid: which separator, and the cut itself.

# Patterns of the separators, by falling priority. "wide" serves aligned labels that hold spaces.
separators <- c(
  "\t" = "\\t", ";" = ";", "|" = "\\|", "," = ",", " " = "[ \\t]+", wide = "[ \\t]{2,}|\\t",
  none = "(?!)"
)

is_aligned <- function(sep) sep %in% c(" ", "wide")

text_grid <- function(lines, sep, skip, style) {
  if (!is.null(sep) && !(rlang::is_string(sep) && grepl("^[^\"\n[:alnum:]]$", sep))) {
    stop_argument("sep", "a single character, such as \";\"", sep)
  }
  lines[seq_len(min(skip, length(lines)))] <- ""
  lines[in_block_comment(lines)] <- ""
  line <- grep("[^ \t]", lines, perl = TRUE)
  split_lines(lines[line], line, sep %||% find_separator(lines[line], line, style), style)
}

in_block_comment <- function(lines) {
  inside <- logical(length(lines))
  ends <- grep("*/", lines, fixed = TRUE)
  for (start in grep("^[ \"]*/\\*", lines, perl = TRUE)) {
    if (any(ends >= start)) inside[start:ends[ends >= start][1]] <- TRUE
  }
  inside
}

split_lines <- function(lines, line, sep, style) {
  if (length(lines) == 0) {
    return(new_grid(character(), integer(), integer(), style))
  }
  if (is_aligned(sep)) lines <- sub("^(\\h*[-+]?[0-9][^\"#]*)\\h#\\h.*", "\\1", lines, perl = TRUE)
  bytes <- mark_fields(if (is_aligned(sep)) trimws(lines) else lines, sep)
  read <- function(reader, ...) {
    connection <- rawConnection(bytes)
    on.exit(close(connection))
    reader(connection, ..., sep = "\037", quote = "\"", comment.char = "", blank.lines.skip = FALSE)
  }
  n_fields <- read(utils::count.fields)
  cells <- read(scan, what = "", na.strings = character(), quiet = TRUE, encoding = "UTF-8")
  # A quoted cell may span lines, of which all but the last have no count.
  ends <- !is.na(n_fields)
  cells <- gsub("\036", "\"", cells, fixed = TRUE)
  new_grid(cells, pmax(n_fields[ends], 1L), line[ends], style, sep, lines[ends])
}

# scan() takes any quote for the start of a quoted cell, so an inch mark in a title would swallow
# the table. Quotes that enclose no whole cell are hidden from it, and separators made uniform.
mark_fields <- function(lines, sep) {
  pattern <- if (sep %in% names(separators)) separators[[sep]] else paste0("\\Q", sep, "\\E")
  border <- if (is_aligned(sep)) "[ \\t]" else pattern
  padding <- if (is_aligned(sep)) "" else " *"
  quoted <- "(?<=^|\\n|%1$s)%2$s\"(?:[^\"]++|\"\")*+\"(?=%2$s(?:\\n|%1$s))"
  skip_quoted <- paste0(sprintf(quoted, border, padding), "(*SKIP)(*FAIL)|")
  text <- paste0(paste(lines, collapse = "\n"), "\n")
  text <- gsub(paste0(skip_quoted, "\""), "\036", text, perl = TRUE, useBytes = TRUE)
  charToRaw(gsub(paste0(skip_quoted, pattern), "\037", text, perl = TRUE, useBytes = TRUE))
}

# Of the separators that cut the lines about equally well, the first that also finds names.
find_separator <- function(lines, line, style) {
  sample <- which(seq_along(lines) <= 1000 | seq_along(lines) > length(lines) - 200)
  tried <- setdiff(names(separators), style$dec[!any(grepl("\"", lines[sample], fixed = TRUE))])
  present <- vapply(separators[tried], function(x) any(grepl(x, lines[sample], perl = TRUE)), NA)
  tried <- tried[present | tried == "none"]
  grids <- lapply(tried, function(sep) split_lines(lines[sample], line[sample], sep, style))
  scores <- vapply(grids, separator_score, numeric(1))
  good <- which(scores >= 0.8 * max(scores))
  named <- if (length(good) > 1) Find(function(i) has_named_table(grids[[i]]), good)
  if (is.null(named) && max(scores) > 0 && all(c(",", "none") %in% tried[good])) {
    warn_reskmd("ambiguous", c(
      "Lines such as {.val {lines[length(lines)]}} were read as columns separated by commas.",
      i = "Pass {.code sep = \",\"} to confirm that, or {.code dec = \",\"} if each is one number."
    ))
  }
  tried[named %||% good[1]]
}

# Counts rows that hold values and are as wide as the row before, as prose seldom is.
separator_score <- function(grid) {
  rows <- which(!is_comment_row(grid))
  n_fields <- grid$n_fields[rows]
  cut <- count_cells(grid, "value", rows) > 0 & (n_fields > 1 | grid$sep == "none")
  steady <- n_fields == c(0, utils::head(n_fields, -1)) | n_fields == c(n_fields[-1], 0)
  runs <- cells_are(grid, "text", rows) & is_run_of_values(grid$cells[rows, ])
  sum(cut * ifelse(steady, 1, 0.2) * ifelse(rowSums(runs) > 0, 0.3, 1))
}

has_named_table <- function(grid) {
  any(vapply(find_tables(grid, NULL), function(table) {
    length(table$names) > 0 && (table$width > 1 || !startsWith(grid$cells[table$top, 1], "#"))
  }, NA))
}

# Cuts aligned rows that have empty cells, at the positions that are blank in all of them.
# Returns NULL unless every piece is one cell.
cut_at_gutters <- function(lines, width) {
  spans <- filled_spans(lines)
  if (nrow(spans) < width || any(grepl("\t", lines, fixed = TRUE))) {
    return(NULL)
  }
  starts <- rep(spans$start, each = length(lines))
  cells <- trimws(substring(lines, starts, rep(spans$end, each = length(lines))))
  split_values <- is_run_of_values(cells) & grepl(" ", cells, fixed = TRUE)
  if (!any(split_values)) matrix(cells, length(lines))
}

filled_spans <- function(lines) {
  filled <- vapply(seq_len(max(nchar(lines))), function(i) {
    !all(substr(lines, i, i) %in% c(" ", ""))
  }, NA)
  edges <- diff(c(FALSE, filled, FALSE))
  data.frame(start = which(edges == 1), end = which(edges == -1) - 1)
}

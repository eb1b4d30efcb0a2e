# The names above a block of rows. Adds `names` (NULL without any) and `top`, the block's first row.

add_header <- function(block, free, header) {
  grid <- block$grid
  rows <- block$rows
  block$top <- rows[1]
  if (isFALSE(header)) {
    return(block)
  }
  # Rows such as "year, 1, 2" hold values, and yet stand above the data.
  start <- rows[which.min(grid$word[rows, block$numeric[1]] | grid$n_values[rows] == 0)]
  best <- find_header(block, rows[1], free) %||% find_header(block, start, free)
  # pandas writes ",0,1" above an index and columns that have no names.
  corner <- identical(grid$cells[rows[1], ][1:block$width], c("", seq_len(block$width - 1) - 1))
  if (is.null(best) && (isTRUE(header) || corner)) best <- start
  if (max(0, grid$n_fields[best]) < block$width && names_years(block)) best <- start
  if (!is.null(best)) {
    return(c(use_header(block, best[1]), list(rival = best[2])))
  }
  above <- which(grid$aligned & !grid$comment & grid$line == grid$line[rows[1]] - 1)
  c(block, list(unfit = above[grepl(time_name, grid$text[above], perl = TRUE)]))
}

# A first row such as "country, 1990, 1991, 1992".
names_years <- function(block) {
  years <- match(block$grid$cells[block$rows[1], block$numeric], 1000:2200)
  step <- unique(diff(years))
  !1 %in% block$numeric && length(years) > 2 && length(step) == 1 && abs(step) %in% c(1, 5)
}

use_header <- function(block, row) {
  grid <- block$grid
  block$names <- header_cells(block, row) %||% grid$cells[row, ]
  block$top <- row
  rows <- block$body[block$body > row]
  # Under the names, a row of words that starts with a label is a sample.
  wordy <- setdiff(seq_len(block$body[1] - 1), seq_len(row))
  labelled <- !1 %in% block$numeric & grid$word[wordy, 1] & !grid$comment[wordy] &
    grid$n_fields[wordy] == block$width & unit_share(grid, wordy, 2) == 0
  rows <- c(wordy[labelled], rows)
  leading <- rows[cumsum(grid$n_values[rows]) == 0]
  block$rows <- setdiff(rows, leading[cumsum(unit_share(grid, leading) <= 0.5) == 0])
  block
}

# The user has named the line, and the grid starts there.
use_first_row <- function(block, line) {
  if (block$grid$line[1] != line) stop_argument("header", "a line that holds names", line)
  replace(use_header(block, 1), "rival", NA)
}

# The rows above `start` that could best name the columns: several only in a tie. Of two wide rows
# the lower is likely to hold units, and of two narrow ones the upper to be a title.
find_header <- function(block, start, free) {
  grid <- block$grid
  above <- rev(setdiff(seq_len(start - 1), seq_len(max(0, which(!free[seq_len(start)])))))
  above <- union(utils::head(above, 6), utils::head(above[!grid$comment[above]], 6))
  names <- lapply(above, header_cells, block = block)
  shaped <- lengths(names) > 0
  # Units and the second lines of long names may stand between the names and the data. So may
  # comments, unless the names are a comment too or could be a title.
  indented <- grepl("^\\W?\\h{4}|^[,;\t]", grid$text[above], perl = TRUE)
  blocking <- !shaped & unit_share(grid, above) <= 0.5 & !indented
  barred <- cumsum(blocking & !grid$comment[above]) > 0 | grid$comment[above] & cumsum(blocking) > 0
  timed <- vapply(names, function(x) any(grepl(time_name, x[1], perl = TRUE)), NA)
  usable <- which(shaped & (!barred | timed & cumsum(blocking) <= 2))
  flaws <- vapply(usable, function(i) header_flaws(block, above[i], names[[i]]), numeric(1)) +
    # Names stand next to the data, while titles and settings may stand apart.
    1.25 * (grid$line[above[usable[1]]] - grid$line[above[usable]] >= usable - usable[1] + 1) +
    0.25 * (grid$comment[above[usable]] != grid$aligned) + 2 * barred[usable]
  if (length(usable) > 0) sort(above[usable[flaws == min(flaws)]], decreasing = block$width < 3)
}

time_name <- paste0(
  "(?i)^\\W*(t|yy|yr|age|depth|year|date|(date)?time(stamps?)?|day|month|datum|zeit|fecha)",
  "(?![a-z]|.*:)"
)
label_name <- "(?i)(^|[^a-z])(id|code|label|name|site|station|core|plot|sample|species)([^a-z]|$)"

header_flaws <- function(block, row, names) {
  grid <- block$grid
  own <- names[block$numeric]
  prose <- grepl(", ", grid$text[c(row, block$rows[1])], fixed = TRUE) & !grid$quoted[row, 1]
  expected <- c(time_name, if (!1 %in% block$numeric) label_name)
  sum(
    4 * (length(names) < block$width), 4 * grepl("^TO(A5|ACI1)$", names[1]),
    3 * (unit_share(grid, row) > 0.5), 0.5 * (unit_share(grid, row, 2) > 0),
    2 * all(prose[1], !prose[2], grid$sep == ",", block$width < 4 | length(names) != block$width),
    2 * mean(own %in% ""), anyDuplicated(own) > 0,
    0.75 * (grid$n_values[row] > 0), 0.5 * (sum(nzchar(names)) > block$width),
    !any(vapply(expected, function(x) any(grepl(x, names, perl = TRUE)), NA))
  )
}

# The names that `row` would give to the columns, or NULL if it is not shaped like names.
header_cells <- function(block, row) {
  grid <- block$grid
  cells <- grid$cells[row, seq_len(min(grid$n_fields[row], ncol(grid$cells)))]
  if (startsWith(grid$text[row], "#\t") && length(cells) == block$width + 1) cells <- cells[-1]
  cells[1] <- sub("^(#+|//)\\h*(?=.)", "", cells[1], perl = TRUE)
  filled <- nzchar(cells)
  # One name is a title, unless the column before it is an index with no name.
  enough <- sum(filled) >= max(2, length(block$numeric) / 2) || block$width == 1 ||
    !filled[1] && isTRUE(filled[max(block$numeric)])
  if (any(grid$word[row, ])) if (grid$aligned) aligned_names(block, row) else if (enough) cells
}

# Spaces separate names, and also the words of one name.
aligned_names <- function(block, row) {
  grid <- block$grid
  line <- trimws(sub("^\\h*(#+|%|//)", "", grid$text[row], perl = TRUE))
  words <- c(sub("^(#+|%|//)", "", grid$cells[row, 1]), grid$cells[row, -1])
  words <- sub(",$", "", words[nzchar(words)])
  # Names that start to the right of the first column leave it without one.
  indent <- regexpr("\\S", grid$text[row]) > regexpr("\\S\\s", grid$text[c(block$body, row)[1]])
  if (indent && length(words) == block$width - 1 && spare_column(block) == 0) words <- c("", words)
  readings <- c(
    list(words),
    regmatches(line, gregexpr("\\S+(\\h+[([][^])]*[])])*", line, perl = TRUE)),
    strsplit(c(line, line), c("\\h{2,}|\t", "(?<=[])])\\h+"), perl = TRUE)
  )[if (grepl("\"", line, fixed = TRUE)) 1 else TRUE]
  # A remark after the last number needs no name.
  rows <- setdiff(block$rows, row)
  widths <- pmax(block$width, c(max(0, grid$n_fields[rows]), last_value_column(grid, rows)))
  widths <- c(widths, widths[1] - (spare_column(block) > 0))
  # Columns that are never filled in the same row show only by their position.
  widths <- c(widths, max(widths, length(column_ends(grid$text[spread_sample(rows)]))))
  fitting <- match(widths, lengths(readings))
  if (!grepl("\\h=", line, perl = TRUE)) readings[[fitting[which.max(!is.na(fitting))]]]
}

last_value_column <- function(grid, rows) {
  max(0, which(colSums(grid$value[rows, , drop = FALSE]) > 0))
}

# A column that may lack a name: a date that a space parts from its clock time, or the row numbers
# of write.table(). 0 if there is none.
spare_column <- function(block) {
  grid <- block$grid
  rows <- block$rows
  last <- grid$cells[utils::tail(rows, 1), ]
  clock <- c(last[-1], "")
  date <- which(grid$aligned & grepl(":", clock, fixed = TRUE) & is_date_text(paste(last, clock)))
  numbers <- sprintf("%d", cumsum(grid$weight[rows]) - grid$weight[rows] + 1L)
  c(date, grid$sep != "," && length(rows) > 0 && identical(grid$cells[rows, 1], numbers))[1]
}

unit_pattern <- paste0(
  "[([].*[])]|\\S{0,5}[%/^\u00b0\u2030]\\S{0,9}( [A-Z-]+)?|-|[0-9]+[sdn]|[CFK]|TS|RN|",
  "[kcmnuh\u00b5]?([mglsSVAWN]|mol|Pa|bar|Hz)|[kM]?(a|yrs?)( BP)?|(?i:hr?|mo|dy|min|ft|dbar|dB|",
  "(milli|centi|kilo)?(sec(ond)?|meter|metre|volt|amp|ampere|gram)s?|(minute|hour|day|year)s|",
  "deg(rees?)?([ _]\\w+|[CFKT])?|celsius|kelvin|percent|pp[mbt]v?|ps[ui]|[nf][tn]u|[lgr]pm|cfs|",
  "feet|knots|per ?mil|units?|utc|avg|smp|(y+|dd|mm|hh)[-/:.][ymd]+.*|pascals?|",
  "character|string|numeric|integer|double|float)"
)

# The share of each row's cells that are units or formats of at least `size` characters.
unit_share <- function(grid, rows, size = 1) {
  cells <- gsub("^#+ ?|^'|'$", "", grid$cells[rows, , drop = FALSE])
  units <- grepl(paste0("^(", unit_pattern, ")$"), cells, perl = TRUE) & nchar(cells) >= size
  rowSums(units) / pmax(rowSums(cells != ""), 1)
}

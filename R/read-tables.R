# The search for tables in a grid. A block grows from each run of like rows, the longest first, and
# those that are more than stray numbers in prose are tables. `join` allows a table in pages.

find_tables <- function(grid, header = NULL, join = NULL) {
  free <- rep(TRUE, length(grid$line))
  blocks <- list()
  for (seed in like_runs(grid)) {
    seed <- seed[free[seed]]
    # After fifty blocks what is left is prose, and any numbers in it are reported as left out.
    if (length(seed) < 1 + 4 * (length(blocks) >= 50)) next
    block <- add_header(grow_block(grid, seed, free), free, header)
    pages <- if (all(free, !is.null(join))) join_pages(block, header, join)
    if (!is.null(pages)) {
      return(pages)
    }
    free[min(block$top, seed):max(block$top, block$rows, block$footer, seed)] <- FALSE
    blocks <- c(blocks, list(block)[length(block$rows) > 0])
  }
  tables <- keep_tables(blocks)
  if (is.numeric(header) && length(tables) > 0) tables[[1]] <- use_first_row(tables[[1]], header)
  stray <- setdiff(which(!grid$comment), unlist(lapply(tables, `[`, c("top", "rows"))))
  lapply(tables, function(table) c(table, list(stray = stray)))
}

like_runs <- function(grid) {
  rows <- which(!grid$comment)
  first_value <- max.col(grid$value[rows, , drop = FALSE], "first")
  shape <- (grid$n_values[rows] > 0) * (grid$n_fields[rows] + first_value / (ncol(grid$value) + 1))
  run <- cumsum(shape != c(0, utils::head(shape, -1)))[shape > 0]
  rows <- rows[shape > 0]
  split(rows, run)[order(-rowsum(grid$weight[rows], run))]
}

# A table that repeats its heading is one table, if its time runs on across the repeats.
join_pages <- function(block, header, style) {
  grid <- block$grid
  if (is.null(block$names) || length(block$rows) == 0) {
    return(NULL)
  }
  first <- match(grid$text[block$top], grid$text)
  heading <- max(1, first - 20):(first + block$rows[1] - block$top - 1)
  heading <- heading[heading >= first | !fitting_rows(block)[heading]]
  again <- seq_along(grid$line) > max(heading, 0) & grid$text %in% grid$text[heading]
  grid$comment <- grid$comment | again
  tables <- if (any(again)) find_tables(grid, header)
  if (length(tables) == 1 && runs_on(tables[[1]], style)) tables
}

runs_on <- function(table, style) {
  cells <- table$grid$cells[table$rows, table$numeric, drop = FALSE]
  column <- list(cells = cells[, which.max(is_date_text(cells[1, ]))], name = "", sep = "")
  style$found <- new.env()
  time <- tryCatch(suppressWarnings(parse_column(column, style)), reskmd_error = function(e) "")
  !is.character(time) && is_monotone(time)
}

is_monotone <- function(x) xor(is.unsorted(x, na.rm = TRUE), is.unsorted(rev(x), na.rm = TRUE))

grow_block <- function(grid, seed, free) {
  values <- colSums(grid$value[seed, , drop = FALSE])
  numeric <- values > 0 & values >= colSums(grid$word[seed, , drop = FALSE])
  block <- list(grid = grid, width = grid$n_fields[seed[1]], numeric = which(numeric))
  if (!any(numeric)) block$numeric <- which.max(values)
  fits <- replace(fitting_rows(block), seed, TRUE)
  touches <- diff(grid$line) == 1
  note <- c(FALSE, fits[-length(fits)] & touches) & c(fits[-1] & touches, FALSE) &
    !fits & !grid$comment
  # One line of text between two rows is a sample in a single column. Elsewhere it is a note,
  # unless it could name the columns of a new table.
  if (block$width == 1) fits <- fits | note
  note[note] <- by_distinct(match(grid$text[note], grid$text), function(rows) {
    vapply(rows, function(row) is.null(header_cells(block, row)), NA)
  })
  ends <- c(0, which(!free | !(fits | note | grid$comment)), length(free) + 1)
  inside <- seq(max(ends[ends < seed[1]]) + 1, min(ends[ends > seed[1]]) - 1)
  trim_block(block, inside[fits[inside]])
}

fitting_rows <- function(block) {
  grid <- block$grid
  values <- tally(grid$value, columns = block$numeric)
  # A remark may follow a row, but in aligned text many words make a line prose.
  beyond <- which(grid$aligned & seq_len(ncol(grid$word)) > block$width)
  words <- tally(grid$word, columns = c(block$numeric, beyond))
  full <- grid$n_fields == block$width
  fits <- values > 0 & (values >= words | grid$value[, block$numeric[1]] & full) |
    words == 0 & (full | tally(grid$word) == 0)
  if (1 %in% block$numeric) {
    return(fits & !grid$comment)
  }
  # Words in place of all its numbers do not part a row from others with a label like its own.
  label <- by_distinct(grid$cells[, 1], gsub, pattern = "[0-9]+", replacement = "0")
  fits <- fits | full & label %in% setdiff(label[fits & values > 0 & words == 0], "")
  # A label may start with a comment's mark.
  fits & (!grid$comment | full & values > 0 & !grid$aligned)
}

# Rows such as "Mean, 3.4" under the last sample are no samples. Nor are the range of years or the
# count of rows above an aligned table, and its code for a missing value below.
trim_block <- function(block, rows) {
  grid <- block$grid
  first <- grid$cells[rows, 1]
  alone <- tally(grid$cells != "", rows) == 1 & block$width > 2
  summary <- grepl("^(total|sum|mean|average)s?:?$", first, ignore.case = TRUE)
  footer <- grid$word[rows, 1] & !duplicated(first) & (1 %in% block$numeric | alone | summary) |
    grid$aligned & grid$n_fields[rows] == 1 & block$width > 1 & grepl("^-[0-9]|^99", first)
  last <- max(which(!footer), 1)
  lead <- c(first[1] == sum(grid$weight[rows[-1]]), first[1] == first[2])[grid$n_fields[rows[1]]]
  range <- isTRUE(all(grid$aligned, block$width > 2, last > 2, lead))
  block$range <- rows[1] * range
  block$footer <- rows[-seq_len(last)]
  block$rows <- block$body <- rows[(1 + range):last]
  block
}

keep_tables <- function(blocks) {
  measure <- function(f) vapply(blocks, f, numeric(1))
  size <- measure(function(x) sum(x$grid$n_values[x$rows] * x$grid$weight[x$rows]))
  top <- measure(function(x) x$top)
  settings <- measure(function(x) is_settings_block(x, x$top < top[which.max(size)])) > 0
  main <- order(settings, -size)[1]
  keep <- seq_along(blocks) == main | !settings & measure(function(x) is_rival(x, blocks[[main]]))
  blocks[keep][order(top[keep])]
}

# Lines such as "Latitude, 45.3". Above the data they may have a value for each channel.
is_settings_block <- function(block, above_data) {
  grid <- block$grid
  rows <- block$rows
  named <- any(grepl(label_name, block$names[1], perl = TRUE)) & !anyDuplicated(block$names)
  all(grid$word[rows, 1], !anyDuplicated(grid$cells[rows, 1]), sum(grid$weight[rows]) < 50) &&
    (all(grid$n_values[rows] <= 1) || above_data && !named)
}

is_rival <- function(block, main) {
  n <- length(block$rows)
  named <- length(block$names) > 0
  alike <- block$width == main$width && identical(block$numeric, main$numeric)
  dense <- sum(block$grid$n_values[block$rows]) >= sum(block$grid$n_fields[block$rows]) / 3
  n >= 10 || (dense && n >= if (named) 2 else 5) || (alike && named)
}

# Rows outside every table that may be data all the same, so that the user must hear of them.
warn_left_out <- function(table) {
  grid <- table$grid
  rows <- table$stray
  last <- max(table$rows)
  heading <- rows > table$top & rows < table$rows[1]
  below <- rows > table$top & tally(grid$value, rows, table$numeric) > 0 &
    (!grid$aligned | grid$n_fields[rows] <= pmin(table$width, 2 * grid$n_values[rows]))
  touches <- heading | grid$line[rows] == grid$line[last] + 1
  complete <- grid$n_fields[rows] == table$width & grid$sep != " " &
    tally(grid$cells == "", rows, seq_len(min(table$width, ncol(grid$cells)))) == 0
  code <- rows %in% table$footer & grid$value[rows, 1]
  left <- rows > table$rows[1] & rows < last | (below & !code | touches & complete)
  left[heading] <- left[heading] & unit_share(grid, rows[heading]) == 0
  rows <- rows[left | is_run_of_values(trimws(grid$text[rows])) & rows != table$range]
  if (length(rows) > 0) {
    warn_reskmd("left_out", c(
      "Left out {sum(grid$weight[rows])} line{?s} that {?does/do} not fit the table, first
       {quote_row(grid, rows[1])}.",
      i = "Mend a line that is data, and start any other with {.code #}.",
      i = if (rows[1] < table$rows[1]) "If the names are wrong too, set {.arg header}."
    ))
  }
}

# The search for tables in a grid. Each block grows from the longest run of like rows that is
# left, and those that are more than stray numbers in prose are tables.

find_tables <- function(grid, header) {
  grid$comment <- is_comment_row(grid)
  grid$n_values <- count_cells(grid, "value")
  free <- rep(TRUE, length(grid$line))
  blocks <- list()
  while (length(seed <- longest_run(grid, free)) > 0) {
    block <- add_header(grow_block(grid, seed, free), free, header)
    free[min(block$top, seed):max(block$top, block$rows, block$footer, seed)] <- FALSE
    if (length(block$rows) > 0) blocks <- c(blocks, list(block))
    # What is left by now is prose, and any numbers in it are reported as left out.
    if (length(blocks) >= 50 && length(seed) < 5) break
  }
  tables <- keep_tables(blocks)
  taken <- unlist(lapply(tables, function(table) c(table$top, table$rows)))
  stray <- setdiff(which(!grid$comment), taken)
  lapply(tables, function(table) c(table, list(left_out = left_out_rows(table, stray))))
}

longest_run <- function(grid, free) {
  rows <- which(!grid$comment)
  usable <- free[rows] & grid$n_values[rows] > 0
  if (!any(usable)) {
    return(integer())
  }
  first_value <- max.col(cells_are(grid, "value", rows), "first")
  runs <- rle(ifelse(usable, grid$n_fields[rows] + first_value / (ncol(grid$cells) + 1), 0))
  best <- which.max(runs$lengths * (runs$values > 0))
  rows[sum(runs$lengths[seq_len(best)]) - rev(seq_len(runs$lengths[best])) + 1]
}

grow_block <- function(grid, seed, free) {
  values <- colSums(cells_are(grid, "value", seed))
  block <- list(
    grid = grid, width = grid$n_fields[seed[1]],
    numeric = which(values > 0 & values >= colSums(cells_are(grid, "text", seed)))
  )
  fits <- fitting_rows(block)
  fits[seed] <- TRUE
  note <- is_lone_note(block, fits)
  # In a single column, a word among the numbers is a sample.
  if (block$width == 1) fits <- fits | (is_between(grid, fits) & !grid$comment)
  ends <- c(0, which(!free | !(fits | note | grid$comment)), length(free) + 1)
  inside <- seq(max(ends[ends < seed[1]]) + 1, min(ends[ends > seed[1]]) - 1)
  block$rows <- inside[fits[inside]]
  trim_footer(block)
}

fitting_rows <- function(block) {
  grid <- block$grid
  beyond <- seq_len(ncol(grid$cells)) > block$width
  values <- count_cells(grid, "value", columns = block$numeric)
  text <- count_cells(grid, "text", columns = block$numeric)
  # A remark may follow a row, but in aligned text many words make a line prose.
  if (is_aligned(grid$sep)) text <- text + count_cells(grid, "text", columns = beyond)
  led_by_value <- cells_are(grid, "value", columns = block$numeric[1])[, 1]
  full <- grid$n_fields == block$width
  only_gaps <- text == 0 & (full | count_cells(grid, "text") == 0)
  fits <- (values > 0 & (values >= text | led_by_value & full)) | only_gaps
  # Words in place of all its numbers do not part a row from others that have its label.
  if (!1 %in% block$numeric) {
    labels <- setdiff(grid$cells[fits & values > 0 & text == 0, 1], "")
    fits <- fits | (full & grid$cells[, 1] %in% labels)
  }
  # A label may start with a comment's mark.
  label <- !1 %in% block$numeric & full & values > 0 & !is_aligned(grid$sep)
  fits & (!grid$comment | label)
}

# One line of text between two rows, too narrow or too wide to name the columns of a new table.
is_lone_note <- function(block, fits) {
  note <- is_between(block$grid, fits) & !fits
  note[note] <- vapply(which(note), function(row) is.null(header_cells(block, row)), NA)
  note
}

is_between <- function(grid, fits) {
  touches <- diff(grid$line) == 1
  c(FALSE, utils::head(fits, -1) & touches) & c(fits[-1] & touches, FALSE)
}

# Rows such as "Mean, 3.4" or "Source: ..." under the last sample are no samples.
trim_footer <- function(block) {
  grid <- block$grid
  rows <- block$rows
  first <- grid$cells[rows, 1]
  new_text <- cells_are(grid, "text", rows, 1)[, 1] & !duplicated(first)
  alone <- count_cells(grid, c("value", "missing", "text"), rows) == 1 & block$width > 2
  summary <- grepl("^(total|sum|mean|average)s?:?$", first, ignore.case = TRUE)
  footer <- new_text & (1 %in% block$numeric | alone | summary)
  last <- max(which(!footer), 1)
  block$footer <- rows[-seq_len(last)]
  block$rows <- rows[seq_len(last)]
  block
}

keep_tables <- function(blocks) {
  if (length(blocks) == 0) {
    return(list())
  }
  size <- vapply(blocks, function(block) sum(block$grid$n_values[block$rows]), numeric(1))
  settings <- vapply(blocks, is_settings_block, NA)
  main <- order(settings, -size)[1]
  keep <- !settings & vapply(blocks, is_rival_table, NA, main = blocks[[main]])
  keep[main] <- TRUE
  blocks[keep][order(vapply(blocks[keep], function(block) block$top, numeric(1)))]
}

# Lines such as "Latitude, 45.3" that describe the data.
is_settings_block <- function(block) {
  keys <- block$grid$cells[block$rows, 1]
  all(cells_are(block$grid, "text", block$rows, 1)) && !anyDuplicated(keys) &&
    all(block$grid$n_values[block$rows] <= 1) && length(keys) < 50
}

is_rival_table <- function(block, main) {
  n <- length(block$rows)
  named <- length(block$names) > 0
  alike <- block$width == main$width && identical(block$numeric, main$numeric)
  dense <- sum(block$grid$n_values[block$rows]) >= sum(block$grid$n_fields[block$rows]) / 3
  n >= 10 || (dense && n >= if (named) 2 else 5) || (alike && named)
}

# Rows outside every table that may be data all the same, so that the user must hear of them.
left_out_rows <- function(table, stray) {
  grid <- table$grid
  inside <- stray > table$rows[1] & stray < max(table$rows)
  below <- stray > table$top & count_cells(grid, "value", stray, table$numeric) > 0 &
    (!is_aligned(grid$sep) | grid$n_fields[stray] <= table$width)
  touches <- (stray > table$top & stray < table$rows[1]) |
    grid$line[stray] == grid$line[max(table$rows)] + 1
  complete <- grid$n_fields[stray] == table$width &
    count_cells(grid, "empty", stray, seq_len(min(table$width, ncol(grid$cells)))) == 0
  row_like <- touches & complete & !is_units_row(table, stray) & grid$sep != " "
  stray[inside | below | row_like | is_run_of_values(row_text(grid, stray))]
}

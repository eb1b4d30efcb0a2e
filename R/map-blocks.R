# A map is computed in passes over its cells. A pass reads a load of cells at a time, so that memory
# does not grow with the file, and cuts each load into parts: the units of work that go to a worker
# and into a checkpoint. No cell's result depends on its load or its part.

# Reading makes a few passing copies of a block, and R frees them late.
block_size <- function(grid) max(1, floor(min(memory_budget(), 2^28) / 64 / length(grid$time)))

# A function that gives the values of increasing `cells`, which are among those of `load`. It keeps
# the last load, which serves every later round once few cells are left.
new_cell_reader <- function(grid) {
  starts <- grid_blocks(grid, block_size(grid))$first
  held <- values <- NULL
  function(cells, load = cells) {
    columns <- findInterval(cells, held)
    if (columns[1] == 0 || any(held[columns] != cells)) {
      held <<- values <<- NULL
      pieces <- lapply(split_runs(load, findInterval(load, starts)), read_grid_cells, grid = grid)
      values <<- if (length(pieces) == 1) pieces[[1]] else do.call(cbind, pieces)
      held <<- load
      columns <- findInterval(cells, held)
    }
    if (length(cells) == length(held)) values else values[, columns, drop = FALSE]
  }
}

split_runs <- function(x, group) vctrs::vec_chop(x, vctrs::vec_group_loc(group)$loc)

# Increasing `cells` in loads: those of one block, or of as many in a row as fit in one.
cut_loads <- function(grid, cells) {
  size <- block_size(grid)
  block <- findInterval(cells, grid_blocks(grid, size)$first)
  counts <- tabulate(block)
  load <- integer(length(counts))
  filled <- 0
  for (i in seq_along(counts)) {
    if (filled + counts[i] > size) filled <- 0
    load[i] <- filled == 0
    filled <- filled + counts[i]
  }
  split_runs(cells, cumsum(load)[block])
}

# Cells in a part: enough to keep the threads busy, few enough to be done in seconds, and some parts
# for every worker. `cost` is the samples that a cell and its surrogates are expected to have.
part_size <- function(count, cost) {
  min(max(16, 2^24 %/% cost), ceiling(count / max(1, 2 * count_workers())))
}

# Calls `fun(values, cells, ..., threads, progress)` on all of `cells`, with the `shared` arguments,
# and binds the tables that it returns. `run` holds the `grid`, its `read`er, the `threads` and the
# `checkpoint`, in which `name` tells this pass from others. A cell takes the road at `most` so
# many times, and `usually` so many.
run_pass <- function(run, name, cells, most, usually, fun, shared) {
  saved <- read_parts(run$checkpoint, name)
  if (length(saved) > 0) cells <- cells[!cells %in% unlist(lapply(saved, `[[`, "cell"))]
  fresh <- if (length(cells) > 0) {
    loads <- cut_loads(run$grid, cells)
    size <- part_size(length(cells), usually * length(run$grid$time))
    parts <- lapply(loads, function(load) {
      split_runs(load, ceiling(seq_along(load) / length(load) * ceiling(length(load) / size)))
    })
    owner <- rep(seq_along(loads), lengths(parts))
    parts <- unlist(parts, recursive = FALSE)
    run_tasks(
      function(i) list(values = run$read(parts[[i]], loads[[owner[i]]]), cells = parts[[i]]),
      fun, shared, most * lengths(parts), run$threads,
      on_result = function(result, i) write_part(run$checkpoint, name, result)
    )
  }
  table <- vctrs::list_unchop(c(saved, fresh))
  if (length(saved) == 0) {
    return(table)
  }
  # Two runs in one folder may both have done a cell.
  keys <- table[intersect(c("cell", "test"), names(table))]
  rows <- vctrs::vec_unique_loc(keys)
  vctrs::vec_slice(table, rows[vctrs::vec_order(vctrs::vec_slice(keys, rows))])
}

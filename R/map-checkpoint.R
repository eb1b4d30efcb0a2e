# A checkpoint is a folder with one file that says which run it belongs to, and a file for each
# finished part. A file appears whole or not at all, so a run may be killed at any moment.

checkpoint_format <- 2L

# The folder's `path`, and the `id` and `seed` of the run in it: `seed` itself if it is new.
open_checkpoint <- function(path, grid, settings, seed) {
  if (!dir.exists(path) && !dir.create(path, showWarnings = FALSE, recursive = TRUE)) {
    stop_reskmd("checkpoint", "The folder {.file {path}} for {.arg checkpoint} cannot be made.")
  }
  path <- normalizePath(path)
  file <- file.path(path, "reskmd-map.rds")
  run <- list(
    format = checkpoint_format, version = as.character(utils::packageVersion("reskmd")),
    settings = lapply(settings, plain_setting), seed = seed
  )
  resuming <- file.exists(file) || length(part_files(path, ".*")) > 0
  if (resuming) {
    saved <- read_whole(file)
    check_same_settings(saved, run, path)
  }
  run$data <- fingerprint_grid(grid)
  if (!resuming) {
    write_whole(run, file)
    saved <- run
  } else if (!identical(saved$data, run$data)) {
    refuse_checkpoint(path, "was made from other data: its values, times or coordinates differ")
  }
  list(path = path, seed = saved$seed, id = paste(saved$data, saved$seed, rlang::hash(saved)))
}

check_same_settings <- function(saved, run, path) {
  if (!is.list(saved) || is.null(saved$format)) {
    refuse_checkpoint(path, "no longer says which run it belongs to")
  }
  if (!identical(saved[c("format", "version")], run[c("format", "version")])) {
    refuse_checkpoint(path, paste("was made by version", saved$version, "of the package"))
  }
  names <- union(names(saved$settings), names(run$settings))
  same <- vapply(names, function(name) {
    identical(saved$settings[[name]], run$settings[[name]])
  }, logical(1))
  if (!all(same)) {
    differing <- toString(paste0("`", names[!same], "`"))
    refuse_checkpoint(path, paste("was made with other settings of", differing))
  }
}

refuse_checkpoint <- function(path, why) {
  stop_reskmd("checkpoint", c(
    "The checkpoint in {.file {path}} {why}.",
    i = "Name another folder in {.arg checkpoint}, or delete this one to start afresh."
  ))
}

# A setting in a form that is the same in every session. A function is its code, and the values and
# functions that the code finds outside packages.
plain_setting <- function(x, depth = 0) {
  if (is.function(x) && !is.primitive(x)) {
    own <- function(name) {
      home <- environment(x)
      while (!identical(home, emptyenv()) && !rlang::env_has(home, name)) home <- parent.env(home)
      identical(home, globalenv()) || !nzchar(environmentName(home))
    }
    used <- if (depth < 3) Filter(own, setdiff(all.names(body(x)), c(names(formals(x)), "...")))
    found <- lapply(setdiff(used, assigned_names(body(x))), function(name) {
      tryCatch(get(name, environment(x)), error = function(error) NULL)
    })
    list(deparse(x), lapply(found, plain_setting, depth + 1))
  } else if (is.list(x)) {
    list(class(x), lapply(unclass(x), plain_setting, depth))
  } else if (is.numeric(x)) {
    as.double(x)
  } else if (is.atomic(x)) {
    x
  } else {
    deparse(x)
  }
}

# A function's own variables say nothing of their namesakes outside it.
assigned_names <- function(code) {
  if (!is.call(code)) {
    return(NULL)
  }
  assigns <- rlang::is_call(code, c("<-", "=", "for")) && is.name(code[[2]])
  c(if (assigns) as.character(code[[2]]), unlist(lapply(as.list(code), assigned_names)))
}

# Every value counts, and the size of the blocks does not: each cell gets a checksum of its own.
fingerprint_grid <- function(grid) {
  blocks <- grid_blocks(grid, block_size(grid))
  progress <- start_progress(count_grid_cells(grid))
  sums <- .mapply(function(first, last) {
    sums <- cpp_checksum_cells(read_grid_cells(grid, first:last))
    if (!is.null(progress)) progress(last - first + 1)
    sums
  }, blocks, NULL)
  numbers <- c(unlist(sums), grid$geometry$x, grid$geometry$y, as.double(grid$time))
  digest::digest(writeBin(numbers, raw(), endian = "little"), "xxhash64", serialize = FALSE)
}

part_files <- function(path, name) {
  list.files(path, sprintf("^reskmd-map-%s-from-[0-9]+[.]rds$", name), full.names = TRUE)
}

# The tables saved for a pass. One that was damaged is simply computed again.
read_parts <- function(checkpoint, name) {
  if (is.null(checkpoint)) {
    return(list())
  }
  parts <- Filter(is.list, lapply(part_files(checkpoint$path, name), read_whole))
  if (!all(vapply(parts, function(part) identical(part$id, checkpoint$id), logical(1)))) {
    refuse_checkpoint(checkpoint$path, "holds parts of another run")
  }
  lapply(parts, `[[`, "table")
}

write_part <- function(checkpoint, name, table) {
  if (!is.null(checkpoint)) {
    file <- sprintf("reskmd-map-%s-from-%d.rds", name, table$cell[1])
    write_whole(list(id = checkpoint$id, table = table), file.path(checkpoint$path, file))
  }
}

read_whole <- function(file) {
  tryCatch(readRDS(file), error = function(error) NULL, warning = function(warning) NULL)
}

write_whole <- function(object, file) {
  draft <- paste0(file, ".", Sys.getpid(), ".part")
  on.exit(unlink(draft))
  refuse <- function(condition) {
    stop_reskmd("checkpoint", c(
      "A checkpoint cannot be written to {.file {dirname(file)}}.",
      i = "{conditionMessage(condition)}",
      i = "What is there already is kept: mend the cause, and repeat the call."
    ))
  }
  outcome <- tryCatch(
    {
      saveRDS(object, draft)
      file.rename(draft, file)
    },
    error = identity,
    warning = identity
  )
  if (inherits(outcome, "condition")) refuse(outcome)
}

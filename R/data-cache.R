#' List or clear the downloaded files
#'
#' [tipping_data()] and the deep-learning classifier download their files once and keep them.
#' `tipping_cache()` lists those files and `tipping_cache_clear()` deletes them. Other files in
#' the same folder are neither listed nor deleted.
#'
#' @section Where files come from and go:
#' Two environment variables set this.
#'
#' * `RESKMD_CACHE` is the folder that keeps the files. The default is
#'   `tools::R_user_dir("reskmd", "cache")`.
#' * `RESKMD_MIRROR` is a URL or a folder, laid out as `OWNER/REPO/COMMIT/PATH`. The default is
#'   `https://raw.githubusercontent.com`.
#'
#' Every file comes from a fixed commit, and its SHA-256 checksum is verified at each use. A
#' damaged copy is fetched again. To work on a machine with no network, copy the cache folder to
#' it or point `RESKMD_MIRROR` at a folder.
#'
#' The cache prunes itself. Each download deletes the files that have not been used for a year, and
#' downloads that were abandoned more than a day ago. A server that is busy, or limits downloads as
#' GitHub does, is tried up to five times, after the wait that it asks for if that is at most a
#' minute.
#'
#' A file that cannot be fetched gives an error of class `reskmd_error_download`, one that arrives
#' damaged `reskmd_error_checksum`, and a cache that cannot be written `reskmd_error_cache`.
#'
#' @return A tibble with a row for each file:
#'
#' * `file`: its name at the source.
#' * `source`: the repository it came from: `"paper"` (Miyauchi et al.), `"bury"` (Bury et al.),
#'   `"inla"` (INLA.ews), `"bfast"` or `"iris"` (iris-sample-data).
#' * `bytes`, `modified`: its size, and when it was last used, to within a week.
#' * `path`: where it is kept.
#'
#' `tipping_cache_clear()` returns the rows that it deleted, invisibly.
#' @seealso [tipping_data()] for the sources and their licences.
#' @examples
#' tipping_cache()
#'
#' # Clear a temporary cache, and leave the real one alone
#' withr::with_envvar(c(RESKMD_CACHE = tempfile()), tipping_cache_clear())
#' @export
tipping_cache <- function() {
  prefix <- paste0("^(", paste(names(remote_sources), collapse = "|"), ")-[0-9a-f]{16}-")
  paths <- list.files(cache_dir(), prefix, full.names = TRUE)
  paths <- paths[!dir.exists(paths)]
  tibble::tibble(
    file = sub(prefix, "", basename(paths)),
    source = sub("-.*", "", basename(paths)),
    bytes = file.size(paths),
    modified = file.mtime(paths),
    path = paths
  )
}

#' @rdname tipping_cache
#' @export
tipping_cache_clear <- function() {
  files <- tipping_cache()
  unlink(files$path, expand = FALSE)
  left <- files$path[file.exists(files$path)]
  if (length(left) > 0) {
    stop_reskmd("cache", c(
      "Could not delete {.file {left}}.",
      i = "Check that you may write to the folder, and that no other program has a file open."
    ))
  }
  invisible(files)
}

cache_dir <- function() {
  folder <- Sys.getenv("RESKMD_CACHE")
  path.expand(if (nzchar(folder)) folder else tools::R_user_dir("reskmd", "cache"))
}

# The time of change marks the last use. It moves once a week at most, since a run that resumes
# from checkpoints may compare it. A cache that cannot be written stays as it is.
note_use <- function(path) {
  if (days_since(file.mtime(path)) > 7) Sys.setFileTime(path, Sys.time())
}

days_since <- function(time) as.numeric(Sys.time() - time, units = "days")

prune_cache <- function() {
  files <- tipping_cache()
  lifetime <- ifelse(endsWith(files$path, ".part"), 1, 365)
  unlink(files$path[which(days_since(files$modified) > lifetime)], expand = FALSE)
}

# Flat names stay within Windows' limit on paths. The checksum tells apart files of one name,
# and marks a file as ours.
cache_path <- function(source, path, sha256) {
  file.path(cache_dir(), paste(source, substr(sha256, 1, 16), basename(path), sep = "-"))
}

# Named like a cache entry, so that what a killed process leaves behind can be cleared.
new_partial_file <- function(cached) {
  dir.create(cache_dir(), showWarnings = FALSE, recursive = TRUE)
  partial <- tempfile(paste0(basename(cached), "-"), cache_dir(), ".part")
  if (!file.create(partial, showWarnings = FALSE)) stop_cache()
  partial
}

stop_cache <- function() {
  stop_reskmd("cache", c(
    "Could not write to the cache {.file {cache_dir()}}.",
    i = "Set {.envvar RESKMD_CACHE} to a folder that you may write to."
  ))
}

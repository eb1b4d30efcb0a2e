# Third-party files are fetched at run time from pinned commits, and trusted only by checksum.

remote_sources <- c(
  paper = "uosaka-mlsyslab/reskmd_for_ews_2025/5a60908c5e69628fd650778f5a82b6125977349d",
  bury = "ThomasMBury/deep-early-warnings-pnas/221f020976f4bd776f9616c7840cf09d7d1919ec",
  inla = "eirikmn/INLA.ews/4e765a1f778cc45217e2692195b5ebafb7dfee5f",
  bfast = "bfast2/bfast/8dad57ca7093f8b18a6e131ea4b999cbd59ccc0a",
  iris = "SciTools/iris-sample-data/bb32d396a0d41c9790c8d69dbe59e03a3936e56a"
)

mirror_root <- function() {
  mirror <- Sys.getenv("RESKMD_MIRROR")
  if (nzchar(mirror)) sub("/+$", "", mirror) else "https://raw.githubusercontent.com"
}

# The local path of `path` in one of `remote_sources`, fetched unless a sound copy is cached.
fetch_file <- function(source, path, sha256) {
  check_choice(source, names(remote_sources))
  cached <- cache_path(source, path, sha256)
  if (has_checksum(cached, sha256)) {
    note_use(cached)
    return(cached)
  }
  # A rename within one folder is atomic, so no other process ever sees half a file.
  partial <- new_partial_file(cached)
  on.exit(unlink(partial))
  origin <- paste(mirror_root(), remote_sources[[source]], path, sep = "/")
  if (grepl("^[[:alpha:]][[:alnum:]+.-]+://", origin)) {
    download_file(origin, partial)
  } else {
    copy_file(origin, partial)
  }
  if (!has_checksum(partial, sha256)) stop_checksum(origin)
  # Windows refuses the rename while another process reads the copy that it has just fetched.
  if (!suppressWarnings(file.rename(partial, cached)) && !has_checksum(cached, sha256)) {
    stop_cache()
  }
  prune_cache()
  cached
}

# digest(file = ) is avoided, as it asks file.access().
has_checksum <- function(path, sha256) {
  bytes <- if (is_readable(path)) readBin(path, "raw", file.size(path))
  !is.null(bytes) && identical(digest::digest(bytes, "sha256", serialize = FALSE), sha256)
}

# GitHub limits anonymous downloads, so a busy server is asked again: when it says, or else after
# 1, 2, 4 and 8 seconds.
download_file <- function(url, destination, tries = 5, longest_wait = 60) {
  if (rlang::is_interactive()) cli::cli_inform("Downloading {.file {basename(url)}}.")
  for (try in seq_len(tries)) {
    reasons <- try_download(url, destination)
    if (is.null(reasons)) {
      return(invisible())
    }
    if (!is_http_status(reasons, "429|50[0234]")) stop_download(url, reasons)
    wait <- retry_after(url) %||% 2^(try - 1)
    if (try == tries || wait > longest_wait) stop_busy(url, reasons, wait)
    if (wait > 2) cli::cli_inform("The server is busy. Trying again in {ceiling(wait)} seconds.")
    Sys.sleep(wait)
  }
}

# R translates its message, but not the status in it, such as "503 Service Unavailable".
is_http_status <- function(reasons, codes) any(grepl(paste0("\\b(", codes, ") [A-Z]"), reasons))

# NULL, or why it failed. download.file() gives the reason in a warning, and then a general error.
try_download <- function(url, destination) {
  # R's default of a minute is too short for a few megabytes on a slow line.
  withr::local_options(timeout = max(300, getOption("timeout")))
  reasons <- character()
  note <- function(condition) reasons <<- c(reasons, conditionMessage(condition))
  status <- withCallingHandlers(
    tryCatch(utils::download.file(url, destination, mode = "wb", quiet = TRUE), error = note),
    warning = function(condition) {
      note(condition)
      invokeRestart("muffleWarning")
    }
  )
  if (!isTRUE(status == 0)) gsub(url, basename(url), reasons, fixed = TRUE)
}

# The seconds that the server asks for, or NULL. download.file() keeps no headers, so they are
# asked for apart.
retry_after <- function(url) {
  headers <- tryCatch(curlGetHeaders(url, timeout = 20), error = function(error) character())
  value <- grep("^retry-after:", headers, ignore.case = TRUE, value = TRUE)
  value <- trimws(sub("^[^:]*:", "", utils::tail(value, 1)))
  date <- withr::with_locale(c(LC_TIME = "C"), strptime(value, "%a, %d %b %Y %H:%M:%S", "UTC"))
  seconds <- c(suppressWarnings(as.numeric(value)), as.numeric(date) - as.numeric(Sys.time()))
  if (!all(is.na(seconds))) max(seconds, 0, na.rm = TRUE)
}

stop_busy <- function(url, reasons, wait) {
  limited <- is_http_status(reasons, "429")
  stop_reskmd("download", c(
    "Could not fetch {.url {url}}.",
    x = if (limited) "The server limits the rate of downloads, and refused this one (HTTP 429).",
    x = if (!limited) "The server is busy or down: {reasons[1]}.",
    i = "Try again in {ceiling(max(wait, 60) / 60)} minute{?s}. The files fetched so far are kept."
  ))
}

copy_file <- function(path, destination) {
  if (!utils::file_test("-f", path)) {
    stop_reskmd("download", c(
      "The mirror has no file {.file {path}}.",
      i = "Set {.envvar RESKMD_MIRROR} to a URL or folder laid out as OWNER/REPO/COMMIT/PATH,
           or unset it to download from GitHub."
    ))
  }
  if (!suppressWarnings(file.copy(path, destination, overwrite = TRUE, copy.mode = FALSE))) {
    stop_download(path, "It cannot be read, or the cache's disk is full.")
  }
}

stop_download <- function(origin, reasons) {
  stop_reskmd("download", c(
    "Could not fetch {.url {origin}}.",
    x = if (length(reasons) > 0) "{paste(reasons, collapse = '; ')}",
    i = "Check your internet connection and try again. To work offline, set
         {.envvar RESKMD_MIRROR} to a folder that holds the file (see {.code ?tipping_cache})."
  ))
}

stop_checksum <- function(origin) {
  stop_reskmd("checksum", c(
    "The file fetched from {.url {origin}} is damaged: its SHA-256 checksum is wrong.",
    i = "It was not kept. Try again; if that fails too, a proxy or the mirror in
         {.envvar RESKMD_MIRROR} is serving another file."
  ))
}

# By opening it, since file.access() can deny a readable file on a Windows network drive.
is_readable <- function(path) {
  opens <- function() is.raw(suppressWarnings(readBin(path, "raw", 1)))
  file.exists(path) && !dir.exists(path) && tryCatch(opens(), error = function(error) FALSE)
}

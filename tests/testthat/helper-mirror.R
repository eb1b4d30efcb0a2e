skip_without_mirror <- function() {
  testthat::skip_if_not(dir.exists(Sys.getenv("RESKMD_MIRROR")), "RESKMD_MIRROR is not a folder")
}

# A file that lies beside the mirror, such as those in `files/`.
beside_mirror <- function(...) {
  skip_without_mirror()
  path <- file.path(dirname(Sys.getenv("RESKMD_MIRROR")), ...)
  testthat::skip_if_not(all(file.exists(path)), "the reference files are not beside the mirror")
  path
}

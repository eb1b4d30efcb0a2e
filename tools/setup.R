# Installs what DESCRIPTION asks for and is missing, then the package. demo.R and test.R source it.

# The packages named in `fields`, each with the least version that will do.
required_packages <- function(fields) {
  entries <- trimws(unlist(strsplit(read.dcf("DESCRIPTION", fields), ",")))
  versions <- ifelse(grepl(">=", entries), gsub(".*>=|[ )]", "", entries), "0.0")
  stats::setNames(versions, sub("[ (].*", "", entries))
}

lacking <- function(required) {
  present <- mapply(function(name, version) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= version
  }, names(required), required)
  unique(names(required)[!present])
}

# Packages for rasters that R would have to build here, on a system library that is missing.
unbuildable_packages <- function() {
  tools <- c(sf = "gdal-config", stars = "gdal-config", terra = "gdal-config", ncdf4 = "nc-config")
  if (.Platform$pkgType == "source") names(tools)[!nzchar(Sys.which(tools))]
}

writable_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
    dir.create(personal, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(personal, .libPaths()))
  }
  .libPaths()[1]
}

# `except` names packages that the job at hand can do without.
install_dependencies <- function(fields = NULL, except = NULL) {
  if (!file.exists("src/core")) stop("Run this from the root of the reskmd sources.", call. = FALSE)
  cores <- min(4, parallel::detectCores(), na.rm = TRUE)
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = paste0("-j", cores))
  required <- required_packages(c("Imports", "LinkingTo", fields))
  left_out <- intersect(lacking(required), unbuildable_packages())
  if (length(left_out) > 0) {
    message("The tests of ", toString(left_out), " will skip: GDAL or NetCDF is not installed.")
  }
  required <- required[!names(required) %in% c(except, left_out)]
  if (length(lacking(required)) > 0) {
    # R asks for a mirror if none is set, which a script cannot answer: take the first it lists.
    if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
    # testthat needs fs, which stops where the system lacks libuv unless told to build its own.
    if (nzchar(Sys.which("cmake"))) Sys.setenv(USE_BUNDLED_LIBUV = "1")
    utils::install.packages(lacking(required), lib = writable_library(), Ncpus = cores)
  }
  if (length(lacking(required)) > 0) {
    stop("Could not install ", toString(lacking(required)), ": see above.", call. = FALSE)
  }
}

install_reskmd <- function(fields = NULL, except = NULL, library = writable_library()) {
  install_dependencies(fields, except)
  .libPaths(c(library, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  arguments <- c("CMD", "INSTALL", paste0("--library=", shQuote(library)), ".")
  if (system2(file.path(R.home("bin"), "R"), arguments) != 0) {
    stop("Could not install reskmd: see above.", call. = FALSE)
  }
}

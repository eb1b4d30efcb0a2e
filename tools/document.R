# Regenerates the Rcpp glue, NAMESPACE and man/. Run from the package's root.
Rcpp::compileAttributes()
roxygen2::roxygenise(load_code = function(path) {
  # The help needs only the R code, so the C++ is not compiled.
  withr::with_options(list(warn = -1), pkgload::load_all(path, compile = FALSE, quiet = TRUE)$env)
})

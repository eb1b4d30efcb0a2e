# Line coverage of the R and C++ code under the tests. Needs covr. Run from the package's root.
Sys.setenv(NOT_CRAN = "true")
# Without optimisation the vector loops would take hours on the paper's data.
options(covr.flags = c(CXX17FLAGS = "-O1 --coverage", LDFLAGS = "--coverage"))
coverage <- covr::package_coverage(line_exclusions = c("R/RcppExports.R", "src/RcppExports.cpp"))

lines <- covr::tally_coverage(coverage)
missed <- lines[lines$value == 0, ]
cat(sprintf("%s: %s\n", unique(missed$filename), vapply(
  split(missed$line, factor(missed$filename, unique(missed$filename))), toString, character(1)
)), sep = "")
language <- ifelse(startsWith(lines$filename, "R/"), "R", "C++")
print(round(100 * tapply(lines$value > 0, language, mean), 1))

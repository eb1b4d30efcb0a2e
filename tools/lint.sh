#!/bin/bash
# Style checks on all code, and the compiler's warnings on our C++. Run from the package's root,
# with reskmd installed: lintr looks names up in its namespace.
set -euo pipefail

bash tools/check-layers.sh

mapfile -t sources < <(find src -name '*.cpp' ! -name 'RcppExports.cpp')
mapfile -t headers < <(find src -name '*.h')
clang-format --dry-run --Werror "${sources[@]}" "${headers[@]}" inst/bench/*.cpp

includes=$(Rscript -e 'packages <- find.package(c("Rcpp", "RcppEigen", "RcppParallel"))' \
  -e 'cat(paste("-isystem", c(R.home("include"), file.path(packages, "include"))))')
# shellcheck disable=SC2086
printf '%s\n' "${sources[@]}" |
  xargs -n 1 "${CXX:-g++}" -std=gnu++17 -fsyntax-only -Wall -Wextra -Werror -Isrc/core $includes

Rscript - <<'R'
# The tests and benchmarks call these helpers.
helpers <- attach(NULL, name = "helpers")
for (file in c(Sys.glob("tests/testthat/helper-*.R"), "inst/bench/common.R")) source(file, helpers)
files <- dir(c("R", "tests", "tools", "inst", "vignettes"), "[.](R|Rmd[.]orig)$",
  recursive = TRUE, full.names = TRUE
)
lints <- unlist(lapply(setdiff(files, "R/RcppExports.R"), lintr::lint), recursive = FALSE)
for (lint in lints) print(lint)
quit(status = as.integer(length(lints) > 0))
R

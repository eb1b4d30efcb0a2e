#!/bin/bash
# Style checks on all code, and the compiler's warnings on our C++. Run from the package's root,
# with reskmd installed: lintr looks names up in its namespace.
set -euo pipefail

bash tools/check-layers.sh

find src inst tools \( -name '*.cpp' -o -name '*.h' \) ! -name 'RcppExports.cpp' \
  -exec clang-format --dry-run --Werror {} +

# A clean copy, so that no old object file hides a warning.
source tools/compiler.sh
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
mkdir "$build/reskmd" "$build/library"
tar -c --exclude='*.o' --exclude='*.so' DESCRIPTION NAMESPACE src | tar -x -C "$build/reskmd"
if ! LANGUAGE=en R CMD INSTALL --libs-only --no-test-load -l "$build/library" "$build/reskmd" \
  >"$build/log" 2>&1 || grep -q 'warning:' "$build/log"; then
  grep -vF "$RESKMD_COMPILER" "$build/log"
  exit 1
fi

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

#!/bin/bash
# Builds the tarball and checks it as CRAN would, offline and with no mirror. Fails on any error,
# warning or note but the one that RcppParallel's need of GNU make brings.
set -euo pipefail

source tools/compiler.sh
root=$PWD
cd "$(mktemp -d)"
unset RESKMD_MIRROR NOT_CRAN CI
# The first two checks need the network. Debugging symbols would make the library seem large.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false _R_SHLIB_STRIP_=true
export R_STRIP_SHARED_LIB="strip -S"

R CMD build "$root"
tarball=$(echo reskmd_*.tar.gz)
bytes=$(wc -c <"$tarball")
echo "$tarball: $bytes bytes"
test "$bytes" -lt 5000000

R CMD check --as-cran --no-manual "$tarball"
Rscript - <<'R'
found <- tools::check_packages_in_dir_details(logs = "reskmd.Rcheck/00check.log")
allowed <- found$Status %in% c("OK", "INFO", "Note_to_CRAN_maintainers") |
  found$Output == "GNU make is a SystemRequirements."
if (!all(allowed)) print(found[!allowed, ])
quit(status = as.integer(!all(allowed)))
R

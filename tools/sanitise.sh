#!/bin/bash
# Runs the tests under AddressSanitizer and UBSan, then the threaded paths under ThreadSanitizer.
# Needs g++ on Linux. Run from the package's root: bash tools/sanitise.sh [address|thread [FILTER]]
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export MAKEFLAGS=${MAKEFLAGS:--j$(nproc)} CCACHE_NOHASHDIR=true
# TBB is not instrumented, and trips the sanitisers itself.
export RCPP_PARALLEL_BACKEND=tinythread OPENBLAS_NUM_THREADS=1 NOT_CRAN=true
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1
# GDAL, which terra loads, takes two locks of its own in either order.
echo deadlock:libgdal >"$scratch/suppressions"
export TSAN_OPTIONS=halt_on_error=1:suppressions=$scratch/suppressions

# Builds with the sanitisers $2, and runs the test files that match $3 with the runtime $1.
sanitise() {
  local runtime=$1 flags="-g1 -O1 -fno-omit-frame-pointer -fno-sanitize-recover=all"
  local build=$scratch/$runtime
  mkdir -p "$build/reskmd" "$build/library"
  cp -r DESCRIPTION NAMESPACE R inst src "$build/reskmd"
  # -UNDEBUG turns on Eigen's own checks of sizes and indices.
  printf 'CXX17 = %s g++ -fsanitize=%s\nCXX17FLAGS = %s -UNDEBUG -D_GLIBCXX_ASSERTIONS\n' \
    "$(command -v ccache)" "$2" "$flags" >"$build/Makevars"
  find "$build/reskmd" \( -name '*.o' -o -name '*.so' \) -delete
  R_MAKEVARS_USER=$build/Makevars R CMD INSTALL --no-test-load -l "$build/library" "$build/reskmd"

  local preload
  preload="$(g++ -print-file-name="lib$runtime.so") $(g++ -print-file-name=libstdc++.so)"
  # Only R's own binary gets the runtime, not the shell scripts that start it.
  R_LIBS=$build/library${R_LIBS:+:$R_LIBS} setarch -R \
    R CMD env LD_PRELOAD="$preload" "$(R RHOME)/bin/exec/R" --no-echo --no-save <<R
if ("$runtime" == "tsan") Sys.unsetenv("LD_PRELOAD")
options(reskmd.threads = 2)
testthat::test_dir(
  "tests/testthat", "$3", perl = TRUE,
  package = "reskmd", load_package = "installed", reporter = "summary"
)
R
}

# Tests are left out by name, so that those of new code are in. These start no thread of ours, start
# processes, which ThreadSanitizer cannot follow, or repeat other tests on more data.
unthreaded='read-|data-|plot|result-|snapshots|simulate|workers|resources|interrupt|expected|paper-'
unthreaded+='|monitor-state'

case ${1:-both} in
  address | thread | both) ;;
  *) echo "Usage: bash tools/sanitise.sh [address|thread [FILTER]]" && exit 1 ;;
esac
# The paper's study repeats other tests on so much data that it is left out of both.
if [ "${1:-}" != thread ]; then sanitise asan address,undefined "${2:-^(?!paper-)}"; fi
if [ "${1:-}" != address ]; then sanitise tsan thread "${2:-^(?!$unthreaded)}"; fi
echo "The sanitisers found nothing."

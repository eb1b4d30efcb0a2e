# Source this from the package's root to compile each file once, however often the package is built.
#
# The tests, the linters, R CMD build and R CMD check each build the package. With this they all use
# one command, with every warning on and no debugging symbols, so ccache answers all but the first
# and repeats its warnings. Without ccache they are as right, and slower.
if [ -z "${RESKMD_COMPILER:-}" ]; then
  RESKMD_COMPILER=$(mktemp -d)/c++
  # Other packages' headers count as the system's, whose warnings are not ours to mend. R CMD check
  # reaches them by links, which must not look like new headers. Only the sources of this package
  # get the warnings, and not the glue that Rcpp writes.
  cat >"$RESKMD_COMPILER" <<SCRIPT
#!/bin/bash
words=()
for word; do
  [[ \$word == -I/* ]] && words+=(-isystem) && word=\$(realpath "\${word#-I}")
  words+=("\$word")
done
[[ " \$* " == *" -Icore "* && " \$* " != *" RcppExports.cpp "* ]] && words+=(-Wall -Wextra)
exec $(command -v ccache) $(R CMD config CXX17) "\${words[@]}" -g0
SCRIPT
  chmod +x "$RESKMD_COMPILER"
  printf -- '-include %s\nCXX17 = %s\n' "${R_MAKEVARS_USER:-$HOME/.R/Makevars}" "$RESKMD_COMPILER" \
    >"$RESKMD_COMPILER.mk"
  export RESKMD_COMPILER R_MAKEVARS_USER=$RESKMD_COMPILER.mk CCACHE_NOHASHDIR=true
fi

#!/bin/bash
# Builds the core for x86-64 Linux, Windows and 64-bit ARM, runs the same jobs on each with every
# instruction set, and compares the numbers. Windows runs under Wine and ARM under qemu: emulation
# shows that the results are right, and nothing about speed or about R itself on those systems.
#
# Run from the package's root on x86-64 Debian, with reskmd installed: bash tools/platforms.sh
# It needs: g++-mingw-w64-x86-64-posix g++-aarch64-linux-gnu qemu-user wine wine64 ccache
set -euo pipefail

for program in x86_64-w64-mingw32-g++-posix aarch64-linux-gnu-g++ qemu-aarch64 wine; do
  command -v $program >/dev/null || { echo "$program is missing: see the top of $0." && exit 1; }
done
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export WINEPREFIX=$scratch/wine WINEDEBUG=-all

flags=(-std=gnu++17 -O2 -Wall -Wextra -Werror -DNDEBUG -DEIGEN_DONT_PARALLELIZE -Isrc/core)
for package in RcppEigen RcppNumerical; do
  flags+=(-isystem "$(Rscript -e "cat(system.file('include', package = '$package'))")")
done

# Builds $scratch/$1/check.exe with the compiler $2.
build() {
  mkdir "$scratch/$1"
  for source in src/core/*/*.cpp tools/platforms/check.cpp; do
    printf '%s\0' "$source" -o "$scratch/$1/${source//\//_}.o"
  done | xargs -0 -n 3 -P "$(nproc)" $(command -v ccache) "$2" "${flags[@]}" -c
  "$2" "$scratch/$1"/*.o -static -pthread -o "$scratch/$1/check.exe"
}

# How many moves that need alignment the AVX files hold, as built by g++ with these further flags.
aligned_moves() {
  for source in src/core/simd/simd_avx*.cpp; do
    $(command -v ccache) g++ "${flags[@]}" "$@" -c "$source" -o "$scratch/moves.o"
    objdump -d "$scratch/moves.o"
  done | grep -cE '\bvmov(ap[sd]|dqa|nt)' || true
}

# Debian's MinGW is patched to avoid such moves and Rtools' may not be, so a run under Wine cannot
# show that our macros work (src/core/simd/unaligned_moves.h). The machine's own assembler can.
without=$(aligned_moves)
with=$(aligned_moves -DRESKMD_UNALIGNED_MOVES)
echo "Aligned vector moves: $without without the macros, $with with them."
test "$without" -gt 0 -a "$with" -eq 0
x86_64-w64-mingw32-g++-posix -S "${flags[@]}" src/core/simd/simd_avx2.cpp -o "$scratch/avx2.s"
grep -q '\.macro vmovapd' "$scratch/avx2.s"

Rscript tools/platforms/cases.R "$scratch/cases.txt"
build linux g++
build windows x86_64-w64-mingw32-g++-posix
build arm aarch64-linux-gnu-g++
"$scratch/linux/check.exe" "$scratch/cases.txt" >"$scratch/linux.txt"
wine "$scratch/windows/check.exe" "$scratch/cases.txt" >"$scratch/windows.txt"
qemu-aarch64 "$scratch/arm/check.exe" "$scratch/cases.txt" >"$scratch/arm.txt"
Rscript tools/platforms/compare.R "$scratch"/{linux,windows,arm}.txt

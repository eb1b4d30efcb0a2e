#!/bin/bash
# Checks that each folder of the core includes only itself and the folders below it, and nothing of
# R's. Run from the package's root, or name another core: bash tools/check-layers.sh [FOLDER]
set -euo pipefail
cd "${1:-src/core}"

# From the bottom up. CONTRIBUTING.md says what each is for.
layers=(simd base linalg prepare surrogates koopman indicators runner statespace verdict)

faults=$(
  allowed=
  for layer in "${layers[@]}"; do
    allowed=${allowed:+$allowed|}$layer
    [ -d "$layer" ] || continue
    grep -rnE '^\s*#\s*include\s*"' "$layer" | grep -vE "\"($allowed)/[^/]+\"" || true
  done
  grep -rnE '^\s*#\s*include\s*<(R[a-zA-Z_]*[./])' . || true
  for entry in *; do
    [[ $entry =~ ^($allowed)$ ]] || echo "$entry: not one of the layers"
  done
)
if [ -n "$faults" ]; then
  printf 'These break the order of the core (%s):\n%s\n' "${layers[*]}" "$faults"
  exit 1
fi

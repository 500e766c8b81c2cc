#!/usr/bin/env bash
# Formats the C++ and Python sources. With --check it changes nothing, and fails if it would.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ ${1:-} == --check ]]; then
  clang_options=(--dry-run --Werror)
else
  clang_options=(-i)
fi
for folder in include src tests python bench fuzz examples; do
  if [[ -d $folder ]]; then find "$folder" \( -name '*.cpp' -o -name '*.hpp' \) -print0; fi
done | xargs -0 clang-format "${clang_options[@]}"
.venv/bin/ruff format "$@" .

#!/usr/bin/env bash
# Runs both fuzzers side by side for SECONDS each. Findings are left in BUILD/fuzz.
set -euo pipefail
build=$1
seconds=$2
here=$(dirname "$0")

mkdir -p "$build"/fuzz/{models,tables}
cp "$here"/../../models/*.epi "$here"/seeds/*.epi "$build/fuzz/models"
cp "$here"/seeds/*.csv "$build/fuzz/tables"

flags=(-max_total_time="$seconds" -max_len=1500 -timeout=60 -rss_limit_mb=4096
  -artifact_prefix="$build/fuzz/" -print_final_stats=1)
"$build/tests/table_fuzzer" "${flags[@]}" "$build/fuzz/tables" 2>"$build/fuzz/table.log" &
tables=$!
status=0
"$build/tests/model_fuzzer" "${flags[@]}" -dict="$here/model.dict" "$build/fuzz/models" \
  2>"$build/fuzz/model.log" || status=$?
wait "$tables" || status=$?
tail -n 8 "$build"/fuzz/{model,table}.log
exit "$status"

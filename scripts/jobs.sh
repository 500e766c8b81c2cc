#!/usr/bin/env bash
# Prints how many compilers can run at once: one a core, and one for each 1.5 GB of free memory.
set -euo pipefail

jobs=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
megabytes=$(awk '$1 == "MemAvailable:" { print int($2 / 1024) }' /proc/meminfo 2>/dev/null || true)
container_bytes=$(cat /sys/fs/cgroup/memory.max 2>/dev/null || true)
if [[ -n $megabytes ]]; then
  if [[ $container_bytes =~ ^[0-9]+$ ]] && ((container_bytes >> 20 < megabytes)); then
    megabytes=$((container_bytes >> 20))
  fi
  if ((megabytes / 1500 < jobs)); then jobs=$((megabytes / 1500)); fi
fi
echo $((jobs > 0 ? jobs : 1))

"""Whole-process time and memory of the program. Usage: processes.py PROGRAM"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

REGIONS = str(Path(__file__).parent / "workloads" / "regions.epi")


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and the peak resident memory in MB."""
    begin = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - begin, usage.ru_maxrss / 1024


def main() -> None:
    jobs = [
        ("solve seir", ["solve", "seir"], 21),
        ("ten million rows", ["solve", "sir", "--every", "0.000016"], 1),
        ("16 ages by 100 regions, daily output", ["solve", REGIONS], 5),
        ("16 ages by 1,000 regions, daily output", ["solve", REGIONS, "--set", "regions=1000"], 3),
        ("ten million summaries", ["sweep", "sir", "--vary", "beta=0.2:0.5:1e7", "--summary"], 1),
    ]
    for title, words, repeats in jobs:
        runs = [measure([sys.argv[1], *words]) for _ in range(repeats)]
        seconds = statistics.median(run[0] for run in runs)
        print(f"  {title:<42}{seconds:>9.3f} s {max(run[1] for run in runs):>7.0f} MB", flush=True)


if __name__ == "__main__":
    main()

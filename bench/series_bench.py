"""Times the exact series methods against the same computations in SymPy.

    python bench/series_bench.py build/episeries

Both sides produce every coefficient as text, and the two results must be equal. Neither side's
start-up counts: not Python's or SymPy's import, and not the loading of the program, which is
measured by asking it for its version. Exits with 1 if a target is missed.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable

import sympy

Series = dict[str, list[str]]

ROUNDS = 15
LEAST_RATIO = 3.0
MOST_SECONDS = 1.0

# The model akinboro-sir.
INFECTION = sympy.Rational(6) * sympy.Rational(5, 100) / 2500
RECOVERY = sympy.Rational(1, 10)
START = (2000, 300, 200)


def sympy_dtm(order: int) -> Series:
    s, i, r = ([sympy.Rational(value)] for value in START)
    for k in range(order):
        infected = INFECTION * sum(s[m] * i[k - m] for m in range(k + 1))
        recovered = RECOVERY * i[k]
        s.append(-infected / (k + 1))
        i.append((infected - recovered) / (k + 1))
        r.append(recovered / (k + 1))
    return {name: [str(c) for c in series] for name, series in zip("sir", (s, i, r), strict=True)}


def sympy_vim(iterations: int) -> Series:
    """With Poly over QQ, which is far faster than integrating expressions."""
    t = sympy.Symbol("t")
    s, i, r = (sympy.Poly(value, t, domain="QQ") for value in START)
    for _ in range(iterations):
        infected = (s * i * INFECTION).integrate()
        recovered = (i * RECOVERY).integrate()
        s, i, r = START[0] - infected, START[1] + infected - recovered, START[2] + recovered
    return {
        name: [str(c) for c in reversed(iterate.all_coeffs())]
        for name, iterate in zip("sir", (s, i, r), strict=True)
    }


def run(*command: str) -> bytes:
    return subprocess.run(command, check=True, capture_output=True).stdout


def series(program: str, model: str, method: str) -> bytes:
    return run(program, "series", model, "--method", method, "--format", "json")


def best_times(*jobs: Callable[[], object]) -> list[float]:
    """The least time of each job. They take turns, so that they meet the same machine."""
    best = [float("inf")] * len(jobs)
    for _ in range(ROUNDS):
        for index, job in enumerate(jobs):
            sympy.core.cache.clear_cache()
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def beats_sympy(program: str, method: str, peer: Callable[[], Series]) -> bool:
    if json.loads(series(program, "akinboro-sir", method))["series"] != peer():
        sys.exit(f"{method} differs from SymPy's result")
    whole, loading, theirs = best_times(
        lambda: series(program, "akinboro-sir", method), lambda: run(program, "--version"), peer
    )
    # The difference of two timings is good to about this much.
    ours = max(whole - loading, 0.0005)
    ratio = theirs / ours
    print(
        f"akinboro-sir {method}: {ours * 1e3:.1f} ms (and {loading * 1e3:.1f} ms to load), "
        f"SymPy {theirs * 1e3:.1f} ms: {ratio:.1f} times as fast (target {LEAST_RATIO:g})"
    )
    return ratio >= LEAST_RATIO


def is_quick(program: str) -> bool:
    def both() -> None:
        for method in ("dtm:50", "pade:20/20"):
            series(program, "odetunde-siqrm", method)

    (seconds,) = best_times(both)
    print(f"odetunde-siqrm dtm:50 and pade:20/20: {seconds:.2f} s (target {MOST_SECONDS:g} s)")
    return seconds < MOST_SECONDS


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    program = sys.argv[1]
    print(f"Exact series against SymPy {sympy.__version__}")
    results = [
        beats_sympy(program, "dtm:50", lambda: sympy_dtm(50)),
        beats_sympy(program, "vim:7", lambda: sympy_vim(7)),
        is_quick(program),
    ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())

"""Times certified solutions, and checks their bounds against mpmath.

    python bench/certify_bench.py build/episeries

A time is that of the whole command, the best of three. Exits with 1 if 30 digits of seir over 365
days take 5 s or more, or if a bound is wrong or wider than was asked.
"""

import csv
import subprocess
import sys
import time
from dataclasses import dataclass
from fractions import Fraction

import mpmath

ROUNDS = 3
MOST_SECONDS = 5.0

AGE16 = """
index g, h = 0..15
N[g] = 1e6*(1 + cos(g)/2)
W[g,h] = 1/(1 + abs(g - h))
row[g] = sum(h, W[g,h])
S[g](0) = N[g] - 10; E[g](0) = 0; I[g](0) = 10; R[g](0) = 0
S[g] -> E[g] @ 0.5*S[g]*sum(h, W[g,h]/row[g]*I[h]/N[h])
E[g] -> I[g] @ E[g]/4
I[g] -> R[g] @ I[g]/5
time 0 to 365 every 1
"""


@dataclass(frozen=True)
class Case:
    name: str
    arguments: tuple[str, ...]
    rtol: str = "1e-10"
    text: str = ""


TARGET = Case("seir, 365 days, 30 digits", ("seir", "--digits", "30"), "1e-29")
OTHERS = (
    Case("seir, 365 days", ("seir",)),
    Case("sirs, 730 days", ("sirs",)),
    Case("seir-age, 365 days", ("seir-age",)),
    Case("measles, 20 years", ("measles",)),
    Case("SEIR in 16 groups, 365 days", ("-",), text=AGE16),
    Case("x'' = -x to t = 10000", ("-", "--to", "10000"), text="x(0) = 1; x'(0) = 0; x'' = -x"),
)

Rows = list[dict[str, str]]


def timed(program: str, case: Case) -> tuple[float, Rows]:
    command = [program, "solve", *case.arguments, "--certify"]
    best = float("inf")
    output = ""
    for _ in range(ROUNDS):
        start = time.perf_counter()
        output = subprocess.run(
            command, input=case.text, capture_output=True, text=True, check=True
        ).stdout
        best = min(best, time.perf_counter() - start)
    return best, list(csv.DictReader(output.splitlines()))


def meets_request(rows: Rows, rtol: str) -> bool:
    return all(
        Fraction(row[name + "_bound"]) <= Fraction(rtol) * abs(Fraction(value))
        for row in rows
        for name, value in row.items()
        if name + "_bound" in row
    )


def holds_seir(rows: Rows) -> bool:
    """Whether every bound holds mpmath's own solution, taken to 50 digits."""
    mpmath.mp.dps = 50

    def rates(_: mpmath.mpf, states: list[mpmath.mpf]) -> list[mpmath.mpf]:
        s, e, i, _r = states
        infected = s * i / 2_000_000
        return [-infected, infected - e / 4, e / 4 - i / 5, i / 5]

    solution = mpmath.odefun(rates, 0, [mpmath.mpf(x) for x in (999_990, 0, 10, 0)], degree=40)
    return all(
        abs(mpmath.mpf(row[name]) - truth) <= mpmath.mpf(row[name + "_bound"])
        for row in rows
        for name, truth in zip("SEIR", solution(mpmath.mpf(row["t"])), strict=True)
    )


def main(program: str) -> int:
    faults = []
    print("| Certified solution | Seconds |\n|---|--:|")
    for case in (TARGET, *OTHERS):
        seconds, rows = timed(program, case)
        print(f"| {case.name} | {seconds:.2f} |", flush=True)
        if not rows or not meets_request(rows, case.rtol):
            faults.append(f"{case.name}: a bound is wider than was asked")
        if case is TARGET and seconds >= MOST_SECONDS:
            faults.append(f"{case.name}: the target is under {MOST_SECONDS} s")
        if case is TARGET and not holds_seir(rows):
            faults.append(f"{case.name}: a bound does not hold mpmath's value")
    for fault in faults:
        print("missed:", fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1]))

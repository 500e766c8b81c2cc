"""Runs the time-course cases of the SBML Test Suite through the episeries program.

A case passes, is refused (the program names a construct that it does not support), fails (any
other error), or is wrong. The exit status is 0 only if none is wrong, none fails, and at least 98%
of those in scope pass.
"""

import argparse
import csv
import math
import re
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parent.parent
REQUIRED_SHARE = 0.98
SECONDS_PER_CASE = 60
REFUSAL = re.compile(r"(is|are) not supported")

Verdict = Literal["passed", "refused", "failed", "wrong"]
VERDICTS: tuple[Verdict, ...] = ("passed", "refused", "failed", "wrong")


@dataclass(frozen=True)
class Case:
    folder: Path
    in_scope: bool

    def file(self, ending: str) -> Path:
        return self.folder / f"{self.folder.name}-{ending}"

    def model(self) -> Path:
        """The file of the highest level and version."""
        return max(self.folder.glob("*-sbml-l?v?.xml"))

    def settings(self) -> dict[str, str]:
        lines = self.file("settings.txt").read_text(encoding="utf-8").splitlines()
        pairs = (line.partition(":") for line in lines)
        return {key.strip(): value.strip() for key, _, value in pairs}


def find_cases(suite: Path) -> list[Case]:
    """Those of index.tsv; without that file, every time course in the folder, all in scope."""
    if (suite / "index.tsv").exists():
        with (suite / "index.tsv").open(encoding="utf-8", newline="") as index:
            rows = csv.DictReader(index, delimiter="\t")
            return [Case(suite / row["case"], row["in_scope"] == "yes") for row in rows]
    cases = [Case(path.parent, True) for path in sorted(suite.glob("*/*-settings.txt"))]
    return [case for case in cases if case.settings().get("duration")]


def names_in(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def solve_arguments(case: Case) -> list[str]:
    settings = case.settings()
    shown = {name: name for name in names_in(settings["variables"])}
    # Some cases list compartments and parameters among their amounts.
    species = {
        element.get("id") for element in ElementTree.parse(case.model()).iterfind(".//{*}species")
    }
    for measure in ("amount", "concentration"):
        for name in names_in(settings[measure]):
            if name in shown and name in species:
                shown[name] = f"{measure}({name})"
    start, steps = Fraction(settings["start"]), int(settings["steps"])
    times = (start + Fraction(settings["duration"]) * i / steps for i in range(steps + 1))
    return [
        "--at",
        ",".join(map(str, times)),
        "--show",
        ",".join(shown.values()),
        "--format",
        "csv",
    ]


def numbers_in(table: str) -> list[list[float]]:
    return [[float(cell) for cell in row] for row in csv.reader(table.splitlines()[1:]) if row]


def first_difference(case: Case, output: str) -> str | None:
    settings = case.settings()
    absolute, relative = float(settings["absolute"]), float(settings["relative"])
    names = ["t", *names_in(settings["variables"])]
    expected = numbers_in(case.file("results.csv").read_text(encoding="utf-8"))
    got = numbers_in(output)
    if [len(row) for row in got] != [len(row) for row in expected]:
        return "the table has another shape"
    for wanted_row, row in zip(expected, got, strict=True):
        for name, wanted, value in zip(names, wanted_row, row, strict=True):
            if math.isfinite(wanted):
                agrees = abs(wanted - value) <= absolute + relative * abs(wanted)
            else:
                agrees = repr(wanted) == repr(value)
            if not agrees:
                return f"{name} at t = {row[0]} is {value}, not {wanted}"
    return None


def run_case(program: Path, case: Case) -> tuple[Verdict, str]:
    command = [str(program), "solve", str(case.model()), *solve_arguments(case)]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS_PER_CASE)
    except subprocess.TimeoutExpired:
        return "failed", f"no result in {SECONDS_PER_CASE} s"
    if run.returncode != 0:
        message = run.stderr.partition("error: ")[2].partition("\n")[0]
        message = message.removeprefix(str(case.model())).lstrip(": ")
        is_refusal = run.returncode == 2 and REFUSAL.search(message)
        return "refused" if is_refusal else "failed", message or f"exit status {run.returncode}"
    difference = first_difference(case, run.stdout)
    return ("wrong", difference) if difference else ("passed", "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", type=Path, help="the folder that holds a folder for each case")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "episeries")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--verbose", action="store_true", help="list refusals out of scope too")
    arguments = parser.parse_args()
    cases = find_cases(arguments.suite)
    if not cases:
        parser.error(f"there are no cases in {arguments.suite}")
    if not arguments.program.is_file():
        parser.error(f"{arguments.program} does not exist: build it, or give --program")

    counts: Counter[tuple[bool, Verdict]] = Counter()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = pool.map(partial(run_case, arguments.program.resolve()), cases)
        for case, (verdict, detail) in zip(cases, results, strict=True):
            counts[case.in_scope, verdict] += 1
            is_expected = verdict == "refused" and not case.in_scope and not arguments.verbose
            if verdict != "passed" and not is_expected:
                print(f"{case.folder.name} {verdict}: {detail}")

    for in_scope, title in ((True, "in scope"), (False, "out of scope")):
        print(f"{title}: " + ", ".join(f"{counts[in_scope, v]} {v}" for v in VERDICTS))
    has_faults = any(count and key[1] in ("failed", "wrong") for key, count in counts.items())
    wanted = REQUIRED_SHARE * sum(case.in_scope for case in cases)
    return 1 if has_faults or counts[True, "passed"] < wanted else 0


if __name__ == "__main__":
    sys.exit(main())

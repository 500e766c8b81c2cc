"""Solves each SBML file of a folder at default settings, and compares it with libRoadRunner.

Needs `pip install libroadrunner`, which nothing else in the project uses. Every species,
parameter and compartment must agree to 1e-6 of its largest value.
"""

import argparse
import csv
import importlib
import math
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOLERANCE = 1e-6


def reference_columns(path: Path, end: int) -> dict[str, list[float]]:
    """libRoadRunner's values, by the expression that shows the same in episeries."""
    runner = importlib.import_module("roadrunner").RoadRunner(str(path))
    model = runner.model
    selections = {name: name for name in model.getGlobalParameterIds() + model.getCompartmentIds()}
    for name in model.getFloatingSpeciesIds() + model.getBoundarySpeciesIds():
        selections |= {f"amount({name})": name, f"concentration({name})": f"[{name}]"}
    runner.integrator.relative_tolerance = 1e-12
    runner.integrator.absolute_tolerance = 1e-16
    runner.integrator.maximum_num_steps = 1_000_000
    # It sees a trigger such as time == 199 only where an output falls on that time.
    rows = runner.simulate(0, end, end + 1, list(selections.values()))
    return {shown: [float(row[i]) for row in rows] for i, shown in enumerate(selections)}


def largest_difference(program: Path, path: Path, end: int) -> tuple[float, str]:
    """The worst difference relative to a variable's largest value, and that variable."""
    reference = reference_columns(path, end)
    command = [str(program), "solve", str(path), "--to", str(end), "--every", "1"]
    command += ["--show", ",".join(reference), "--format", "csv"]
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode != 0:
        return math.inf, run.stderr.strip()
    rows = list(csv.reader(run.stdout.splitlines()[1:]))
    worst = (0.0, "")
    for column, (name, wanted) in enumerate(reference.items(), start=1):
        scale = max(map(abs, wanted)) or 1.0
        for row, value in zip(rows, wanted, strict=True):
            difference = abs(float(row[column]) - value) / scale
            worst = max(worst, (math.inf if math.isnan(difference) else difference, name))
    return worst


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of .xml files")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "episeries")
    parser.add_argument("--to", type=int, default=365, help="the end time")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("*.xml"))
    if not paths:
        parser.error(f"there are no .xml files in {arguments.folder}")
    agreeing = 0
    for path in paths:
        difference, name = largest_difference(arguments.program.resolve(), path, arguments.to)
        print(f"{path.name}  {difference:.1e}  {name}")
        agreeing += difference <= TOLERANCE
    print(f"{agreeing} of {len(paths)} agree to {TOLERANCE}")
    return 0 if agreeing == len(paths) else 1


if __name__ == "__main__":
    sys.exit(main())

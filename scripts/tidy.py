"""Runs clang-tidy on every unit of a build, and fails if a C++ file is in none of them.

A unity build joins about ten files into a unit, so the libraries' headers are parsed a tenth as
often. Our own .cpp files then count as included files, which the header filter lets through.
"""

import argparse
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = ("include", "src", "tests", "python", "bench", "fuzz", "examples")


def sources_of(unit: Path) -> set[Path]:
    """The unit itself and the .cpp files that it includes."""
    included = re.findall(r'^#include "(.*\.cpp)"', unit.read_text(encoding="utf-8"), re.MULTILINE)
    return {unit.resolve(), *((unit.parent / name).resolve() for name in included)}


def passes(build: Path, unit: Path) -> bool:
    root = re.sub(r"([][.^$*+?(){}|\\])", r"\\\1", str(ROOT))
    command = [
        "clang-tidy",
        "--quiet",
        f"-p={build}",
        f"--config-file={ROOT / '.clang-tidy'}",
        f"--header-filter=^{root}/({'|'.join(FOLDERS)})/",
        # Compiler warnings are the build's business, and GCC has flags that Clang lacks.
        "--extra-arg=-w",
        str(unit),
    ]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        print(run.stdout + run.stderr, flush=True)
    return run.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a configured build folder")
    parser.add_argument("only", nargs="*", type=Path, help="check just the units with these files")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()

    commands = json.loads((arguments.build / "compile_commands.json").read_text(encoding="utf-8"))
    wanted = {path.resolve() for path in arguments.only} or {
        path for folder in FOLDERS for path in (ROOT / folder).rglob("*.cpp")
    }
    sources = {Path(entry["file"]): sources_of(Path(entry["file"])) for entry in commands}
    units = [unit for unit, files in sources.items() if files & wanted]
    unchecked = wanted.difference(*sources.values())
    for path in sorted(unchecked):
        print(f"error: {path} is in no target of {arguments.build}, so it cannot be checked")

    with ThreadPoolExecutor(arguments.jobs) as pool:
        failures = list(pool.map(partial(passes, arguments.build), units)).count(False)
    print(f"clang-tidy: {len(wanted)} files in {len(units)} units, {failures} with findings")
    return 1 if failures or unchecked else 0


if __name__ == "__main__":
    sys.exit(main())

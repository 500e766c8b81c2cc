"""Starts the `episeries` program. It stands outside the package so as not to wait for NumPy."""

import os
import sys
from typing import NoReturn


def main() -> NoReturn:
    program = os.path.join(os.path.dirname(__file__), "episeries", "bin", "episeries")
    os.execv(program, ["episeries", *sys.argv[1:]])

"""The tests import the built package: set PYTHONPATH=build/python, as `make test` does."""

import os
from pathlib import Path

import pytest

import episeries

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Each test runs in an empty folder, and its child processes find the same package."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(episeries.__file__).parent.parent))

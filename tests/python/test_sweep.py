import io
import math
import multiprocessing
import os
import pickle
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import distributed
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import episeries
from support import command, scipy_sir

TIMES = [0, 20, 60]
SIR = episeries.load("sir")
# y = 1/(1 - k t) blows up at t = 1/k.
BLOW_UP = episeries.parse("k = 1; y(0) = 1; y' = k*y^2")
DRAWN: dict[str, Any] = {
    "vary": {"gamma": [0.1, 0.2], "beta": "uniform(0.2, 0.5)"},
    "times": TIMES,
    "draws": 150,
    "sampling": "lhs",
    "seed": 7,
}


def test_arrays_are_a_list_of_sets() -> None:
    sets = {"beta": np.array([0.3, 0.5, 0.7]), "gamma": [0.1, 0.2, 0.15]}
    expected = [scipy_sir(TIMES, *pair) for pair in zip(*sets.values(), strict=True)]
    pd.DataFrame(sets).to_csv("sets.csv")
    for runs in (
        SIR.sweep(sets, TIMES),
        SIR.sweep(pd.DataFrame(sets), TIMES),
        SIR.sweep(sets="sets.csv", times=TIMES),
    ):
        assert_allclose(runs.values, expected, rtol=1e-8)
        assert np.shares_memory(runs["I"], runs.values)
        assert_array_equal(runs.parameters["gamma"], sets["gamma"])


def test_a_grid_has_all_combinations() -> None:
    for runs in (
        SIR.sweep({"beta": [0.2, 0.4], "gamma": [0.1, 0.2, 0.3]}, TIMES, grid=True),
        SIR.sweep({"beta": [0.2, 0.4], "gamma": "0.1:0.3:3"}, TIMES),
    ):
        assert_array_equal(runs.parameters["beta"], [0.2] * 3 + [0.4] * 3)
        assert_allclose(runs.values[4], scipy_sir(TIMES, 0.4, 0.2), rtol=1e-8)


def test_indexed_parameters_vary() -> None:
    model = episeries.parse("index a = young, old; r[a] = 0; c = 0; x[a](0) = c; x[a]' = r[a]")
    by_label = pd.DataFrame({"old": [2, 4], "young": [1, 3]})
    for rates in ([[1, 2], [3, 4]], by_label):
        assert_allclose(model.sweep({"r": rates}, [1], {"c": 10})["x"], [[[11, 12]], [[13, 14]]])
    assert_allclose(model.sweep({"r": [1, 2]}, [1])["x"], [[[1, 1]], [[2, 2]]])


def test_a_summary_has_the_closed_form_peak() -> None:
    summary = SIR.sweep({"beta": "0.2:0.5:4"}, summary=True)
    threshold = 1000 * 0.1 / summary.parameters["beta"]
    assert_allclose(summary["I_peak"], 1000 - threshold * (1 + np.log(999 / threshold)), rtol=1e-9)


def test_bands_are_numpys_quantiles() -> None:
    bands = SIR.sweep(**DRAWN, quantiles=[0.9, 0.1])
    assert bands.quantiles == (0.1, 0.9)
    assert_allclose(bands["I"].T, np.quantile(SIR.sweep(**DRAWN)["I"], [0.1, 0.9], axis=0))
    with ThreadPoolExecutor(2) as pool:
        remote = SIR.sweep(**DRAWN, quantiles=[0.9, 0.1], executor=pool)
    assert_allclose(remote.values, bands.values, rtol=1e-15)


@pytest.mark.parametrize("kind", [None, "summary", "bands"])
def test_tables_and_reports_are_the_commands(kind: str | None) -> None:
    flags = "--vary gamma=0.1,0.2 --vary beta=uniform(0.2,0.5) --draws 150 --sampling lhs --seed 7"
    printed = command(
        *f"sweep sir {flags} --at 0,20,60 --report a.html".split(), *([f"--{kind}"] if kind else [])
    )
    options: dict[str, Any] = {kind: True} if kind else {}
    result = pickle.loads(pickle.dumps(SIR.sweep(**DRAWN, **options)))
    assert result.to_text("csv") == printed.stdout
    assert result.to_text("html") == Path("a.html").read_text()
    table = pd.read_csv(io.StringIO(printed.stdout))
    pd.testing.assert_frame_equal(result.to_pandas(), table, check_dtype=False)
    assert "300 runs" in result._repr_html_()
    assert len(result.plot()) >= 3
    plt.close("all")


@pytest.mark.parametrize("on_executor", [False, True])
def test_failed_runs_are_nan_and_listed(on_executor: bool) -> None:
    k = np.linspace(0, 0.5, 100)
    k[[40, 70]] = 2, math.nan
    with ThreadPoolExecutor(2) as pool, pytest.warns(episeries.ModelWarning) as caught:
        runs = BLOW_UP.sweep({"k": k}, [1], executor=pool if on_executor else None)
    assert "2 of 100 runs failed" in str(caught[-1].message)
    assert [failure.run for failure in runs.failures] == [40, 70]
    assert runs.failures[0].parameters == {"k": 2}
    assert "0.5" in runs.failures[0].cause
    assert_allclose(runs["y"][:, 0], np.where(k < 1, 1 / (1 - k), np.nan), rtol=1e-9)
    with pytest.raises(episeries.ComputationError, match="every run failed"):
        BLOW_UP.sweep({"k": [2, 3]}, [1])


def test_threads_and_processes_change_nothing() -> None:
    alone = SIR.sweep(**DRAWN, threads=1).values
    assert_array_equal(SIR.sweep(**DRAWN, threads=3).values, alone)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_array_equal(SIR.sweep(**DRAWN, executor=pool).values, alone)


class DiesMidRun(distributed.WorkerPlugin):
    """Kills the first worker process that starts a third task, with results still on it."""

    def __init__(self, grave: Path) -> None:
        self.grave = grave
        self.started = 0

    def transition(self, key: Any, start: str, finish: str, **kwargs: Any) -> None:
        self.started += finish == "executing"
        if self.started == 3 and finish == "executing":
            try:
                with self.grave.open("x") as file:
                    file.write(str(os.getpid()))
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


def test_dask_loses_nothing_with_a_worker(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.syspath_prepend(Path(__file__).parent)
    grave = tmp_path / "killed"
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        before = set(client.run(os.getpid).values())
        client.register_plugin(DiesMidRun(grave))
        runs = SIR.sweep(**{**DRAWN, "draws": 500}, executor=client)
        client.wait_for_workers(2, timeout=120)
        after = set(client.run(os.getpid).values())
    assert len(before) == 2
    assert before - after == {int(grave.read_text())}
    assert_array_equal(runs.values, SIR.sweep(**{**DRAWN, "draws": 500}).values)
    assert runs.failures == []


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"vary": {"beta": [1, 2], "gamma": [1]}}, episeries.InputError, "grid=True"),
        ({"vary": {"beta": []}}, episeries.InputError, "no parameter sets"),
        ({"vary": {"beta": [[1, 2]]}}, episeries.InputError, "shape"),
        ({"vary": {"beta": "uniform(0, 1)"}}, episeries.InputError, "draws"),
        ({"vary": {"beta": "0:1:100000000"}}, episeries.InputError, "limit"),
        ({"vary": {}}, episeries.InputError, "varies nothing"),
        ({"vary": {"beta": [1]}, "threads": 0}, episeries.InputError, "threads"),
        ({"vary": {"beta": [1]}, "quantiles": [5]}, episeries.InputError, "from 0 to 1"),
        ({"vary": [0.1, 0.2]}, TypeError, "vary must be a dict"),
        ({"vary": {"beta": [None]}}, TypeError, "a value of beta"),
        ({"vary": {"beta": [1]}, "executor": 4}, TypeError, "executor"),
    ],
)
def test_bad_sweeps_are_refused(
    options: dict[str, Any], error: type[Exception], words: str
) -> None:
    with pytest.raises(error, match=words):
        SIR.sweep(**options)

import copy
import datetime
import gc
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import episeries
from support import command, scipy_sir

TIMES = np.arange(0.0, 101, 10)
SIR = episeries.load("sir")
DECAY = episeries.parse("k = 1; y(0) = 1; y' = -k*y; time 0 to 2/k every 1/k")
DATED = episeries.parse("start 2020-02-24; x(0) = 0; x' = 1; time 0 to 3")
MIXING = episeries.parse("""
    index a = child, "65+"
    index b = 1..3
    C[a,b] = 0
    x[a](0) = 0
    x[a]' = sum(b, b*C[a,b])
""")
# Its steps last about a microsecond of model time, so it would run for many seconds.
ENDLESS = "index k = 1..300; x[k](0) = 1; y[k](0) = 0; x[k]' = -1e6*y[k]; y[k]' = 1e6*x[k]"


def test_a_run_agrees_with_scipy() -> None:
    run = SIR.solve(TIMES, params={"beta": 0.4, "I(0)": 5})
    assert run.names == ("S", "I", "R")
    assert_array_equal(run.t, TIMES)
    assert_allclose(run.values, scipy_sir(TIMES, beta=0.4, start=(999, 5, 0)), rtol=1e-9)


def test_columns_are_views_that_outlive_the_run_and_times_are_its_own() -> None:
    times = TIMES.copy()
    run = SIR.solve(times)
    times[:] = -1
    assert_array_equal(run.t, TIMES)
    infected = run["I"]
    assert np.shares_memory(infected, run.values)
    del run
    gc.collect()
    assert_allclose(infected, scipy_sir(TIMES)[:, 1], rtol=1e-9)


@pytest.mark.parametrize("times", [TIMES, np.arange(5), [0, 0.5], range(5), None])
def test_solve_runs_no_python_code(times: Any) -> None:
    calls: list[str] = []
    sys.setprofile(lambda frame, event, _: calls.append(event) if event == "call" else None)
    try:
        SIR.solve(times, params={"beta": 0.4}, rtol=1e-6)
    finally:
        sys.setprofile(None)
    assert calls == []


@pytest.mark.parametrize(
    "times",
    [
        [0, 1, 2],
        range(3),
        (Fraction(0), "1", Decimal(2)),
        np.arange(3),
        np.arange(3, dtype=np.float32),
        np.arange(3, dtype=">f8"),
        np.arange(0, 3, 0.5)[::2],
        pd.Series([0, 1, 2]),
        ["2020-02-24", datetime.date(2020, 2, 25), datetime.datetime(2020, 2, 26)],
        pd.date_range("2020-02-24", periods=3),
        pd.date_range("2020-02-24", periods=3, tz="Asia/Tokyo"),
        np.arange("2020-02-24", "2020-02-27", dtype="datetime64[D]"),
    ],
)
def test_times_come_in_many_forms(times: Any) -> None:
    assert_allclose(DATED.solve(times)["x"], [0, 1, 2])


def test_a_range_has_its_start_and_step() -> None:
    assert_array_equal(DATED.solve(range(2, 9, 3)).t, [2, 5, 8])


def test_times_follow_the_model_and_its_parameters() -> None:
    assert_array_equal(DECAY.solve().t, [0, 1, 2])
    assert_array_equal(DECAY.solve(params={"k": 4}).t, [0, 0.25, 0.5])
    assert_array_equal(DECAY.solve(to=0.3, every=0.1).t, [0, 0.1, 0.2, 0.3])
    run = DATED.solve(to=datetime.datetime(2020, 2, 25, 12))
    assert_array_equal(run.t, [0, 1, 1.5])
    assert run.to_pandas()["date"].iloc[-1] == pd.Timestamp("2020-02-25 12:00")
    assert DATED.start == datetime.date(2020, 2, 24)


@pytest.mark.parametrize("k", [0.25, Fraction(1, 4), Decimal("0.25"), "1/2^2", np.float32(0.25)])
@pytest.mark.parametrize("method", ["auto", "dtm:30"])
def test_a_value_comes_in_many_forms(k: Any, method: str) -> None:
    assert DECAY.solve([4], {"k": k}, method=method)["y"][0] == pytest.approx(1 / math.e, 1e-10)


@pytest.mark.parametrize(
    "contacts",
    [
        [[1, 2, 3], [4, 5, 6]],
        np.array([[1.0, 4], [2, 5], [3, 6]]).T,
        [[Fraction(2, 2), "1 + 1", 3], [4, 5, 6]],
        {"65+": [4, 5, 6], "child": {3: 3, 2: 2, 1: 1}},
        pd.DataFrame([[6, 5, 4], [3, 2, 1]], index=["65+", "child"], columns=[3, 2, 1]),
        pd.DataFrame([[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_indexed_parameters_go_by_label_where_there_are_labels(contacts: Any) -> None:
    assert_allclose(MIXING.solve([1], {"C": contacts})["x"], [[14, 32]])


def test_one_element_or_all_can_be_set() -> None:
    run = MIXING.solve([1], {"C": 1, "C[65+,3]": Fraction(1, 3)})
    assert_allclose([run["x[child]"], run['x["65+"]']], [[6], [4]])


@pytest.mark.parametrize("contacts", [np.ones((3, 2)), [1] * 6, {"child": [1, 2, 3]}])
def test_a_wrong_shape_is_refused(contacts: Any) -> None:
    with pytest.raises(episeries.InputError, match="C needs"):
        MIXING.solve([1], {"C": contacts})


def test_shown_columns_and_sensitivities() -> None:
    assert SIR.solve([0, 7], show="I,incidence(infection)").values[1] == pytest.approx(
        [4.031709777, 4.555057855]
    )
    for k in (2, 3):
        run = DECAY.solve([1.5], {"k": k}, sensitivity=["k", "y(0)"])
        y = math.exp(-1.5 * k)
        assert [run["dy/dk"][0], run["dy/dy(0)"][0]] == pytest.approx([-1.5 * y, y], 1e-9)


def test_events_are_listed() -> None:
    run = episeries.parse(SIR.text + "when I > 300.7: beta = 0").solve()
    assert [event.time for event in run.events] == pytest.approx([38.09028125])


def test_certified_values_agree_with_mpmath() -> None:
    with mpmath.workdps(60):
        truth = mpmath.exp(mpmath.mpf(-1) / 10)
        decimals = DECAY.solve([1], {"k": 0.1}, digits=45).decimals
        assert decimals is not None
        assert abs(mpmath.mpf(str(decimals["y"][0])) - truth) < 1e-45
        run = DECAY.solve([1], {"k": 0.1}, certify=True)
        assert run.bounds is not None
        assert abs(mpmath.mpf(run["y"][0]) - truth) <= run.bounds[0, 0] < 1e-10
    assert list(run.to_pandas()) == ["t", "y", "y_bound"]


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"params": {"beta": 0.4}, "every": 20}, "--set beta=0.4 --every 20"),
        ({"digits": 20, "certify": True, "times": [5]}, "--digits 20 --certify --at 5"),
        ({"method": "dtm:1", "to": 1}, "--method dtm:1 --to 1"),
        ({"method": "rk4:0.5", "show": ["I", "S+I"]}, "--method rk4:0.5 --show I,S+I"),
    ],
)
def test_saved_files_are_the_commands(options: dict[str, Any], flags: str) -> None:
    command("solve", "sir", *flags.split(), "-o", "a.csv", "--plot", "a.svg", "--report", "a.html")
    run = pickle.loads(pickle.dumps(SIR.solve(**options)))
    for extension in ("csv", "svg", "html"):
        run.save(f"b.{extension}")
        assert Path(f"b.{extension}").read_text() == Path(f"a.{extension}").read_text()


def test_errors_carry_the_commands_message() -> None:
    with pytest.raises(episeries.InputError) as refused:
        SIR.solve(params={"bta": 1})
    assert f"error: {refused.value}\n" == command("solve", "sir", "--set", "bta=1").stderr
    Path("up.epi").write_text("y(0) = 1; y' = y^2; time 0 to 2")
    with pytest.raises(episeries.ComputationError) as failed:
        episeries.load("up.epi").solve()
    assert f"error: {failed.value}\n" == command("solve", "up.epi").stderr


def test_warnings_point_at_the_caller() -> None:
    model = episeries.parse("S(0) = 1000; V(0) = 0; S -> V @ 50")
    with pytest.warns(episeries.ModelWarning, match="negative") as caught:
        run = model.solve(to=30)
    assert [warning.filename for warning in caught] == [__file__]
    assert run.messages == (f"warning: {caught[0].message}",)


@pytest.mark.parametrize(
    "options",
    [
        {"times": 100},
        {"times": "0,1"},
        {"times": [[0, 1]]},
        {"times": np.ones((2, 2))},
        {"times": [None]},
        {"times": [1j]},
        {"params": [("beta", 1)]},
        {"params": {1: 1}},
        {"params": {"beta": None}},
        {"params": {"beta": True}},
        {"params": {"beta": [0.1, 0.2]}},
        {"method": None},
        {"rtol": "tight"},
        {"to": [1]},
        {"show": 1},
        {"show": [1]},
        {"digits": "5"},
        {"certify": "no"},
    ],
)
def test_a_wrong_type_is_named(options: dict[str, Any]) -> None:
    with pytest.raises(TypeError, match="must"):
        SIR.solve(**options)


@pytest.mark.parametrize(
    "options",
    [
        {"times": []},
        {"times": [2, 1]},
        {"times": range(10**12)},
        {"times": [math.nan]},
        {"times": [1], "to": 2},
        {"times": ["2020-01-01"]},
        {"params": {"beta": math.inf}},
        {"rtol": math.nan},
        {"rtol": -1},
        {"to": 1e8, "every": 1},
        {"digits": 0},
        {"digits": 5, "rtol": 1e-3},
        {"certify": True, "method": "bdf"},
    ],
)
def test_a_wrong_value_is_refused(options: dict[str, Any]) -> None:
    with pytest.raises(episeries.InputError):
        SIR.solve(**options)


def test_a_pickle_carries_the_data_files() -> None:
    Path("sizes.csv").write_text("group,size\nyoung,3\nold,4\n")
    Path("m.epi").write_text(
        'index a = labels("sizes.csv"); k = 1; N[a] = table("sizes.csv", "size")\n'
        "x[a](0) = 0; x[a]' = k*N[a]"
    )
    pickled = pickle.dumps(episeries.load(Path("m.epi")))
    os.remove("sizes.csv")
    model = copy.deepcopy(pickle.loads(pickled))
    assert_allclose(model.solve([1], {"k": "2"})["x"], [[6, 8]])


def test_sbml_is_loaded_and_converted() -> None:
    path = Path(__file__).with_name("published.xml")
    for model in (episeries.load(path), episeries.parse(path.read_text())):
        assert_allclose(model.solve(TIMES)["Infected"], 1000 / (1 + 999 * np.exp(-0.3 * TIMES)))
    assert episeries.load(path).text == command("convert", str(path)).stdout


def test_threads_share_a_model() -> None:
    def final(k: int) -> float:
        # More variants than a model keeps.
        run = DECAY.solve([1], {"k": Fraction(k % 20, 7)}, sensitivity="k" if k % 2 else None)
        return float(run["y"][0])

    with ThreadPoolExecutor(4) as pool:
        assert_allclose(list(pool.map(final, range(200))), np.exp(-(np.arange(200) % 20) / 7))


@pytest.mark.parametrize("call", ["solve", "sweep"])
def test_other_threads_run_meanwhile_and_ctrl_c_stops_a_call(call: str) -> None:
    model = episeries.parse(ENDLESS)
    arguments = [{"x(0)": [1, 2]}, [10.0]] if call == "sweep" else [np.array([10.0])]
    # The timer's thread can send the signal only if the call has released the GIL.
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            getattr(model, call)(*arguments)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert model.solve([0])["x[1]"] == 1


def test_displays_and_plots() -> None:
    run = SIR.solve(show=["I", "I<5"])
    assert "161 times x 2 variables" in repr(run)
    assert "I&lt;5" in run._repr_html_()
    ax = run.plot()
    assert [line.get_label() for line in ax.lines] == ["I", "I<5"]
    assert max(ax.lines[0].get_ydata()) == run["I"].max()
    assert run.plot(ax, log=True) is ax
    assert len(episeries.load("seir-age").solve().plot()) == 4
    plt.close("all")


def test_the_models_and_the_command_come_with_the_package() -> None:
    listing = subprocess.run(
        [sys.executable, "-m", "episeries", "models"], capture_output=True, text=True, check=True
    )
    assert [line.split()[0] for line in listing.stdout.splitlines()] == list(episeries.models())
    SIR.save("copy.epi")
    assert Path("copy.epi").read_text() == command("models", "sir").stdout
    assert SIR.parameters == {"beta": 0.3, "gamma": 0.1, "S(0)": 999, "I(0)": 1, "R(0)": 0}


def test_the_extras_are_optional() -> None:
    script = """if True:
        import sys
        sys.modules.update(pandas=None, matplotlib=None, sympy=None)
        import episeries
        run = episeries.load("sir").solve([0, 1], {"beta": "1/3"})
        run._repr_html_()
        run.to_pandas()
    """
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stderr.endswith("pip install pandas\n")

import datetime
import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import sympy
from numpy.testing import assert_allclose

import episeries
from support import command

SIR = episeries.load("sir")
DECAY = episeries.parse("k = 1; y(0) = 1; y' = -k*y; exact y = exp(-k*t); time 0 to 1")
T = sympy.Symbol("t")


def sympy_taylor(rates: dict[Any, Any], start: dict[Any, Any], state: Any, degree: int) -> Any:
    """By repeated differentiation along the equations."""
    terms, derivative = [], state
    for k in range(degree + 1):
        terms.append(derivative.subs(start) * T**k / math.factorial(k))
        derivative = sum(derivative.diff(x) * rate for x, rate in rates.items())
    return sum(terms)


@pytest.mark.parametrize("k", [0.1, Fraction(1, 10), "1/10", Decimal("0.1")])
def test_coefficients_are_exact_and_a_float_is_its_shortest_decimal(k: Any) -> None:
    series = DECAY.series("dtm:6", {"k": k})
    assert series["y"] == [Fraction(-1, 10) ** n / math.factorial(n) for n in range(7)]
    assert {type(value) for value in series["y"]} == {Fraction}
    assert list(series.to_pandas()["coefficient"]) == series["y"]


def test_numbers_may_be_longer_than_python_prints() -> None:
    k = Fraction(10**4400 + 1, 10**4400)
    assert DECAY.series("dtm:1", {"k": k})["y"] == [1, -k]


def test_series_agree_with_sympy() -> None:
    S, I, R, beta, gamma, S_0, I_0, R_0 = sympy.symbols("S I R beta gamma S_0 I_0 R_0")
    infection = beta * S * I / (S + I + R)
    rates = {S: -infection, I: infection - gamma * I, R: gamma * I}
    expected = sympy_taylor(rates, {S: S_0, I: I_0, R: R_0}, I, 3)
    assert sympy.cancel(SIR.series("dtm:3", symbolic=True).to_sympy()["I"] - expected) == 0
    values = {beta: sympy.Rational(3, 10), gamma: sympy.Rational(1, 10), S_0: 999, I_0: 1, R_0: 0}
    assert SIR.series("dtm:3").to_sympy()["I"] == expected.subs(values)


def test_symbolic_functions_reach_sympy() -> None:
    model = episeries.parse("a = 2; y(0) = 1; y' = -sqrt(a)*exp(-y) + pi*sin(y)^2/log10(a)")
    a, y, y_0 = sympy.symbols("a y y_0")
    rate = -sympy.sqrt(a) * sympy.exp(-y) + sympy.pi * sympy.sin(y) ** 2 / sympy.log(a, 10)
    gap = model.series("dtm:2", symbolic=True).to_sympy()["y"] - sympy_taylor(
        {y: rate}, {y: y_0}, y, 2
    )
    assert abs(gap.evalf(30, {a: 3, y_0: sympy.Rational(7, 10), T: 1})) < 1e-25


def test_pade_exponential_and_rounded_forms() -> None:
    pade = DECAY.series("pade:1/1")
    assert (pade["y"].numerator, pade["y"]["denominator"]) == ([1, -0.5], [1, 0.5])
    assert sympy.cancel(pade.to_sympy()["y"] - (2 - T) / (2 + T)) == 0
    assert DECAY.series("vim-exp:1").to_sympy() == {"y": sympy.exp(-T)}
    assert DECAY.series("dtm:3", digits=5)["y"][3] == Decimal("-0.16667")
    assert "\\frac" in str(pade._repr_latex_())


def test_a_comparison_has_the_closed_form_errors() -> None:
    comparison = DECAY.compare(["dtm:1", "pade:1/1"], [0.5, 1])
    t = comparison.t[:, np.newaxis]
    assert_allclose(comparison.values["dtm:1"], 1 - t)
    assert_allclose(comparison.errors["pade:1/1"], abs((2 - t) / (2 + t) - np.exp(-t)))
    assert comparison.largest["dtm:1"].error == pytest.approx(1 / math.e)
    assert list(comparison.to_pandas()["method"]) == ["dtm:1", "pade:1/1"] * 2
    proved = DECAY.compare("dtm:1", [1], certify=True)
    assert proved.reference != comparison.reference
    assert proved.reference_values[0, 0] == pytest.approx(1 / math.e, 1e-14)


def test_a_published_table_is_audited() -> None:
    audit = DECAY.compare(table={"t": [0.5, 1], "y": ["0.6065", "0.3689"]})
    assert [row.audit for row in audit.rows] == ["ok", "wrong"]


@pytest.mark.parametrize(
    ("call", "options", "flags"),
    [
        ("series", {"method": "pade:2/2", "to": 5}, "series --method pade:2/2 --to 5"),
        ("compare", {"method": "dtm:3,rk4:1", "to": 2}, "compare --method dtm:3,rk4:1 --to 2"),
    ],
)
def test_results_are_the_commands(call: str, options: dict[str, Any], flags: str) -> None:
    printed = command(*f"{flags} sir --set beta=1/3 --format json --report a.html".split())
    result = getattr(SIR, call)(params={"beta": Fraction(1, 3)}, **options)
    result = pickle.loads(pickle.dumps(result))
    assert result.to_dict() == json.loads(printed.stdout)
    assert result.to_text("html") == Path("a.html").read_text()
    assert all(ax.lines for ax in np.ravel(result.plot()))
    plt.close("all")


def test_a_recurrence_is_the_commands() -> None:
    printed = command("series", "sir", "--method", "vim:1", "--recurrence").stdout
    assert SIR.recurrence("vim:1").to_text() == printed


def test_a_failed_save_leaves_the_file() -> None:
    Path("kept.svg").write_text("before")
    with pytest.raises(episeries.InputError, match="no plot"):
        SIR.recurrence().save("kept.svg")
    assert Path("kept.svg").read_text() == "before"
    with pytest.raises(episeries.InputError, match="savefig"):
        SIR.series().save("series.png")

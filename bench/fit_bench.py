"""Times the boarding-school Poisson fit against SciPy's odeint with minimize.

    python bench/fit_bench.py build/episeries

Both start from the model's first guess, seek no intervals or R0, and must reach one optimum.
Neither side's start-up counts: ours is timed by bench/fit_timer beside the program. SciPy gets the
fastest of several methods and tolerances that reaches the optimum. Exits with 1 if the target is
missed.
"""

import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.integrate import odeint
from scipy.optimize import minimize
from scipy.special import gammaln

Vector = NDArray[np.float64]

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "boarding-school"
ROUNDS = 9
LEAST_RATIO = 20.0
# Estimates that agree to this, relatively, are the same optimum.
AGREEMENT = 1e-6

FIRST_GUESS = (1.0, 0.5)
POPULATION = 763.0
DAYS = np.arange(15.0)
IN_BED = np.loadtxt(EXAMPLE / "flu.csv", delimiter=",", skiprows=2, usecols=1)
LOG_FACTORIALS = float(gammaln(IN_BED + 1).sum())


@dataclass(frozen=True)
class Setting:
    method: str
    solver_tolerance: float
    tolerance: float | None


def rates(state: Vector, _: float, beta: float, gamma: float) -> tuple[float, float]:
    susceptible, infected = state.tolist()
    infection = beta * susceptible * infected / POPULATION
    return -infection, infection - gamma * infected


def scipy_fit(setting: Setting) -> tuple[float, Vector]:
    """The seconds that it took, and beta and gamma."""

    def minus_log_likelihood(logarithms: Vector) -> float:
        mean = odeint(
            rates,
            (POPULATION - 1, 1.0),
            DAYS,
            args=tuple(np.exp(logarithms).tolist()),
            rtol=setting.solver_tolerance,
            atol=setting.solver_tolerance,
        )[1:, 1].clip(1e-300)
        return float(mean.sum() - IN_BED @ np.log(mean)) + LOG_FACTORIALS

    begin = time.perf_counter()
    found = minimize(
        minus_log_likelihood, np.log(FIRST_GUESS), method=setting.method, tol=setting.tolerance
    )
    return time.perf_counter() - begin, np.exp(found.x)


def our_fit(timer: Path) -> tuple[float, Vector]:
    command = [str(timer), str(EXAMPLE / "flu.epi"), str(EXAMPLE / "flu.csv"), "50"]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    seconds, fit = output.split("\n", 1)
    estimates = json.loads(fit)["estimates"]
    return float(seconds), np.array([estimates[name]["value"] for name in ("beta", "gamma")])


def fastest_setting(optimum: Vector) -> Setting:
    seconds: dict[Setting, float] = {}
    for method in ("L-BFGS-B", "BFGS", "Nelder-Mead"):
        for solver_tolerance in (1e-6, 1e-7, 1e-8, 1e-10):
            for tolerance in (None, 1e-6, 1e-10):
                setting = Setting(method, solver_tolerance, tolerance)
                took, found = scipy_fit(setting)
                if np.allclose(found, optimum, rtol=AGREEMENT, atol=0):
                    seconds[setting] = min(took, scipy_fit(setting)[0])
    if not seconds:
        sys.exit(f"SciPy does not reach our optimum, {optimum}")
    return min(seconds, key=lambda setting: seconds[setting])


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    timer = Path(sys.argv[1]).resolve().parent / "bench" / "fit_timer"
    setting = fastest_setting(our_fit(timer)[1])
    rounds = [(our_fit(timer)[0], scipy_fit(setting)[0]) for _ in range(ROUNDS)]
    ours, theirs = (min(seconds) for seconds in zip(*rounds, strict=True))
    ratio = theirs / ours
    print(
        f"Poisson fit against SciPy {scipy.__version__} "
        f"({setting.method}, odeint at {setting.solver_tolerance:g})"
    )
    print(
        f"boarding school: episeries {ours * 1e3:.3f} ms, SciPy {theirs * 1e3:.1f} ms: "
        f"{ratio:.1f} times as fast (target {LEAST_RATIO:g})"
    )
    return 0 if ratio >= LEAST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())

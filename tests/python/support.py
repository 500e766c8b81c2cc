"""The program, and independent solutions, for the tests to compare with."""

import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

import episeries

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(episeries.__file__).parent / "bin" / "episeries"


def command(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, check=False)


def scipy_sir(
    times: Any, beta: float = 0.3, gamma: float = 0.1, start: Any = (999, 1, 0)
) -> np.ndarray[Any, Any]:
    """times x (S, I, R). The defaults are those of the built-in model."""

    def rates(_: float, y: Any) -> list[float]:
        infection = beta * y[0] * y[1] / sum(y)
        return [-infection, infection - gamma * y[1], gamma * y[1]]

    span = (0, times[-1])
    return np.array(solve_ivp(rates, span, start, "DOP853", times, rtol=1e-12, atol=1e-14).y.T)

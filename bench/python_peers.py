"""The solvers that the Python benchmarks compare, each as a family of runs by tolerance."""

import ctypes
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import episeries
import heyoka
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import odeint

Array = NDArray[np.float64]
DAYS = np.arange(366.0)
WORKLOADS = Path(__file__).parent / "workloads"
HEYOKA_MODES: dict[str, dict[str, bool]] = {
    "default": {},
    "fast-math": {"fast_math": True},
    "compact": {"compact_mode": True},
    "compact fast-math": {"compact_mode": True, "fast_math": True},
}


@dataclass
class Run:
    """One solver at one tolerance: its result, and the seconds that each of n repeats takes."""

    result: Array
    seconds: Callable[[int], float]


@dataclass
class Solver:
    library: str
    mode: str
    at: Callable[[float], Run]


def looped(call: Callable[[], object]) -> Callable[[int], float]:
    def seconds(repeats: int) -> float:
        begin = time.perf_counter()
        for _ in range(repeats):
            call()
        return (time.perf_counter() - begin) / repeats

    return seconds


def mixing(groups: int) -> tuple[Array, Array]:
    """The contacts over the populations, and the initial states."""
    g = np.arange(groups)
    sizes = 1e6 * (1 + np.cos(g) / 2) if groups > 1 else np.array([1e6])
    contacts = 1 / (1 + abs(g[:, None] - g))
    contacts /= contacts.sum(axis=1, keepdims=True)
    zeros = np.zeros(groups)
    return contacts / sizes, np.concatenate([sizes - 10, zeros, zeros + 10, zeros])


class CompiledPeers:
    """Boost.odeint and CVODE, timed inside their own loops."""

    def __init__(self, build: Path) -> None:
        self.library = ctypes.CDLL(str(build.resolve() / "bench" / "libbench_peers.so"))
        self.library.peer_name.restype = ctypes.c_char_p

    def reference(self, groups: int, beta: float = 0.5) -> Array:
        rows = np.empty((len(DAYS), 4 * groups))
        self.library.peer_reference(groups, ctypes.c_double(beta), rows.ctypes)
        return rows

    def solvers(self, groups: int) -> Iterator[Solver]:
        for peer in range(self.library.peer_count()):

            def at(tolerance: float, peer: int = peer) -> Run:
                rows = np.empty((len(DAYS), 4 * groups))

                def seconds(repeats: int) -> float:
                    begin = time.perf_counter()
                    self.library.peer_solve(
                        peer, groups, ctypes.c_double(tolerance), repeats, rows.ctypes
                    )
                    return (time.perf_counter() - begin) / repeats

                seconds(1)
                return Run(rows, seconds)

            library, mode = self.library.peer_name(peer).decode().split(" ", 1)
            yield Solver(library, mode, at)


def episeries_solver(workload: str) -> Solver:
    model = episeries.load(str(WORKLOADS / f"{workload}.epi"))

    def at(tolerance: float) -> Run:
        def call() -> Array:
            return model.solve(DAYS, rtol=tolerance).values

        return Run(call(), looped(call))

    return Solver("episeries", "auto", at)


def scipy_solver(groups: int) -> Solver:
    weights, initial = mixing(groups)

    def one_group(y: Array, _: float) -> tuple[float, ...]:
        s, e, i, _r = y.tolist()
        infection = 0.5e-6 * s * i
        return -infection, infection - e / 4, e / 4 - i / 5, i / 5

    def many_groups(y: Array, _: float) -> Array:
        s, e, i, _r = y.reshape(4, groups)
        infection = 0.5 * s * (weights @ i)
        return np.concatenate([-infection, infection - e / 4, e / 4 - i / 5, i / 5])

    def at(tolerance: float) -> Run:
        def call() -> Array:
            rates = one_group if groups == 1 else many_groups
            return odeint(rates, initial, DAYS, rtol=tolerance, atol=tolerance)

        with warnings.catch_warnings(action="ignore"):
            return Run(call(), looped(call))

    return Solver("SciPy", "odeint", at)


def heyoka_system(groups: int, beta: object = 0.5) -> list[tuple[Any, Any]]:
    weights, _ = mixing(groups)
    s, e, i, r = ([heyoka.expression(f"{name}{g}") for g in range(groups)] for name in "SEIR")
    forces = [
        heyoka.sum([(beta * float(weight)) * i[h] for h, weight in enumerate(row)])
        for row in weights
    ]
    every = range(groups)
    return (
        [(s[g], -(s[g] * forces[g])) for g in every]
        + [(e[g], s[g] * forces[g] - 0.25 * e[g]) for g in every]
        + [(i[g], 0.25 * e[g] - 0.2 * i[g]) for g in every]
        + [(r[g], 0.2 * i[g]) for g in every]
    )


def heyoka_solver(groups: int, mode: str) -> Solver:
    _, initial = mixing(groups)
    system = heyoka_system(groups)

    def at(tolerance: float) -> Run:
        integrator = heyoka.taylor_adaptive(system, initial, tol=tolerance, **HEYOKA_MODES[mode])
        state = integrator.state

        def call() -> Array:
            integrator.time = 0.0
            state[:] = initial
            return integrator.propagate_grid(DAYS)[-1]

        return Run(call(), looped(call))

    return Solver("heyoka", mode, at)


def episeries_ensemble(betas: Array, threads: int = 1) -> Solver:
    model = episeries.load(str(WORKLOADS / "seir.epi"))

    def at(tolerance: float) -> Run:
        def call() -> Array:
            return model.sweep({"beta": betas}, DAYS[-1:], rtol=tolerance, threads=threads).values

        return Run(call()[:, 0], looped(call))

    return Solver("episeries", f"{threads} thread(s)", at)


def heyoka_ensemble(betas: Array, width: int, mode: str) -> Solver:
    """Only the time inside heyoka's propagate calls counts."""
    _, initial = mixing(1)
    start = np.repeat(initial[:, None], width, axis=1)
    system = heyoka_system(1, heyoka.par[0])

    def at(tolerance: float) -> Run:
        batch = heyoka.taylor_adaptive_batch(system, start, tol=tolerance, **HEYOKA_MODES[mode])
        finals = np.empty((len(betas), 4))

        def seconds(repeats: int) -> float:
            inside = 0.0
            for first in list(range(0, len(betas), width)) * repeats:
                batch.set_time(0.0)
                batch.state[:] = start
                batch.pars[0] = betas[first : first + width]
                begin = time.perf_counter()
                batch.propagate_until(365.0)
                inside += time.perf_counter() - begin
                finals[first : first + width] = batch.state.T
            return inside / repeats

        seconds(1)
        return Run(finals, seconds)

    return Solver("heyoka", f"batch {width} {mode}", at)

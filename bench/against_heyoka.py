"""episeries against heyoka, Boost.odeint, CVODE and SciPy in one process, at equal accuracy.

Usage: against_heyoka.py BUILD [WORKLOAD ...] [--plot FILE.svg]
"""

import argparse
import statistics
from collections.abc import Callable, Iterable
from pathlib import Path

import episeries
import heyoka
import numpy as np
import python_peers as peers
from python_peers import Array, Run, Solver

TARGETS = (1e-6, 1e-10)
TOLERANCES = [10 ** (-quarters / 4) for quarters in range(8, 61)]
GROUPS = {"seir": 1, "age16": 16}
ROUNDS = 9


def error_of(result: Array, reference: Array) -> float:
    worst = float(np.max(abs(result - reference) / (abs(reference) + 1)))
    return worst if np.isfinite(worst) else np.inf


def loosest(solver: Solver, error: Callable[[Array], float], target: float) -> float | None:
    """The loosest tolerance that reaches the target. Those far too loose are passed over."""
    step = 0
    while step < len(TOLERANCES):
        excess = error(solver.at(TOLERANCES[step]).result) / target
        if excess <= 1:
            return TOLERANCES[step]
        step += int(np.clip(2 * np.log10(excess) - 1, 1, 4))
    return None


def interleaved(timers: list[Callable[[int], float]]) -> list[float]:
    """The median seconds of each, from rounds of about 20 ms in turn."""
    repeats = [max(1, int(0.02 / timer(1))) for timer in timers]
    rounds = [[timer(n) for timer, n in zip(timers, repeats, strict=True)] for _ in range(ROUNDS)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def report(title: str, entries: list[tuple[Solver, float, Run]], members: int = 1) -> None:
    """Prints each library's best mode; the first entry is ours."""
    seconds = interleaved([run.seconds for _, _, run in entries])
    print(title)
    shown = set()
    for time, (solver, tolerance, _) in sorted(
        zip(seconds, entries, strict=True), key=lambda x: x[0]
    ):
        if solver.library not in shown:
            shown.add(solver.library)
            print(
                f"  {solver.library + ' ' + solver.mode:<34}{time / members * 1e6:>12.2f} us"
                f"{time / seconds[0]:>9.2f} x   tolerance {tolerance:.1e}",
                flush=True,
            )


def solvers_of(workload: str, compiled: peers.CompiledPeers, modes: Iterable[str]) -> list[Solver]:
    groups = GROUPS[workload]
    return [
        peers.episeries_solver(workload),
        *(peers.heyoka_solver(groups, mode) for mode in modes),
        *compiled.solvers(groups),
        peers.scipy_solver(groups),
    ]


def single_runs(workload: str, compiled: peers.CompiledPeers) -> None:
    reference = compiled.reference(GROUPS[workload])
    solvers = solvers_of(workload, compiled, peers.HEYOKA_MODES)
    # heyoka's modes take the same steps, and the compact one compiles soonest.
    quick = peers.heyoka_solver(GROUPS[workload], "compact")
    for target in TARGETS:
        entries = []
        for solver in solvers:
            tuned = quick if solver.library == "heyoka" else solver
            tolerance = loosest(tuned, lambda rows: error_of(rows, reference), target)
            if tolerance is not None:
                entries.append((solver, tolerance, solver.at(tolerance)))
        report(f"{workload} at {target}", entries)


def ensemble(compiled: peers.CompiledPeers) -> None:
    betas = np.linspace(0.3, 0.7, 100_000)
    checked = betas[np.linspace(0, len(betas) - 1, 256).astype(int)]
    reference = np.array([compiled.reference(1, beta)[-1] for beta in checked])

    def error(finals: Array) -> float:
        return error_of(finals, reference)

    for target in TARGETS:
        ours = loosest(peers.episeries_ensemble(checked), error, target)
        theirs = loosest(peers.heyoka_ensemble(checked, 8, "default"), error, target)
        if ours is None or theirs is None:
            raise SystemExit(f"ensemble: a solver does not reach {target}")
        # heyoka's best batch is chosen on part of the members, and then timed on all.
        choices = [(width, mode) for width in (4, 8, 16, 32) for mode in ("default", "fast-math")]
        trials = [peers.heyoka_ensemble(betas[:3200], *choice).at(theirs) for choice in choices]
        best = choices[int(np.argmin(interleaved([run.seconds for run in trials])))]
        pairs = (
            (peers.episeries_ensemble(betas), ours),
            (peers.heyoka_ensemble(betas, *best), theirs),
        )
        entries = [(solver, tolerance, solver.at(tolerance)) for solver, tolerance in pairs]
        report(f"ensemble at {target}, per member", entries, len(betas))
        two = peers.episeries_ensemble(betas, threads=2).at(ours)
        one_thread, two_threads = interleaved([entries[0][2].seconds, two.seconds])
        print(f"  two threads are {one_thread / two_threads:.2f} times as fast as one")


def switch_off_heyokas_caches() -> None:
    heyoka.llvm_state.set_memcache_limit(0)
    heyoka.llvm_state.clear_memcache()
    heyoka.llvm_state.set_diskcache_enabled(False)


def first_result(compiled: peers.CompiledPeers) -> None:
    text = (peers.WORKLOADS / "seir.epi").read_text()
    reference = compiled.reference(1)
    _, initial = peers.mixing(1)
    switch_off_heyokas_caches()

    def ours(tolerance: float) -> Run:
        def call() -> Array:
            return episeries.parse(text).solve(peers.DAYS, rtol=tolerance).values

        return Run(call(), peers.looped(call))

    def theirs(mode: str, level: int) -> Solver:
        def at(tolerance: float) -> Run:
            def call() -> Array:
                system = peers.heyoka_system(1)
                options = {**peers.HEYOKA_MODES[mode], "opt_level": level}
                integrator = heyoka.taylor_adaptive(system, initial, tol=tolerance, **options)
                return np.asarray(integrator.propagate_grid(peers.DAYS)[-1])

            return Run(call(), peers.looped(call))

        return Solver("heyoka", f"{mode}, opt_level {level}", at)

    solvers = [Solver("episeries", "auto", ours)]
    solvers += [theirs(mode, level) for mode in ("default", "compact") for level in (0, 3)]
    for target in TARGETS:
        found = [loosest(s, lambda rows: error_of(rows, reference), target) for s in solvers]
        entries = [(s, tol, s.at(tol)) for s, tol in zip(solvers, found, strict=True) if tol]
        report(f"first at {target}", entries)


def work_precision(compiled: peers.CompiledPeers, path: Path) -> None:
    """Draws, for each library, the least time in which any of its modes reaches an error."""
    from matplotlib import pyplot

    colours = ["#000000", "#D55E00", "#0072B2", "#009E73", "#CC79A7"]
    figure, axes = pyplot.subplots(1, 2, figsize=(9, 4), layout="constrained")
    for workload, axis in zip(GROUPS, axes, strict=True):
        reference = compiled.reference(GROUPS[workload])
        points: dict[str, list[tuple[float, float]]] = {}
        solvers = solvers_of(workload, compiled, ["fast-math"])
        for tolerance in TOLERANCES[::4]:
            runs = [solver.at(tolerance) for solver in solvers]
            times = interleaved([run.seconds for run in runs])
            for solver, run, time in zip(solvers, runs, times, strict=True):
                points.setdefault(solver.library, []).append(
                    (time, error_of(run.result, reference))
                )
        for (library, pairs), colour, marker in zip(points.items(), colours, "osD^v", strict=True):
            front: list[tuple[float, float]] = []
            for time, error in sorted(pairs):
                if error < (front[-1][0] if front else 1):
                    front.append((error, time * 1e6))
            axis.loglog(*zip(*front, strict=True), marker=marker, ms=4, color=colour, label=library)
        axis.set(title=workload, xlabel="error", ylabel="microseconds", xlim=(1e-3, 1e-13))
        axis.grid(alpha=0.3)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("workloads", nargs="*", default=[*GROUPS, "ensemble", "first"])
    parser.add_argument("--plot", type=Path, help="draw the work-precision plot instead")
    arguments = parser.parse_args()
    compiled = peers.CompiledPeers(arguments.build)
    if arguments.plot:
        work_precision(compiled, arguments.plot)
        return
    for workload in arguments.workloads:
        if workload == "ensemble":
            ensemble(compiled)
        elif workload == "first":
            first_result(compiled)
        else:
            single_runs(workload, compiled)


if __name__ == "__main__":
    main()

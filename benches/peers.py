"""Times nullcline beside the fastest other solvers, at equal achieved error and on one thread.

    pip install -r benches/requirements.txt
    python benches/peers.py target/release/nullcline

Each solver gets the loosest tolerance at which its rows lie within 1e-6 of a Taylor integration at 1e-18.
A peer's time leaves out its compilation. Ours leaves out a run of the same command with almost nothing to
do, and includes printing. It needs a Unix, for the CPU time of a child process.
"""

import argparse
import io
import itertools
import os
import resource
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import antimony
import heyoka
import numpy as np
import roadrunner
from numpy.typing import NDArray
from scipy.integrate import odeint

Rows = NDArray[np.float64]
Timed = tuple[Rows, float]

TARGET = 1e-6
TOLERANCES = [float(f"{digit}e-{power}") for power in range(5, 15) for digit in (3, 1)]
REPEATS = 5


@dataclass(frozen=True)
class Workload:
    """Equations in the syntax that Python, Antimony and nullcline share, and what to do with them."""

    values: dict[str, float]
    definitions: dict[str, str]
    rates: dict[str, str]
    start: list[float]
    end: float
    rows: int
    """Output times for a single run; points on each axis for a sweep."""
    axes: dict[str, tuple[float, float]]
    floor: float = 1.0
    """Errors are relative to a value's size plus this."""

    def statements(self, defines: str) -> list[str]:
        return [
            *(f"{name} {defines} {formula}" for name, formula in self.definitions.items()),
            *(f"{state}' = {rate}" for state, rate in self.rates.items()),
        ]

    def function(self) -> Callable[..., list[Any]]:
        """The rates as a function of the states and then the swept parameters."""
        fixed = {name: value for name, value in self.values.items() if name not in self.axes}
        lines = [f"{name} = {value}" for name, value in {**fixed, **self.definitions}.items()]
        lines.append(f"return [{', '.join(self.rates.values())}]")
        scope: dict[str, Callable[..., list[Any]]] = {}
        exec(f"def rates({', '.join([*self.rates, *self.axes])}): {'; '.join(lines)}", scope)
        return scope["rates"]

    def times(self) -> Rows:
        return np.linspace(0, self.end, self.rows)


def workloads(grid: int) -> dict[str, Workload]:
    holling = (
        {"a": 0.5, "e1": 0.35, "gamma1": 0.75, "gamma2": 0.75},
        {f"f{i}": f"gamma{i}*z/(z*z + gamma{i}*z + 2*gamma{i})" for i in (1, 2)},
        {
            "x": "x*(e1*f1 - 0.02 - 0.03*x)",
            "y": "y*(0.4*f2 - 0.02 - 0.08*y)",
            "z": "(a - 0.2*z)*z - f1*x - f2*y",
        },
        [0.85, 0.75, 0.65],
    )
    beddington = (
        {"a2": 1e5},
        {"eaten": "x2*y/(y + x2 + 10)"},
        {"x1": "x2 - 11*x1", "x2": "x1 - x2*x2 - eaten", "y": "a2*eaten - y"},
        [0.5, 0.5, 0.5],
    )
    return {
        "sweep": Workload(*holling, end=2000, rows=grid, axes={"a": (0.01, 3), "e1": (0.05, 0.95)}),
        "long": Workload(*holling, end=1e6, rows=1001, axes={}),
        "stiff": Workload(*beddington, end=1e5, rows=2001, axes={}, floor=1e-6),
    }


def timed(work: Callable[[], Rows]) -> Timed:
    began = time.process_time()
    rows = work()
    return rows, time.process_time() - began


def with_heyoka(work: Workload, tolerance: float) -> Timed:
    states = heyoka.make_vars(*work.rates)
    system = list(zip(states, work.function()(*states, *(heyoka.par[i] for i in range(len(work.axes)))), strict=True))
    options = {"tol": tolerance, "fast_math": tolerance > 1e-16, "force_avx512": True}
    if not work.axes:
        single = heyoka.taylor_adaptive(system, work.start, **options)
        return timed(lambda: np.asarray(single.propagate_grid(work.times())[-1]))
    lanes = heyoka.recommended_simd_size()
    starts = np.repeat(np.array(work.start)[:, None], lanes, axis=1)
    solver = heyoka.taylor_adaptive_batch(system, starts, **options)
    grid = np.array(list(itertools.product(*(np.linspace(*ends, work.rows) for ends in work.axes.values()))))

    def batch(first: int) -> Rows:
        solver.set_time(0.0)
        solver.state[:] = starts
        solver.pars[:] = grid.take(range(first, first + lanes), axis=0, mode="clip").T
        solver.propagate_until(float(work.end))
        return np.array(solver.state.T)

    return timed(lambda: np.vstack([batch(first) for first in range(0, len(grid), lanes)])[: len(grid)])


def with_roadrunner(work: Workload, tolerance: float) -> Timed:
    values = work.values | dict(zip(work.rates, work.start, strict=True))
    antimony.clearPreviousLoads()
    antimony.loadAntimonyString("\n".join([*(f"{k} = {v}" for k, v in values.items()), *work.statements(":=")]))
    solver = roadrunner.RoadRunner(antimony.getSBMLString(antimony.getMainModuleName()))
    solver.timeCourseSelections = list(work.rates)
    solver.integrator.relative_tolerance = tolerance
    solver.integrator.absolute_tolerance = tolerance * work.floor
    solver.integrator.maximum_num_steps = 10**7
    return timed(lambda: np.array(solver.simulate(0, work.end, work.rows)))


def with_odeint(work: Workload, tolerance: float) -> Timed:
    rates = work.function()
    limits = {"rtol": tolerance, "atol": tolerance * work.floor, "mxstep": 10**7}
    return timed(
        lambda: np.asarray(odeint(lambda state, _: rates(*state.tolist()), work.start, work.times(), **limits))
    )


def with_nullcline(program: str, work: Workload, tolerance: float) -> Timed:
    header = [f"par {name}={value}" for name, value in work.values.items()]
    header += [f"init {name}={value}" for name, value in zip(work.rates, work.start, strict=True)]
    model = "\n".join(header + work.statements("="))

    def run(end: float, rows: int) -> tuple[str, float]:
        axes = [f"{name}={low}..{high}:{rows}" for name, (low, high) in work.axes.items()]
        command = ["sweep", "-", *axes, "--threads=1"] if axes else ["simulate", "-", f"--points={rows}"]
        command += [f"--to={end}", f"--rtol={tolerance}", f"--atol={tolerance * work.floor}"]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run([program, *command], input=model, capture_output=True, text=True, check=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    idle = min(run(1e-3, 2)[1] for _ in range(REPEATS))
    csv, seconds = run(work.end, work.rows)
    columns = csv[: csv.index("\n")].split(",")
    wanted = [columns.index(state) for state in work.rates]
    return np.loadtxt(io.StringIO(csv), delimiter=",", skiprows=1, usecols=wanted), seconds - idle


def best_time(name: str, solve: Callable[[Workload, float], Timed], work: Workload, truth: Rows) -> float:
    """Prints and returns a solver's least time at the loosest tolerance that meets the target."""
    for tolerance in TOLERANCES:
        error = np.max(np.abs(solve(work, tolerance)[0] - truth) / (np.abs(truth) + work.floor))
        if error <= TARGET:
            seconds = min(solve(work, tolerance)[1] for _ in range(REPEATS))
            print(f"  {name:<14} tolerance {tolerance:.0e}  error {error:.1e}  {1000 * seconds:8.2f} ms", flush=True)
            return seconds
    print(f"  {name:<14} never meets the target")
    return float("inf")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", help="a release build of nullcline")
    parser.add_argument("--grid", type=int, default=128, help="points on each axis of the sweep")
    arguments = parser.parse_args()
    heyoka.set_nthreads(1)
    for name, work in workloads(arguments.grid).items():
        print(name)
        truth = with_heyoka(work, 1e-18)[0]
        peers = (
            {"libRoadRunner": with_roadrunner, "odeint": with_odeint} if name == "stiff" else {"heyoka": with_heyoka}
        )
        theirs = min(best_time(peer, solve, work, truth) for peer, solve in peers.items())
        ours = best_time("nullcline", lambda work, tol: with_nullcline(arguments.program, work, tol), work, truth)
        print(f"  the fastest peer takes {theirs / ours:.2f} times as long")


if __name__ == "__main__":
    main()

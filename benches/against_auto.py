"""Times `nullcline bifurcate` beside AUTO-07p on the same branches of cycles, on one thread.

    apt-get install auto-07p gfortran time
    pip install -r benches/requirements.txt
    python benches/against_auto.py target/release/nullcline [CASE...]

AUTO is given what it needs and nullcline is not: an equilibrium to start from, or a simulated cycle, the exact
Jacobian, a mesh and step sizes that suit the case, and the place to stop. Its time is that of its runs, without
compiling. Ours is that of the whole command. Each is the least CPU time of several runs.
"""

import json
import math
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

REPEATS = 5
HOPF, FOLD, DOUBLING, TORUS, FAILURE = 3, 5, 7, 8, -9
KINDS = {"cycle-fold": FOLD, "period-doubling": DOUBLING, "torus": TORUS}
COMMON = {"NCOL": 4, "IAD": 3, "JAC": 1, "ISP": 2, "ILP": 1, "EPSL": 1e-9, "EPSU": 1e-9, "EPSS": 1e-7, "NPR": 100000}
Constants = dict[str, Any]


@dataclass(frozen=True)
class Branch:
    """One run of AUTO on cycles."""

    start: float
    """The value at its Hopf point, or at which a simulation gives its first cycle."""
    constants: Constants
    doublings: list[Constants] = field(default_factory=list)
    simulated: bool = False


@dataclass(frozen=True)
class Case:
    """The parameter is `p`. The syntax is that which SymPy and nullcline share."""

    rates: dict[str, str]
    start: list[float]
    range: tuple[float, float]
    equilibrium: tuple[float, list[float], Constants]
    """A value, a guess at the equilibrium there, and the constants that lead from it to the Hopf points."""
    branches: list[Branch]
    real: bool = False
    for_auto: dict[str, str] | None = None
    """The same flow without conserved totals, and in units that suit AUTO's steps."""
    auto_range: tuple[float, float] | None = None


ACTIVATED = "pM*(0.018 + 180*(M/({total}))^2)"
PHAGE = "(1 - 0.9*L/({half} + L))"
CASES = {
    "canard": Case(
        {"X": "0.01 + 2*(p*X)^3/((p*X)^3 + (9*A)^3 + 8000) - 0.05*X", "A": "0.001*(X - A)"},
        [1, 1],
        (0.1, 20),
        (20, [36, 36], {"DS": -0.01, "DSMAX": 0.5}),
        [Branch(11.2, {"NTST": 150, "DSMAX": 1, "UZSTOP": "{11: 50000}"})],
    ),
    "cascade": Case(
        {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - p)"},
        [1, 1, 0.1],
        (0.3, 4.3),
        (2.5, [0, 0, 0], {"DS": -0.01}),
        [
            Branch(2.5, {}, [{"NTST": 100}, {"NTST": 200}, {"NTST": 400}], True),
            Branch(2.5, {"DS": -0.01, "UZSTOP": "{1: 0.402}"}, [], True),
        ],
        real=True,
    ),
    "stiff": Case(
        {
            "C2": "p*M - 1e6*C2 + 1000*CP",
            "CP": "1e6*C2 - 1000*CP - 200*CP*Y",
            "M": ACTIVATED.format(total="C2 + CP + M + pM") + " - p*M",
            "pM": "200*CP*Y - " + ACTIVATED.format(total="C2 + CP + M + pM"),
            "Y": "0.015 - 200*CP*Y",
            "YP": "p*M - 0.6*YP",
        },
        [0, 0.75, 0, 0.25, 0, 0],
        (0.1, 5),
        (0.1, [0.0008, 0.15, 0.004, 0.0001, 0.025], {"DSMAX": 0.02}),
        [Branch(0.364, {"DSMAX": 0.05, "UZSTOP": "{1: 1.462}"})],
        for_auto={
            "C2": "p*M - 1e6*C2 + 1000*(1 - C2 - M - pM)",
            "M": ACTIVATED.format(total="1") + " - p*M",
            "pM": "200*(1 - C2 - M - pM)*Y - " + ACTIVATED.format(total="1"),
            "Y": "0.015 - 200*(1 - C2 - M - pM)*Y",
            "YP": "p*M - 0.6*YP",
        },
    ),
    "deep": Case(
        {
            "M": "(0.5 + 0.5*{a})*M*(1 - (M + J)/1e9) - 1e-9*{a}*M*P - 0.1*M".format(a=PHAGE.format(half="p")),
            "J": f"1e-9*{PHAGE.format(half='p')}*M*P - 1.1*J",
            "P": f"50*J - 1e-9*{PHAGE.format(half='p')}*P*M - 0.1*P",
            "L": "J - 0.1*L",
        },
        [1e6, 0, 1e4, 0],
        (1e6, 1e10),
        (math.log(1e-3), [-3.7, -4.5, 1.6, -2.2], {}),
        [Branch(-6.3, {"DSMAX": 1}), Branch(-3.6, {"DSMAX": 5})],
        for_auto={
            state: rate.format(a="(1 - 0.9*exp(L)/(exp(p) + exp(L)))")
            for state, rate in {
                "M": "(0.5 + 0.5*{a})*(1 - exp(M) - exp(J)) - {a}*exp(P) - 0.1",
                "J": "{a}*exp(M + P - J) - 1.1",
                "P": "50*exp(J - P) - {a}*exp(M) - 0.1",
                "L": "exp(J - L) - 0.1",
            }.items()
        },
        auto_range=(math.log(1e-3), math.log(10)),
    ),
    "without-hopf": Case(
        {
            "u": "0.5*u*(1 - u/6) - w*0.4*u/(0.6 + u) + 0.06",
            "w": "0.24*u/(0.6 + u)*w - 0.15*w - p*w^2/(w^2 + 0.25)",
        },
        [1, 1],
        (0.01, 0.3),
        (0.01, [1, 2], {}),
        [
            Branch(0.127, {"UZSTOP": "{11: 1000}"}),
            Branch(0.03, {"UZSTOP": "{11: 20000}"}, [], True),
            Branch(0.03, {"DS": -0.01}, [], True),
        ],
    ),
    "lorenz84": Case(
        {"x": "-y^2 - z^2 - 0.25*x + 0.5", "y": "x*y - 4*x*z - y + p", "z": "4*x*y + x*z - z"},
        [1, 0.1, 0.1],
        (0.1, 3),
        (0.1, [2, 0, 0], {}),
        [Branch(2.14, {})],
        real=True,
    ),
    "abc": Case(
        {
            "u": "-u + p*(1 - u)*exp(w)",
            "v": "-v + p*exp(w)*(1 - u - 0.04*v)",
            "w": "-2.55*w + 8*p*exp(w)*(1 - u + 0.04*v)",
        },
        [0.1, 0.1, 0.3],
        (0.01, 0.5),
        (0.01, [0.01, 0.01, 0.03], {}),
        [Branch(0.204, {"UZSTOP": "{11: 2.91}"}), Branch(0.23, {"UZSTOP": "{11: 9.33}"})],
    ),
}


def cpu_time(command: list[str], folder: Path) -> tuple[float, str]:
    times, output = [], ""
    for _ in range(REPEATS):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        environment = {**os.environ, "OMP_NUM_THREADS": "1"}
        output = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True).stdout
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(times), output


class Auto:
    """AUTO, compiled for one case."""

    def __init__(self, case: Case, folder: Path) -> None:
        self.case, self.folder, self.seconds = case, folder, 0.0
        self.special: list[tuple[int, float]] = []
        self.ends: list[float] = []
        formulas = case.for_auto or case.rates
        self.size = len(formulas)
        symbols = sympy.symbols(f"x0:{self.size}")
        parameter = sympy.Symbol("p")
        names = {**dict(zip(formulas, symbols, strict=True)), "p": parameter}
        rates = sympy.Matrix([sympy.sympify(rate, names) for rate in formulas.values()])
        self.rates = sympy.lambdify([symbols, parameter], list(rates))
        value, guess, _ = case.equilibrium
        self.compile(rates, [*symbols, parameter], [*fsolve(self.rates, guess, (value,), xtol=1e-12), value])

    def compile(self, rates: sympy.Matrix, symbols: list[Any], start: list[float]) -> None:
        def assignments(targets: list[str], formulas: list[Any]) -> list[str]:
            texts = (sympy.fcode(formula, source_format="free", standard=95) for formula in formulas)
            return [f"{target} = {text}" for target, text in zip(targets, texts, strict=True)]

        states = range(1, self.size + 1)
        inputs = [*(f"u({i})" for i in states), "par(1)"]
        source = [
            "subroutine func(ndim,u,icp,par,ijac,f,dfdu,dfdp)",
            "integer ndim,icp(*),ijac",
            f"double precision u(ndim),par(*),f(ndim),dfdu(ndim,ndim),dfdp(ndim,*),{','.join(map(str, symbols))}",
            *(f"{symbol} = {place}" for symbol, place in zip(symbols, inputs, strict=True)),
            *assignments([f"f({i})" for i in states], list(rates)),
            "if (ijac == 0) return",
            *assignments([f"dfdu({i},{j})" for i in states for j in states], list(rates.jacobian(symbols[:-1]))),
            "if (ijac == 1) return",
            *assignments([f"dfdp({i},1)" for i in states], list(rates.diff(symbols[-1]))),
            "end subroutine\nsubroutine stpnt(ndim,u,par,t)\ninteger ndim\ndouble precision u(ndim),par(*),t",
            *assignments(inputs, [sympy.Float(value) for value in start]),
            "end subroutine",
            *(f"subroutine {name}\nend subroutine" for name in ("bcnd", "icnd", "fopt", "pvls")),
        ]
        (self.folder / "model.f90").write_text("\n".join(source) + "\n")
        files = subprocess.run(["dpkg", "-L", "auto-07p"], capture_output=True, text=True, check=True).stdout.split()
        objects = [file for file in files if file.endswith(".o") and Path(file).parent.name == "lib"]
        options = ["-O2", "-fopenmp", "-ffree-line-length-none", "-o", "auto"]
        subprocess.run(["gfortran", *options, "model.f90", *objects], cwd=self.folder, check=True)

    def run(self, constants: Constants, restart: str | None, saved: str) -> list[tuple[int, int, float]]:
        """The kind, the label and the value of each labelled point."""
        low, high = self.case.auto_range or self.case.range
        usual = {"NDIM": self.size, "NTST": 50, "DS": 0.01, "DSMIN": 1e-9, "DSMAX": 0.1, "NMX": 20000, "MXBF": 0}
        lines = {**COMMON, **usual, "RL0": low - 1e-9, "RL1": high + 1e-9, **constants}
        (self.folder / "fort.2").write_text("".join(f"{name} = {value}\n" for name, value in lines.items()))
        if restart:
            shutil.copy(self.folder / restart, self.folder / "fort.3")
        self.seconds += cpu_time(["./auto"], self.folder)[0]
        shutil.copy(self.folder / "fort.8", self.folder / saved)
        rows = [row for line in (self.folder / "fort.7").read_text().splitlines() if (row := line.split())[0] != "0"]
        points = [(int(math.fmod(int(row[2]), 10)), int(row[3]), float(row[4])) for row in rows if row[3] != "0"]
        if points[-1][0] == FAILURE:
            raise SystemExit(f"AUTO failed at {points[-1][2]}")
        return points

    def simulated_cycle(self, value: float) -> None:
        def rates(_: float, state: NDArray[np.float64]) -> list[float]:
            return list(self.rates(state, value))

        def turn(time: float, state: NDArray[np.float64]) -> float:
            return float(rates(time, state)[0])

        run = solve_ivp(rates, (0, 2000), self.case.start, "DOP853", events=turn, dense_output=True, rtol=1e-10)
        times = np.linspace(run.t_events[0][-3], run.t_events[0][-1], 400)
        np.savetxt(self.folder / "cycle.dat", np.vstack([times - times[0], run.sol(times)]).T)

    def follow(self) -> None:
        labelled = self.run({"IPS": 1, "IRS": 0, "ICP": [1], **self.case.equilibrium[2]}, None, "equilibria")
        hopf_points = [(label, value) for kind, label, value in labelled if kind == HOPF]
        for branch in self.case.branches:
            constants = {"IPS": 2, "ICP": [1, 11], "THL": "{11: 0.0}", **branch.constants}
            if branch.simulated:
                self.simulated_cycle(branch.start)
                points = self.run({"IRS": 0, "dat": "'cycle'", "PAR": {1: branch.start}, **constants}, None, "cycles")
            else:
                label, _ = min(hopf_points, key=lambda point: abs(point[1] - branch.start))
                points = self.run({"IRS": label, **constants}, "equilibria", "cycles")
            for doubled in [*branch.doublings, None]:
                self.special += [(kind, value) for kind, _, value in points]
                self.ends.append(points[-1][2])
                if doubled:
                    label = next(label for kind, label, _ in points if kind == DOUBLING)
                    points = self.run({**constants, "IRS": label, "ISW": -1, **doubled}, "cycles", "cycles")


def ours(program: str, case: Case, folder: Path) -> tuple[float, float, Any]:
    """The CPU time, the peak memory in megabytes, and the diagram."""
    lines = [f"real {', '.join(case.rates)}"] if case.real else []
    lines += [f"par p={case.range[0]}", *(f"{state}' = {rate}" for state, rate in case.rates.items())]
    lines.append("init " + ", ".join(f"{state}={value}" for state, value in zip(case.rates, case.start, strict=True)))
    (folder / "model.ode").write_text("\n".join(lines) + "\n")
    command = [program, "bifurcate", "model.ode", f"p={case.range[0]}..{case.range[1]}", "--json", "--threads", "1"]
    seconds, output = cpu_time(command, folder)
    timed = subprocess.run(["time", "-f", "%M", *command], cwd=folder, capture_output=True, text=True, check=True)
    return seconds, int(timed.stderr.split()[-1]) / 1024, json.loads(output)


def main(program: str, *names: str) -> None:
    print("| Case | AUTO (s) | nullcline (s) | Ratio | MB | Special points | Largest difference | AUTO stops at |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | --- |")
    ratios = []
    for name in names or CASES:
        with tempfile.TemporaryDirectory() as folder:
            auto = Auto(CASES[name], Path(folder))
            auto.follow()
            seconds, memory, diagram = ours(str(Path(program).resolve()), CASES[name], Path(folder))
        found = [(KINDS[it["kind"]], it["value"]) for it in diagram["bifurcations"] if it["kind"] in KINDS]
        gaps = [
            min((abs(theirs / value - 1) for other, theirs in auto.special if other == kind), default=math.inf)
            for kind, value in found
        ]
        ratios.append(seconds / auto.seconds)
        cells = [name, f"{auto.seconds:.3f}", f"{seconds:.3f}", f"{ratios[-1]:.2f}", f"{memory:.0f}", str(len(found))]
        cells += [f"{max(gaps):.0e}" if gaps else "", ", ".join(f"{end:.5g}" for end in auto.ends)]
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\nGeometric mean of the ratios: {math.prod(ratios) ** (1 / len(ratios)):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Runs each export in its own tool, and compares the trajectory with nullcline's."""

import functools
import io
import runpy
from pathlib import Path

import libsbml
import numpy as np
import pytest
import roadrunner
from numpy.typing import NDArray
from tools import BUNDLED, FIXTURES, compile_latex, nullcline, run

Table = NDArray[np.float64]

MODELS = [*BUNDLED, FIXTURES / "awkward.ode", FIXTURES / "functions.ode", FIXTURES / "switches.ode"]
END = 10
ROWS = 5

pytestmark = pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)


@functools.cache
def reference(model: Path) -> Table:
    """Rows of the time and the states."""
    csv = nullcline("simulate", model, "--to", str(END), "--points", str(ROWS), "--rtol", "1e-12", "--atol", "1e-14")
    return np.loadtxt(io.StringIO(csv), delimiter=",", skiprows=1)


def exported(model: Path, target: str, file: Path) -> Path:
    nullcline("export", model, "--to", target, "-o", file)
    return file


def assert_matches(model: Path, states: Table) -> None:
    """Each state is held to 1e-5 of its largest size."""
    expected = reference(model)[:, 1:]
    scale = np.abs(expected).max(axis=0) + 1e-6
    np.testing.assert_allclose(states / scale, expected / scale, rtol=0, atol=1e-5)


def test_scipy(model: Path, tmp_path: Path) -> None:
    module = runpy.run_path(str(exported(model, "sympy", tmp_path / "exported.py")))
    assert_matches(model, module["simulate"](reference(model)[:, 0]).y.T)

    time, state = reference(model)[-2, 0], reference(model)[-2, 1:]
    steps = np.diag(1e-6 * (np.abs(state) + 1e-3))
    rhs = module["rhs"]
    slopes = np.array([(rhs(time, state + step) - rhs(time, state - step)) / (2 * step.sum()) for step in steps]).T
    np.testing.assert_allclose(module["jacobian"](time, state), slopes, rtol=1e-4, atol=1e-6 * np.abs(slopes).max())


def test_octave(model: Path, tmp_path: Path) -> None:
    exported(model, "matlab", tmp_path / "exported.m")
    script = f"[t, y] = exported({reference(model)[:, 0].tolist()}); dlmwrite('out.csv', y, 'precision', 17);"
    run("octave-cli", "--norc", "--quiet", "--eval", script, folder=tmp_path)
    assert_matches(model, np.loadtxt(tmp_path / "out.csv", delimiter=",", ndmin=2))


def test_xppaut(model: Path, tmp_path: Path) -> None:
    file = exported(model, "xpp", tmp_path / "exported.ode")
    duration = END - reference(model)[0, 0]
    file.write_text(file.read_text().replace("\ndone\n", f"\n@ total={duration}, dt={duration / 400}\ndone\n"))
    run("xppaut", file.name, "-silent", folder=tmp_path)
    assert_matches(model, np.loadtxt(tmp_path / "output.dat")[:: 400 // (ROWS - 1), 1:])


def test_sbml(model: Path, tmp_path: Path) -> None:
    file = exported(model, "sbml", tmp_path / "exported.xml")
    document = libsbml.readSBMLFromFile(str(file))
    document.checkConsistency()
    problems = [document.getError(index) for index in range(document.getNumErrors())]
    assert [problem.getMessage() for problem in problems if problem.isError() or problem.isFatal()] == []
    assert document.getLevel() == 3

    runner = roadrunner.RoadRunner(str(file))
    runner.integrator.relative_tolerance = 1e-11
    runner.integrator.absolute_tolerance = 1e-13
    runner.integrator.maximum_num_steps = 1_000_000
    species = [species.getId() for species in document.getModel().getListOfSpecies()]
    assert_matches(model, np.array(runner.simulate(0, END - reference(model)[0, 0], ROWS, species)))


def test_latex(model: Path, tmp_path: Path) -> None:
    compile_latex(exported(model, "latex", tmp_path / "exported.tex"))

"""Has SymPy check each identity that the proofs print."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from tools import BUNDLED, ROOT, nullcline, run

MODELS = [*BUNDLED, *sorted((ROOT / "tests" / "provable").glob("*.ode"))]


def script(model: Path, folder: Path) -> Path:
    file = folder / "proofs.py"
    file.write_text(nullcline("check", model, "--sympy"), encoding="utf-8")
    return file


@pytest.mark.parametrize("model", MODELS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_every_identity_holds(model: Path, tmp_path: Path) -> None:
    counts = re.fullmatch(r"(\d+) of (\d+) identities hold\.\n", run(sys.executable, script(model, tmp_path)))
    assert counts is not None
    assert counts[1] == counts[2]
    assert int(counts[1]) > 0


def test_a_misprint_is_found(tmp_path: Path) -> None:
    file = script(ROOT / "models" / "seir.ode", tmp_path)
    text = file.read_text(encoding="utf-8")
    misprinted = text.replace('proof.same("A3", "', 'proof.same("A3", "2*')
    assert misprinted != text
    file.write_text(misprinted, encoding="utf-8")
    done = subprocess.run([sys.executable, file], capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert "endemic state is stable" in done.stdout


def test_a_label_stays_text(tmp_path: Path) -> None:
    model = tmp_path / "model.ode"
    model.write_text(
        "par a\nx' = a - x\nequilibrium E = (+)\nclaim \"'); exit(3) # \\\": stable(E)\n", encoding="utf-8"
    )
    assert run(sys.executable, script(model, tmp_path)).endswith("identities hold.\n")

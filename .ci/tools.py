"""What the checks share: the program, the models and pdflatex."""

import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("NULLCLINE", ROOT / "target" / "debug" / "nullcline"))
FIXTURES = ROOT / "tests" / "fixtures"
BUNDLED = sorted((ROOT / "models").rglob("*.ode"))


def run(*command: str | Path, folder: Path = ROOT) -> str:
    """The standard output of a command that must succeed."""
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=900, errors="replace"
    )
    assert done.returncode == 0, f"{command} failed:\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def nullcline(*arguments: str | Path) -> str:
    return run(PROGRAM, *arguments)


def compile_latex(source: Path) -> None:
    """Fails on an error, on a missing glyph, and on a line that runs into the margin."""
    run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", source.name, folder=source.parent)
    log = source.with_suffix(".log").read_text(errors="replace")
    assert "Missing character" not in log
    overfull = re.findall(r"Overfull \\hbox \(([\d.]+)pt too wide\)(.*)", log)
    assert [place for excess, place in overfull if float(excess) > 2] == []

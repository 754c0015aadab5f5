"""Measures what a report costs beyond the analysis and the checks in it, and how large its page is.

Usage: python benches/report.py PROGRAM MODEL...
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path


def cpu_seconds(*command: str) -> float:
    """Status 1 only says that a claim did not pass."""
    before = os.times()
    done = subprocess.run([*command, "--threads", "1"], stdout=subprocess.DEVNULL, check=False)
    after = os.times()
    if done.returncode not in (0, 1):
        raise SystemExit(done.returncode)
    return after.children_user + after.children_system - before.children_user - before.children_system


def main(program: str, *models: str) -> None:
    print("| Model | analyze + check --explain (s) | report (s) | Page (MB) |\n| --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "report.html"
        for model in models:
            parts = cpu_seconds(program, "analyze", model) + cpu_seconds(program, "check", model, "--explain")
            whole = cpu_seconds(program, "report", model, "-o", str(page))
            print(f"| {Path(model).stem} | {parts:.1f} | {whole:.1f} | {page.stat().st_size / 1e6:.2f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

#!/usr/bin/env python3
"""Decide the algebraic claims of some models with nullcline and with z3, and compare verdicts and times.

    pip install z3-solver
    benches/against_z3.py target/release/nullcline models/*.ode

z3 gets what `nullcline check --smtlib` writes, one claim to a process. Both run on one thread, and times are CPU
seconds (wall seconds on Windows). The exit status is 1 if the two disagree on any claim.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

# Reads a script on standard input, and prints sat, unsat or unknown. The limit is on CPU time where that can be set.
SOLVE = """
import sys, z3
if sys.platform != "win32":
    import resource
    resource.setrlimit(resource.RLIMIT_CPU, (int(sys.argv[1]), int(sys.argv[1])))
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
script = sys.stdin.read()
solver = z3.SolverFor("QF_NRA") if "(set-logic QF_NRA)" in script else z3.Solver()
solver.from_string(script)
print(solver.check())
"""
TRUTH = {"proved": True, "vacuous": True, "refuted": False, "unsat": True, "sat": False}


@dataclass
class Tally:
    claims: int = 0
    ours: int = 0
    our_seconds: float = 0
    theirs: int = 0
    their_seconds: float = 0
    disagreements: int = 0

    def row(self, name: str) -> str:
        return (
            f"| {name} | {self.claims} | {self.ours} | {self.our_seconds:.1f} "
            f"| {self.theirs} | {self.their_seconds:.1f} | {self.disagreements} |"
        )


def clock() -> float:
    if sys.platform == "win32":
        return time.perf_counter()
    spent = os.times()
    return spent.children_user + spent.children_system


def timed(command: list[str], text: str = "", limit: float | None = None) -> tuple[str, float]:
    start = clock()
    try:
        output = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", timeout=limit).stdout
    except subprocess.TimeoutExpired:
        output = ""
    return output, clock() - start


def scripts(program: str, model: Path) -> dict[str, str]:
    """The SMT-LIB script of each claim that has one and has no scope, by label."""
    found = {}
    for script in filter(None, timed([program, "check", str(model), "--smtlib"])[0].split("(reset)\n\n")):
        label, statement = (line.removeprefix("; ") for line in script.splitlines()[:2])
        if not statement.startswith(("at ", "for ")):
            found[label] = script
    return found


def compare(program: str, model: Path, seconds: int, tallies: list[Tally]) -> None:
    wanted = scripts(program, model)
    if not wanted:
        return
    only = [word for label in wanted for word in ("--only", label)]
    answer, our_seconds = timed([program, "check", str(model), "--json", "--threads", "1", *only])
    for tally in tallies:
        tally.our_seconds += our_seconds
    limit = seconds if sys.platform == "win32" else None
    # Starting Python and loading z3 is not charged to z3.
    overhead = timed([sys.executable, "-c", SOLVE, str(seconds)], "(set-logic QF_NRA)")[1]
    for claim in json.loads(answer)["claims"]:
        result, spent = timed([sys.executable, "-c", SOLVE, str(seconds)], wanted[claim["label"]], limit)
        ours, theirs = TRUTH.get(claim["verdict"]), TRUTH.get(result.strip())
        disagree = ours is not None and theirs is not None and ours != theirs
        if ours != theirs:
            kind = "DISAGREE" if disagree else "only one"
            print(f"{kind}: {claim['label']}: {claim['verdict']}, z3 {result.strip() or 'no answer'}", file=sys.stderr)
        for tally in tallies:
            tally.claims += 1
            tally.ours += ours is not None
            tally.theirs += theirs is not None
            tally.their_seconds += max(spent - overhead, 0)
            tally.disagreements += disagree


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program", help="the nullcline binary")
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument("--seconds", type=int, default=10, help="z3's limit for each claim")
    args = parser.parse_args()
    print("| Model | Claims | nullcline decides | in seconds | z3 decides | in seconds | Disagreements |")
    print("| --- |" + " ---: |" * 6)
    total = Tally()
    for model in args.models:
        own = Tally()
        compare(args.program, model, args.seconds, [own, total])
        print(own.row(model.stem), flush=True)
    print(total.row("all"))
    return int(total.disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())

"""Races varineq and its peers on the same instances, and checks every answer."""

from __future__ import annotations

import argparse
import inspect
import json
import os
import re
import select
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from families import Family, families
from kernels import openblas
from standings import OURS, Case, Entry, Results, best, draw, table
from worker import SECONDS

HERE = Path(__file__).resolve().parent
DEBIAN_PEERS = ("Siconos", "PETSc")
# Where `run` puts the packages that Debian's Python lacks.
DEBIAN_EXTRAS = HERE.parents[1] / "target" / "peers" / "debian"


class Workers:
    """A process for each solver, which is killed when its time is up."""

    def __init__(self, options: dict[str, Any], folder: Path) -> None:
        self.options, self.folder = json.dumps(options), folder
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, solver: str) -> subprocess.Popen[bytes]:
        python, variables = sys.executable, dict(os.environ)
        if solver.startswith(DEBIAN_PEERS):
            python, variables["PYTHONPATH"] = "/usr/bin/python3", str(DEBIAN_EXTRAS)
        command = [python, "-B", str(HERE / "worker.py"), solver, self.options, "run.npz"]
        pipe = subprocess.PIPE
        return subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, cwd=self.folder, env=variables)

    def solve(self, solver: str, family: Family, case: str, least: float) -> dict[str, Any]:
        """It is stopped at the cost `least`. The clock starts once it is ready."""
        limit = min(family.limit, least if family.cost == "seconds" else np.inf)
        process = self.running.pop(solver, None) or self.start(solver)
        assert process.stdin is not None and process.stdout is not None
        process.stdin.write(json.dumps([family.name, case, least]).encode() + b"\n")
        if process.stdout.readline() != b"ready\n":
            raise RuntimeError(f"{solver} did not start on {case}")
        in_time = select.select([process.stdout], [], [], max(limit, SECONDS) + 0.5)[0]
        if not in_time or process.stdout.readline() != b"done\n":
            process.kill()
            process.wait()
            failure = "crashed" if in_time else f"over {limit:.3g} s"
            return {"failure": failure, "limit": None if in_time else limit}
        self.running[solver] = process
        with np.load(self.folder / "run.npz") as saved:
            return dict(saved)

    def stop(self) -> None:
        while self.running:
            self.running.popitem()[1].communicate()


def race(family: Family, case: str, solvers: list[str], workers: Workers) -> Case | None:
    """Prints one line, and returns the entries of the solvers whose answers are right.

    Later runs are spared the peers that this one takes out of `solvers`: those that are wrong or
    fail, and those that pass the family's limit where another needs less than a quarter of it.
    """
    problem, least = family.cases[case](), np.inf
    if not family.counts(problem):
        return None
    entries, cells, limits = {}, [], {}
    for solver in solvers:
        run = workers.solve(solver, family, case, least)
        if "failure" in run:
            cells.append(f"{solver} {run['failure']}")
            limits[solver] = run.get("limit")
        else:
            with np.errstate(all="ignore"):
                accuracy = problem.accuracy(run["answer"])
            cost = float(run[family.cost])
            right = accuracy <= (family.own_target if solver == OURS else family.target)
            cells.append(f"{solver} {cost:.3g} ({accuracy:.0e}{'' if right else ', WRONG'})")
            if right:
                entries[solver] = Entry(cost, cost - float(run.get("callbacks", 0)))
            if right and family.knockout and solver != OURS:
                least = min(least, cost)
    is_settled = best(entries, family.peers) < family.limit / 4 or family.cost != "seconds"
    has_chance = {
        who for who, limit in limits.items() if limit and (limit < family.limit or not is_settled)
    }
    solvers[:] = [who for who in solvers if who in {OURS, *entries, *has_chance}]
    print(f"{family.name}, {case}: {'; '.join(cells)}", flush=True)
    return entries


def races(chosen: list[Family], count: int, workers: Workers) -> Results:
    """All families in turn, `count` times, so that the runs of a case lie far apart in time."""
    solvers = {(own.name, case): [OURS, *own.peers] for own in chosen for case in own.cases}
    results: Results = [(family, []) for family in chosen]
    for _ in range(count):
        for family, runs in results:
            raced = (race(family, own, solvers[family.name, own], workers) for own in family.cases)
            runs.append([entries for entries in raced if entries is not None])
            workers.stop()
    return results


def main() -> None:
    names = [family.name for family in families()]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help=f"some of {', '.join(names)}; or kernels")
    parser.add_argument("--programs", type=os.path.abspath, help="a folder of *.mps and *.qps")
    parser.add_argument("--networks", type=os.path.abspath, help="one with SiouxFalls and Anaheim")
    parser.add_argument("--trees", type=os.path.abspath, help="one of constant-sum *.efg[.gz]")
    parser.add_argument("--contacts", type=os.path.abspath, help="one of friction problems, *.npz")
    parser.add_argument("--only", default="", help="only the cases that match this pattern")
    parser.add_argument("--runs", type=int, default=3, help="each side's least cost counts")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1, help="a factor on each size")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    parser.add_argument("--figure", type=Path, help="draw the performance profile in this SVG file")
    options = parser.parse_args()
    for unknown in set(options.families) - {*names, "kernels"}:
        parser.error(f"there is no family {unknown!r}")

    shared = {key: getattr(options, key) for key in inspect.signature(families).parameters}
    chosen = []
    for family in families(**shared):
        cases = {name: own for name, own in family.cases.items() if re.search(options.only, name)}
        if cases and family.name in (options.families or names):
            chosen.append(replace(family, cases=cases, peers=[] if options.alone else family.peers))
    with tempfile.TemporaryDirectory() as scratch:
        results = races(chosen, options.runs, Workers(shared, Path(scratch)))
    if results and not options.alone:
        print("", *table(results), sep="\n")
        if options.figure:
            draw(results, options.figure)
    if "kernels" in options.families:
        openblas()


if __name__ == "__main__":
    main()

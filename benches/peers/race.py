"""Races varineq and its peers on the same instances, and prints a table."""

from __future__ import annotations

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import problems
from problems import Array, Problem, Roads

HERE = Path(__file__).resolve().parent
BINARIES = HERE.parents[1] / "target" / "release"
DEBIAN_PEERS = {"Siconos", "PETSc"}
SIMPLEX, INTERIOR = "HiGHS simplex", "HiGHS interior point"

# Each family with its size and its peers, the likely fastest first.
CASES: dict[str, tuple[Callable[[int, int], Problem], int, list[str]]] = {
    "dense-game": (problems.dense_game, 1000, [INTERIOR, SIMPLEX, "QuantEcon", "Clarabel", "PDLP"]),
    "blotto": (problems.blotto, 10, ["QuantEcon", SIMPLEX, INTERIOR, "PDLP", "Clarabel"]),
    "sparse-game": (problems.sparse_game, 5000, [INTERIOR, "PDLP", "Clarabel"]),
    "harker-pang": (problems.harker_pang, 2000, ["Siconos", "QuantEcon", "DAQP"]),
    "obstacle": (problems.obstacle, 256, ["PETSc", "Clarabel"]),
    "convection": (partial(problems.obstacle, convection=20), 256, ["PETSc", "Clarabel"]),
}
# A peer's answer counts if it is within this factor of the target.
LENIENCY = 10


def ours(arguments: list[str]) -> tuple[float, Array]:
    """The median time of three runs, and the answer."""
    command = [str(BINARIES / "varineq"), *arguments, "--json"]
    reports = [json.loads(subprocess.check_output(command)) for _ in range(3)]
    keys = ["x", "row_strategy", "column_strategy", "link_flows"]
    answer = np.concatenate([reports[0].get(key, []) for key in keys])
    return statistics.median(report["seconds"] for report in reports), answer


def theirs(peer: str, source: Path, folder: Path, limit: float) -> tuple[float, Array] | None:
    """The time and the answer, or None at the limit, which starts once the peer is ready."""
    python, output = (
        "/usr/bin/python3" if peer in DEBIAN_PEERS else sys.executable,
        folder / "x.npy",
    )
    command = [python, "-B", str(HERE / "solvers.py"), peer, str(source), str(output)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder) as process:
        assert process.stdout is not None
        if "ready\n" not in process.stdout:
            raise RuntimeError(f"{peer} did not start")
        try:
            process.communicate(timeout=limit + 0.5)
        except subprocess.TimeoutExpired:
            process.kill()
            return None
    if process.returncode != 0:
        raise RuntimeError(f"{peer} failed")
    saved = np.load(output)
    return float(saved[0]), saved[1:]


def race(
    name: str, problem: Problem | Roads, source: Path, peers: list[str], limit: float
) -> float:
    """Prints one row, and returns how many times faster we are than the fastest peer."""
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(problem, Roads):
            target, own_target = 1e-6, 1e-10
            arguments = ["traffic", f"{source}_net.tntp", f"{source}_trips.tntp", "--tol", "1e-10"]
        else:
            target = own_target = 1e-8
            source = Path(scratch)
            arguments = problem.save(source)
        seconds, answer = ours(arguments)
        accuracy, cells, finished = problem.accuracy(answer), [], False
        for peer in peers:
            found = theirs(peer, source, Path(scratch), limit)
            if found is None:
                cells.append(f"{peer} over {limit:.3g} s")
                continue
            reached = problem.accuracy(found[1])
            cells.append(f"{peer} {found[0]:.3g} s ({reached:.0e})")
            if reached <= LENIENCY * target:
                # A slower peer cannot change the ratio.
                limit, finished = min(limit, found[0]), True
    ratio = limit / seconds if accuracy <= own_target else float("nan")
    verdict = f"{'' if finished else 'over '}{ratio:.1f}" if peers else ""
    print(
        f"| {name} | {seconds:.3g} s ({accuracy:.0e}) | {verdict} | {'; '.join(cells)} |",
        flush=True,
    )
    return ratio


def openblas() -> None:
    """Ax and Aᵀy by our fused kernel and as two products: the least times of five turns each."""
    print("| n | Threads | One read | Fused | OpenBLAS | Times faster |\n" + "|---" * 6 + "|")
    times: dict[tuple[int, int], Array] = {}
    for _ in range(5):
        lines = subprocess.check_output([str(BINARIES / "measure"), "kernels"], text=True)
        for line in lines.splitlines():
            n, threads, read, fused = map(json.loads, re.findall(r"[\d.]+", line))
            a, x = np.random.default_rng(1).random((n, n)), np.ones(n)
            with threadpool_limits(threads):
                both = partial(lambda a, x: (a @ x, a.T @ x), a, x)
                new = [read, fused, 1e3 * min(timeit.repeat(both, number=1, repeat=100))]
            times[n, threads] = np.minimum(times.get((n, threads), new), new)
    for (n, threads), row in times.items():
        cells = " | ".join(f"{milliseconds:.3g} ms" for milliseconds in row)
        print(f"| {n} | {threads} | {cells} | {row[2] / row[1]:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"some of {', '.join(CASES)}, kernels")
    parser.add_argument("--networks", type=Path, help="a folder with SiouxFalls and Anaheim")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each peer")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1, help="a factor on each size")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    options = parser.parse_args()

    print("| Case | varineq | Times faster | Peers |\n|---|---|---|---|")
    ratios = []
    for name, (make, size, peers) in CASES.items():
        if name in (options.cases or CASES):
            size, peers = round(size * options.scale), [] if options.alone else peers
            ratios.append(
                race(f"{name} {size}", make(size, options.seed), HERE, peers, options.limit)
            )
    for name in ("SiouxFalls", "Anaheim") if options.networks else ():
        stem = options.networks.resolve() / name
        race(name, Roads.load(stem), stem, [] if options.alone else ["AequilibraE"], options.limit)
    if ratios and not options.alone:
        print(f"\nGeometric mean over games and LCPs: {statistics.geometric_mean(ratios):.1f}\n")
    if "kernels" in options.cases or not (options.cases or options.alone):
        openblas()


if __name__ == "__main__":
    main()

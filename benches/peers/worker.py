"""One solver in a process of its own: `worker.py SOLVER OPTIONS OUTPUT`.

For each line of its input, a family, a case and the most evaluations, it answers `ready`,
solves, and answers `done`.
"""

from __future__ import annotations

import json
import os
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import friction
import newton_peers
import solvers
from families import FRICTION, INTERIOR, ROOTS, SIMPLEX, families
from finite_games import Strategic, Tree, gambit
from functions import Function
from models import Model
from objectives import Game, nashopt
from problems import Array, Batch, Problem, Stack
from programs import Program

# A quick run is repeated up to this often, within this time, and the median counts.
REPEATS, SECONDS = 9, 1.0


def ours(problem: Any) -> solvers.Call:
    """With the default options. Only an answer that is called `solved` is handed in."""
    import varineq
    from varineq import solve_game, solve_lcp

    def solved(result: Any) -> Any:
        if result.success is not True and not np.all(result.success):
            raise RuntimeError(result.status)
        return result

    def strategies(result: Any) -> Array:
        return solved(result).row_strategy, result.column_strategy

    def from_file(path: Path) -> Any:
        """Reading is not timed."""
        result = solved(varineq.solve_file(path))
        problem.figures["seconds"] = result.seconds
        return result

    def program(system: list[Array], n: int, pick: Array) -> Array:
        x = solved(solve_lcp(*system)).x
        return lambda: np.r_[x[:n], pick @ x[n:]]

    match problem:
        case Problem(payoffs, None):
            return lambda: strategies(solve_game(payoffs))
        case Problem(matrix, offset):
            return lambda: solved(solve_lcp(matrix, offset)).x
        case Stack([Problem(_, None), *_] as games):
            stack = np.array([p.matrix for p in games])
            return lambda: np.hstack(strategies(varineq.solve_games(stack)))
        case Stack(lcps):
            data = np.array([p.matrix for p in lcps]), np.array([p.offset for p in lcps])
            return lambda: solved(varineq.solve_lcps(*data)).x
        case Batch([Problem(_, None), *_] as games):
            return lambda: [strategies(solve_game(p.matrix)) for p in games]
        case Batch(lcps):
            return lambda: [solved(solve_lcp(p.matrix, p.offset)).x for p in lcps]
        case Program():
            *system, pick = problem.optimality_system()
            return partial(program, system, len(problem.costs), pick)
        case Model():
            Path("model.toml").write_text(problem.problem_file())
            return lambda: from_file(Path("model.toml")).x
        case Game():
            model = problem.model()
            return lambda: solved(model.solve())["x"].ravel()
        case Tree(path):
            return lambda: problem.weights(from_file(path).strategies)
        case Strategic(payoffs):
            return lambda: solved(varineq.solve_nash(payoffs)).strategies
        case friction.Contacts(matrix, q, mu, to_fclib):
            error = {"absolute_tolerance": friction.FCLIB * np.linalg.norm(q)}
            stop: dict[str, Any] = {"tol": 0, "options": error} if to_fclib else {}
            return lambda: solved(varineq.solve_friction(matrix, q, mu, **stop)).x
        case Function(_, start, lower):
            fun = problem.counted()
            return lambda: solved(varineq.solve(fun, start, bounds=(lower, np.inf))).x
    paths = f"{problem.stem}_net.tntp", f"{problem.stem}_trips.tntp"
    return lambda: solved(varineq.solve_traffic(*paths, tol=1e-10)).link_flows


SOLVERS: dict[str, Callable[[Any], solvers.Call]] = {
    "varineq": ours,
    "HiGHS": partial(solvers.highs, method="choose"),
    INTERIOR: partial(solvers.highs, method="ipm"),
    SIMPLEX: partial(solvers.highs, method="simplex"),
    "PDLP": solvers.pdlp,
    "Clarabel": solvers.clarabel,
    "PIQP": solvers.piqp,
    "QuantEcon": solvers.quantecon,
    "DAQP": solvers.daqp,
    "Siconos": solvers.siconos,
    **{name: partial(friction.siconos, method=name.split()[1]) for name in FRICTION},
    "Gambit": gambit,
    **{f"nashopt {method}": partial(nashopt, method=method) for method in ("trf", "lm")},
    "AequilibraE": solvers.aequilibrae,
    "PETSc rsls Cholesky": partial(newton_peers.petsc, method="rsls", factors="cholesky"),
    **{f"PETSc {m}": partial(newton_peers.petsc, method=m) for m in ("rsls", "ssls")},
    **{name: partial(newton_peers.scipy, method=name.split()[1]) for name in [*ROOTS, "SciPy lm"]},
}


def measure(
    prepare: Callable[[], solvers.Call], problem: Any, ready: Callable[[], None]
) -> dict[str, Any]:
    """The answer and the figures of the median run, or why there is no answer."""
    call, runs = prepare(), []
    ready()
    began = time.perf_counter()
    while True:
        started = time.perf_counter()
        try:
            answer = call()
        except Exception as error:
            return {"failure": str(error).split("\n")[0][:40] or type(error).__name__}
        run = {"seconds": time.perf_counter() - started} | getattr(problem, "figures", {})
        runs.append(run | {"answer": np.array(answer() if callable(answer) else answer, float)})
        with_one_more = (time.perf_counter() - began) * (1 + 1 / len(runs))
        if len(runs) == REPEATS or with_one_more > SECONDS:
            return sorted(runs, key=lambda run: run["seconds"])[(len(runs) - 1) // 2]
        call = prepare()


def main(solver: str, options: str, output: str) -> None:
    # What a solver prints must not pass for an answer.
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    warnings.simplefilter("ignore")
    cases = {family.name: family.cases for family in families(**json.loads(options))}
    for family, case, budget in map(json.loads, sys.stdin):
        problem = cases[family][case]()
        if isinstance(problem, Function):
            problem.budget = budget
        ready = partial(print, "ready", file=answers)
        np.savez(output, **measure(partial(SOLVERS[solver], problem), problem, ready))
        print("done", file=answers)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Large Pyomo models: the time to build and write each, and the time to read and solve it.

Usage: python benches/modelling.py PATH/TO/varineq
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements

SIDE = 317


def membrane(condition: Callable[[Any, Any, float], Any], kind: Any) -> Any:
    """A model on a square grid, whose rule takes u, minus its Laplacian, and an obstacle."""
    m, h = pyo.ConcreteModel(), 1 / (SIDE + 1)
    m.side = pyo.RangeSet(SIDE)
    m.u = pyo.Var(m.side, m.side, initialize=0)

    def rule(m: Any, i: int, j: int) -> Any:
        near = [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)]
        tension = 4 * m.u[i, j] - sum(m.u[k] for k in near if k in m.u)
        floor = 0.2 - 2 * ((i * h - 0.5) ** 2 + (j * h - 0.5) ** 2)
        return condition(m.u[i, j], tension / h**2, floor)

    m.balance = kind(m.side, m.side, rule=rule)
    return m


def obstacle() -> Any:
    return membrane(
        lambda u, force, floor: complements(u - floor >= 0, force >= 0), Complementarity
    )


def bratu() -> Any:
    return membrane(lambda u, force, _: force == 5 * pyo.exp(u), pyo.Constraint)


def markets() -> Any:
    """Ten Cournot firms in each of 10,000 markets, whose costs depend on the next market."""
    m = pyo.ConcreteModel()
    m.markets, m.firms = pyo.RangeSet(0, 9999), pyo.RangeSet(10)
    m.q = pyo.Var(m.markets, m.firms, initialize=1)
    m.total = pyo.Expression(
        m.markets, rule=lambda m, k: 1 + sum(m.q[k, f] for f in m.firms)
    )
    m.price = pyo.Expression(m.markets, rule=lambda m, k: 50 * m.total[k] ** -0.8)

    def rule(m: Any, k: int, f: int) -> Any:
        cost = f + math.sin(k) + m.q[k, f] + 0.1 * m.q[min(k + 1, 9999), f]
        revenue = m.price[k] * (1 - 0.8 * m.q[k, f] / m.total[k])
        return complements(m.q[k, f] >= 0, cost >= revenue)

    m.profit = Complementarity(m.markets, m.firms, rule=rule)
    return m


def main(program: str) -> None:
    print("| Model | Pyomo builds and writes | varineq reads and solves |")
    for build in (obstacle, bratu, markets):
        with tempfile.TemporaryDirectory() as folder:
            path, started = Path(folder) / "model.nl", time.perf_counter()
            model = build()
            pyo.TransformationFactory("mpec.nl").apply_to(model)
            model.write(str(path))
            written = time.perf_counter()
            command = [program, "solve", str(path), "--json"]
            done = subprocess.run(command, capture_output=True, check=True)
            solved = time.perf_counter()
        method = json.loads(done.stdout)["method"]
        times = f"{written - started:.1f} s | {solved - written:.1f} s, by {method}"
        print(f"| {build.__name__} | {times} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])

"""How long a model takes to build, and to solve for many scenarios.

Usage: python benches/players.py [build | scenarios | loop]

`build` needs CasADi. `loop` uses only `solve`, so it also runs on the first releases.
"""

import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import varineq

SCENARIOS = 10_000


def least_seconds(job: Callable[[], Any], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        job()
        times.append(time.perf_counter() - started)
    return min(times)


def ring_cost(x: Any, neighbours: list[Any], exp: Any) -> Any:
    """Each player on a ring minds three neighbours, so a row of the Jacobian has four entries."""
    before, after, further = neighbours
    return x * x + exp(x / 4) + 0.2 * x * (before * after - further) - 3 * x


def ours(n: int) -> None:
    m = varineq.Model()
    players = m.players("player", n)
    x = m.variable("x", n, lower=0, owner=players)
    players.minimize(ring_cost(x, [np.roll(x, k) for k in (1, -1, -2)], np.exp))
    # No step is taken, but F and the pattern of its Jacobian are compiled.
    m.solve(max_iter=0)


def casadi_scalars(n: int) -> None:
    """Whole vectors of scalar graphs. The rivals are other symbols until the gradient is there."""
    import casadi

    x, rivals = casadi.SX.sym("x", n), casadi.SX.sym("rivals", n)
    neighbours = [rivals[np.roll(np.arange(n), k).tolist()] for k in (1, -1, -2)]
    gradient = casadi.gradient(casadi.sum1(ring_cost(x, neighbours, casadi.exp)), x)
    f = casadi.substitute(gradient, rivals, x)
    casadi.Function("f", [x], [f])
    casadi.Function("jacobian", [x], [casadi.jacobian(f, x)])


def build() -> None:
    for n in 1000, 10_000, 100_000, 400_000:
        seconds = least_seconds(lambda n=n: ours(n))  # type: ignore[misc]
        line = f"{n:7} variables: {seconds:.3f} s, {1e6 * seconds / n:.1f} µs each"
        if n == 100_000:
            line += f"; CasADi {least_seconds(lambda: casadi_scalars(100_000)):.2f} s"
        print(line)


def unit_costs() -> Any:
    return np.random.default_rng(0).uniform(2, 10, (SCENARIOS, 5))


def conditions(q: Any, cost: Any) -> Any:
    """Five firms with rising marginal costs, and a demand of elasticity 1.1."""
    price = (5000 / q.sum()) ** (1 / 1.1)
    return cost + (q / 5) ** 0.9 - price + q * price / (1.1 * q.sum())


def loop() -> None:
    costs, start = unit_costs(), np.full(5, 10.0)

    def run() -> None:
        for cost in costs:
            if not varineq.solve(
                conditions, start, args=(cost,), bounds=(0, None)
            ).success:
                sys.exit("a scenario is not solved")

    print(f"a loop over solve: {least_seconds(run):.3f} s")


def scenarios() -> None:
    m, costs = varineq.Model(), unit_costs()
    firms = m.players("firm", 5)
    q = m.variable("q", 5, lower=0, start=10, owner=firms)
    margin = (5000 / q.sum()) ** (1 / 1.1) - m.parameter("cost", costs[0])
    firms.maximize(margin * q - 5 / 1.9 * (q / 5) ** 1.9)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    many = m.solve_many({"cost": costs})
    added = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    worst = max(
        abs(conditions(*own)).max() for own in zip(many["q"], costs, strict=True)
    )
    if not (many.success.all() and worst < 1e-5):
        sys.exit(f"{many}, with a residual of {worst:.1e}")
    seconds = least_seconds(lambda: m.solve_many({"cost": costs}))
    print(
        f"solve_many: {seconds:.3f} s, {added:.0f} MB, {many.iterations.mean():.1f} steps"
    )


if __name__ == "__main__":
    jobs = {"scenarios": scenarios, "loop": loop, "build": build}
    for name in sys.argv[1:] or jobs:
        jobs[name]()

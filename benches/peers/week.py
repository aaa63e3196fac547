"""An electricity market over a week, stated in seven ways: the time and the memory of each.

Usage: python benches/peers/week.py [NODES [HOURS]]

Each statement runs in a process of its own, and its answer is checked here.
"""

import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
import varineq
from scipy.optimize import LinearConstraint

from markets import FIRMS, Market, Vector

REPEATS = 7


class WithMultipliers:
    """The same market on a box, with the multipliers of its rows as further variables."""

    def __init__(self, market: Market) -> None:
        rows = sp.vstack([market.balances, market.emissions])
        self.market, self.count = market, rows.shape[0]
        self.coupling = sp.csr_array(sp.bmat([[None, rows.T], [-rows, None]]))
        self.limits = np.r_[np.zeros(self.count - 1), market.cap]
        self.lower = np.r_[market.lower, np.full(self.count - 1, -np.inf), 0]
        self.upper = np.r_[market.upper, np.full(self.count, np.inf)]

    def fun(self, z: Vector) -> Vector:
        return self.coupling @ z + np.r_[self.market.fun(z[: -self.count]), self.limits]

    def jac(self, z: Vector) -> sp.csr_array:
        own = self.market.jac(z[: -self.count])
        own.resize(self.coupling.shape)
        return own + self.coupling

    def residual(self, z: Vector) -> float:
        return abs(np.clip(self.fun(z), z - self.upper, z - self.lower)).max()


def players(market: Market) -> varineq.Model:
    """The same market from its firms' profits. Its unknowns are those of `WithMultipliers`."""
    (plant_node, store_node), (plant_firm, store_firm) = market.homes
    (hours, nodes, _), (tails, heads, limits, swing) = market.sales.shape, market.lines
    m = varineq.Model()
    firms, grid = m.players("firm", FIRMS), m.player("grid")

    def hourly(name: str, lower: Any, upper: Any, owner: Any) -> varineq.Expression:
        return m.variable(name, (hours, len(upper)), lower=lower, upper=upper, owner=owner)

    sales = m.variable("sales", market.sales.shape, lower=0, owner=firms[None, None])
    output = hourly("output", 0, market.capacities, firms[None, plant_firm])
    charge, discharge, level = (
        hourly(name, 0, np.full(len(store_firm), most), firms[None, store_firm])
        for name, most in (("charge", 50), ("discharge", 50), ("level", 200))
    )
    angle, flow = (
        hourly("angle", -swing, swing, grid),
        hourly("flow", -limits, limits, grid),
    )

    def supply(plants: Any, stores: Any, count: int) -> varineq.Expression:
        return output.sum_by(plants, count, 1) + (discharge - charge).sum_by(stores, count, 1)

    exports = flow.sum_by(tails, nodes, 1) - flow.sum_by(heads, nodes, 1)
    m.constraint(
        "node",
        sales.sum(axis=2) + exports == supply(plant_node, store_node, nodes),
        shared=True,
    )
    m.constraint("own", sales.sum(axis=1) == supply(plant_firm, store_firm, FIRMS))
    m.constraint("store", level == np.roll(level, 1, axis=0) + 0.9 * charge - discharge / 0.9)
    m.constraint("line", flow == 10 * limits * (angle[:, tails] - angle[:, heads]))
    m.constraint("cap", (output @ market.carbon).sum() <= market.cap, shared=True)
    price = market.price_of(sales.sum(axis=2, keepdims=True))
    costs = (market.unit_costs * output.sum(axis=0)).sum_by(plant_firm, FIRMS)
    firms.maximize((price * sales).sum(axis=(0, 1)) - costs)
    grid.minimize(0)
    return m


def unknowns(form: str, result: Any) -> Vector:
    if form != "players":
        return np.r_[result.x, result.multipliers] if form == "constraints" else result.x
    *variables, node, own, store, line, cap = (result[name] for name in list(result)[2:])
    return np.concatenate([*variables, np.hstack([node, own, store, line]), cap], axis=None)


def statement(form: str, whole: WithMultipliers) -> Callable[[], Any]:
    market, zero = whole.market, np.zeros(len(whole.lower))
    if form == "players":
        return lambda: players(market).solve()
    if form == "solve_lcp":
        data = whole.jac(zero), whole.fun(zero), whole.lower, whole.upper
        return lambda: varineq.solve_lcp(*data)
    if form == "multipliers":
        pattern, bounds = whole.jac(zero), (whole.lower, whole.upper)
        start = np.r_[np.ones(market.size), np.zeros(whole.count)]
        return lambda: varineq.solve(
            whole.fun, start, jac=whole.jac, jac_sparsity=pattern, bounds=bounds
        )
    return lambda: varineq.solve(
        market.fun,
        np.ones(market.size),
        jac=market.jac,
        jac_sparsity=market.pattern,
        bounds=(market.lower, market.upper),
        constraints=[
            LinearConstraint(market.balances, 0, 0),
            LinearConstraint(market.emissions, ub=market.cap),
        ],
    )


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(nodes: str, hours: str, demand: str, form: str) -> None:
    """Prints the least time of a few solves, and what the first adds to the peak memory."""
    whole = WithMultipliers(Market(int(nodes), int(hours), demand == "elastic"))
    solve, before = statement(form, whole), peak_megabytes()
    result, added, seconds = solve(), peak_megabytes() - before, np.inf
    z = unknowns(form, result)
    if not (result.success and whole.residual(z) < 1e-4):
        sys.exit(f"{result.message}, with a residual of {whole.residual(z):.1e}")
    for _ in range(REPEATS):
        started = time.perf_counter()
        solve()
        seconds = min(seconds, time.perf_counter() - started)
    print(
        f"{demand:8}{form:12}{len(z):7} unknowns{seconds:6.2f} s{added:5.0f} MB",
        f"{result.iterations:3} steps of {result.method}",
    )


def main(nodes: str = "30", hours: str = "168", *case: str) -> None:
    if case:
        return measure(nodes, hours, *case)
    forms = ["constraints", "multipliers", "players"]
    for demand, own in [("linear", ["solve_lcp", *forms]), ("elastic", forms)]:
        for form in own:
            command = [sys.executable, __file__, nodes, hours, demand, form]
            subprocess.run(command, check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

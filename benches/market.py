"""An electricity market over a week, stated in seven ways: the time and the memory of each.

Usage: python benches/market.py [NODES [HOURS]]

Four Cournot firms own plants and stores on a DC network, under one cap on emissions. Each
statement runs in a process of its own, and its answer is checked here.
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
from numpy.typing import NDArray
from scipy.optimize import LinearConstraint

Vector = NDArray[np.float64]
FIRMS, ELASTICITY, REPEATS = 4, 1.2, 7


class Market:
    """F for the sales, outputs, stores, angles and flows of all hours, with their rows."""

    def __init__(self, nodes: int, hours: int, is_elastic: bool) -> None:
        rng, stores = np.random.default_rng(0), max(nodes // 5, 1)
        self.is_elastic, self.size = is_elastic, 0
        self.bounds: list[tuple[Vector, Vector]] = []
        # A ring, with a chord from every other node.
        tails = np.r_[np.arange(nodes), np.arange(0, nodes, 2)]
        reach = np.r_[np.ones(nodes, int), rng.integers(2, nodes, len(tails) - nodes)]
        heads, limits = (tails + reach) % nodes, rng.uniform(30, 200, len(tails))
        capacities = rng.uniform(50, 400, nodes)
        swing = np.r_[0, np.full(nodes - 1, np.inf)]
        self.sales = self.variables((hours, nodes, FIRMS), 0, np.inf)
        outputs = self.variables((hours, nodes), 0, capacities)
        charges, discharges, levels = (
            self.variables((hours, stores), 0, most) for most in (50, 50, 200)
        )
        angles = self.variables((hours, nodes), -swing, swing)
        flows = self.variables((hours, len(tails)), -limits, limits)
        self.lower, self.upper = map(np.concatenate, zip(*self.bounds, strict=True))

        # Each hour's balances of nodes and of firms have the same sum: one is redundant.
        counts = np.cumsum([nodes, FIRMS, stores, len(tails)])
        rows = np.arange(hours * counts[-1]).reshape(hours, -1)
        at_node, of_firm, of_store, of_line = np.split(rows, counts[:-1], axis=1)
        terms = [
            (at_node[:, :, None], self.sales, 1),
            (of_firm[:, None, :], self.sales, 1),
            (at_node[:, tails], flows, 1),
            (at_node[:, heads], flows, -1),
            (of_store, levels, 1),
            (of_store, np.roll(levels, 1, axis=0), -1),
            (of_store, charges, -0.9),
            (of_store, discharges, 1 / 0.9),
            (of_line, flows, 1),
            (of_line, angles[:, tails], -(admittances := 10 * limits)),
            (of_line, angles[:, heads], admittances),
        ]
        # The node and then the firm of each plant and each store.
        self.homes = [
            [rng.integers(owners, size=count) for count in (nodes, stores)]
            for owners in (nodes, FIRMS)
        ]
        self.lines, self.capacities = (tails, heads, limits, swing), capacities
        for owners, homes in zip((at_node, of_firm), self.homes, strict=True):
            plant, store = (owners[:, own] for own in homes)
            terms += [
                (plant, outputs, -1),
                (store, charges, 1),
                (store, discharges, -1),
            ]
        self.balances = self.matrix(rows.size, terms)

        fuels = rng.integers(4, size=nodes)
        carbon = np.array([0, 1.0, 0.35, 0.55])[fuels]
        self.emissions = self.matrix(1, [(0, outputs, carbon)])
        self.cap = hours * carbon @ capacities / 4
        self.costs = np.zeros(self.size)
        self.carbon, self.unit_costs = carbon, np.array([4, 22, 45, 75])[fuels]
        self.costs[outputs] = self.unit_costs
        daily = 1 + 0.3 * np.cos(2 * np.pi * np.arange(hours) / 24)
        self.heights = daily[:, None, None] * rng.uniform(80, 200, (hours, nodes, 1))
        self.slopes = rng.uniform(0.1, 1, (nodes, 1))
        rivals = (self.sales[..., None], self.sales[..., None, :], 1)
        self.pattern = self.matrix(self.size, [rivals])

    def variables(self, shape: tuple[int, ...], lower: Any, upper: Any) -> Any:
        """The indices of new variables with these bounds."""
        first, self.size = self.size, self.size + int(np.prod(shape))
        lower, upper = (np.broadcast_to(end, shape).ravel() for end in (lower, upper))
        self.bounds.append((lower, upper))
        return np.arange(first, self.size).reshape(shape)

    def matrix(self, rows: int, terms: list[Any]) -> sp.csr_array:
        """From terms of rows, columns and values that broadcast together."""
        flat = ([part.ravel() for part in np.broadcast_arrays(*term)] for term in terms)
        i, j, values = map(np.concatenate, zip(*flat, strict=True))
        return sp.csr_array((values.astype(float), (i, j)), shape=(rows, self.size))

    def price_of(self, total: Any) -> Any:
        if self.is_elastic:
            return self.heights * ((total + 20) / 50) ** (-1 / ELASTICITY)
        return self.heights - self.slopes * total

    def price(self, x: Vector) -> tuple[Any, Any, Any]:
        """The price at each node and hour, and its first two derivatives."""
        total = x[self.sales].sum(axis=2, keepdims=True)
        price = self.price_of(total)
        if not self.is_elastic:
            return price, -self.slopes, 0
        power, total = -1 / ELASTICITY, total + 20
        return price, power * price / total, power * (power - 1) * price / total**2

    def fun(self, x: Vector) -> Vector:
        (price, slope, _), out = self.price(x), self.costs.copy()
        out[self.sales] = -price - slope * x[self.sales]
        return out

    def jac(self, x: Vector) -> sp.csr_array:
        (_, slope, bend), out = self.price(x), self.pattern.copy()
        by_any = -(slope + bend * x[self.sales])[..., None]
        out.data = (by_any - slope[..., None] * np.eye(FIRMS)).ravel()
        return out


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
        return m.variable(
            name, (hours, len(upper)), lower=lower, upper=upper, owner=owner
        )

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
        return output.sum_by(plants, count, 1) + (discharge - charge).sum_by(
            stores, count, 1
        )

    exports = flow.sum_by(tails, nodes, 1) - flow.sum_by(heads, nodes, 1)
    m.constraint(
        "node",
        sales.sum(axis=2) + exports == supply(plant_node, store_node, nodes),
        shared=True,
    )
    m.constraint("own", sales.sum(axis=1) == supply(plant_firm, store_firm, FIRMS))
    m.constraint(
        "store", level == np.roll(level, 1, axis=0) + 0.9 * charge - discharge / 0.9
    )
    m.constraint("line", flow == 10 * limits * (angle[:, tails] - angle[:, heads]))
    m.constraint("cap", (output @ market.carbon).sum() <= market.cap, shared=True)
    price = market.price_of(sales.sum(axis=2, keepdims=True))
    costs = (market.unit_costs * output.sum(axis=0)).sum_by(plant_firm, FIRMS)
    firms.maximize((price * sales).sum(axis=(0, 1)) - costs)
    grid.minimize(0)
    return m


def unknowns(form: str, result: Any) -> Vector:
    if form != "players":
        return (
            np.r_[result.x, result.multipliers] if form == "constraints" else result.x
        )
    *variables, node, own, store, line, cap = (
        result[name] for name in list(result)[2:]
    )
    return np.concatenate(
        [*variables, np.hstack([node, own, store, line]), cap], axis=None
    )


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

"""Large markets on networks. The equilibrium of a linear one also solves a program."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from programs import Program

Vector = NDArray[np.float64]
FIRMS, ELASTICITY = 4, 1.2


class Market:
    """Four Cournot firms own plants and stores on a DC network, under one cap on emissions.

    It has F for the sales, outputs, stores, angles and flows of all hours, and their rows.
    """

    def __init__(self, nodes: int, hours: int, is_elastic: bool, seed: int = 0) -> None:
        rng, stores = np.random.default_rng(seed), max(nodes // 5, 1)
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


def electricity(nodes: int, seed: int, hours: int) -> Program:
    """With linear demand F is symmetric, and so the gradient of a quadratic."""
    market = Market(nodes, hours, is_elastic=False, seed=seed)
    zero, level = np.zeros(market.size), np.zeros(market.balances.shape[0])
    rows = sp.csc_matrix(sp.vstack([market.balances, market.emissions]))
    sides = np.r_[level, -np.inf], np.r_[level, market.cap]
    hessian, bounds = sp.csc_matrix(market.jac(zero)), (market.lower, market.upper)
    return Program(hessian, market.fun(zero), rows, sides, bounds)


def dispatch(nodes: int, seed: int, hours: int) -> Program:
    """The same network with price takers, and buyers who bid for fixed blocks. It is an LP."""
    program = electricity(nodes, seed, hours)
    rng, is_sale = np.random.default_rng(seed), program.hessian.diagonal() > 0
    program.costs[is_sale] *= rng.uniform(0.2, 1, is_sale.sum())
    program.bounds[1][is_sale] = rng.uniform(10, 80, is_sale.sum())
    program.hessian = sp.csc_matrix(program.hessian.shape)
    return program


def trade(side: int, seed: int, goods: int) -> Program:
    """Towns on a square grid make and use goods, which share the capacity of each road.

    Supply and demand are linear. The variables of a good are its shipments, outputs and uses.
    """
    rng, towns = np.random.default_rng(seed), side * side
    line, eye = sp.eye(side - 1, side, k=1) - sp.eye(side - 1, side), sp.identity(side)
    one_way = sp.vstack([sp.kron(line, eye), sp.kron(eye, line)]).T
    roads, each = one_way.shape[1], sp.identity(towns)
    balances = sp.kron(sp.identity(goods), sp.hstack([one_way, -one_way, each, -each]))
    loads = sp.hstack([sp.identity(roads)] * 2 + [sp.csr_matrix((roads, 2 * towns))])
    rows = sp.csc_matrix(sp.vstack([balances, sp.hstack([loads] * goods)]))
    rows.eliminate_zeros()
    freight = np.tile(rng.uniform(1, 6, roads), 2) * rng.uniform(0.5, 2, (goods, 1))
    supply, demand = rng.uniform(10, 80, (goods, towns)), rng.uniform(40, 150, (goods, towns))
    costs = np.hstack([freight, supply, -demand]).ravel()
    slopes = np.hstack([0 * freight, rng.uniform(0.1, 2, (goods, 2 * towns))]).ravel()
    level, capacities = np.zeros(goods * towns), goods * rng.uniform(5, 40, roads)
    sides = np.r_[level, np.full(roads, -np.inf)], np.r_[level, capacities]
    hessian = sp.csc_matrix(sp.diags(slopes))
    hessian.eliminate_zeros()
    return Program(hessian, costs, rows, sides, (0 * costs, np.full(len(costs), np.inf)))

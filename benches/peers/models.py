"""Nonlinear models as formulas, in the units and from the starts that a modeller would use."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from problems import Array


class Model:
    """Variables between bounds, each paired with a formula."""

    def __init__(self) -> None:
        self.rows: dict[str, str] = {}
        self.definitions: dict[str, str] = {}
        self.numbers: list[list[float]] = []
        # What a solver measures of itself.
        self.figures: dict[str, float] = {}

    def pair(
        self,
        name: str,
        row: str,
        start: float,
        lower: float = 0,
        upper: float = np.inf,
        size: float = 0,
    ) -> None:
        """Only the judge sees `size`, the variable's magnitude if its start does not show it."""
        self.rows[name] = row
        self.numbers.append([start, lower, upper, size or abs(start)])

    @cached_property
    def columns(self) -> Array:
        """The start, the lower bounds, the upper bounds and the sizes."""
        return np.array(self.numbers, float).T.copy()

    def problem_file(self) -> str:
        start, lower, upper, _ = self.columns.tolist()
        lines = ["[operator]", 'kind = "formula"', f"variables = {json.dumps(list(self.rows))}"]
        lines += [f"components = {json.dumps(list(self.rows.values()))}", "[operator.definitions]"]
        lines += [f'{name} = "{formula}"' for name, formula in self.definitions.items()]
        lines += ["[set]", 'kind = "box"', f"lower = {lower}", f"upper = {upper}"]
        return "\n".join([*lines, "[solve]", f"start = {start}", ""])

    @cached_property
    def compiled(self) -> tuple[Any, Any]:
        """F and its exact sparse Jacobian, by CasADi."""
        import casadi

        x = casadi.SX.sym("x", len(self.rows))
        names = dict(zip(self.rows, casadi.vertsplit(x), strict=True))
        names |= {"exp": casadi.exp, "log": casadi.log, "sqrt": casadi.sqrt}
        for name, formula in self.definitions.items():
            names[name] = eval(formula, names)
        f = casadi.vertcat(*(eval(formula, names) for formula in self.rows.values()))
        return casadi.Function("f", [x], [f]), casadi.Function("j", [x], [casadi.jacobian(f, x)])

    def accuracy(self, answer: Array) -> float:
        """The natural residual, with each row over its terms and each variable over its size."""
        (value, jacobian), (start, lower, upper, size) = self.compiled, self.columns
        x = np.clip(answer, lower, upper)
        f, slopes = value(x).full().ravel(), abs(jacobian(x).sparse())
        # Neither a point that has run off nor one beside a pole may make its rows look small.
        floor = np.fmin(slopes @ size, abs(jacobian(start).sparse()) @ size)
        terms = slopes @ np.minimum(abs(x), 1e3 * size) + abs(f) + floor
        if not np.isfinite(terms).all():
            return np.inf
        inside = np.clip(f / (terms + 1e-300), (x - upper) / size, (x - lower) / size)
        return float(np.max(abs(inside) + abs(answer - x) / size))


def total(terms: Iterable[str]) -> str:
    return "(" + " + ".join(terms) + ")"


def cournot(firms: int, seed: int) -> Model:
    """Tonnes and dollars, with capacities and a demand of constant elasticity."""
    rng, m = np.random.default_rng(seed), Model()
    m.definitions["supply"] = total(f"q{i}" for i in range(firms))
    m.definitions["price"] = f"60*(supply/{2e4 * firms})**(-1/1.3)"
    for i in range(firms):
        cost, power, capacity = rng.uniform([20, 1, 2e4], [70, 2, 6e4])
        row = f"{cost} + 15*(q{i}/{capacity})**{power} - price*(1 - q{i}/(1.3*supply))"
        m.pair(f"q{i}", row, 1e4, upper=capacity)
    return m


def spatial(regions: int, seed: int) -> Model:
    """Shipments on congested routes, and the prices that clear each region's markets."""
    rng, m, places = np.random.default_rng(seed), Model(), range(regions)
    sources, markets = rng.random((2, regions, 2))
    for i, j in product(places, places):
        freight = 5 + 40 * np.linalg.norm(sources[i] - markets[j])
        m.pair(f"x{i}_{j}", f"p{i} + {freight}*(1 + (x{i}_{j}/800)**2) - r{j}", 0, size=100)
    for i in places:
        supply, demand, rise, fall = rng.uniform([300, 300, 0.5, 0.5], [3000, 3000, 1.5, 1.5])
        sent, received = total(f"x{i}_{j}" for j in places), total(f"x{j}_{i}" for j in places)
        m.pair(f"p{i}", f"{supply}*(p{i}/100)**{rise} - {sent}", 100, 1e-3)
        m.pair(f"r{i}", f"{received} - {demand}*(r{i}/100)**(-{fall})", 100, 1e-3)
    return m


def exchange(goods: int, seed: int) -> Model:
    """Eight consumers with CES tastes. Good 0 is the numeraire, and the stocks differ widely."""
    rng, m, kinds = np.random.default_rng(seed), Model(), range(goods)
    stocks = rng.random((8, goods)) * 10 ** rng.uniform(1, 4, goods)
    tastes, elasticities = rng.uniform(0.1, 1, (8, goods)), rng.uniform(0.6, 2.5, 8)
    m.definitions["p0"] = "1"
    for h, sigma in enumerate(elasticities):
        income = total(f"{stocks[h, g]}*p{g}" for g in kinds)
        index = total(f"{tastes[h, g]}*p{g}**({1 - sigma})" for g in kinds)
        m.definitions[f"w{h}"] = f"{income}/{index}"
    for g in kinds[1:]:
        demand = total(f"{tastes[h, g]}*w{h}*p{g}**(-{s})" for h, s in enumerate(elasticities))
        m.pair(f"p{g}", f"{stocks[:, g].sum()} - {demand}", 1, 1e-6)
    return m


def economy(sectors: int, seed: int) -> Model:
    """A general equilibrium in millions, from its benchmark, after half the capital is lost."""
    rng, m, all_ = np.random.default_rng(seed), Model(), range(sectors)
    uses = rng.random((sectors, sectors)) * (rng.random((sectors, sectors)) < 0.3 + 2 / sectors)
    uses *= rng.uniform(0.3, 0.6, sectors) / np.maximum(uses.sum(axis=0), 1e-9)
    final = 10 ** rng.uniform(3, 5.5, sectors)
    output, added = np.linalg.solve(np.eye(sectors) - uses, final), 1 - uses.sum(axis=0)
    shares, sigmas = rng.uniform(0.2, 0.6, sectors), rng.uniform(0.4, 0.9, sectors)
    capital, labour = output @ (added * shares), output @ (added * (1 - shares))
    for j, (a, s) in enumerate(zip(shares, sigmas, strict=True)):
        m.definitions[f"c{j}"] = f"({a}*rent**{1 - s} + {1 - a})**{1 / (1 - s)}"
        inputs = total([f"{uses[i, j]}*p{i}" for i in all_ if uses[i, j]] + [f"{added[j]}*c{j}"])
        sales = [f"{uses[j, i]}*y{i}" for i in all_ if uses[j, i]]
        sales.append(f"{final[j] / final.sum()}*income/p{j}")
        m.pair(f"y{j}", f"{inputs} - p{j}", output[j])
        m.pair(f"p{j}", f"y{j} - {total(sales)}", 1, 1e-6)
    hired = total(f"{added[j] * shares[j]}*y{j}*(c{j}/rent)**{sigmas[j]}" for j in all_)
    m.pair("rent", f"{capital / 2} - {hired}", 1, 1e-6)
    m.pair("income", f"income - {labour} - {capital / 2}*rent", final.sum())
    return m


def bertrand(products: int, seed: int) -> Model:
    """Prices of cars under logit demand, with five to a firm and a cap on each."""
    rng, m = np.random.default_rng(seed), Model()
    costs, appeal = rng.uniform(15e3, 40e3, products), rng.normal(1, 1, products)
    for j in range(products):
        m.definitions[f"u{j}"] = f"exp({appeal[j]} + ({costs[j]} - p{j})/4000)"
    m.definitions["market"] = "1 + " + total(f"u{j}" for j in range(products))
    for first in range(0, products, 5):
        own = range(first, min(first + 5, products))
        m.definitions[f"v{first}"] = total(f"(p{k} - {costs[k]})*u{k}" for k in own) + "/market"
        for j in own:
            row = f"u{j}/market*((p{j} - {costs[j]} - v{first})/4000 - 1)"
            m.pair(f"p{j}", row, costs[j], costs[j], 1.25 * costs[j])
    return m


def ramsey(years: int, seed: int) -> Model:
    """Optimal growth with irreversible investment, through booms and slumps known beforehand."""
    rng, m = np.random.default_rng(seed), Model()
    m.definitions |= {"k0": "900", f"v{years}": f"c{years - 1}**(-2)"}
    levels = 10 * np.exp(0.25 * rng.normal(size=years + 1))
    for t in range(years):
        m.pair(f"c{t}", f"c{t} + i{t} - {levels[t]}*k{t}**0.33", 50, 1e-3)
        m.pair(f"i{t}", f"c{t}**(-2) - v{t}", 10)
        m.pair(f"k{t + 1}", f"k{t + 1} - 0.94*k{t} - i{t}", 300, 1e-3)
        gain = f"{0.33 * levels[t + 1]}*k{t + 1}**(-0.67)*c{min(t + 1, years - 1)}**(-2)"
        m.pair(f"v{t}", f"v{t} - 0.96*({gain} + 0.94*v{t + 1})", 4e-4, -np.inf)
    return m


def saving(periods: int, seed: int) -> Model:
    """A life of 60 years in dollars, without borrowing. The marginal utilities are tiny."""
    rng, m, length = np.random.default_rng(seed), Model(), 60 / periods
    age = np.arange(periods) * length
    yearly = np.where(age < 42, 3e4 + 2500 * age - 40 * age**2, 1.5e4)
    pay = length * yearly * rng.uniform(0.8, 1.2, periods)
    m.definitions |= {"a0": "0", f"a{periods}": "0"}
    for t in range(periods):
        m.definitions[f"c{t}"] = f"{1.03**length}*a{t} + {pay[t]} - a{t + 1}"
    for t in range(1, periods):
        m.pair(f"a{t}", f"c{t - 1}**(-2) - {(0.97 * 1.03) ** length}*c{t}**(-2)", 0, size=pay[0])
    return m


def tree(depth: int, seed: int) -> Model:
    """Growth on a binary tree of shocks, with the capital that each node leaves as its variable."""
    rng, m, nodes = np.random.default_rng(seed), Model(), range(1, 2**depth)
    levels = np.exp(0.2 * rng.normal(size=2**depth))
    m.definitions["k0"] = "3"
    for n in nodes:
        m.definitions[f"c{n}"] = f"{levels[n]}*k{n // 2}**0.36 + 0.9*k{n // 2} - k{n}"
    for n in nodes:
        children = [s for s in (2 * n, 2 * n + 1) if s in nodes]
        returns = [f"({0.36 * levels[s]}*k{n}**(-0.64) + 0.9)/(2*c{s})" for s in children]
        m.pair(f"k{n}", f"1/c{n} - 0.95*{total(returns or [f'3/k{n}'])}", 3, 2.5)
    return m


def film(side: int, seed: int) -> Model:
    """A soap film on a square frame, over a dome."""
    m, h, height = Model(), 1 / (side + 1), np.random.default_rng(seed).uniform(0.2, 0.3)

    def u(i: int, j: int) -> str:
        return f"u{i}_{j}" if 0 < i <= side and 0 < j <= side else "0"

    for i, j in product(range(side + 1), repeat=2):
        dx, dy = f"({u(i + 1, j)} - {u(i, j)})", f"({u(i, j + 1)} - {u(i, j)})"
        m.definitions[f"a{i}_{j}"] = f"sqrt({h * h} + {dx}**2 + {dy}**2)"
        m.definitions |= {f"x{i}_{j}": f"{dx}/a{i}_{j}", f"y{i}_{j}": f"{dy}/a{i}_{j}"}
    for i, j in product(range(1, side + 1), repeat=2):
        dome = height - 3 * ((i * h - 0.45) ** 2 + (j * h - 0.55) ** 2)
        row = f"x{i - 1}_{j} - x{i}_{j} + y{i}_{j - 1} - y{i}_{j}"
        m.pair(u(i, j), row, max(dome, 0), dome, size=height)
    return m


def cable(points: int, seed: int) -> Model:
    """A heavy cable over 200 m of uneven sea bed, in metres and newtons."""
    m, h, phase = Model(), 200 / (points + 1), np.random.default_rng(seed).uniform(0, 6)
    m.definitions |= {"y0": "0", f"y{points + 1}": "0"}
    for i in range(points + 1):
        m.definitions[f"s{i}"] = f"(y{i + 1} - y{i})/{h}"
    for i in range(1, points + 1):
        bed = -12 + 3 * np.sin(i * h / 9 + phase)
        row = f"2e4*(s{i - 1} - s{i}) + {300 * h}*sqrt(1 + (s{i - 1}**2 + s{i}**2)/2)"
        m.pair(f"y{i}", row, 0, bed, size=10)
    return m


def asperities(side: int, seed: int) -> Model:
    """Hertzian bumps on an elastic half-space under a given load, in metres and newtons."""
    rng, m, count = np.random.default_rng(seed), Model(), side * side
    places, heights = (
        1e-4 * np.array(list(product(range(side), repeat=2))),
        rng.normal(0, 1e-6, count),
    )
    for i in range(count):
        m.definitions[f"f{i}"] = f"1.5e9*d{i}**1.5"
    for i in range(count):
        distances = np.linalg.norm(places - places[i], axis=1)
        sinking = total(f"{3e-12 / r}*f{j}" for j, r in enumerate(distances) if j != i)
        m.pair(f"d{i}", f"d{i} + {sinking} - ({heights[i]}) - approach", 1e-6)
    load = total(f"f{i}" for i in range(count))
    m.pair("approach", f"{load} - {0.5 * count}", 1e-6, -np.inf)
    return m


# Each with its sizes.
MODELS = {
    cournot: (10, 300),
    spatial: (6, 40),
    exchange: (10, 100),
    economy: (6, 80),
    bertrand: (20, 200),
    ramsey: (50, 1000),
    saving: (60, 720),
    tree: (6, 11),
    film: (16, 64),
    cable: (100, 3000),
    asperities: (5, 14),
}

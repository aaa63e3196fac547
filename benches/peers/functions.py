"""Problems that are known only through a NumPy function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from problems import Array


@dataclass
class Function:
    """F(x) = 0, or with `lower` the complementarity problem above it."""

    formula: Callable[[Array], Array]
    start: Array
    lower: float = -np.inf
    # The evaluations after which a solver is stopped.
    budget: float = np.inf
    figures: dict[str, float] = field(default_factory=dict)

    def counted(self) -> Callable[[Array], Array]:
        self.figures["evaluations"] = 0

        def fun(x: Array) -> Array:
            self.figures["evaluations"] += 1
            if self.figures["evaluations"] > self.budget:
                raise RuntimeError(f"over {self.budget:.0f}")
            return self.formula(x)

        return fun

    def residual(self, x: Array) -> float:
        return float(abs(np.minimum(x - self.lower, self.formula(x))).max())

    def accuracy(self, answer: Array) -> float:
        """The natural residual, over that at the start."""
        return self.residual(answer) / self.residual(self.start)


def laplacian(x: Array) -> Array:
    """Its negative, times h², on a square grid with 0 around it."""
    u = np.pad(x.reshape(round(len(x) ** 0.5), -1), 1)
    return 4 * x - (u[2:, 1:-1] + u[:-2, 1:-1] + u[1:-1, 2:] + u[1:-1, :-2]).ravel()


def bratu(size: int, seed: int) -> Function:
    side = round(size**0.5)
    heat = np.random.default_rng(seed).uniform(4, 6) / (side + 1) ** 2
    return Function(lambda x: laplacian(x) - heat * np.exp(x), np.zeros(side * side))


def membrane(size: int, seed: int) -> Function:
    """On a hardening foundation, over a flat obstacle."""
    side = round(size**0.5)
    s = np.arange(1, side + 1) / (side + 1)
    load = 60 * np.outer(np.sin(np.random.default_rng(seed).uniform(6, 9) * s), np.sin(3 * s))
    push, area = load.ravel(), s[0] ** 2
    return Function(lambda x: laplacian(x) + area * (50 * x**3 - push), 0 * push, 0)


def chain(size: int, seed: int) -> Function:
    """Broyden's tridiagonal function, with a random load."""
    load = np.random.default_rng(seed).uniform(0.5, 1.5, size)
    return Function(
        lambda x: (3 - 2 * x) * x - np.r_[0, x[:-1]] - 2 * np.r_[x[1:], 0] + load, -np.ones(size)
    )


def radiation(size: int, seed: int) -> Function:
    """Chandrasekhar's H-equation."""
    mu, albedo = (np.arange(size) + 0.5) / size, np.random.default_rng(seed).uniform(0.95, 0.999)
    kernel = albedo / (2 * size) * mu[:, None] / (mu[:, None] + mu)
    return Function(lambda h: h - 1 / (1 - kernel @ h), np.ones(size))


def oligopoly(firms: int, seed: int) -> Function:
    """Cournot's firms, of which the dear ones stay out."""
    costs, slopes = np.random.default_rng(seed).uniform([0.4, 0.2], [1.4, 1], (firms, 2)).T

    def fun(q: Array) -> Array:
        supply = q.sum() + 1
        return costs + slopes * q + 0.1 * q**2 - (firms / supply) ** 0.8 * (1 - 0.8 * q / supply)

    return Function(fun, np.ones(firms), 0)


def bellman(states: int, seed: int) -> Function:
    """The value of a machine that wears, with logit shocks on the choice to replace it."""
    upkeep = np.random.default_rng(seed).uniform(2, 4) * np.arange(states) / states
    after = np.minimum(np.arange(states)[:, None] + np.arange(5) * (states // 100), states - 1)

    def fun(v: Array) -> Array:
        kept = 0.98 * v[after].mean(axis=1) - upkeep
        return v - np.logaddexp(kept, kept[0] - 8)

    return Function(fun, np.zeros(states))


def shares(products: int, seed: int) -> Function:
    """The mean utilities that give the observed shares of a mixed logit demand."""
    rng = np.random.default_rng(seed)
    tastes = np.exp(rng.normal(size=(200, 3)) @ rng.normal(size=(3, products)) / 2)

    def logarithms(utilities: Array) -> Array:
        weights = np.exp(utilities)
        return np.log(weights * ((1 / (1 + tastes @ weights)) @ tastes) / len(tastes))

    observed = logarithms(rng.normal(size=products) - np.log(products))
    return Function(lambda utilities: logarithms(utilities) - observed, observed)


def quantal(size: int, seed: int) -> Function:
    """The logit equilibrium of a zero-sum game, in the players' scores."""
    half = size // 2
    payoffs = np.random.default_rng(seed).normal(size=(half, half)) * half**0.5

    def fun(scores: Array) -> Array:
        p, q = (np.exp(own - np.logaddexp.reduce(own)) for own in np.split(scores, 2))
        return scores - np.r_[payoffs @ q, -p @ payoffs] / 2

    return Function(fun, np.zeros(2 * half))


FUNCTIONS = {
    bratu: (100, 1000, 10_000),
    membrane: (100, 1000, 10_000),
    chain: (100, 1000, 10_000),
    radiation: (100, 1000),
    oligopoly: (100, 1000, 10_000),
    bellman: (100, 1000, 10_000),
    shares: (100, 1000, 10_000),
    quantal: (100, 1000),
}

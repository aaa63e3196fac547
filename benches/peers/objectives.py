"""Games stated by their players' objectives, and nashopt, which solves such games."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from problems import Array

# The steps that nashopt may take. Its default of 200 would lose it some games.
STEPS = 2000


@dataclass
class Game:
    """Player i chooses row i of x, from 0 to `upper`. All share the constraints Ax ≤ b."""

    # Of x, the player, and the module that has `log` and `exp`.
    cost: Callable[[Array, int, Any], Array]
    start: Array
    upper: Array
    rows: Array
    limits: Array

    def slopes(self, x: Array) -> Array:
        """Each player's gradient by its own variables, from complex steps."""
        out = np.zeros(x.shape)
        for place in np.ndindex(x.shape):
            moved = x.astype(complex)
            moved[place] += 1e-30j
            out[place] = self.cost(moved, place[0], np).imag / 1e-30
        return out.ravel()

    def gap(self, x: Array) -> float:
        """The most of ⟨F(x), x − y⟩ over the feasible y."""
        from scipy.optimize import linprog

        slopes, bounds = self.slopes(x), [(0, most) for most in self.upper.flat]
        best = linprog(slopes / (abs(slopes).max() or 1), self.rows, self.limits, bounds=bounds).x
        return float(slopes @ (x.ravel() - best))

    def accuracy(self, answer: Array) -> float:
        """The gap over that at the start, or if it is more the share by which a limit is broken."""
        x = np.clip(answer.reshape(self.start.shape), 0, self.upper)
        if not np.isfinite(self.slopes(x)).all():
            return np.inf
        broken = np.r_[self.rows @ x.ravel() / self.limits - 1, abs(x.ravel() - answer) / x.max()]
        return float(max(self.gap(x) / self.gap(self.start), broken.max()))

    def model(self) -> Any:
        import varineq

        m = varineq.Model()
        players = m.players("player", len(self.start))
        ends = {"lower": 0, "upper": self.upper, "start": self.start}
        x = m.variable("x", self.start.shape, owner=players[:, None], **ends)
        players.minimize(np.stack([self.cost(x, i, np) for i in range(len(self.start))]))
        m.constraint("limit", self.rows @ x.ravel() <= self.limits, shared=True)
        return m

    @cached_property
    def compiled(self) -> tuple[Callable[[Array], Array], Callable[[Array], Array], Array]:
        """nashopt's equations, their Jacobian and its start. It compiles them at every solve."""
        import jax
        import jax.numpy as jnp
        from nashopt import GNEP

        (players, each), upper = self.start.shape, self.upper.ravel()
        game = GNEP(
            [each] * players,
            [lambda x, i=i: self.cost(x.reshape(players, each), i, jnp) for i in range(players)],
            g=lambda x: self.rows @ x - self.limits,
            ng=len(self.limits),
            lb=0 * upper,
            ub=upper,
            variational=True,
        )
        start = np.r_[self.start.ravel(), np.full(game.nlam_sum, 0.1)]
        equations, jacobian = jax.jit(game.kkt_residual), jax.jit(jax.jacobian(game.kkt_residual))
        jax.block_until_ready((equations(start), jacobian(start)))
        return lambda z: np.asarray(equations(z)), lambda z: np.asarray(jacobian(z)), start


def nashopt(game: Game, method: str) -> Callable[[], Array]:
    """What `GNEP.solve` does once it has compiled."""
    from scipy.optimize import least_squares, root

    (equations, jacobian, start), n = game.compiled, game.start.size
    tolerances = dict.fromkeys(("ftol", "xtol", "gtol"), 1e-12)
    if method == "lm":
        options = tolerances | {"maxiter": STEPS}
        return lambda: root(equations, start, jac=jacobian, method=method, options=options).x[:n]
    return lambda: least_squares(equations, start, jacobian, max_nfev=STEPS, **tolerances).x[:n]


def oligopoly(firms: int, seed: int, markets: int) -> Game:
    """Cournot firms with rising costs sell in markets of constant elasticity. Each has a quota."""
    rng, shape = np.random.default_rng(seed), (firms, markets)
    unit, rise = rng.uniform(1, 4, shape), rng.uniform(0.2, 1, firms) / markets
    heights = rng.uniform(8, 20, markets) * firms**0.8

    def cost(x: Array, i: int, _: Any) -> Array:
        prices = heights * (1 + x.sum(axis=0)) ** -0.8
        return ((unit[i] - prices) * x[i]).sum() + rise[i] * x[i].sum() ** 2 / 2

    rows, quotas = np.tile(np.eye(markets), firms), firms * rng.uniform(1.5, 4, markets)
    return Game(cost, np.ones(shape), np.full(shape, 10.0), rows, quotas)


def contest(players: int, seed: int, prizes: int) -> Game:
    """Tullock's contests, among which each player divides a budget."""
    rng, shape = np.random.default_rng(seed), (players, prizes)
    values, budgets = players * rng.uniform(1, 4, shape), prizes * rng.uniform(1, 3, players)

    def cost(x: Array, i: int, _: Any) -> Array:
        return (x[i] - values[i] * x[i] / (0.1 + x.sum(axis=0))).sum()

    rows = np.kron(np.eye(players), np.ones(prizes))
    return Game(cost, np.full(shape, 0.5), np.full(shape, 10.0), rows, budgets)


def radio(users: int, seed: int, channels: int) -> Game:
    """Each user spreads a limited power over channels, on which the others are noise."""
    rng, shape = np.random.default_rng(seed), (users, channels)
    gains = rng.uniform(0, 0.8 / users, (users, *shape))
    gains[range(users), range(users)] = 0
    noise = rng.uniform(0.1, 2, shape)

    def cost(x: Array, i: int, module: Any) -> Array:
        return -module.log(1 + x[i] / (noise[i] + (gains[i] * x).sum(axis=0))).sum()

    rows, power = np.kron(np.eye(users), np.ones(channels)), np.full(users, float(channels))
    return Game(cost, np.full(shape, 0.5), np.full(shape, 5.0), rows, power)


def aquifer(farms: int, seed: int, years: int) -> Game:
    """Farms pump from one stock of water, at a cost that grows as it falls."""
    rng, shape = np.random.default_rng(seed), (farms, years)
    yields, discount = rng.uniform(3, 9, shape), 0.97 ** np.arange(years)
    so_far = np.tri(years) / (farms * years)

    def cost(x: Array, i: int, module: Any) -> Array:
        lift = module.exp(so_far @ x.sum(axis=0))
        return (discount * (lift * x[i] - yields[i] * module.log(1 + x[i]))).sum()

    rows, stock = np.ones((1, farms * years)), np.array([1.0 * farms * years])
    return Game(cost, np.full(shape, 0.5), np.full(shape, 10.0), rows, stock)

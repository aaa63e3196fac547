"""Games, complementarity problems and road networks, and the accuracy of an answer to each."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spsolve

Array = Any


@dataclass
class Problem:
    """A game, or with an offset q the complementarity problem on x ≥ 0."""

    matrix: Array
    offset: Array = None

    def accuracy(self, answer: Array) -> float:
        """The duality gap over the range of the payoffs, or the natural residual over ‖q‖∞."""
        a, answer = self.matrix, np.ravel(answer)
        if self.offset is not None:
            residual = np.minimum(answer, a @ answer + self.offset)
            return float(abs(residual).max() / abs(self.offset).max())
        x, y = (p / p.sum() for p in np.split(np.maximum(answer, 0), [a.shape[0]]))
        return float(((a @ y).max() - (a.T @ x).min()) / (a.max() - a.min()))


def dense_game(size: int, seed: int) -> Problem:
    return Problem(np.random.default_rng(seed).random((size, size)))


def blotto(soldiers: int, seed: int) -> Problem:
    """On five fields. The seed shuffles the plans."""
    splits = itertools.product(range(soldiers + 1), repeat=5)
    plans = np.random.default_rng(seed).permutation([p for p in splits if sum(p) == soldiers])
    return Problem(np.sign(plans[:, None] - plans[None]).sum(axis=2).astype(float))


def sparse_game(size: int, seed: int) -> Problem:
    rng, rows = np.random.default_rng(seed), np.repeat(np.arange(size), 20)
    places = (rows, rng.integers(size, size=len(rows)))
    return Problem(sp.csr_matrix((rng.normal(size=len(rows)), places), shape=(size, size)))


def harker_pang(size: int, seed: int) -> Problem:
    rng = np.random.default_rng(seed)
    a, s = rng.uniform(-5, 5, (size, size)), np.triu(rng.uniform(-5, 5, (size, size)), 1)
    matrix = a @ a.T + s - s.T + np.diag(rng.uniform(0, 0.3, size))
    return Problem(matrix, rng.uniform(-500, 0, size))


def obstacle(side: int, seed: int, convection: float = 0) -> Problem:
    """Seed 1 has the gap 0.3 to the obstacle, and each further seed 0.02 less."""
    h, eye = 1 / (side + 1), sp.identity(side)
    back = eye - sp.eye(side, k=-1)
    line = back + back.T
    matrix = (sp.kron(line, eye) + sp.kron(eye, line + convection * h * back)).tocsr()
    matrix.eliminate_zeros()
    gap = np.full(side * side, 0.32 - 0.02 * seed)
    return Problem(matrix, (8 + convection) * h * h - matrix @ gap)


def smooth_game(size: int, seed: int, sharpness: float = 1000) -> Problem:
    """Hide and seek on a line. The matrix is singular to rounding."""
    s = np.sort(np.random.default_rng(seed).random(size))
    return Problem(1 / (1 + sharpness * (s[:, None] - s) ** 2))


def duel(size: int, seed: int) -> Problem:
    """A silent duel, at random moments."""
    s, t = np.sort(np.random.default_rng(seed).random((2, size)))
    return Problem(s[:, None] - t + np.sign(t - s[:, None]) * np.outer(s, t))


def scaled_game(size: int, seed: int) -> Problem:
    """Each row and each column has a factor from 0.01 to 100."""
    rng = np.random.default_rng(seed)
    rows, columns = 10 ** rng.uniform(-2, 2, (2, size))
    return Problem(rows[:, None] * rng.normal(size=(size, size)) * columns)


def diagonal_game(size: int, seed: int) -> Problem:
    return Problem(np.diag(10 ** np.random.default_rng(seed).uniform(0, 6, size)))


class FineGrid(Problem):
    """An LCP with an M-matrix, on which a small residual can hide a large error."""

    def accuracy(self, answer: Array) -> float:
        """How far ten Newton steps on the active set move the answer, over its size."""
        a, x = self.matrix, answer
        for _ in range(10):
            free, x = (a @ x + self.offset) / a.diagonal() < x, np.zeros(len(x))
            x[free] = spsolve(a[free][:, free].tocsc(), -self.offset[free])
        return float(abs(x - answer).max() / abs(x).max())


def american_put(points: int, seed: int, step: float) -> Problem:
    """The first implicit time step, for the price less the payoff. The strike is 100."""
    volatility, rate = np.random.default_rng(seed).uniform(0.2, 0.4), 0.05
    k = np.arange(1.0, points + 1)
    diffusion, drift = step * (volatility * k) ** 2 / 2, step * rate * k / 2
    bands = [(drift - diffusion)[1:], 1 + 2 * diffusion + step * rate, -(drift + diffusion)[:-1]]
    matrix = sp.diags(bands, [-1, 0, 1], format="csr")
    payoff = np.maximum(100 - 400 * k / (points + 1), 0)
    offset = matrix @ payoff - payoff
    offset[0] += 100 * (drift - diffusion)[0]
    return FineGrid(matrix, offset)


@dataclass
class Batch:
    """Small problems, to be solved one by one in a Python loop."""

    problems: list[Problem]

    def accuracy(self, answers: Array) -> float:
        return float(np.max([p.accuracy(x) for p, x in zip(self.problems, answers, strict=True)]))


class Stack(Batch):
    """The same, for a solver that may take them all in one call."""


def stacked_games(count: int, seed: int, size: int) -> Stack:
    return Stack(small_games(count, seed, size).problems)


def stacked_lcps(count: int, seed: int, size: int) -> Stack:
    return Stack(small_lcps(count, seed, size).problems)


def small_games(count: int, seed: int, size: int) -> Batch:
    return Batch([Problem(a) for a in np.random.default_rng(seed).normal(size=(count, size, size))])


def small_lcps(count: int, seed: int, size: int) -> Batch:
    """Each is strongly monotone, and not symmetric."""
    rng = np.random.default_rng(seed)
    roots, offsets = rng.normal(size=(count, size, size)), rng.normal(size=(count, size))
    matrices = [a @ a.T + a - a.T + 0.1 * np.eye(size) for a in roots]
    return Batch(list(map(Problem, matrices, offsets)))


@dataclass
class Roads:
    """A TNTP network without parallel links, and its trips."""

    stem: Path
    links: Array
    trips: Array
    first_through: int

    @staticmethod
    def load(stem: Path) -> Roads:
        head, body = Path(f"{stem}_net.tntp").read_text().split("<END OF METADATA>")
        rows = [line.split("~")[0].replace(";", " ").split() for line in body.splitlines()]
        first_through = int(head.split("<FIRST THRU NODE>")[1].split()[0])
        head, *origins = Path(f"{stem}_trips.tntp").read_text().split("Origin")
        zones = int(head.split("<NUMBER OF ZONES>")[1].split()[0])
        trips = np.zeros((zones, zones))
        for block in origins:
            origin, *rest = block.replace(":", " ").replace(";", " ").split()
            trips[int(origin) - 1, np.array(rest[::2], int) - 1] = np.array(rest[1::2], float)
        np.fill_diagonal(trips, 0)
        return Roads(stem, np.array([row for row in rows if row], float), trips, first_through)

    def accuracy(self, flows: Array) -> float:
        """The relative gap, or if it is more the share of the trips that a node loses."""
        tail, head = self.links[:, :2].T.astype(int) - 1
        capacity, _, time, b, power = self.links[:, 2:7].T
        costs, nodes = time * (1 + b * (flows / capacity) ** power), head.max() + 1
        least = 0.0
        for origin, trips in enumerate(self.trips):
            usable = (tail + 1 >= self.first_through) | (tail == origin)
            graph = sp.csr_matrix((costs[usable], (tail[usable], head[usable])), (nodes, nodes))
            least += trips[trips > 0] @ dijkstra(graph, indices=origin)[: len(trips)][trips > 0]
        lost = np.bincount(head, flows, nodes) - np.bincount(tail, flows, nodes)
        lost[: len(self.trips)] -= self.trips.sum(axis=0) - self.trips.sum(axis=1)
        defect = np.r_[abs(lost), -flows].max() / self.trips.sum()
        return float(np.max([abs(1 - least / (flows @ costs)), defect]))

"""The instances of the race, and the accuracy of an answer to each."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

Array = Any


@dataclass
class Problem:
    """A game, or with an offset q the complementarity problem on x ≥ 0."""

    matrix: Array
    offset: Array | None = None

    def save(self, folder: Path) -> list[str]:
        """Writes the files, and returns varineq's arguments for them."""
        for old in folder.glob("[mq].*"):
            old.unlink()
        path = folder / ("m.mtx" if sp.issparse(self.matrix) else "m.npy")
        if sp.issparse(self.matrix):
            scipy.io.mmwrite(path, self.matrix, precision=17)
        else:
            np.save(path, self.matrix)
        if self.offset is None:
            return ["game", str(path)]
        np.save(folder / "q.npy", self.offset)
        return ["lcp", str(path), str(folder / "q.npy")]

    @staticmethod
    def load(folder: Path) -> Problem:
        dense, q = folder / "m.npy", folder / "q.npy"
        matrix = np.load(dense) if dense.exists() else scipy.io.mmread(folder / "m.mtx").tocsr()
        return Problem(matrix, np.load(q) if q.exists() else None)

    def accuracy(self, answer: Array) -> float:
        """The duality gap over the range of the payoffs, or the natural residual over ‖q‖∞."""
        a = self.matrix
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


@dataclass
class Roads:
    """A TNTP network without parallel links, and its trips."""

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
        return Roads(np.array([row for row in rows if row], float), trips, first_through)

    def accuracy(self, flows: Array) -> float:
        """The relative gap."""
        tail, head = self.links[:, :2].T.astype(int) - 1
        capacity, _, time, b, power = self.links[:, 2:7].T
        costs, nodes = time * (1 + b * (flows / capacity) ** power), head.max() + 1
        least = 0.0
        for origin, trips in enumerate(self.trips):
            usable = (tail + 1 >= self.first_through) | (tail == origin)
            graph = sp.csr_matrix((costs[usable], (tail[usable], head[usable])), (nodes, nodes))
            least += trips[trips > 0] @ dijkstra(graph, indices=origin)[: len(trips)][trips > 0]
        return float(abs(1 - least / (flows @ costs)))

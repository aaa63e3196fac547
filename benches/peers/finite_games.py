"""Game trees and games of many players, the accuracy of an answer to each, and Gambit."""

from __future__ import annotations

import gzip
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from problems import Array
from programs import Program

TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|\{(?:[^"}]|"(?:[^"\\]|\\.)*")*\}|[^\s{"]+')
TEXT = re.compile(r'"(?:[^"\\]|\\.)*"')


@dataclass
class Plans:
    """One player's information sets by their numbers: the move before each, and its own moves."""

    sets: dict[int, tuple[int, range]] = field(default_factory=dict)
    size: int = 1

    def rows(self) -> Array:
        """E, where a plan x has Ex = (1, 0, …, 0)."""
        entries = [(1.0, 0, 0)]
        for row, (parent, moves) in enumerate(self.sets.values(), 1):
            entries += [(-1.0, row, parent), *((1.0, row, move) for move in moves)]
        values, *places = zip(*entries, strict=True)
        return sp.csc_matrix((values, places))

    def plan(self, weights: Array) -> Array:
        """The plan that mixes the moves of each set in proportion to their `weights`."""
        plan = np.maximum(weights, 1e-300)
        plan[0] = 1
        for parent, moves in self.sets.values():
            plan[moves] = plan[moves] / plan[moves].sum() * plan[parent]
        return plan

    def best(self, gains: Array) -> float:
        for parent, moves in reversed(self.sets.values()):
            gains[parent] += gains[moves].max()
        return float(gains[0])


@dataclass
class Tree:
    """A constant-sum tree in sequence form. An answer has a weight for each move of each player."""

    path: Path
    plans: tuple[Plans, Plans]
    matrix: Array
    figures: dict[str, float] = field(default_factory=dict)

    @staticmethod
    @cache
    def load(path: Path) -> Tree:
        """The payoffs are divided by their range."""
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
            tokens = TOKEN.findall(file.read())[::-1]
        while tokens[-1] not in "cpt":
            tokens.pop()

        def described() -> list[float] | None:
            """The probabilities or payoffs that follow, or a 1 for each move."""
            while tokens and tokens[-1][0] == '"':
                tokens.pop()
            if not tokens or tokens[-1][0] != "{":
                return None
            listed = tokens.pop()[1:-1]
            numbers = TEXT.sub(" ", listed).replace(",", " ").split()
            return [float(Fraction(n)) for n in numbers] or [1.0] * len(TEXT.findall(listed))

        plans, sets, outcomes = (Plans(), Plans()), dict[tuple[int, int], list[float]](), {0: 0.0}
        leaves, waiting = [], [(1.0, 0.0, [0, 0])]
        while waiting:
            (chance, payoff, last), kind, _ = waiting.pop(), tokens.pop(), tokens.pop()
            if kind != "t":
                player, number = int(tokens.pop()) - 1 if kind == "p" else -1, int(tokens.pop())
                branches = sets.setdefault((player, number), described() or [])
            outcome = int(tokens.pop())
            payoff += outcomes.setdefault(outcome, (described() or [0.0])[0])
            if kind == "t":
                leaves.append((chance, payoff, *last))
            elif kind == "c":
                waiting += [(chance * p, payoff, last) for p in reversed(branches)]
            else:
                own = plans[player]
                if number not in own.sets:
                    own.sets[number] = last[player], range(own.size, own.size + len(branches))
                    own.size += len(branches)
                for move in reversed(own.sets[number][1]):
                    waiting.append((chance, payoff, [*last[:player], move, *last[player + 1 :]]))
        chances, payoffs, *places = map(np.array, zip(*leaves, strict=True))
        shape = plans[0].size, plans[1].size
        matrix = sp.csc_matrix((chances * payoffs / (np.ptp(payoffs) or 1), places), shape)
        matrix.eliminate_zeros()
        return Tree(path, plans, matrix)

    def weights(self, strategies: list[list[Array]]) -> Array:
        """The answer for behaviour strategies whose sets are in the order of their numbers."""
        parts = [np.ones(own.size) for own in self.plans]
        for part, own, strategy in zip(parts, self.plans, strategies, strict=True):
            for number, mixed in zip(sorted(own.sets), strategy, strict=True):
                part[own.sets[number][1]] = mixed
        return np.concatenate(parts)

    def program(self) -> tuple[Program, Callable[[Array, Array], Array]]:
        """min v₀, Ay ≤ Eᵀv, Fy = (1, 0, …, 0), y ≥ 0; and what makes the answer of its x and y."""
        (m, n), (e, f) = self.matrix.shape, (own.rows() for own in self.plans)
        rows, k = sp.bmat([[self.matrix, -e.T], [f, None]], format="csc"), e.shape[0]
        first = np.eye(1, f.shape[0])[0]
        sides = np.r_[np.full(m, -np.inf), first], np.r_[np.zeros(m), first]
        bounds = np.r_[np.zeros(n), np.full(k, -np.inf)], np.full(n + k, np.inf)
        program = Program(
            sp.csc_matrix((n + k, n + k)), np.eye(1, n + k, n)[0], rows, sides, bounds
        )
        return program, lambda x, y: np.r_[np.abs(y)[:m], np.asarray(x)[:n]]

    def accuracy(self, answer: Array) -> float:
        """What the two players can gain by best responses."""
        first, second = self.plans
        x, y = first.plan(answer[: first.size]), second.plan(answer[first.size :])
        return first.best(self.matrix @ y) + second.best(-(self.matrix.T @ x))


@dataclass
class Strategic:
    """An array of payoffs for each player. An answer is their strategies in a row."""

    payoffs: Array

    def accuracy(self, answer: Array) -> float:
        """The most that a player can gain, over the range of its payoffs."""
        mixed = np.maximum(answer, 0).reshape(len(self.payoffs), -1)
        mixed, gains = mixed / mixed.sum(axis=1, keepdims=True), []
        for player, table in enumerate(self.payoffs):
            values = np.moveaxis(table, player, 0)
            for other in np.delete(mixed, player, axis=0)[::-1]:
                values = values @ other
            gains.append((values.max() - values @ mixed[player]) / np.ptp(table))
        return float(max(gains))


def random_game(players: int, moves: int, seed: int) -> Strategic:
    """One without an equilibrium in pure strategies, which a mere search would find."""
    rng = np.random.default_rng(seed)
    while True:
        payoffs = rng.random((players, *[moves] * players))
        is_best = [table == table.max(axis, keepdims=True) for axis, table in enumerate(payoffs)]
        if not np.all(is_best, axis=0).any():
            return Strategic(payoffs)


def gambit(problem: Strategic) -> Callable[[], Array]:
    import pygambit

    game = pygambit.StrategicGame.from_arrays(*problem.payoffs)

    def call() -> Array:
        found = pygambit.nash.logit_solve(game, maxregret=1e-8).equilibrium
        return lambda: [p for player in game.players for p in dict(found[player]).values()]

    return call

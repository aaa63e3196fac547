"""Frictional contact, FCLIB's error of an answer, and Siconos."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from problems import Array

# The error to which both sides run.
FCLIB = 1e-8


@dataclass
class Contacts:
    """The velocities are Wr + q. An answer is r."""

    matrix: Array
    offset: Array
    mu: Array
    # Whether we are to stop at FCLIB's error, and not at our own.
    to_fclib: bool
    figures: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def load(path: Path, to_fclib: bool) -> Contacts:
        with np.load(path) as file:
            rows, q = (file["data"], file["indices"], file["indptr"]), file["q"]
            return Contacts(sp.csr_matrix(rows, shape=(len(q), len(q))), q, file["mu"], to_fclib)

    def accuracy(self, answer: Array) -> float:
        """‖r − Π(r − û)‖ / ‖q‖, where û = u + (μ‖uₜ‖, 0, 0) and Π projects on the cones."""
        r, u = answer.reshape(-1, 3), (self.matrix @ answer + self.offset).reshape(-1, 3)
        u[:, 0] += self.mu * np.hypot(u[:, 1], u[:, 2])
        z = r - u
        side = np.hypot(z[:, 1], z[:, 2])
        inside = (z[:, 0] >= 0) & (side <= self.mu * z[:, 0])
        height = np.maximum(z[:, 0] + self.mu * side, 0) / (1 + self.mu**2)
        shrink = self.mu * height / np.maximum(side, 1e-300)
        z[~inside] = np.c_[height, shrink[:, None] * z[:, 1:]][~inside]
        return float(np.linalg.norm(r - z) / np.linalg.norm(self.offset))


def siconos(problem: Contacts, method: str) -> Callable[[], Array]:
    """Its own error is looser. So it starts anew with less and less, and the last run counts."""
    import siconos.numerics as sn

    blocks = sn.SBM_from_csparse(3, problem.matrix.tocsc())[1]

    def call() -> Array:
        for tolerance in FCLIB * 0.3 ** np.arange(12):
            contacts = sn.FrictionContactProblem(3, blocks, problem.offset, problem.mu)
            options = sn.SolverOptions(getattr(sn, f"SICONOS_FRICTION_3D_{method}"))
            options.iparam[0], options.dparam[0] = 10_000_000, tolerance
            r, u = np.zeros(len(problem.offset)), np.zeros(len(problem.offset))
            started = time.perf_counter()
            sn.fc3d_driver(contacts, r, u, options)
            problem.figures["seconds"] = time.perf_counter() - started
            if problem.accuracy(r) <= FCLIB:
                break
        return r

    return call

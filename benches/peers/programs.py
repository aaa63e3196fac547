"""Linear and quadratic programs from MPS files, and the accuracy of an answer."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from problems import Array


@dataclass
class Program:
    """Minimise c·x + ½x·Px, with Ax between the `sides` and x between the `bounds`.

    An answer is x and then y, with Px + c + Aᵀy = 0 where x is free.
    """

    hessian: Array
    costs: Array
    rows: Array
    sides: tuple[Array, Array]
    bounds: tuple[Array, Array]

    @staticmethod
    def load(path: Path) -> Program:
        import highspy

        reader = highspy.Highs()
        reader.setOptionValue("output_flag", False)
        with tempfile.TemporaryDirectory() as folder:
            # HiGHS reads both kinds, but knows only this ending.
            Path(folder, "program.mps").symlink_to(path)
            if reader.readModel(f"{folder}/program.mps") == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS cannot read {path}")
        model = reader.getModel()
        lp, half = model.lp_, model.hessian_
        a, n = lp.a_matrix_, lp.num_col_
        rows = sp.csc_matrix((a.value_, a.index_, a.start_), (lp.num_row_, n))
        hessian = sp.csc_matrix((n, n))
        if half.dim_:
            hessian = sp.csc_matrix((half.value_, half.index_, half.start_), (n, n))
            hessian = (hessian + sp.tril(hessian, -1).T).tocsc()
            hessian.eliminate_zeros()
        sign = -1 if lp.sense_ == highspy.ObjSense.kMaximize else 1
        return Program(
            sign * hessian,
            sign * np.array(lp.col_cost_),
            rows,
            (np.array(lp.row_lower_), np.array(lp.row_upper_)),
            (np.array(lp.col_lower_), np.array(lp.col_upper_)),
        )

    def optimality_system(self) -> tuple[Array, Array, Array, Array, Array]:
        """M, q and the two bounds; and the matrix that makes y of its multipliers."""
        pick, limits, equations = one_sided(*self.sides)
        a, count = pick @ self.rows, len(limits)
        matrix = sp.bmat([[self.hessian, a.T], [-a, sp.csr_matrix((count, count))]], format="csr")
        lower = np.r_[self.bounds[0], np.where(np.arange(count) < equations, -np.inf, 0)]
        upper = np.r_[self.bounds[1], np.full(count, np.inf)]
        return matrix, np.r_[self.costs, limits], lower, upper, pick.T

    def accuracy(self, answer: Array) -> float:
        """The largest of the primal residual, the dual residual and the gap, each over 1 + the
        size of its terms."""
        x, y = np.split(answer, [len(self.costs)])
        curvature, pull, activity = self.hessian @ x, self.rows.T @ y, self.rows @ x
        values, prices = np.r_[x, activity], np.r_[curvature + self.costs + pull, -y]
        lower, upper = map(np.concatenate, zip(self.bounds, self.sides, strict=True))
        primal = abs(values - np.clip(values, lower, upper)).max() / (1 + abs(values).max())
        # A price needs a bound to press on. Without one it is a residual.
        bound = np.where(prices > 0, lower, upper)
        held = np.isfinite(bound)
        dual = abs(prices[~held]).max(initial=0) / (
            1 + abs(np.r_[curvature, self.costs, pull]).max()
        )
        gap = abs(prices[held] @ (values - bound)[held] + prices[~held] @ values[~held])
        return float(np.max([primal, dual, gap / (1 + abs(x @ (self.costs + curvature / 2)))]))


def one_sided(lower: Array, upper: Array) -> tuple[Array, Array, int]:
    """S, b and k such that lower ≤ v ≤ upper is Sv = b in the first k rows, and Sv ≤ b after."""
    eye, equal = sp.identity(len(lower), format="csr"), lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    pick = sp.vstack([eye[equal], eye[below], -eye[above]], format="csr")
    return pick, np.r_[upper[equal], upper[below], -lower[above]], int(equal.sum())

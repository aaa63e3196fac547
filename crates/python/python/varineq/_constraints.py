"""SciPy's linear constraints, as rows of one sense each."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Entries, Vector, is_sparse, matrix, numbers, shape_of, spread
from ._warnings import warn

# `at_most`, `at_least` or `equal`, the matrix, and the right-hand side.
Rows = tuple[str, Entries, Vector]


class Constraints:
    """A row with two different bounds becomes two rows, and one with none becomes none."""

    def __init__(self, constraints: Any, size: int) -> None:
        self.rows: list[Rows] = []
        self.count = 0
        # For each of our rows, the user's, and the sign with which it counts there.
        self._origins: list[NDArray[np.intp]] = []
        self._signs: list[Vector] = []
        several = isinstance(constraints, (list, tuple))
        for constraint in constraints if several else [constraints]:
            self._add(constraint, size)

    def _add(self, constraint: Any, size: int) -> None:
        if not all(hasattr(constraint, key) for key in ("A", "lb", "ub")):
            kind = type(constraint).__name__
            raise TypeError(
                f"a constraint must be SciPy's LinearConstraint, not {kind}"
            )
        if np.any(getattr(constraint, "keep_feasible", False)):
            warn(
                "keep_feasible is ignored: fun is evaluated inside the bounds or the domain, but may be outside the constraints"
            )
        a = constraint.A
        a = a.tocsr() if is_sparse(a) else np.atleast_2d(numbers(a, "a constraint"))
        count, columns = shape_of(matrix(a, "a constraint"))
        if columns != size:
            raise ValueError(
                f"a constraint has {columns} columns, but x has {size} entries"
            )
        lower = spread(constraint.lb, "a constraint's lb", count)
        upper = spread(constraint.ub, "a constraint's ub", count)
        for k in np.flatnonzero(~(lower <= upper))[:1]:
            raise ValueError(f"a constraint has lb = {lower[k]} and ub = {upper[k]}")
        # With these signs, F + Aᵀλ takes the place of F whichever bounds a row has.
        equal = lower == upper
        for sense, chosen, bound, sign in [
            ("at_most", (upper != np.inf) & ~equal, upper, 1.0),
            ("at_least", (lower != -np.inf) & ~equal, lower, -1.0),
            ("equal", equal, upper, 1.0),
        ]:
            if (kept := np.flatnonzero(chosen)).size:
                self.rows.append((sense, matrix(a[kept], "a constraint"), bound[kept]))
                self._origins.append(self.count + kept)
                self._signs.append(np.full(kept.size, sign))
        self.count += count

    def names(self) -> list[str]:
        """Of our rows. The report shows a lower bound's multiplier without its sign."""
        rows = [
            (str(k + 1), sense)
            for origins, (sense, _, _) in zip(self._origins, self.rows, strict=True)
            for k in origins
        ]
        counts = Counter(name for name, _ in rows)
        return [
            name if counts[name] == 1 and sense != "at_least" else f"{name} {sense}"
            for name, sense in rows
        ]

    def gathered(self, values: Vector | None) -> Vector:
        """One number for each of the user's rows, from one for each of ours."""
        total = np.zeros(self.count)
        if values is not None and self.rows:
            signed = values * np.concatenate(self._signs)
            np.add.at(total, np.concatenate(self._origins), signed)
        return total

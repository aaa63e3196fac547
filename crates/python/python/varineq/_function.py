"""A problem that is stated by a function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Entries, Vector, as_map, square, vector
from ._constraints import Constraints
from ._domains import Factor, factors_of
from ._labels import Labels, names, series
from ._native import Outcome
from ._result import Result, result_of


class Function:
    def __init__(
        self,
        fun: Any,
        x0: Any,
        args: Any,
        jac: Any,
        bounds: Any,
        domain: Any,
        constraints: Any,
        jac_sparsity: Any,
        prox: Any,
    ) -> None:
        args = args if isinstance(args, tuple) else (args,)
        self.labels = Labels()
        self.start = vector(x0, "x0", None, self.labels)
        self.size = size = self.start.size
        if size == 0 or not np.isfinite(self.start).all():
            raise ValueError("x0 must have at least one entry, and only finite ones")
        if jac is True and callable(fun):
            fun, jac = _parted(fun)
        fun = as_map(fun, args, "fun", size, self.labels)
        sparsity = jac_sparsity
        if sparsity is not None:
            sparsity = square(sparsity, "jac_sparsity", size, self.labels)
        self._constraints = Constraints(
            () if constraints is None else constraints, size
        )
        sets = self._factors(bounds, domain, prox)
        self._index = self.labels.index(size)
        self.parts = (
            fun,
            self._slopes(jac, args),
            sparsity,
            sets,
            self._constraints.rows,
        )

    def _slopes(
        self, jac: Any, args: tuple[Any, ...]
    ) -> Callable[[Vector], Entries] | None:
        if jac is None or jac is False:
            return None
        if not callable(jac):
            raise TypeError(f"jac must be a function or True, not {type(jac).__name__}")
        return lambda x: square(
            jac(x, *args), "the value of jac", self.size, self.labels
        )

    def _factors(self, bounds: Any, domain: Any, prox: Any) -> list[Factor]:
        if prox is None:
            return factors_of(bounds, domain, self.size, self.labels)
        if bounds is not None or domain is not None:
            raise ValueError(
                "prox includes the set, so give no bounds or domain with it; bounds can be constraints"
            )
        checked = as_map(prox, (), "prox", self.size, self.labels)
        _check_prox(checked, self.start)
        return [Factor("prox", self.size, fun=checked)]

    def result(self, outcome: Outcome) -> Result:
        result, constraints = result_of(outcome), self._constraints
        result.x, result.names = series(result.x, self._index), names(self._index)
        for key in {"x", "x_average"} & set(history := result.history or {}):
            history[key] = history[key][:, : self.size]
        if constraints.count:
            result.multipliers = constraints.gathered(result.multipliers)
            result.constraint_names = [str(k + 1) for k in range(constraints.count)]
            result._constraint_rows = constraints.names()
        if constraints.count and result.certificate is not None:
            own, rows = np.split(result.certificate, [self.size])
            result.certificate = np.concatenate([own, constraints.gathered(rows)])
        result.certificate = series(result.certificate, self._index)
        return result


def _check_prox(prox: tuple[Any, Any], start: Vector) -> None:
    """As its step vanishes, a prox becomes a projection, which leaves its own result alone."""
    function, plain = prox
    signs, norm = np.resize([1.0, -0.7, 0.4], start.size), np.linalg.norm
    for z in start, start + signs, start + 1e3 * signs:
        once = plain(function(z.copy(), 1e-150))
        if not np.isfinite(once).all():
            raise ValueError(
                "prox must be finite for any step above 0, and is not for 1e-150"
            )
        again = norm(plain(function(once.copy(), 1e-150)) - once)
        if again > max(0.1 * norm(once - z), 1e-4 * norm(once), 1e-4 * norm(z)):
            raise ValueError(
                "prox(z, step) keeps moving z as the step vanishes; multiply its weights by the step"
            )


def _parted(both: Callable[..., Any]) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """F and its Jacobian, from a function that returns the pair."""
    last: dict[bytes, Any] = {}

    def fun(x: Vector, *args: Any) -> Any:
        point, pair = x.tobytes(), both(x, *args)
        if not isinstance(pair, (tuple, list)) or len(pair) != 2:
            raise TypeError("with jac=True, fun must return F and its Jacobian")
        last.clear()
        last[point] = pair[1]
        return pair[0]

    def jac(x: Vector, *args: Any) -> Any:
        if (point := x.tobytes()) not in last:
            fun(x, *args)
        return last[point]

    return fun, jac

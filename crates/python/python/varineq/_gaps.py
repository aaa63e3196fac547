"""Projections, and how far a point is from a solution."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Vector, as_map, number, vector
from ._domains import Domain, Factor, factors_of
from ._labels import Labels, series


def project(x: ArrayLike, bounds: Any = None, domain: Domain | None = None) -> Any:
    """The point of the set that is nearest to x. The set is given as in `solve`.

    >>> import varineq
    >>> varineq.project([1, 0.5, -1], domain=varineq.Simplex(3))
    array([0.75, 0.25, 0.  ])
    """
    labels = Labels()
    point, factors = _placed(x, bounds, domain, labels)
    return series(_native.project(point, factors), labels.index(point.size))


def gap(
    fun: Callable[..., Any],
    x: ArrayLike,
    args: Any = (),
    bounds: Any = None,
    domain: Domain | None = None,
) -> tuple[float, float]:
    """A lower and an upper bound on Gap(x) = sup ⟨F(y), x − y⟩ over a bounded set.

    F must be monotone, and x in the set. The bounds agree for a zero-sum game.

    >>> import varineq
    >>> varineq.gap(lambda x: [x[1], -x[0]], [0.5, 0.25], bounds=(-1, 1))
    (0.75, 0.75)
    """
    return _bracket(fun, x, args, bounds, domain, None)


def strong_gap(
    fun: Callable[..., Any],
    x: ArrayLike,
    mu: float,
    args: Any = (),
    bounds: Any = None,
    domain: Domain | None = None,
) -> tuple[float, float]:
    """The same for Nesterov's f(x) = sup ⟨F(y), x − y⟩ + (μ/2)‖y − x‖² over any set.

    F must be strongly monotone with the modulus `mu`.

    >>> import varineq
    >>> varineq.strong_gap(lambda x: x, [3, 4], 1)
    (12.5, 12.5)
    """
    return _bracket(fun, x, args, bounds, domain, number(mu, "mu"))


def _bracket(
    fun: Any, x: Any, args: Any, bounds: Any, domain: Any, mu: float | None
) -> tuple[float, float]:
    labels, args = Labels(), args if isinstance(args, tuple) else (args,)
    point, factors = _placed(x, bounds, domain, labels)
    return _native.gap(as_map(fun, args, "fun", point.size, labels), point, factors, mu)


def _placed(
    x: Any, bounds: Any, domain: Any, labels: Labels
) -> tuple[Vector, list[Factor]]:
    point = vector(x, "x", None, labels)
    if point.size == 0 or not np.isfinite(point).all():
        raise ValueError("x must have at least one entry, and only finite ones")
    return point, factors_of(bounds, domain, point.size, labels)

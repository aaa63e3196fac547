"""The sets on which `solve` can look for x."""

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import (
    Entries,
    Map,
    Vector,
    as_map,
    number,
    numbers,
    spread,
    square,
    vector,
)
from ._labels import Labels, is_pandas


class Factor(NamedTuple):
    """A factor of the set, with the numbers, vectors or functions of its kind."""

    kind: str
    size: int
    numbers: Sequence[float] = ()
    vectors: Sequence[Vector] = ()
    fun: Map | None = None
    jac: Callable[[Vector], Entries] | None = None


class Domain:
    """A closed convex set. For one of your own, use `Projection`."""

    def _size(self) -> int | None:
        """The dimension, or None for a set that takes whatever is left."""
        size = getattr(self, "n", None)
        if size is not None and (not isinstance(size, (int, np.integer)) or size < 1):
            raise ValueError(
                f"a domain's n must be a whole number above 0, not {size!r}"
            )
        return None if size is None else int(size)

    def _factors(self, size: int, labels: Labels) -> list[Factor]:
        raise TypeError("a domain of your own must be a Projection")


def factors(domain: object, size: int, labels: Labels) -> list[Factor]:
    if not isinstance(domain, Domain):
        kind = type(domain).__name__
        raise TypeError(
            f"domain must be a set such as Simplex or Projection, not {kind}"
        )
    if domain._size() not in (None, size):
        own = domain._size()
        raise ValueError(f"the domain has {own} dimensions, but x has {size} entries")
    return domain._factors(size, labels)


@dataclass(frozen=True, eq=False)
class Simplex(Domain):
    """The x ≥ 0 whose `n` entries add up to `total`."""

    n: int
    total: float = 1

    def _factors(self, size: int, labels: Labels) -> list[Factor]:
        return [Factor("simplex", size, [number(self.total, "total")])]


@dataclass(frozen=True, eq=False)
class Ball(Domain):
    """The x of `n` entries within the Euclidean distance `radius` of `center`."""

    n: int
    radius: float = 1
    center: ArrayLike = 0

    def _factors(self, size: int, labels: Labels) -> list[Factor]:
        center = spread(self.center, "center", size, labels)
        return [Factor("ball", size, [number(self.radius, "radius")], [center])]


@dataclass(frozen=True, eq=False)
class LpBall(Domain):
    """The x of `n` entries with ‖x‖ₚ ≤ `radius`, for 1 < p ≤ 2."""

    n: int
    p: float
    radius: float = 1

    def _factors(self, size: int, labels: Labels) -> list[Factor]:
        values = [number(self.p, "p"), number(self.radius, "radius")]
        return [Factor("lp-ball", size, values)]


@dataclass(frozen=True, eq=False)
class Cone(Domain):
    """The x of `n` entries with ‖x[1:]‖₂ ≤ `slope` · x[0], and x[0] ≥ 0.

    >>> import varineq
    >>> varineq.solve(lambda x: x - [0, 2], [1, 0], domain=varineq.Cone(2)).x.round(6)
    array([1., 1.])
    """

    n: int
    slope: float = 1

    def _factors(self, size: int, labels: Labels) -> list[Factor]:
        return [Factor("cone", size, [number(self.slope, "slope")])]


@dataclass(frozen=True, eq=False)
class Box(Domain):
    """The x with `lower` ≤ x ≤ `upper`.

    A bound is a vector or one number, and None stands for no bound.
    """

    lower: Any = None
    upper: Any = None
    _: KW_ONLY
    n: int | None = None

    def _size(self) -> int | None:
        sides = [_filled(side, 0) for side in (self.lower, self.upper)]
        longest = max(numbers(side, "a bound").size for side in sides)
        return longest if self.n is None and longest > 1 else super()._size()

    def _factors(self, size: int, labels: Labels) -> list[Factor]:
        lower = spread(_filled(self.lower, -np.inf), "the lower bound", size, labels)
        upper = spread(_filled(self.upper, np.inf), "the upper bound", size, labels)
        return [Factor("box", size, [], [lower, upper])]


def _filled(bound: Any, infinity: float) -> Any:
    if isinstance(bound, (list, tuple)):
        return [infinity if entry is None else entry for entry in bound]
    return infinity if bound is None else bound


@dataclass(frozen=True, eq=False)
class HalfSpace(Domain):
    """The x with ⟨`normal`, x⟩ ≤ `bound`."""

    normal: ArrayLike
    bound: float

    def _size(self) -> int | None:
        return vector(self.normal, "normal", None).size

    def _factors(self, size: int, labels: Labels) -> list[Factor]:
        normal = vector(self.normal, "normal", size, labels)
        return [Factor("half-space", size, [number(self.bound, "bound")], [normal])]


@dataclass(frozen=True, eq=False)
class Projection(Domain):
    """The set whose point nearest to x is `fun(x)`, in the Euclidean norm.

    It must be the nearest: dividing x by its sum, say, leads to wrong answers. A
    function that is seen not to give the nearest point brings a warning. With
    `jac(x)`, the dense or sparse derivative of `fun`, Newton steps can be taken on the set.

    >>> import numpy as np, varineq
    >>> ordered = varineq.Projection(lambda x: x if x[0] <= x[1] else [x.mean()] * 2)
    >>> varineq.solve(lambda x: x - [3, 1], [0, 0], domain=ordered).x.round(6)
    array([2., 2.])
    """

    fun: Callable[[Vector], ArrayLike]
    _: KW_ONLY
    n: int | None = None
    jac: Callable[[Vector], Any] | None = None

    def _factors(self, size: int, labels: Labels) -> list[Factor]:
        nearest = as_map(self.fun, (), "the projection", size, labels)
        if (jac := self.jac) is None:
            return [Factor("projection", size, fun=nearest)]
        if not callable(jac):
            raise TypeError(
                f"a projection's jac must be a function, not {type(jac).__name__}"
            )

        def slopes(z: Vector) -> Entries:
            return square(jac(z), "the value of the projection's jac", size, labels)

        return [Factor("projection", size, fun=nearest, jac=slopes)]


class Product(Domain):
    """The x whose entries lie, one stretch after another, in each of the `factors`.

    One factor may leave its size open, and takes the entries that are left.

    >>> import varineq
    >>> both = varineq.Product(varineq.Simplex(2), varineq.Box(0, 1))
    >>> varineq.solve(lambda x: x - 2, [0, 0, 0], domain=both).x.round(6)
    array([0.5, 0.5, 1. ])
    """

    def __init__(self, *factors: Domain | list[Domain]) -> None:
        lists = [own if isinstance(own, (list, tuple)) else [own] for own in factors]
        self.factors = tuple(factor for own in lists for factor in own)
        if not all(isinstance(factor, Domain) for factor in self.factors):
            raise TypeError("each factor must be a set such as varineq.Simplex")

    def __repr__(self) -> str:
        return f"Product({', '.join(map(repr, self.factors))})"

    def _size(self) -> int | None:
        sizes = [factor._size() for factor in self.factors]
        return None if None in sizes else sum(filter(None, sizes))

    def _factors(self, size: int, labels: Labels) -> list[Factor]:
        sizes = [factor._size() for factor in self.factors]
        rest = size - sum(filter(None, sizes))
        if sizes.count(None) > 1:
            raise ValueError("give n to all factors of a product but one")
        if None in sizes and rest < 1:
            raise ValueError(f"x has {size} entries, too few for the factors")
        first, found = 0, []
        for factor, own in zip(self.factors, sizes, strict=True):
            end = first + (rest if own is None else own)
            found += factors(factor, end - first, labels.stretch(first, end))
            first = end
        return found


def factors_of(bounds: Any, domain: Any, size: int, labels: Labels) -> list[Factor]:
    """The set that the keywords `bounds` and `domain` state."""
    if bounds is not None and domain is not None:
        raise ValueError("give bounds or a domain, not both; bounds can be constraints")
    if bounds is not None:
        return box_of(bounds, size, labels)._factors(size, labels)
    if domain is not None:
        return factors(domain, size, labels)
    return [Factor("free", size)]


def box_of(bounds: Any, size: int, labels: Labels) -> Box:
    """From SciPy's `Bounds`, `(lower, upper)`, or a pair for each variable."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return Box(bounds.lb, bounds.ub)
    if isinstance(bounds, Box):
        return bounds
    if is_pandas(bounds) and bounds.shape in ((size, 2), (2, size)):
        return _box_of_frame(bounds, size, labels)
    if not isinstance(bounds, (tuple, list, np.ndarray)):
        kind = type(bounds).__name__
        raise TypeError(f"bounds must be (lower, upper) or SciPy's Bounds, not {kind}")
    are_pairs = len(bounds) == size and all(map(_is_pair, bounds))
    if len(bounds) != 2 and are_pairs and all(map(is_pandas, bounds)):
        return _box_of_frame(
            sys.modules["pandas"].DataFrame(list(bounds)), size, labels
        )
    if len(bounds) != 2 and are_pairs:
        bounds = [list(pair) for pair in bounds]
        return Box([pair[0] for pair in bounds], [pair[1] for pair in bounds])
    if len(bounds) != 2:
        raise ValueError("bounds must be (lower, upper), or a pair for each variable")
    if are_pairs and not (isinstance(bounds, tuple) and any(map(_is_no_pair, bounds))):
        raise ValueError(
            "with two variables these bounds could be (lower, upper), or a pair for "
            "each variable; write bounds=varineq.Box(lower, upper), or use SciPy's Bounds"
        )
    return Box(*bounds)


_SIDES = {"lo", "low", "lower", "lowest", "min", "minimum", "lb"}


def _box_of_frame(frame: Any, size: int, labels: Labels) -> Box:
    """From a row for each variable, or a column for each. With two variables, the labels tell which."""
    by_labels = labels.has(frame.columns) and not labels.has(frame.index)
    words = {
        word for own in frame.index for word in re.findall("[a-z]+", str(own).lower())
    }
    names_sides = words & _SIDES and _sides(frame.index) and not labels.has(frame.index)
    by_sides = names_sides and not _sides(frame.columns)
    if frame.shape != (size, 2) or size == 2 and (by_labels or by_sides):
        frame = frame.T
    lower, upper = _sides(frame.columns) or (0, 1)
    return Box(frame.iloc[:, lower], frame.iloc[:, upper])


def _sides(index: Any) -> tuple[int, int] | None:
    """The places of the lower bound and of the upper, if two labels name them."""
    first, second = (str(label).strip().lower() for label in (index[0], index[-1]))
    low, high = ("lo", "min", "lb"), ("up", "max", "ub", "hi")
    if first.startswith(low) and second.startswith(high):
        return 0, 1
    return (1, 0) if first.startswith(high) and second.startswith(low) else None


def _is_pair(value: Any) -> bool:
    is_array = isinstance(value, np.ndarray) or is_pandas(value)
    return (
        value.shape == (2,)
        if is_array
        else isinstance(value, (tuple, list)) and len(value) == 2
    )


def _is_no_pair(side: Any) -> bool:
    """Whether two numbers are plainly a vector: labelled, or an array that does not rise."""
    return is_pandas(side) or isinstance(side, np.ndarray) and bool(side[0] >= side[1])

"""Arrays of formulas, and their operators."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from .._arrays import is_sparse, numbers
from .axes import Axes, Axis, Labelled, aligned, axes_of, broadcast
from .indexed import Indexed
from .ledger import Ledger, flat

NO_VALUE = "an expression has no value until the model is solved"
# What NumPy's ufuncs, by name, and its other functions do with expressions. The module `functions` fills these.
UFUNCS: dict[str, Callable[..., Any]] = {}
FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {}
# The result of joining no terms.
_EMPTY = {"add": 0.0, "multiply": 1.0, "logaddexp": -math.inf}


def operand(ledger: Ledger, value: Any, name: str = "an operand") -> Labelled:
    """The nodes of an expression, of numbers, or of a list of either."""
    if isinstance(value, Expression):
        return value._in(ledger)
    if isinstance(value, list | tuple) and first_expression(value) is not None:
        arrays, axes = aligned([operand(ledger, own, name) for own in value])
        return np.stack(arrays), (None, *axes)
    if isinstance(value, Relation | Indexed):
        raise TypeError(
            f"{name} must be an expression or numbers, not {type(value).__name__}"
        )
    if is_sparse(value):
        ledger.reserve(*value.shape)
    array = numbers(value, name)
    if np.isnan(array).any():
        raise ValueError(f"{name} holds NaN")
    return ledger.call("constants", array.flatten()).reshape(array.shape), axes_of(
        value, array.ndim
    )


def first_expression(values: Any) -> "Expression | None":
    for value in values:
        found = first_expression(value) if isinstance(value, list | tuple) else value
        if isinstance(found, Expression):
            return found
    return None


def ledger_of(*values: Any) -> Ledger:
    found = first_expression(values)
    if found is None:
        raise TypeError("an expression is needed here, and not just numbers")
    return found._ledger


def expression(value: Any, ledger: Ledger | None = None) -> "Expression":
    ledger = ledger or ledger_of(value)
    return Expression(ledger, *operand(ledger, value))


def unary(name: str, a: Any) -> "Expression":
    x = expression(a)
    return x._with(
        x._ledger.call("unary", name, flat(x._numbers)).reshape(x.shape), x._axes
    )


def binary(name: str, a: Any, b: Any) -> "Expression":
    ledger = ledger_of(a, b)
    (left, right), axes = broadcast(operand(ledger, a), operand(ledger, b))
    ledger.reserve(*left.shape)
    return Expression(
        ledger,
        ledger.call("binary", name, flat(left), flat(right)).reshape(left.shape),
        axes,
    )


def positions(axis: Any, ndim: int) -> list[int]:
    """The axes that an argument `axis` means, counted from 0."""
    listed = range(ndim) if axis is None else np.atleast_1d(axis).tolist()
    if not all(isinstance(own, int) and -ndim <= own < ndim for own in listed) or len(
        {own % ndim for own in listed}
    ) < len(listed):
        raise ValueError(f"axis={axis!r} does not suit an array with {ndim} axes")
    return [own % ndim for own in listed]


def reduce(
    name: str, value: Any, axis: Any = None, keepdims: bool = False
) -> "Expression":
    a = expression(value)
    joined = positions(axis, a.ndim)
    kept = [k for k in range(a.ndim) if k not in joined]
    shape, length = [a.shape[k] for k in kept], math.prod(a.shape[k] for k in joined)
    if not length and name not in _EMPTY:
        raise ValueError(f"there is no {name} of no entries")
    lengths = np.full(math.prod(shape), length, dtype=np.uintp)
    nodes = a._ledger.call(
        "reduce",
        name,
        flat(a._numbers.transpose(kept + joined)),
        lengths,
        _EMPTY.get(name, 0.0),
    )
    if keepdims:
        axes = tuple(None if k in joined else own for k, own in enumerate(a._axes))
        return a._with(np.expand_dims(nodes.reshape(shape), joined), axes)
    return a._with(nodes.reshape(shape), tuple(a._axes[k] for k in kept))


def accumulate(name: str, value: Any, axis: int | None = None) -> "Expression":
    a = expression(value)
    if axis is None:
        a, axis = (a if a.ndim == 1 else a.ravel()), 0
    terms = np.moveaxis(a._numbers, axis, -1)
    nodes = a._ledger.call("accumulate", name, flat(terms), terms.shape[-1])
    return a._with(np.moveaxis(nodes.reshape(terms.shape), -1, axis), a._axes)


def sums_of_runs(
    terms: "Expression", lengths: Any, labels: Axis | None = None
) -> "Expression":
    """Adds up consecutive runs of these `lengths` along the first axis."""
    rest = terms.shape[1:]
    all_lengths = np.tile(np.asarray(lengths, dtype=np.uintp), math.prod(rest))
    nodes = terms._ledger.call(
        "reduce", "add", flat(np.moveaxis(terms._numbers, 0, -1)), all_lengths, 0.0
    )
    return terms._with(
        np.moveaxis(nodes.reshape(*rest, len(lengths)), -1, 0),
        (labels, *terms._axes[1:]),
    )


def _operator(
    name: str, is_reflected: bool = False
) -> Callable[[Any, Any], "Expression"]:
    def apply(self: "Expression", other: Any) -> "Expression":
        if (
            name == "multiply"
            and is_sparse(other)
            and not type(other).__name__.endswith("array")
        ):
            raise TypeError(
                "* with a sparse matrix could mean either product; use @, or a sparse array"
            )
        result: Expression = (
            UFUNCS[name](other, self) if is_reflected else UFUNCS[name](self, other)
        )
        return result

    return apply


def _method(function: Any) -> Callable[..., "Expression"]:
    def apply(self: "Expression", *arguments: Any, **keywords: Any) -> "Expression":
        result: Expression = FUNCTIONS[function](self, *arguments, **keywords)
        return result

    apply.__doc__ = f"As `numpy.{function.__name__}`."
    return apply


class Expression(Indexed):
    """An array of formulas in the variables and parameters of a `Model`.

    It behaves as a NumPy array does, also in NumPy's functions. `<=`, `>=` and `==` give a relation
    for `Model.constraint` or `Model.pair`. Whatever needs a value, such as `if` or `np.where`, is a TypeError.
    """

    __slots__ = ()
    __pandas_priority__ = 5000

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __pow__, __rpow__ = _operator("power"), _operator("power", True)
    __matmul__, __rmatmul__ = _operator("matmul"), _operator("matmul", True)

    sum, mean, prod, max, min = map(_method, (np.sum, np.mean, np.prod, np.max, np.min))
    var, std = map(_method, (np.var, np.std))
    cumsum, cumprod, clip, dot = map(_method, (np.cumsum, np.cumprod, np.clip, np.dot))
    ravel, squeeze, swapaxes = map(_method, (np.ravel, np.squeeze, np.swapaxes))
    take, repeat, diagonal, trace = map(
        _method, (np.take, np.repeat, np.diagonal, np.trace)
    )
    flatten = ravel

    def __neg__(self) -> "Expression":
        return unary("negative", self)

    def __pos__(self) -> "Expression":
        return self

    def __abs__(self) -> "Expression":
        return unary("absolute", self)

    def __le__(self, other: Any) -> "Relation":
        return Relation(self, other, False)

    def __ge__(self, other: Any) -> "Relation":
        return Relation(other, self, False)

    def __eq__(self, other: object) -> "Relation":  # type: ignore[override]
        return Relation(self, other, True)

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError(
            f"{NO_VALUE}; a relation takes <=, >= or ==, and np.maximum or np.minimum picks between two"
        )

    __gt__ = __ne__ = __lt__

    def __bool__(self) -> NoReturn:
        raise TypeError(f"{NO_VALUE}, so it is neither true nor false")

    def __hash__(self) -> NoReturn:
        raise TypeError("an expression cannot be a key; use its name")

    def __float__(self) -> NoReturn:
        raise TypeError(
            f"{NO_VALUE}; use NumPy's functions, such as np.exp for math.exp, and np.stack to build an array"
        )

    def __setitem__(self, key: Any, value: Any) -> NoReturn:
        raise TypeError(
            "an expression cannot be changed; build another with np.stack or np.concatenate"
        )

    def __array__(self, dtype: Any = None, copy: Any = None) -> NoReturn:
        raise TypeError(
            "an expression cannot become a plain array; use np.stack to join expressions, "
            "varineq.constant(A) @ x for a sparse or labelled A, and varineq.logsumexp"
        )

    def __array_ufunc__(
        self, ufunc: Any, method: str, *inputs: Any, **keywords: Any
    ) -> Any:
        name = ufunc.__name__
        if method in ("reduce", "accumulate") and name in (
            *_EMPTY,
            "maximum",
            "minimum",
        ):
            return (reduce if method == "reduce" else accumulate)(
                name, *inputs, **{"axis": 0, **keywords}
            )
        if name not in UFUNCS:
            raise TypeError(
                f"{name} does not take an expression: it has jumps, or is not among the functions of a model"
            )
        if keywords or method not in ("__call__", "outer"):
            raise TypeError(
                f"{name} takes an expression only in a plain call; for `array += x`, write `array = array + x`"
            )
        if method == "outer":
            a, b = (expression(own, self._ledger) for own in inputs)
            inputs = (a[(..., *[None] * b.ndim)], b)
        return UFUNCS[name](*inputs)

    def __array_function__(
        self, function: Any, types: Any, arguments: Any, keywords: Any
    ) -> Any:
        if function not in FUNCTIONS:
            raise TypeError(
                f"{function.__name__} does not take an expression, which has no value until the model is solved"
            )
        return FUNCTIONS[function](*arguments, **keywords)

    @property
    def T(self) -> "Expression":
        return self.transpose()

    def transpose(self, *axes: Any) -> "Expression":
        order = axes[0] if len(axes) == 1 else axes or None
        order = (
            list(reversed(range(self.ndim)))
            if order is None
            else positions(order, self.ndim)
        )
        return self._with(
            self._numbers.transpose(order), tuple(self._axes[k] for k in order)
        )

    def reshape(self, *shape: Any, order: Any = "C") -> "Expression":
        nodes = self._numbers.reshape(*shape, order=order)
        return self if nodes.shape == self.shape else self._with(nodes)

    def sum_by(self, groups: Any, into: Any = None, axis: int = 0) -> "Expression":
        """Adds up the entries along `axis` that have the same group.

        `groups` has a label, a position or a player for each. `into` lists all groups in the order
        of the result: labels, a count, or players. By default it has those that occur, sorted, and for
        positions all from 0 up.

        >>> import varineq
        >>> x = varineq.Model().variable("x", 3)
        >>> x.sum_by([1, 0, 1])
        [x[1], x[0] + x[2]]
        """
        result: Expression = UFUNCS["sum_by"](self, groups, into, axis)
        return result

    def __repr__(self) -> str:
        texts = self._ledger.draft.formulas(flat(self._numbers.flat[:6]))
        if not self.ndim:
            return texts[0]
        text = f"[{', '.join(texts)}{', …' if self.size > 6 else ''}]"
        return (
            text
            if self.ndim == 1 and self.size <= 6
            else f"{text} of shape {self.shape}"
        )


class Relation:
    """What `<=`, `>=` or `==` makes of expressions, entry by entry."""

    __slots__ = ("_axes", "_is_equation", "_ledger", "_sides")

    def __init__(self, left: Any, right: Any, is_equation: bool) -> None:
        self._ledger, self._is_equation = ledger_of(left, right), is_equation
        sides = [operand(self._ledger, side) for side in (left, right)]
        # The labels are in the order of an expression, if only one side is that.
        turn = 1 if isinstance(left, Expression) else -1
        arrays, axes = broadcast(*sides[::turn])
        self._sides = arrays[::turn]
        self._axes: Axes = axes

    def __bool__(self) -> NoReturn:
        raise TypeError(
            f"{NO_VALUE}, so a relation is neither true nor false; for a <= x <= b, give bounds or two constraints"
        )

    def __array__(self, dtype: Any = None, copy: Any = None) -> NoReturn:
        raise TypeError(
            f"{NO_VALUE}, so a relation cannot choose; use np.maximum, np.minimum or abs"
        )

    def __repr__(self) -> str:
        left, right = (Expression(self._ledger, side) for side in self._sides)
        return f"{left} {'==' if self._is_equation else '<='} {right}"

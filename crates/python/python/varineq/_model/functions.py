"""NumPy's functions on expressions, and those that NumPy lacks."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._arrays import is_sparse, numbers
from .._labels import is_pandas
from .axes import Axis, aligned, axes_of, broadcast, is_index, matched
from .expression import (
    FUNCTIONS,
    UFUNCS,
    Expression,
    Relation,
    accumulate,
    binary,
    expression,
    first_expression,
    ledger_of,
    operand,
    positions,
    reduce,
    sums_of_runs,
    unary,
)
from .players import Players

_UNARY = (
    "negative absolute sqrt exp expm1 log log1p log2 log10 sin cos tan arcsin arccos arctan "
    "sinh cosh tanh arcsinh arccosh arctanh"
)
_BINARY = "add subtract multiply divide power minimum maximum arctan2 logaddexp"


def given(value: Any) -> Any:
    """The same value, which the players take as given: they do not see that they move it.

    `Result.derivative` does see through it.
    """
    return value if first_expression([value]) is None else unary("given", value)


def logsumexp(value: Any, axis: Any = None, keepdims: bool = False) -> Any:
    """ln Σ exp(`value`) along `axis`, without overflow, for an expression or for numbers."""
    if first_expression([value]) is not None:
        return reduce("logaddexp", value, axis, keepdims)
    array = numbers(value, "the argument")
    joined = positions(axis, array.ndim)
    for own in joined:
        array = np.logaddexp.reduce(array, own, keepdims=True)
    return (array if keepdims else array.squeeze(tuple(joined)))[()]


class Constant:
    """A matrix that `@` multiplies with an expression."""

    __array_ufunc__ = None

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix

    @property
    def T(self) -> "Constant":
        return Constant(self.matrix.T)

    def __matmul__(self, other: Any) -> Any:
        return (
            self.matrix @ other
            if first_expression([other]) is None
            else _matmul(self.matrix, other)
        )

    def __rmatmul__(self, other: Any) -> Any:
        return other @ self.matrix


def constant(matrix: Any) -> Constant:
    """A sparse matrix or a DataFrame for `constant(A) @ x`, since their own `@` does not take an expression."""
    return Constant(
        matrix
        if is_sparse(matrix) or is_pandas(matrix)
        else numbers(matrix, "the matrix")
    )


def _matmul(a: Any, b: Any) -> Expression:
    a, b = (own.matrix if isinstance(own, Constant) else own for own in (a, b))
    ledger = ledger_of(a, b)
    if is_sparse(b):
        return _sparse_product(b.T, expression(a).T).T
    if is_sparse(a):
        return _sparse_product(a, expression(b))
    a, b = expression(a, ledger), expression(b, ledger)
    if not a.ndim or not b.ndim or a.shape[-1] != b.shape[max(b.ndim - 2, 0)]:
        raise ValueError(f"@ cannot join the shapes {a.shape} and {b.shape}")
    if b.ndim == 1:
        return reduce("add", a * b, -1)
    return reduce("add", a[..., None] * (b if a.ndim == 1 else b[..., None, :, :]), -2)


def _sparse_product(matrix: Any, x: Expression) -> Expression:
    if matrix.ndim != 2 or x.ndim not in (1, 2) or matrix.shape[1] != len(x):
        raise ValueError(f"@ cannot join the shapes {matrix.shape} and {x.shape}")
    rows = matrix.tocsr()
    x._ledger.reserve(rows.nnz, *x.shape[1:])
    coefficients = rows.data[: rows.nnz].reshape(-1, *[1] * (x.ndim - 1))
    return sums_of_runs(
        coefficients * x[rows.indices[: rows.nnz]], np.diff(rows.indptr)
    )


def _dot(a: Any, b: Any) -> Expression:
    if is_sparse(a) or is_sparse(b):
        return _matmul(a, b)
    a, b = (expression(own, ledger_of(a, b)) for own in (a, b))
    if b.ndim > 2:
        raise ValueError("dot takes at most two axes on the right; use @")
    return _matmul(a, b) if a.ndim and b.ndim else a * b


def _sum_by(x: Expression, groups: Any, into: Any, axis: int) -> Expression:
    x = _moveaxis(x, axis, 0)
    if isinstance(groups, Players):
        (keys, own), into = (
            groups._in(x._ledger),
            groups._all() if into is None else into,
        )
    else:
        keys, own = (
            groups.to_numpy()
            if is_pandas(groups) or is_index(groups)
            else np.asarray(groups),
            axes_of(groups, 1),
        )
    if keys.shape != x.shape[:1]:
        raise ValueError(
            f"there are {len(x)} entries to add up, but the groups have the shape {keys.shape}"
        )
    order = matched(x._axes[0], own[0])[1]
    listed = (keys if order is None else keys[order]).tolist()
    if into is None:
        is_counted = keys.dtype.kind in "iu" and not is_pandas(groups)
        into = max(listed, default=-1) + 1 if is_counted else sorted(set(listed))
    labels: Axis | None
    if isinstance(into, Players):
        labels = into._in(x._ledger)[1][0]
        known = (
            Axis(into._numbers.tolist())
            if isinstance(groups, Players)
            else labels or Axis(range(len(into)))
        )
    elif isinstance(into, int | np.integer):
        labels, known = None, Axis(range(into))
    else:
        labels = known = Axis(into if is_index(into) else list(into))
    places = known.positions(listed)
    lengths = np.bincount(places, minlength=len(known.index))
    return _moveaxis(
        sums_of_runs(x[np.argsort(places, kind="stable")], lengths, labels), 0, axis
    )


def _rearranged(
    function: Callable[..., Any], keeps_labels: bool = False
) -> Callable[..., Any]:
    """A function that only moves entries about."""

    def apply(a: Expression, *arguments: Any, **keywords: Any) -> Expression:
        return a._with(
            function(a._numbers, *arguments, **keywords),
            a._axes if keeps_labels else None,
        )

    return apply


def _moveaxis(a: Expression, source: Any, destination: Any) -> Expression:
    # An array whose shape counts its axes shows where each goes.
    return a.transpose(np.moveaxis(np.empty(range(a.ndim)), source, destination).shape)


def _squeeze(a: Expression, axis: Any = None) -> Expression:
    dropped = [
        k for k in positions(axis, a.ndim) if axis is not None or a.shape[k] == 1
    ]
    return a._with(
        a._numbers.squeeze(tuple(dropped)),
        tuple(own for k, own in enumerate(a._axes) if k not in dropped),
    )


def _expand_dims(a: Expression, axis: Any) -> Expression:
    nodes, kept = np.expand_dims(a._numbers, axis), iter(a._axes)
    return a._with(
        nodes,
        tuple(
            None if k in positions(axis, nodes.ndim) else next(kept)
            for k in range(nodes.ndim)
        ),
    )


def _stack(arrays: Any, axis: int = 0) -> Expression:
    return _moveaxis(expression(list(arrays)), 0, axis)


def _concatenate(arrays: Any, axis: int | None = 0, least: int = 0) -> Expression:
    """Each of the `arrays` first gets leading axes, until it has the `least` number."""
    ledger = ledger_of(list(arrays))
    parts = [expression(own, ledger) for own in arrays]
    parts = [
        own.ravel() if axis is None else own[(None,) * max(least - own.ndim, 0)]
        for own in parts
    ]
    skip = positions(axis or 0, parts[0].ndim)[0] - parts[0].ndim
    nodes, axes = aligned([own._in(ledger) for own in parts], skip)
    return Expression(ledger, np.concatenate(nodes, skip), axes)


def _hstack(arrays: Any) -> Expression:
    return _concatenate(
        arrays, int(expression(arrays[0], ledger_of(list(arrays))).ndim > 1), 1
    )


def _column_stack(arrays: Any) -> Expression:
    parts = [expression(own, ledger_of(list(arrays))) for own in arrays]
    return _concatenate([own[:, None] if own.ndim == 1 else own for own in parts], 1, 2)


def _diff(
    a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None
) -> Expression:
    ledger = ledger_of(a, prepend, append)
    a = expression(a, ledger)
    ends = [expression(own, ledger) for own in (prepend, a, append) if own is not None]
    edge = tuple(
        1 if k in positions(axis, a.ndim) else size for k, size in enumerate(a.shape)
    )
    x = _moveaxis(
        _concatenate([own if own.ndim else own + np.zeros(edge) for own in ends], axis),
        axis,
        0,
    )
    for _ in range(n):
        x = x[1:] - x[:-1]
    return _moveaxis(x, 0, axis)


def _mean(a: Any, axis: Any = None, keepdims: bool = False) -> Expression:
    a = expression(a)
    count = math.prod(a.shape[k] for k in positions(axis, a.ndim))
    if not count:
        raise ValueError("there is no mean of no entries")
    return reduce("add", a, axis, keepdims) / count


def _var(a: Any, axis: Any = None, ddof: int = 0, keepdims: bool = False) -> Expression:
    count = math.prod(a.shape[k] for k in positions(axis, a.ndim))
    return reduce("add", (a - _mean(a, axis, True)) ** 2, axis, keepdims) / (
        count - ddof
    )


def _norm(
    x: Expression, ord: Any = None, axis: Any = None, keepdims: bool = False
) -> Expression:
    if ord not in (None, "fro") and (len(positions(axis, x.ndim)) != 1 or not ord >= 1):
        raise ValueError(
            "the norms of an expression are Frobenius's and those of a vector, with ord >= 1"
        )
    if ord in (1, math.inf):
        return reduce("add" if ord == 1 else "maximum", abs(x), axis, keepdims)
    if ord in (None, 2, "fro"):
        return unary("sqrt", reduce("add", x**2, axis, keepdims))
    return binary("power", reduce("add", abs(x) ** ord, axis, keepdims), 1 / ord)


def _clip(
    a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None
) -> Expression:
    result = expression(a, ledger_of(a, a_min, a_max, min, max))
    for name, bound in (
        ("maximum", a_min),
        ("maximum", min),
        ("minimum", a_max),
        ("minimum", max),
    ):
        result = result if bound is None else binary(name, result, bound)
    return result


def _where(condition: Any, a: Any, b: Any) -> Expression:
    """The `condition` has to be data."""
    if isinstance(condition, Expression):
        raise TypeError(
            "where takes data for its condition; use np.maximum, np.minimum or abs"
        )
    ledger, truth = ledger_of(a, b), np.asarray(condition).astype(bool)
    (first, second, truth), axes = broadcast(
        operand(ledger, a), operand(ledger, b), (truth, axes_of(condition, truth.ndim))
    )
    return Expression(ledger, np.where(truth, first, second), axes)


def _masked(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that moves entries about, and fills the rest with zeros."""

    def apply(a: Expression, *arguments: Any, **keywords: Any) -> Expression:
        nodes = function(a._numbers + 1, *arguments, **keywords)
        return _where(nodes > 0, a._with(np.maximum(nodes, 1) - 1), 0)

    return apply


def _einsum(subscripts: str, *operands: Any, optimize: Any = False) -> Expression:
    inputs, arrow, output = subscripts.replace(" ", "").partition("->")
    terms, ledger = inputs.split(","), ledger_of(*operands)
    letters = sorted(set(inputs) - {","})
    output = (
        output if arrow else "".join(own for own in letters if inputs.count(own) == 1)
    )
    if (
        "." in subscripts
        or len(terms) != len(operands)
        or any(len(set(own)) < len(own) for own in (*terms, output))
    ):
        raise ValueError(
            "einsum on expressions takes neither an ellipsis nor a letter twice in one term"
        )
    order = [*output, *(own for own in letters if own not in output)]
    product = expression(1, ledger)
    for term, value in zip(terms, operands, strict=True):
        factor = expression(value, ledger).transpose(
            [term.index(own) for own in order if own in term]
        )
        product = (
            product
            * factor[tuple(slice(None) if own in term else None for own in order)]
        )
    return reduce("add", product, tuple(range(len(output), len(order))))


def _refuse_strict(a: Any, b: Any) -> Any:
    return expression([a, b][first_expression([a]) is None]) < 0


UFUNCS.update({name: partial(unary, name) for name in _UNARY.split()})
UFUNCS.update({name: partial(binary, name) for name in _BINARY.split()})
UFUNCS.update(
    matmul=_matmul,
    sum_by=_sum_by,
    positive=lambda a: a,
    fabs=abs,
    square=lambda a: a**2,
    reciprocal=lambda a: 1 / a,
    exp2=lambda a: 2**a,
    float_power=partial(binary, "power"),
    fmax=partial(binary, "maximum"),
    fmin=partial(binary, "minimum"),
    hypot=lambda a, b: unary("sqrt", binary("add", a**2, b**2)),
    expit=lambda a: unary("exp", -binary("logaddexp", 0, -a)),
    log_expit=lambda a: -binary("logaddexp", 0, -a),
    logit=lambda a: unary("log", a) - unary("log1p", -a),
    xlogy=lambda a, b: binary("multiply", a, np.log(b)),
    entr=lambda a: -a * unary("log", a),
    less_equal=lambda a, b: Relation(a, b, False),
    greater_equal=lambda a, b: Relation(b, a, False),
    equal=lambda a, b: Relation(a, b, True),
    less=_refuse_strict,
    greater=_refuse_strict,
    not_equal=_refuse_strict,
)
_MOVERS = (
    np.ravel,
    np.flip,
    np.tile,
    np.repeat,
    np.take,
    np.delete,
    np.broadcast_to,
    np.diagonal,
    np.atleast_1d,
    np.atleast_2d,
)
FUNCTIONS.update({function: _rearranged(function) for function in _MOVERS})
FUNCTIONS.update(
    {function: _masked(function) for function in (np.diag, np.tril, np.triu)}
)
FUNCTIONS.update(
    {
        np.sum: partial(reduce, "add"),
        np.prod: partial(reduce, "multiply"),
        np.max: partial(reduce, "maximum"),
        np.amax: partial(reduce, "maximum"),
        np.min: partial(reduce, "minimum"),
        np.amin: partial(reduce, "minimum"),
        np.cumsum: partial(accumulate, "add"),
        np.cumprod: partial(accumulate, "multiply"),
        np.mean: _mean,
        np.var: _var,
        np.std: lambda *arguments, **keywords: unary(
            "sqrt", _var(*arguments, **keywords)
        ),
        np.linalg.norm: _norm,
        np.trace: lambda a, offset=0: reduce("add", a.diagonal(offset), -1),
        np.bincount: lambda x, weights, minlength=0: _sum_by(
            weights, x, int(max(np.max(x, initial=-1) + 1, minlength)), 0
        ),
        np.dot: _dot,
        np.inner: lambda a, b: _dot(a, np.transpose(b)),
        np.outer: lambda a, b: np.multiply.outer(
            *(own if np.ndim(own) == 1 else np.ravel(own) for own in (a, b))
        ),
        np.einsum: _einsum,
        np.clip: _clip,
        np.where: _where,
        np.diff: _diff,
        np.roll: _rearranged(np.roll, keeps_labels=True),
        np.reshape: lambda a, shape, order="C": a.reshape(shape, order=order),
        np.transpose: lambda a, axes=None: a.transpose(axes),
        np.moveaxis: _moveaxis,
        np.swapaxes: lambda a, axis1, axis2: a.transpose(
            np.empty(range(a.ndim)).swapaxes(axis1, axis2).shape
        ),
        np.squeeze: _squeeze,
        np.expand_dims: _expand_dims,
        np.stack: _stack,
        np.concatenate: lambda arrays, axis=0: _concatenate(arrays, axis),
        np.append: lambda arr, values, axis=None: _concatenate([arr, values], axis),
        np.vstack: lambda tup: _concatenate(tup, 0, 2),
        np.hstack: _hstack,
        np.column_stack: _column_stack,
        np.zeros_like: lambda a: np.zeros(a.shape),
        np.ones_like: lambda a: np.ones(a.shape),
        np.copy: lambda a: a,
        np.shape: lambda a: a.shape,
        np.ndim: lambda a: a.ndim,
        np.size: lambda a, axis=None: np.size(a._numbers, axis),
    }
)

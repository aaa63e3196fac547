"""Strategic games."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _native
from ._arrays import numbers, vector
from ._call import Call, Callback, History, Options
from ._labels import Labels, is_pandas, names, series
from ._result import Result, result_of


def solve_nash(
    payoffs: Sequence[Any],
    x0: Sequence[Any] | None = None,
    *,
    method: str | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback = None,
    history: History = False,
    options: Options = None,
) -> Result:
    """Find one Nash equilibrium of a finite game in which all players maximise.

    Each player has one array of payoffs, with an axis for each player's moves. So of two players, the
    first chooses the row in both tables. `x0` has a strategy for each player, near which
    an equilibrium is looked for first. The result has `strategies` and `payoffs`. The keywords are those of `solve`.

    >>> import varineq
    >>> result = varineq.solve_nash([[[3, 0], [5, 1]], [[3, 5], [0, 1]]])
    >>> result.strategies, result.payoffs
    ([array([0., 1.]), array([0., 1.])], array([1., 1.]))
    """
    call = Call(method, tol, max_iter, time_limit, threads, callback, history, options)
    if (
        is_pandas(payoffs)
        or isinstance(payoffs, str | dict)
        or not hasattr(payoffs, "__len__")
    ):
        raise TypeError(
            f"payoffs must be a list with an array for each player, not {type(payoffs).__name__}"
        )
    axes, tables = [Labels() for _ in payoffs], []
    for k, table in enumerate(payoffs):
        if is_pandas(table) and table.ndim == len(axes):
            for axis, labels in enumerate(axes):
                table = labels.aligned(table, f"payoffs[{k}]", axis)
        tables.append(numbers(table, f"payoffs[{k}]"))
        if tables[k].ndim != len(axes) or tables[k].shape != tables[0].shape:
            raise ValueError(
                f"payoffs[{k}] has the shape {tables[k].shape}, but each of the {len(axes)} arrays "
                f"needs an axis for each player, and the first has {tables[0].shape}"
            )
    moves = tables[0].shape if tables else ()
    if x0 is not None:
        if len(x0) != len(moves):
            raise ValueError(
                f"x0 needs a strategy for each of the {len(moves)} players"
            )
        parts = [vector(own, f"x0[{k}]", moves[k], axes[k]) for k, own in enumerate(x0)]
        call.start = np.concatenate(parts)
    indices = [labels.index(count) for labels, count in zip(axes, moves, strict=True)]
    named = [None if index is None else names(index) for index in indices]
    result = result_of(
        _native.nash(moves, named, [table.reshape(-1) for table in tables], call)[0]
    )
    if any(index is not None for index in indices):
        result.strategies = list(map(series, result.strategies, indices))
        if result.value is not None:
            result.row_strategy, result.column_strategy = result.strategies
    return result

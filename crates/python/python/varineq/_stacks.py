"""Many small problems in one call."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Entries, Vector, is_sparse, matrix, numbers, shape_of
from ._call import Call, Options
from ._labels import is_pandas


class Results:
    """The results of a stack of problems. Each array has a leading axis with one entry for each.

    Check `success` before using a point. A problem that is invalid, or whose turn came after
    the time limit, has NaN.
    """

    success: NDArray[np.bool_]
    status: NDArray[np.str_]
    """As in `Result`, or `invalid` for data that a single solve would refuse."""
    messages: dict[int, str]
    """Why each problem failed that did, by its position."""
    measure: Vector
    iterations: NDArray[np.int64]
    seconds: float
    """The time of all together."""
    x: Any = None
    value: Any = None
    row_strategy: Any = None
    column_strategy: Any = None

    def __len__(self) -> int:
        return len(self.success)

    def __repr__(self) -> str:
        lines = [f"{self.success.sum()} of {len(self)} solved, in {self.seconds:.3g} s"]
        lines += [
            f"  {k}: {self.status[k]}: {self.messages[k]}"
            for k in list(self.messages)[:5]
        ]
        return "\n".join(lines + ["  …"] * (len(self.messages) > 5))


def filled(results: Results, solve: Callable[[], dict[str, Any]]) -> Vector:
    """Enters what all stacks have, and returns the values of each problem."""
    started = time.perf_counter()
    fields = solve()
    results.measure, results.iterations = fields["measure"], fields["iterations"]
    results.status = np.full(len(results.measure), "solved", dtype="U15")
    results.success = np.ones(len(results.measure), dtype=bool)
    results.messages = {}
    for k, status, message in fields["failures"]:
        results.status[k], results.success[k], results.messages[k] = (
            status,
            False,
            message,
        )
    results.seconds = time.perf_counter() - started
    values: Vector = fields["values"]
    return values


def solve_games(
    stack: Any,
    *,
    method: str | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    options: Options = None,
) -> Results:
    """Solve zero-sum games side by side, each as `solve_game` would. `time_limit` holds for all together.

    >>> import varineq
    >>> varineq.solve_games([[[3, 0], [0, 1]], [[1, 0], [0, 1]]]).value.round(6)
    array([0.75, 0.5 ])
    """
    call = Call(method, tol, max_iter, time_limit, threads, None, False, options)
    payoffs, results = _by_position(stack, "the stack"), Results()
    if payoffs.ndim != 3:
        raise ValueError(
            f"the stack must have the axes games, rows and columns, not the shape {payoffs.shape}"
        )
    values = filled(
        results, lambda: _native.games(payoffs.shape, payoffs.reshape(-1), call)
    )
    results.row_strategy, results.column_strategy = np.split(
        values[:, :-1], [payoffs.shape[1]], axis=1
    )
    results.value = values[:, -1]
    return results


def solve_lcps(
    M: Any,
    q: Any,
    lower: Any = 0,
    upper: Any = np.inf,
    *,
    method: str | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    options: Options = None,
) -> Results:
    """Solve complementarity problems side by side, each as `solve_lcp` would. `time_limit` holds for all together.

    Each argument is as for one problem, or has one more axis in front. One M for all may be sparse,
    and its pattern is then analysed once.

    >>> import varineq
    >>> varineq.solve_lcps([[2, 1], [1, 2]], [[-4, 1], [-3, -3]]).x
    array([[2., 0.],
           [1., 1.]])
    """
    call = Call(method, tol, max_iter, time_limit, threads, None, False, options)
    matrices: Entries = matrix(M, "M") if is_sparse(M) else _by_position(M, "M")
    shape = shape_of(matrices)
    if len(shape) not in (2, 3) or shape[-1] != shape[-2]:
        raise ValueError(
            f"M must be square or a stack of square matrices, not of shape {shape}"
        )
    size, counts, vectors = shape[-1], set(shape[:-2]), []
    given = {
        "q": q,
        "lower": -np.inf if lower is None else lower,
        "upper": np.inf if upper is None else upper,
    }
    for name, value in given.items():
        array = _by_position(value, name)
        if array.ndim > 2 or array.shape[-1:] not in (
            (size,),
            (size,) if name == "q" else (),
        ):
            raise ValueError(
                f"{name} must have {size} entries, or a row of them for each problem, not the shape {array.shape}"
            )
        counts |= set(array.shape[:-1])
        vectors.append(array.reshape(-1) if array.ndim else np.full(size, array))
    if len(counts) != 1:
        raise ValueError(
            f"the arguments need a leading axis of one length, but have {sorted(counts) or 'none'}"
        )
    if isinstance(matrices, np.ndarray) and matrices.ndim == 3:
        matrices = matrices.reshape(-1)
    results = Results()
    results.x = filled(
        results, lambda: _native.lcps((counts.pop(), size), matrices, vectors, call)
    )
    return results


def _by_position(value: Any, name: str) -> Vector:
    if (
        is_pandas(value)
        or isinstance(value, list | tuple)
        and any(map(is_pandas, value))
    ):
        raise TypeError(
            f"a stack goes by position, and would lose the labels of {name}; use .to_numpy()"
        )
    return numbers(value, name)

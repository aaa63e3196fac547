"""Contact with friction."""

from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arrays import compressed, vector
from ._call import Call, Callback, History, Options
from ._labels import is_pandas
from ._result import Result, result_of


def solve_friction(
    W: Any,
    q: ArrayLike,
    mu: ArrayLike,
    x0: ArrayLike | None = None,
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
    """Find forces r that obey Coulomb's law with the velocities u = Wr + q.

    Each contact has three entries, the normal one first. W is dense or sparse. `mu` is one coefficient of
    friction, or one for each contact. `x0` may be the forces of the last time step. The result
    has the forces as `x`, and the `velocities`. The keywords are those of `solve`.

    >>> import numpy as np, varineq
    >>> result = varineq.solve_friction(np.eye(3), [-1, 2, 0], mu=0.5)
    >>> result.x, result.velocities
    (array([ 1. , -0.5,  0. ]), array([0. , 1.5, 0. ]))
    """
    if any(map(is_pandas, (W, q, x0))):
        raise TypeError(
            "contacts go by position, and would lose their labels; use .to_numpy()"
        )
    rows = compressed(W, "W")
    size = len(rows[1]) - 1
    call = Call(
        method, tol, max_iter, time_limit, threads, callback, history, options, size
    )
    if x0 is not None:
        call.start = vector(x0, "x0", size)
    return result_of(
        _native.friction(rows, vector(q, "q", size), vector(mu, "mu", None), call)[0]
    )

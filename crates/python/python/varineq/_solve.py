"""The functions that solve."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Vector, matrix, number, shape_of, spread, vector
from ._call import Call, Callback, History, Methods, Options, are_defaults
from ._domains import Domain
from ._function import Function
from ._labels import Labels, has_labelled_rows, is_pandas, items, names, series
from ._result import Result, point_of, result_of

Path = str | os.PathLike[str]

_NEEDS_LABELS = "the rows and columns of M are in different orders, so q needs labels"


def methods() -> list[str]:
    """The names that `method` can have."""
    return _native.methods()


def solve(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Callable[..., Any] | bool | None = None,
    bounds: Any = None,
    domain: Domain | None = None,
    constraints: Any = (),
    *,
    jac_sparsity: Any = None,
    prox: Callable[[Vector, float], Any] | None = None,
    method: str | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback = None,
    history: History = False,
    options: Options = None,
) -> Result:
    """Find x in the set with ⟨fun(x), y − x⟩ ≥ 0 for every y in it.

    On bounds that means fun(x)ᵢ ≥ 0 where xᵢ is at its lower bound, ≤ 0 at its upper
    bound, and = 0 in between. To minimise, give the gradient.

    Parameters
    ----------
    fun
        `fun(x, *args)` returns a vector as long as the array x. Where it is undefined
        it may return NaN.
    x0
        The start. It is projected onto the set.
    args
        More arguments for `fun` and `jac`.
    jac
        `jac(x, *args)` returns the matrix of ∂funᵢ/∂xⱼ, dense or sparse. With True,
        `fun` returns its value and that matrix.
    bounds
        `(lower, upper)`, each a vector or one number; a pair for each variable; or
        SciPy's `Bounds`.
    domain
        In place of bounds, a set such as `Simplex`, `Ball` or `Projection`.
    constraints
        One or more of SciPy's `LinearConstraint`.
    jac_sparsity
        A matrix that is 0 where the Jacobian always is. It makes differences cheap,
        and spares a sparse `jac` from finding its entries one by one.
    prox
        A convex term g, so that 0 ∈ fun(x) + ∂g(x). `prox(z, step)` returns the y with
        the least step·g(y) + ½‖y − z‖². It includes the set, in place of bounds.
    method
        One of `methods()`. The default, `auto`, has nothing to tune.
    tol
        The relative accuracy; 1e-8 by default.
    max_iter, time_limit
        The most steps, a million by default, and the most seconds.
    threads
        One for each core by default. It does not change the result.
    callback
        `callback(progress)` sees a `Progress` at the start and after each step. It
        stops the solve by returning True or raising StopIteration.
    history
        True; the name of a measure to record, such as `"residual"` or `"gap"`; or a
        dict with any of `measure`, `every`, `solution` and `iterates`.
    options
        The parameters of a published method, such as `step` and `geometry`; and
        `least_norm`, `typical_length`, `absolute_tolerance` and `patience`.

    Raises
    ------
    ValueError, TypeError
        For bad input. Not converging is a status, and an exception in one of your
        functions comes back as itself.

    Examples
    --------
    >>> import numpy as np, varineq
    >>> result = varineq.solve(lambda x: np.exp(x) - [2, 0.5], [1, 1], bounds=(0, None))
    >>> result.success, result.x.round(6)
    (True, array([0.693147, 0.      ]))
    """
    problem = Function(
        fun, x0, args, jac, bounds, domain, constraints, jac_sparsity, prox
    )
    call = Call(
        method,
        tol,
        max_iter,
        time_limit,
        threads,
        callback,
        history,
        options,
        problem.size,
        problem.labels,
    )
    call.start = problem.start
    return problem.result(_native.function(*problem.parts, call)[0])


def solve_lcp(
    M: Any,
    q: ArrayLike,
    lower: ArrayLike | None = 0,
    upper: ArrayLike | None = np.inf,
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
    """Solve the complementarity problem for F = Mx + q on `lower` ≤ x ≤ `upper`.

    M is dense or sparse. The keywords are those of `solve`.

    >>> import varineq
    >>> varineq.solve_lcp([[2, 1], [1, 2]], [-4, -4], upper=[1, 9]).x
    array([1. , 1.5])
    """
    shared = (method, tol, max_iter, time_limit, threads, callback, history, options)
    # In a loop over small problems, the checks below would take most of the time.
    is_plain = x0 is None and type(lower) is int and lower == 0 and upper is np.inf
    if is_plain and are_defaults(shared) and (outcome := _native.plain_lcp(M, q)):
        return result_of(outcome)
    labels = Labels()
    if is_pandas(M) and M.ndim == 2:
        rows = M.index
        M = labels.aligned(labels.aligned(M, "M", axis=1), "the index of M", axis=0)
        if not M.index.equals(rows) and not is_pandas(q):
            raise ValueError(_NEEDS_LABELS)
    elif has_labelled_rows(M):
        given = labels.aligned(M, "M", axis=1)
        M = labels.aligned(given, "M", axis=0)
        if any(a is not b for a, b in zip(M, given, strict=True)) and not is_pandas(q):
            raise ValueError(_NEEDS_LABELS)
    entries = matrix(M, "M")
    size, columns = shape_of(entries)
    if size != columns:
        raise ValueError(f"M must be square, not of shape {(size, columns)}")
    q = vector(q, "q", size, labels)
    sides = (
        _side(lower, -np.inf, "lower", size, labels),
        _side(upper, np.inf, "upper", size, labels),
    )
    call = Call(*shared, size, labels)
    if x0 is not None:
        call.start = vector(x0, "x0", size, labels)
    result = result_of(_native.lcp(entries, q, sides, call)[0])
    if (index := labels.index(size)) is not None:
        result.x, result.names = series(result.x, index), names(index)
        result.certificate = series(result.certificate, index)
    return result


def _side(
    bound: Any, infinity: float, name: str, size: int, labels: Labels
) -> float | Vector:
    if bound is None:
        return infinity
    if type(bound) is float or type(bound) is int and bound == 0:
        return float(bound)
    return spread(bound, name, size, labels)


def solve_game(
    payoffs: Any,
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
    """Solve a two-player zero-sum game. The row player gets the payoffs and maximises.

    The matrix is dense or sparse. The keywords are those of `solve`.

    >>> import varineq
    >>> result = varineq.solve_game([[3, 0], [0, 1]])
    >>> round(result.value, 6), result.row_strategy.round(6)
    (0.75, array([0.25, 0.75]))
    """
    shared = (method, tol, max_iter, time_limit, threads, callback, history, options)
    if are_defaults(shared) and (outcome := _native.plain_game(payoffs)):
        return result_of(outcome)
    call = Call(*shared)
    result = result_of(_native.game(matrix(payoffs, "payoffs"), call)[0])
    if is_pandas(payoffs):
        rows, columns = payoffs.axes
        result.row_strategy = series(result.row_strategy, rows)
        result.column_strategy = series(result.column_strategy, columns)
        result.strategies = [result.row_strategy, result.column_strategy]
        result.row_names, result.column_names = names(rows), names(columns)
    return result


def solve_traffic(
    net: Path,
    trips: Path | Sequence[Path],
    *,
    toll_weight: float | None = None,
    distance_weight: float | None = None,
    opposing: float = 0,
    system_optimum: bool = False,
    drop_unserved: bool = False,
    skims: bool = False,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback = None,
    history: bool = False,
) -> Result:
    """Find the traffic equilibrium for files in the TNTP format.

    `trips` is one path, or one for each class of user.
    The weights are the cost of a unit of toll and of length, by default the files'.
    `opposing` is the share of the opposite link's flow that adds to a link's load.
    `system_optimum` finds the flows of least total cost instead, with `link_tolls`.
    `drop_unserved` leaves out the trips that have no route, and lists them in `dropped`.
    `skims` adds `zones`, `skim_costs` and `skim_times` to the result.
    The other keywords are those of `solve`.
    """
    if history not in (False, True):
        raise ValueError("for traffic, history must be True or False")
    costs = (
        None if toll_weight is None else number(toll_weight, "toll_weight"),
        None if distance_weight is None else number(distance_weight, "distance_weight"),
        number(opposing, "opposing"),
    )
    call = Call(None, tol, max_iter, time_limit, threads, callback, history, None)
    wishes = system_optimum, drop_unserved, skims
    if not all(isinstance(wish, bool) for wish in wishes):
        raise TypeError("system_optimum, drop_unserved and skims must be True or False")
    paths = [trips] if isinstance(trips, str | os.PathLike) else trips
    classes = [_found(path) for path in paths]
    return result_of(_native.traffic(_found(net), classes, costs, wishes, call)[0])


def solve_file(
    path: Path,
    parameters: Mapping[str, float] | None = None,
    start: Result | Mapping[str, float] | ArrayLike | None = None,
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
    """Solve a problem file, a model in an `.nl` file, or a game in Gambit's `.nfg` or `.efg`.

    `parameters` gives some of the file's parameters other values. `start` is an earlier result,
    a vector, or values by name. The keywords are those of `solve`, and override the file.
    """
    call = Call(method, tol, max_iter, time_limit, threads, callback, history, options)
    if start is not None and not isinstance(start, Mapping) and not is_pandas(start):
        point = point_of(start) if isinstance(start, Result) else start
        call.start, start = vector(point, "start", None), None
    named = _numbers_by_name(parameters, "parameters"), _numbers_by_name(start, "start")
    return result_of(_native.file(_found(path), *named, call)[0])


def _numbers_by_name(values: Any, what: str) -> list[tuple[str, float]]:
    return [
        (str(name), number(own, f"`{name}` in {what}"))
        for name, own in items(values, what)
    ]


def compare(
    fun: Callable[..., Any] | Path | None,
    x0: ArrayLike | None = None,
    methods: Methods = None,
    *,
    sample: Callable[..., Any] | None = None,
    seeds: Iterable[int] | None = None,
    args: Any = (),
    jac: Callable[..., Any] | bool | None = None,
    bounds: Any = None,
    domain: Domain | None = None,
    constraints: Any = (),
    jac_sparsity: Any = None,
    prox: Callable[[Vector, float], Any] | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback = None,
    history: History = False,
    options: Options = None,
) -> list[Result]:
    """Run several methods on a function, or on a problem file at that path.

    Each of the `methods` is a name, or a dict with its `name`, perhaps a `label`, and
    its own options. A list of values there gives a run for each. Without `methods`,
    those that a file lists are run, or else all that apply. A run has 10 seconds unless
    `time_limit` is given. One that cannot start is left out with a warning, and one that a
    callback stops is the last, so tell the results by their `label`. The other keywords are those of `solve`.

    In place of a name may stand a generator `method(F, prox_step, x0)` that yields its
    points. `prox_step(x, g, step)` is the step from x against g in the run's geometry.
    Options in its dict, such as `step`, reach it as keywords.

    With `sample(x, rng)`, the methods see only its values, and run once for each of the
    `seeds` of NumPy's generator `rng`. They take `max_iter` steps and return their
    average. `fun` then serves only the measures, and may be None.

    >>> import varineq
    >>> runs = varineq.compare(
    ...     lambda x: [x[1] - 1, -x[0]],
    ...     [1, 0],
    ...     ["auto", {"name": "tseng", "step": [0.3, 0.6]}],
    ... )
    >>> [(run.label, run.status) for run in runs]
    [('auto', 'solved'), ('tseng step=0.3', 'solved'), ('tseng step=0.6', 'solved')]
    """
    shared = (None, tol, max_iter, time_limit, threads, callback, history, options)
    if seeds is not None and sample is None:
        raise ValueError("seeds need a sample")
    if isinstance(fun, (str, os.PathLike)):
        others = (
            jac,
            bounds,
            domain,
            jac_sparsity,
            prox,
            sample,
            args or None,
            constraints or None,
        )
        if any(other is not None for other in others):
            raise ValueError("a problem file states its own operator and set")
        if isinstance(x0, (list, tuple)) and any(
            isinstance(own, (str, Mapping)) or callable(own) for own in x0
        ):
            raise TypeError("after a path, give the methods as methods=[...]")
        call = Call(*shared)
        call.compare(methods)
        call.start = None if x0 is None else vector(x0, "x0", None)
        return list(map(result_of, _native.file(_found(fun), [], [], call)))
    exact = sample if fun is None else fun
    problem = Function(
        exact, x0, args, jac, bounds, domain, constraints, jac_sparsity, prox
    )
    call = Call(*shared, problem.size, problem.labels)
    call.compare(methods)
    if sample is not None:
        if problem.parts[-1]:
            raise ValueError(
                "a run on samples takes bounds, a domain or prox, but no constraints"
            )
        call.sample(sample, args, seeds, fun is not None, problem.size, problem.labels)
    call.start = problem.start
    return list(map(problem.result, _native.function(*problem.parts, call)))


class MissingFileError(FileNotFoundError, ValueError):
    """Bad input, and also what code that opens files expects."""


def _found(path: Path) -> str:
    if not os.path.exists(name := os.fspath(path)):
        raise MissingFileError(f"there is no file {name!r}")
    return name

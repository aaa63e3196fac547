"""PETSc and SciPy, which take a function. Each returns the call to be timed."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from functions import Function
from models import Model
from problems import Array, Problem
from solvers import Call


def callbacks(model: Model) -> tuple[Callable[[Array], Array], Callable[[Array], Array], Array]:
    """F; the entries of the Jacobian by rows; and its pattern, which holds the diagonal."""
    import casadi

    value, jacobian = model.compiled
    x = jacobian.sx_in(0)
    slopes = jacobian(x).T
    slopes = casadi.project(slopes, slopes.sparsity() + casadi.Sparsity.diag(x.numel()))
    starts, columns = slopes.sparsity().get_ccs()

    def quick(function: Any) -> Callable[[Array], Array]:
        (buffer, run), point, out = (
            function.buffer(),
            np.zeros(x.numel()),
            np.zeros(function.nnz_out(0)),
        )
        buffer.set_arg(0, point.data)
        buffer.set_res(0, out.data)

        def evaluate(at: Array, _keep_alive: Any = buffer) -> Array:
            point[:] = at
            run()
            return out

        return evaluate

    pattern = sp.csr_matrix((np.ones(len(columns)), columns, starts), slopes.shape)
    return quick(value), quick(casadi.Function("rows", [x], [slopes])), pattern


def petsc(problem: Problem | Model, method: str, factors: str = "lu") -> Call:
    """Newton's method on the active set (`rsls`) or semismooth (`ssls`)."""
    sys.path += map(str, Path("/usr/lib/petscdir").glob("*/*-real/lib/python3/dist-packages"))
    from petsc4py import PETSc

    def vector(entries: Array) -> Any:
        return PETSc.Vec().createWithArray(np.clip(entries, PETSc.NINFINITY, PETSc.INFINITY))

    snes = PETSc.SNES().create()
    snes.setType(f"vinewton{method}")
    snes.getKSP().setType("preonly")
    preconditioner = snes.getKSP().getPC()
    preconditioner.setType(factors)
    if isinstance(problem, Problem):
        a, q = problem.matrix, vector(problem.offset)
        matrix = PETSc.Mat().createAIJ(a.shape, csr=(a.indptr, a.indices, a.data))
        x, lower, upper = (vector(np.full(a.shape[0], entry)) for entry in (0.0, 0.0, np.inf))
        snes.setFunction(lambda _, x, f: matrix.multAdd(x, q, f), x.duplicate())
        # The semismooth method overwrites its Jacobian.
        snes.setJacobian(lambda _, x, own, __: matrix.copy(own, True), matrix.copy())
        snes.setTolerances(rtol=1e-9 if method == "rsls" else 1e-12, max_it=100_000)
    else:
        (value, slopes, a), figures = callbacks(problem), problem.figures
        matrix = PETSc.Mat().createAIJ(a.shape, csr=(a.indptr, a.indices, a.data))
        x, lower, upper = map(vector, problem.columns[:3])
        figures["callbacks"] = 0

        def function(_: Any, x: Any, f: Any) -> None:
            started = time.perf_counter()
            f.array = value(x.array_r)
            figures["callbacks"] += time.perf_counter() - started

        def jacobian(_: Any, x: Any, *__: Any) -> None:
            started = time.perf_counter()
            matrix.setValuesCSR(a.indptr, a.indices, slopes(x.array_r))
            matrix.assemble()
            figures["callbacks"] += time.perf_counter() - started

        snes.setFunction(function, x.duplicate())
        snes.setJacobian(jacobian, matrix)
        snes.setTolerances(rtol=1e-10, stol=0, max_it=1000)
        # Its LU does not pivot, and a constraint's row has 0 on the diagonal.
        preconditioner.setFactorShift(PETSc.Mat.FactorShiftType.NONZERO)
    snes.setVariableBounds(lower, upper)
    snes.setMaxFunctionEvaluations(10**6)
    is_banded = abs(np.subtract(*a.nonzero())).max() < 10
    preconditioner.setFactorOrdering("natural" if is_banded else "nd")

    def call() -> Array:
        snes.solve(None, x)
        return x.getArray()

    return call


def fischer(room: Array, f: Array) -> tuple[Array, Array, Array]:
    """Fischer and Burmeister's function, and its two slopes. It is f where the room is infinite."""
    bounded = np.isfinite(room)
    a = np.where(bounded, room, 0)
    norm = np.hypot(a, f) + 1e-300
    return np.where(bounded, a + f - norm, f), bounded * (1 - a / norm), 1 - bounded * f / norm


def scipy(problem: Model | Function, method: str) -> Call:
    """`root` on Fischer and Burmeister's equations. A model is evaluated only within its bounds."""
    from scipy.optimize import root

    if isinstance(problem, Function):
        fun, enough = problem.counted(), 1e-8 * problem.residual(problem.start)
        options: dict[str, Any] = {"fatol": enough, "maxiter": 20_000}
        if method == "df-sane":
            options = {"fatol": enough, "ftol": 0, "maxfev": 10**5, "fnorm": lambda f: abs(f).max()}
        elif method == "hybr":
            options = {}

        def equations(x: Array) -> Array:
            return fischer(x - problem.lower, fun(x))[0]

        return lambda: root(equations, problem.start, method=method, options=options).x

    (value, slopes, pattern), (start, lower, upper, _) = callbacks(problem), problem.columns

    def nested(x: Array) -> tuple[Array, Array, Array]:
        inner, by_room, by_f = fischer(upper - x, -value(np.clip(x, lower, upper)))
        outer, by_x, by_inner = fischer(x - lower, -inner)
        return outer, by_x + by_inner * by_room, by_inner * by_f

    def jacobian(x: Array) -> Array:
        (_, diagonal, rows), pattern.data = nested(x), slopes(np.clip(x, lower, upper))
        return np.diag(diagonal) + rows[:, None] * pattern.toarray() * (lower <= x) * (x <= upper)

    return lambda: root(lambda x: nested(x)[0], start, jac=jacobian, method=method, tol=1e-10).x

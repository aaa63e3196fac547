"""Functions, their Jacobians, sets and constraints, against closed forms."""

import numpy as np
import pytest
import scipy.sparse as sp
import varineq
from numpy.testing import assert_allclose
from scipy.optimize import Bounds, LinearConstraint
from varineq import Ball, Box, HalfSpace, LpBall, Product, Projection, Simplex

TARGET = np.array([3.0, -4.0])


def nearest(**keywords):
    result = varineq.solve(lambda x: x - TARGET, [0, 0], **keywords)
    assert result.success
    return result


@pytest.mark.parametrize(
    ("domain", "expected"),
    [
        (Simplex(2, total=2), [2, 0]),
        (Ball(2), [0.6, -0.8]),
        (Ball(2, radius=1, center=[3, 0]), [3, -1]),
        (LpBall(2, 1.5, radius=9), [3, -4]),
        (Box([0, None], [1, -5]), [1, -5]),
        (HalfSpace([1, -1], 5), [2, -3]),
        (Product(Simplex(1), Box(-2, None)), [1, -2]),
        (Product([Projection(np.zeros_like, n=1), Ball(1)]), [0, -1]),
        (Projection(lambda x: np.maximum(x, 0)), [3, 0]),
    ],
)
def test_domains(domain, expected):
    assert_allclose(nearest(domain=domain).x, expected, atol=1e-7)


@pytest.mark.parametrize(
    "bounds",
    [
        (0, 1),
        (0, [1, 1]),
        Bounds(0, 1),
        Bounds([0, 0], [1, 1]),
        (np.zeros(2), np.ones(2)),
    ],
)
def test_bounds(bounds):
    assert nearest(bounds=bounds).x.tolist() == [1, 0]


@pytest.mark.parametrize(
    "bounds",
    [
        [(0, 1), (0, 1)],
        ((0, 1), (2, 3)),
        ([0, 0], [1, 1]),
        np.array([[0, 1], [2, 3]]),
        tuple(np.array([[0, 1], [2, 3]])),
    ],
)
def test_two_bounds_that_could_be_pairs_are_refused(bounds):
    with pytest.raises(ValueError, match="or a pair for each variable"):
        nearest(bounds=bounds)


def test_pairs_for_three_variables():
    result = varineq.solve(
        lambda x: x, [1, 1, 1], bounds=[(1, 2), (None, -1), (None, None)]
    )
    assert_allclose(result.x, [1, -1, 0], atol=1e-7)


@pytest.mark.parametrize("form", [np.array, sp.csc_array])
def test_each_row_of_the_constraints_has_one_multiplier(form):
    a = form([[0.0, 1.0], [1.0, 1.0], [1.0, 0.0]])
    result = nearest(
        constraints=LinearConstraint(a, [-1, -np.inf, 0], [np.inf, np.inf, 1])
    )
    assert_allclose([*result.x, *result.multipliers], [1, -1, -3, 0, 2], atol=1e-6)
    rows = [LinearConstraint([1, 0], 5, 7), LinearConstraint([0, 1], 0, 0)]
    assert_allclose(nearest(constraints=rows).multipliers, [-2, -4], atol=1e-6)


def test_conflicting_constraints_are_proved_so():
    rows = LinearConstraint([[1], [1]], [2, -np.inf], [np.inf, 1])
    result = varineq.solve(lambda x: x, [0], constraints=rows)
    assert result.status == "infeasible"
    assert np.sign(result.certificate[1:]).tolist() == [-1, 1]


@pytest.mark.parametrize("size", [3, 1100])
def test_a_function_may_keep_or_change_its_argument_and_reuse_its_buffer(size):
    target, buffer, kept = np.linspace(1, 2, size), np.empty(size), []

    def unruly(x):
        np.subtract(x**3, target, out=buffer)
        x[:] = len(kept)
        kept.append(x)
        return buffer

    result = varineq.solve(unruly, np.ones(size))
    assert (
        result.x.tolist()
        == varineq.solve(lambda x: x**3 - target, np.ones(size)).x.tolist()
    )
    assert_allclose(result.x, np.cbrt(target), rtol=1e-7)
    assert [x[0] for x in kept] == list(range(result.evaluations))


def test_a_sparse_jacobian_may_gain_entries():
    def fun(x):
        return x + np.roll(x, 1) ** 2 - 2

    def jac(x):
        return sp.csr_array(np.eye(5) + np.roll(np.diag(2 * x), 1, axis=0))

    assert jac(np.zeros(5)).nnz == 5
    result = varineq.solve(fun, np.zeros(5), jac=jac, bounds=(0, None), method="newton")
    assert result.success
    assert_allclose(result.x, 1)


def test_args_a_pair_and_a_pattern():
    def both(x, c):
        return np.exp(x) - c, np.diag(np.exp(x))

    result = varineq.solve(both, [0.0], args=2, jac=True)
    assert result.jacobians > 0
    assert_allclose(result.x, np.log(2))
    c = np.linspace(1, 2, 2000)
    result = varineq.solve(
        lambda x: np.exp(x) - c, 0 * c, jac_sparsity=sp.eye(2000), method="newton"
    )
    assert result.success and result.evaluations < 100


def test_every_method_and_geometry_is_reachable():
    def fun(x):
        return x - [0.7, 0.5]

    own = {"halpern", "relaxation", "lemke", "pivots", "logit"}
    with pytest.warns(RuntimeWarning, match="was not run"):
        runs = varineq.compare(
            fun,
            [0.5, 0.5],
            varineq.methods(),
            domain=Simplex(2),
            max_iter=20_000,
            options={"lipschitz": 1, "strong_monotonicity": 1},
        )
    assert {run.method for run in runs} == set(varineq.methods()) - own
    for run in runs:
        assert_allclose(run.x, [0.6, 0.4], atol=5e-3, err_msg=run.label)
    for geometry in [
        {"geometry": "entropy"},
        {"geometry": "lp", "p": 1.5},
        {"geometry": {"kind": "diagonal", "weights": np.array([1, 2])}},
        {"geometry": "dense", "matrix": np.array([[2, 1], [1, 2]])},
    ]:
        result = varineq.solve(
            fun,
            [0.5, 0.5],
            domain=Simplex(2),
            method="mirror-prox-adaptive",
            options=geometry,
        )
        assert_allclose(result.x, [0.6, 0.4], atol=1e-6)


def test_a_history_is_arrays():
    history = varineq.solve(
        lambda x: x - 1,
        [0],
        method="projection",
        options={"step": "1 / (k + 2)"},
        max_iter=3,
        history={"solution": [1], "iterates": True},
    ).history
    errors = 1 / np.arange(1, 5)
    assert (
        history["iteration"].tolist()
        == history["own_evaluations"].tolist()
        == [0, 1, 2, 3]
    )
    assert_allclose([history["merit_last"], 1 - history["x"][:, 0]], [errors, errors])
    assert_allclose(history["lambda"], 1 / np.arange(2, 6))


def test_a_warning_points_at_the_caller():
    with pytest.warns(
        RuntimeWarning, match="did not use the parameter `step`"
    ) as caught:
        varineq.solve_game([[1]], options={"step": 0.1})
    assert caught[0].filename == __file__


def test_a_growing_pattern_keeps_the_counts_and_the_limit():
    calls = []

    def fun(x):
        return x + x**3 - np.r_[2, np.maximum(x[:-1] - 0.1, 0) * 2 / 0.9]

    def jac(x):
        calls.append(x)
        return sp.csr_array(
            np.diag(1 + 3 * x**2) - np.diag((x[:-1] > 0.1) * 2 / 0.9, -1)
        )

    result = varineq.solve(fun, np.zeros(30), jac=jac)
    assert result.success and result.jacobians == len(calls)
    assert_allclose(fun(result.x), 0, atol=1e-6)
    result = varineq.solve(fun, np.zeros(30), jac=jac, max_iter=9)
    assert (result.status, result.iterations) == ("iteration-limit", 9)
    total = LinearConstraint(np.ones(30), ub=20)
    result = varineq.solve(fun, np.zeros(30), jac=jac, constraints=total, history=True)
    assert result.success and result.history["iteration"][0] == 0
    assert_allclose(fun(result.x), -result.multipliers[0], atol=1e-6)


def test_a_map_that_is_no_projection_brings_a_warning():
    def rescaled(x):
        return np.maximum(x, 1e-9) / np.maximum(x, 1e-9).sum()

    with pytest.warns(RuntimeWarning, match="does not give the nearest point"):
        varineq.solve(lambda x: x - [3, 2, -1], np.ones(3), domain=Projection(rescaled))

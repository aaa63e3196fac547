"""Finite games, cones and friction."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
import varineq
from conftest import ROOT
from numpy.testing import assert_allclose

ROW, COLUMN = np.array([[4.0, -2], [-1, 3]]), np.array([[-3.0, 5], [2, -2]])
BLUFF = ROOT / "docs/examples/bluff.efg"


def test_tables_are_matched_by_label():
    row, column = (pd.DataFrame(own, ["a", "b"], ["l", "r"]) for own in (ROW, COLUMN))
    result = pickle.loads(pickle.dumps(varineq.solve_nash([row, column.iloc[::-1]])))
    assert result.strategies[0].to_dict() == pytest.approx({"a": 1 / 3, "b": 2 / 3})
    assert_allclose(result.payoffs, [1, 1 / 3])


def test_each_axis_is_one_players_in_any_memory_order():
    payoffs = np.random.default_rng(1).random((3, 2, 3, 4))
    x, y, z = varineq.solve_nash([np.asfortranarray(own) for own in payoffs]).strategies
    values = (
        payoffs[0] @ z @ y,
        x @ (payoffs[1] @ z),
        y @ np.tensordot(x, payoffs[2], 1),
    )
    assert all(
        own.max() - own @ p < 1e-8 for own, p in zip(values, (x, y, z), strict=True)
    )


def test_a_start_picks_among_equilibria():
    sexes = [np.diag([3, 2]), np.diag([2, 3])]
    result = varineq.solve_nash(sexes, [[0.55, 0.45], [0.45, 0.55]])
    assert_allclose(result.strategies, [[0.6, 0.4], [0.4, 0.6]])


def test_a_tree_is_solved_and_compared():
    result = varineq.solve_file(BLUFF)
    assert_allclose([result.value, result.strategies[0][1][1]], 1 / 3)
    methods = ["extragradient", {"name": "mirror-prox", "geometry": "entropy"}]
    assert [
        run.status for run in varineq.compare(BLUFF, methods=methods, tol=1e-3)
    ] == ["solved"] * 2


def test_a_projection_with_its_derivative_gets_newton_steps():
    half = varineq.Projection(
        lambda z: np.maximum(z, 0), jac=lambda z: sp.diags(1.0 * (z > 0))
    )
    result = varineq.solve(
        lambda x: x**3 - [8, -1], [1, 1], domain=half, method="proximal-newton"
    )
    assert result.success
    assert_allclose(result.x, [2, 0])


@pytest.mark.parametrize("store", [np.array, sp.csr_array, sp.csc_matrix, sp.coo_array])
def test_friction_takes_any_storage_of_a_matrix_that_is_not_symmetric(store):
    matrix = np.eye(6) + np.triu(np.full((6, 6), 0.1), 1)
    force, velocity = np.array([2, -1, 0, 1, 0, 0]), np.array([0, 3, 0, 0, 1, 1])
    result = varineq.solve_friction(store(matrix), velocity - matrix @ force, [0.5, 0])
    assert_allclose([result.x, result.velocities], [force, velocity], atol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: varineq.solve_nash([ROW, COLUMN[:1]]), r"payoffs\[1\] has the shape"),
        (lambda: varineq.solve_nash([ROW, ROW, ROW]), "an axis for each player"),
        (lambda: varineq.solve_nash([ROW, COLUMN * np.nan]), "NaN"),
        (
            lambda: varineq.solve_friction(np.eye(4), np.ones(4), 0.1),
            "three rows for each",
        ),
        (lambda: varineq.solve_friction(np.eye(3), np.ones(3), -1), "mu is -1"),
        (lambda: varineq.solve_friction(np.eye(3) * np.nan, np.ones(3), 1), "W"),
        (
            lambda: varineq.solve(lambda x: x, [1, 0], domain=varineq.Cone(2, -1)),
            "slope",
        ),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()

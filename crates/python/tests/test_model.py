"""`Model`: NumPy's habits, labels, mistakes, scenarios and derivatives."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
import varineq
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit, logsumexp

A = np.random.default_rng(0).uniform(0.2, 0.9, (3, 4))
SPARSE = sp.csr_matrix(np.triu(A.T))

FORMULAS = [
    lambda x: x[1:, ::2] * x[0, :2] - x[[2, 0], -1][:, None] / 3,
    lambda x: x[A > 0.5] ** 1.5,
    lambda x: x.sum(axis=0) + x.prod(axis=1, keepdims=True) + x.mean(),
    lambda x: np.cumsum(x, axis=1) - np.cumprod(x, axis=0),
    lambda x: np.diff(x, axis=0, prepend=1) + np.roll(x, 1, axis=1),
    lambda x: np.stack([x[0], A[1], x[2] ** 2], axis=1).reshape(2, -1, order="F"),
    lambda x: np.concatenate([x.T, np.ones((1, 3))]).ravel(),
    lambda x: np.vstack([x[0], np.hstack([x[1, :3], 7])]),
    lambda x: A.T @ x @ x[0] + np.dot(x[1], A[2]),
    lambda x: np.einsum("ij,kj->ik", x, x) - np.outer(x[:, 0], x[:, 1]),
    lambda x: np.exp(x) * np.log(x) + np.sqrt(x) * np.tanh(x) - np.arctan2(x, A[0]),
    lambda x: np.log1p(x) + np.expm1(x) + expit(x) + np.hypot(x, 2) + 2**x,
    lambda x: np.maximum(x, 0.5) + abs(x - 0.4) + np.clip(x, 0.3, 0.6) + x.max(axis=0),
    lambda x: np.where(A > 0.5, x, -1) + np.tril(x) + np.linalg.norm(x, axis=0),
    lambda x: np.bincount([2, 0, 2, 1], x[0]) + np.var(x, axis=1),
]


def fixed_at_a():
    """A model whose equilibrium has x = A."""
    m = varineq.Model()
    player = m.player("player")
    x = m.variable("x", A.shape, start=0.5, owner=player)
    player.minimize(((x - m.parameter("a", A)) ** 2).sum())
    return m, x


def market():
    m, names = varineq.Model(), ["hydro", "coal", "gas"]
    firms = m.players("firm", pd.Index(names))
    cost = m.parameter("cost", pd.Series([10.0, 20, 70], names))
    q = m.variable("q", 3, lower=0, owner=firms)
    firms.maximize((m.define("price", 100 - q.sum()) - cost) * q)
    m.constraint("cap", q.sum() <= m.parameter("limit", 40), shared=True)
    return m, firms, q


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula_has_the_values_and_the_slopes_that_numpy_gives_it(formula):
    m, x = fixed_at_a()
    m.define("y", formula(x))
    result, way = m.solve(), 1e-6 * np.random.default_rng(1).normal(size=A.shape)
    assert_allclose(result["y"], formula(A), atol=1e-8)
    change = (result.derivative("y", "a") * way).sum(axis=(-2, -1))
    assert_allclose(change, (formula(A + way) - formula(A - way)) / 2, atol=1e-12)


def test_the_functions_that_numpy_lacks():
    m, x = fixed_at_a()
    m.define("stable", varineq.logsumexp(5000 * x, axis=1))
    m.define("product", varineq.constant(SPARSE) @ x)
    m.define("groups", x.sum_by([1, 0, 1]))
    result = m.solve()
    assert_allclose(result["stable"], logsumexp(5000 * A, axis=1))
    assert_allclose(result["product"], SPARSE @ A, atol=1e-9)
    assert_allclose(result["groups"], [A[1], A[0] + A[2]])


def test_labels_are_matched_and_come_back():
    m, _, q = market()
    m.define("fossil", q.loc[["gas", "coal"]].sum())
    result = m.solve({"cost": pd.Series({"gas": 10, "hydro": 70, "coal": 20})})
    assert result["q"].round(6).to_dict() == {"hydro": 0, "coal": 15, "gas": 25}
    assert_allclose([result["cap"], result["fossil"]], [25, 40])
    assert "q[coal]" in repr(result) and "firm[gas] maximizes" in repr(m)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda m, firms, q: q + pd.Series(1, ["hydro", "coal", "oil"]), "oil"),
        (lambda m, firms, q: q + np.ones(4), r"\(3,\)"),
        (lambda m, firms, q: bool(q[0] <= 1), "constraint"),
        (lambda m, firms, q: 0 <= q[0] <= 1, "constraint"),
        (lambda m, firms, q: q < 1, "<="),
        (lambda m, firms, q: np.sort(q), "sort"),
        (lambda m, firms, q: sp.eye(3).tocsr() @ q, "varineq.constant"),
        (lambda m, firms, q: q + market()[2], "another model"),
        (lambda m, firms, q: m.variable("y", (3, 3), owner=firms), "along which"),
        (lambda m, firms, q: m.variable("y", 2, lower=[0, np.nan]), "NaN|nan"),
        (lambda m, firms, q: m.constraint("c", q[0] <= q[1]), r"`firm\[hydro\]` and"),
        (lambda m, firms, q: m.constraint("c", True), "<=, >= or =="),
        (lambda m, firms, q: m.solve({"costs": 1}), "`costs` is no parameter"),
        (lambda m, firms, q: m.solve(start={"q": [1, 2]}), "`q`"),
        (lambda m, firms, q: m.solve_many({"cost": np.ones(3)}), "`cost`"),
        (lambda m, firms, q: m.variable("y", (10**6, 10**6)), "limit"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(mistake, cause):
    m, firms, q = market()
    with pytest.raises((ValueError, TypeError), match=cause):
        mistake(m, firms, q)
    assert_allclose(m.solve()["q"], [25, 15, 0], atol=1e-7)


def test_a_model_and_a_result_pickle():
    m = market()[0]
    copy, result = pickle.loads(pickle.dumps((m, m.solve())))
    assert_array_equal(copy.solve()["q"], result["q"])
    assert copy.solve(start=result).success and "q[coal]" in repr(result)


def test_scenarios_have_the_bits_of_single_solves():
    m, costs = market()[0], np.random.default_rng(0).uniform(0, 60, (50, 3))
    limits = np.r_[-1, np.full(49, 40)]
    alone = [
        m.solve({"cost": c, "limit": k}) for c, k in zip(costs, limits, strict=True)
    ]
    for threads in 1, 2:
        many = m.solve_many({"cost": costs, "limit": limits}, threads=threads)
        assert list(many.status) == ["infeasible"] + ["solved"] * 49
        assert_array_equal(many["q"][1:], [own["q"] for own in alone[1:]])


def test_derivatives_of_a_capped_market():
    result = market()[0].solve()
    slopes = result.derivative("q", "cost")
    assert_allclose(slopes, [[-0.5, 0.5, 0], [0.5, -0.5, 0], [0, 0, 0]], atol=1e-9)
    assert_allclose(result.derivative("cap", "limit"), -1.5)
    assert_allclose(result.derivative("q", "cost", [1, 3, 5]), [1, -1, 0], atol=1e-9)


def test_a_degenerate_point_names_its_bound():
    result = market()[0].solve({"cost": [10, 20, 35]})
    with pytest.warns(RuntimeWarning, match=r"q\[gas\]"):
        result.derivative("q", "cost")


def test_stacks_of_matrices_have_the_bits_of_single_solves():
    rng = np.random.default_rng(0)
    stack, q = rng.normal(size=(40, 6, 6)), rng.normal(size=(40, 6))
    games = varineq.solve_games(stack)
    assert_array_equal(games.value, [varineq.solve_game(own).value for own in stack])
    stack = stack @ stack.swapaxes(1, 2) + np.eye(6)
    assert_array_equal(
        varineq.solve_lcps(stack, q).x,
        [varineq.solve_lcp(*own).x for own in zip(stack, q, strict=True)],
    )
    q[3, 0] = np.nan
    with pytest.warns(RuntimeWarning, match="number 3"):
        lcps = varineq.solve_lcps(sp.csr_matrix(stack[0]), q, upper=0.1)
    assert lcps.status[3] == "invalid" and lcps.success.sum() == 39


def test_a_stack_that_is_out_of_time_has_no_values():
    games = varineq.solve_games(np.ones((100, 3, 3)), time_limit=0)
    assert set(games.status) == {"time-limit"} and np.isnan(games.value).all()


def test_a_file_takes_parameters_and_a_start(examples, command):
    path = examples / "permits.toml"
    first = varineq.solve_file(path)
    assert_allclose([*first.x, *first.multipliers], [25, 0, 30, 5], atol=1e-7)
    for start in None, first, first.x, {"coal": 20}:
        result = varineq.solve_file(path, {"limit": 20}, start)
        assert_allclose(result.x, [25, 0, 20], atol=1e-7)
    assert_allclose(
        command("solve", path, "--set", "limit=20", "--json")["x"], result.x
    )
    with pytest.raises(ValueError, match="`oil` is no variable"):
        varineq.solve_file(path, start={"oil": 1})


def lone_player(cost, value, **bounds):
    m = varineq.Model()
    player, p = m.player("player"), m.parameter("p", value)
    player.minimize(cost(m.variable("x", owner=player, **bounds), p))
    return m.solve()


def test_a_variable_at_zero_without_a_bound_is_not_held():
    result = lone_player(lambda x, p: 3 * np.exp(0.1 * x) - p * x, 0.3)
    assert result.derivative("x", "p") == pytest.approx(100 / 3)


@pytest.mark.parametrize(
    "cost", [lambda x, p: (x - np.sqrt(p)) ** 2, lambda x, p: x - p * np.log(x)]
)
def test_an_infinite_slope_by_a_parameter_gives_no_derivative(cost):
    result = lone_player(cost, 0, lower=0)
    assert result.success and result["player"] == pytest.approx(0)
    with pytest.warns(RuntimeWarning) as warned:
        assert np.isnan(result.derivative("x", "p"))
    assert any("no derivative" in str(own.message) for own in warned)

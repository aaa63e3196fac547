"""Labels are matched as pandas matches them, or refused, wherever they stand."""

import numpy as np
import pandas as pd
import pytest
import varineq
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint


def identity(index):
    return pd.DataFrame(np.eye(len(index)), index, index)


def test_levels_go_by_their_names():
    index = pd.MultiIndex.from_product([["a", "b"]] * 2, names=["origin", "target"])
    q = pd.Series([-1.0, -2, -3, -4], index)
    for turned in (q.swaplevel(), q.swaplevel().sort_index()):
        assert_allclose(varineq.solve_lcp(identity(index), turned).x, [1, 2, 3, 4])
    with pytest.raises(ValueError, match="levels"):
        varineq.solve_lcp(identity(index), q.rename_axis(["target", "mode"]))


@pytest.mark.parametrize(
    ("index", "spelt"),
    [
        (pd.date_range("2024-01-01", periods=2), ["2024-01-01", "2024-01-02"]),
        (pd.period_range("2024-01", periods=2, freq="M"), ["2024/1/1", "2024/2/1"]),
        ([1.0, 2.0], ["1", "2"]),
        (["north gas", "south gas"], ["North_Gas", "South_Gas"]),
        ([("a", 1), ("b", 2)], [("1", "a"), ("2", "b")]),
    ],
)
def test_another_spelling_must_keep_the_order(index, spelt):
    matrix, q = identity(pd.Index(index)), pd.Series([-1.0, -2], pd.Index(spelt))
    assert_allclose(varineq.solve_lcp(matrix, q).x, [1, 2])
    with pytest.raises(ValueError, match="another place"):
        varineq.solve_lcp(matrix, q[::-1])


def test_a_frame_of_bounds_may_lie_either_way():
    for size in (2, 3):
        names = list("abc")[:size]
        frame = pd.DataFrame({"min": 0, "max": [5, 9, 7][:size]}, names)
        turned = frame[["max", "min"]]
        for bounds in (frame, frame.T, turned, turned.T, frame[::-1].T):
            found = varineq.solve(
                lambda x: x - 20, pd.Series(0.0, names), bounds=bounds
            )
            assert_allclose(found.x, [5, 9, 7][:size])


def test_rows_in_a_list_keep_their_labels_and_masks():
    rows = [pd.Series({"a": 3.0, "b": 0}), pd.Series({"b": 1.0, "a": 0})]
    assert varineq.solve_game(rows).value == pytest.approx(0.75)
    assert varineq.solve_lcp(rows, [-6, -1]).x.tolist() == pytest.approx([2, 1])
    named = [rows[1].rename("b"), rows[0].rename("a")]
    found = varineq.solve_lcp(named, pd.Series({"a": -6, "b": -1}))
    assert found.x.to_dict() == pytest.approx({"a": 2, "b": 1})
    with pytest.raises(ValueError, match="masked"):
        varineq.solve_game([np.ma.masked_equal([1, -9], -9), [0, 2]])


def test_an_argument_that_is_ignored_brings_a_warning():
    for keywords, word in [
        ({"constraints": LinearConstraint([1], ub=1, keep_feasible=True)}, "feasible"),
        ({"history": {"measure": "residual", "solution": [1]}}, "solution"),
    ]:
        with pytest.warns(RuntimeWarning, match=word) as caught:
            varineq.solve(lambda x: x - 9, [0], **keywords)
        assert caught[0].filename == __file__
    with pytest.warns(RuntimeWarning, match="no start"):
        varineq.solve_lcp([[1]], [-1], x0=[3], method="lemke")


@pytest.mark.parametrize(
    "own, other",
    [
        (["x+", "x-"], ["X-", "X+"]),
        ([("a", "b"), ("b", "a")], [("B", "A"), ("A", "B")]),
    ],
)
def test_labels_that_differ_only_in_punctuation_or_order_stay_apart(own, other):
    with pytest.raises(ValueError, match="another place"):
        varineq.solve_lcp(identity(pd.Index(own)), pd.Series([-1, -2], pd.Index(other)))


def test_names_that_begin_like_the_sides_of_a_box_are_variables():
    bounds = pd.DataFrame([[0, 1], [2, 3]], ["london", "hilversum"])
    assert_allclose(varineq.solve(lambda x: x - 9, [0, 0], bounds=bounds).x, [1, 3])


def test_bounds_as_a_list_of_series():
    bounds = [pd.Series({"hi": k, "lo": 0}) for k in (1, 2, 3)]
    assert_allclose(varineq.solve(lambda x: x - 9, [0] * 3, bounds=bounds).x, [1, 2, 3])


def test_named_rows_in_another_order_need_a_labelled_q():
    rows = [
        pd.Series({"a": 0, "b": 3}, name="b"),
        pd.Series({"a": 2, "b": 1}, name="a"),
    ]
    with pytest.raises(ValueError, match="q needs labels"):
        varineq.solve_lcp(rows, [-3, -4])


PAIRS = pd.MultiIndex.from_tuples([(1, 2), (2, 1), (1, 3)], names=["origin", "dest"])


@pytest.mark.parametrize(
    "own, other",
    [
        (PAIRS, pd.Index(map(str, PAIRS))),
        (pd.Index([2020, 2021, 2022]), pd.date_range("2020", periods=3, freq="YS")),
        (pd.Index(list("abc")), pd.MultiIndex.from_product([["k"], list("abc")])),
        (
            pd.Index(["\u00e9", "\u00f6", "\u00e0"]),
            pd.Index(["e\u0301", "o\u0308", "a\u0300"]),
        ),
        (pd.Index([0.1, 0.2, 0.3]), pd.Index([0.1, 0.2, 0.3], dtype="float32")),
    ],
)
def test_the_same_labels_in_another_form_and_order_are_refused(own, other):
    with pytest.raises(ValueError, match="another place"):
        varineq.solve_lcp(identity(own), pd.Series([-1, -2, -3], other[[1, 2, 0]]))


def test_levels_are_matched_in_any_case():
    q = pd.Series([-1, -2, -3], PAIRS.swaplevel().set_names(["Dest", "Origin"]))
    assert_allclose(varineq.solve_lcp(identity(PAIRS), q).x, [1, 2, 3])

"""Arrays in every form, and labels."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
import varineq
from numpy.testing import assert_allclose

# Not symmetric, so that its transpose has another solution.
M = np.array([[2.0, 1.0, 0.0], [-1.0, 2.0, 0.0], [0.0, 3.0, 4.0]])
X = np.array([1.0, 2.0, 3.0])
Q = -M @ X


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"x" + array.tobytes(), offset=1).reshape(array.shape)


FORMS = [
    lambda array: array.tolist(),
    lambda array: array.astype(np.int8),
    lambda array: array.astype(np.float32),
    lambda array: array.astype(">f8"),
    lambda array: array.astype(object),
    lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    lambda array: array[::-1].copy()[::-1],
    np.asfortranarray,
    np.ma.masked_array,
    read_only,
    unaligned,
]


@pytest.mark.parametrize("form", FORMS)
def test_any_dense_form(form):
    assert_allclose(varineq.solve_lcp(form(M), form(Q), x0=form(X)).x, X)
    assert_allclose(varineq.solve_lcp(form(M), form(Q)).x, X)
    assert varineq.solve_game(form(M)).value == varineq.solve_game(M).value
    # A constant F, so that no form rounds it.
    result = varineq.solve(
        lambda x: form(np.array([1.0, -1.0, 1.0])), form(X), bounds=(0, 5)
    )
    assert result.x.tolist() == [0, 5, 0]


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("make", [sp.csr_array, sp.csr_matrix])
def test_any_sparse_form(kind, make):
    matrix = make(M).asformat(kind)
    assert_allclose(varineq.solve_lcp(matrix, Q).x, X)
    result = varineq.solve(lambda x: M @ x + Q, np.zeros(3), jac=lambda x: matrix)
    assert_allclose(result.x, X)
    assert result.method == "newton" and result.iterations < 4


def test_repeated_and_unsorted_entries_add_up_and_stay_as_they_were():
    data = np.array([100, 100, 100, 100], dtype=np.int8)
    matrix = sp.csr_array((data, [1, 0, 0, 1], [0, 3, 4]), shape=(2, 2))
    assert_allclose(varineq.solve_lcp(matrix, [-300, -100]).x, [1, 1])
    assert matrix.indices.tolist() == [1, 0, 0, 1]


NAMES = ["a", "b", "c"]
FRAME = pd.DataFrame(M, NAMES, NAMES)


def test_labels_are_matched_and_come_back():
    q, upper = pd.Series(Q, NAMES), pd.Series([9, 9, 1], NAMES)
    expected = pd.Series([1.0, 2.0, 1.0], NAMES)
    for frame, offset in [(FRAME[::-1], q[::-1]), (FRAME, q[::-1].to_frame()), (M, q)]:
        result = varineq.solve_lcp(frame, offset, upper=upper[::-1])
        pd.testing.assert_series_equal(result.x, expected)
    assert result.names == NAMES and "\n  c  1" in str(result)
    rows = ["r", "s", "t"]
    result = varineq.solve_lcp(FRAME.set_axis(rows), pd.Series(Q, rows)[::-1])
    assert_allclose(result.x, X)


def test_a_function_may_answer_with_labels_in_another_order():
    result = varineq.solve(
        lambda x: pd.Series(M @ x + Q, NAMES)[::-1],
        pd.Series(0.0, NAMES),
        jac=lambda x: FRAME.iloc[::-1, ::-1],
        bounds=(0, pd.Series([1, 9, 9], NAMES[::-1])),
    )
    assert_allclose(result.x[NAMES], [1, 2, 1])


@pytest.mark.parametrize("labels", [["b", "c", "d"], ["C", "B", "A"], ["b", "b", "a"]])
def test_labels_that_cannot_be_matched_are_refused(labels):
    with pytest.raises(ValueError, match="q has the label"):
        varineq.solve_lcp(FRAME, pd.Series(Q, labels))


def test_a_game_keeps_its_labels():
    result = varineq.solve_game(pd.DataFrame([[3, 0], [0, 1]], ["u", "d"], [10, 20]))
    assert_allclose(
        [result.row_strategy["u"], result.column_strategy[20]], [0.25, 0.75]
    )
    assert result.column_names == ["10", "20"]


def test_labels_are_matched_whichever_argument_brings_them():
    lower, upper = pd.Series({"a": 0, "b": 1}), pd.Series({"b": 5, "a": 2})
    for result in [
        varineq.solve(lambda x: x - 9, [0, 0], bounds=(lower, upper)),
        varineq.solve_lcp(np.eye(2), pd.Series([-9, -9]), lower, upper),
        varineq.solve_lcp(pd.DataFrame(np.eye(2), ["a", "b"]), [-9, -9], upper=upper),
    ]:
        assert result.x.to_dict() == {"a": 2, "b": 5}


def test_labels_are_not_moved_between_factors_or_away_from_a_plain_q():
    boxes = [varineq.Box(0, pd.Series(1, labels)) for labels in (["b", "c"], ["a"])]
    with pytest.raises(ValueError, match="has the label 'c'"):
        varineq.solve(lambda x: x, pd.Series(0, NAMES), domain=varineq.Product(*boxes))
    with pytest.raises(ValueError, match="so q needs labels"):
        varineq.solve_lcp(FRAME[::-1], Q[::-1])

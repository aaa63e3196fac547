"""The interface of release 0.1.1. If a test here fails, mend the package.

The release wrote the pickle in `fixtures/0.1.1`, which may not change.
"""

import inspect
import pickle
from pathlib import Path

import numpy as np
import pytest
import varineq

LIMITS = "tol max_iter time_limit threads callback history"
COMMON = f"method {LIMITS} options"
PROBLEM = "args jac bounds domain constraints"
ROADS = "toll_weight distance_weight opposing system_optimum drop_unserved skims"
# The parameters that may go by position, in order, and those that need their keyword.
SIGNATURES = {
    "solve": (f"fun x0 {PROBLEM}", f"jac_sparsity {COMMON}"),
    "solve_lcp": ("M q lower upper x0", COMMON),
    "solve_game": ("payoffs", COMMON),
    "solve_file": ("path", COMMON),
    "solve_traffic": ("net trips", f"{ROADS} {LIMITS}"),
    "compare": ("fun x0 methods", f"{PROBLEM} jac_sparsity {LIMITS} options"),
    "Simplex": ("n total", ""),
    "Ball": ("n radius center", ""),
    "LpBall": ("n p radius", ""),
    "Box": ("lower upper", "n"),
    "HalfSpace": ("normal bound", ""),
    "Projection": ("fun", "n"),
}
REQUIRED = {
    "solve": "fun x0",
    "solve_lcp": "M q",
    "solve_game": "payoffs",
    "solve_file": "path",
    "solve_traffic": "net trips",
    "compare": "fun",
    "Simplex": "n",
    "Ball": "n",
    "LpBall": "n p",
    "HalfSpace": "normal bound",
    "Projection": "fun",
}
FIELDS = """format status success message method label measure tolerance residual
    iterations evaluations own_evaluations jacobians seconds x names multipliers
    constraint_names certificate value row_strategy column_strategy row_names
    column_names link_flows link_costs class_flows link_tolls dropped zones skim_costs
    skim_times objective average_excess_cost total_travel_time history"""
COLUMNS = "iteration evaluations seconds measure"


def lcp(**keywords):
    """A problem with L = 3 and μ = 1, which (2, 0) solves."""
    return varineq.solve_lcp([[2, 1], [1, 2]], [-4, 1], **keywords)


def test_names():
    others = {"Domain", "Product", "Progress", "Result", "methods"}
    assert {*SIGNATURES, *others} <= set(varineq.__all__) <= set(dir(varineq))
    assert {"auto", "newton", "lemke", "pivots"} <= set(varineq.methods())
    assert isinstance(varineq.__version__, str)


@pytest.mark.parametrize("name", SIGNATURES)
def test_parameters(name):
    found = inspect.signature(getattr(varineq, name)).parameters.values()
    positional, keywords = (names.split() for names in SIGNATURES[name])
    either = [p.name for p in found if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert either[: len(positional)] == positional
    assert set(keywords) <= {p.name for p in found if p.kind == p.KEYWORD_ONLY}
    required = {p.name for p in found if p.default is p.empty}
    assert required <= set(REQUIRED.get(name, "").split())


def test_domains_and_their_defaults():
    factors = (
        varineq.Simplex(1),
        varineq.Ball(1),
        varineq.LpBall(1, 1.5),
        varineq.Box(n=1),
    )
    domain = varineq.Product(*factors)
    assert isinstance(domain, varineq.Domain) and domain.factors == factors
    assert (factors[0].total, factors[1].radius, factors[2].p) == (1, 1, 1.5)
    result = varineq.solve(lambda x: x - 5, np.zeros(4), domain=domain)
    assert result.x == pytest.approx([1, 1, 1, 5], abs=1e-5)


def test_progress():
    seen = []
    result = lcp(method="tseng", callback=lambda now: seen.append(now) or True)
    assert result.status == "interrupted" and isinstance(seen[0], varineq.Progress)
    assert (seen[0].method, seen[0].x.shape) == ("tseng", (2,))
    assert all(getattr(seen[0], name) >= 0 for name in COLUMNS.split())


def test_a_result_and_its_pickle():
    saved = Path(__file__).parent / "fixtures" / "0.1.1" / "result.pickle"
    for result in pickle.loads(saved.read_bytes()), lcp(history=True):
        assert isinstance(result, varineq.Result)
        assert [name for name in FIELDS.split() if not hasattr(result, name)] == []
        assert result.success and "solved" in repr(result)
        assert result.x == pytest.approx([2, 0], abs=1e-6)
        assert set(COLUMNS.split()) <= set(result.history)


def test_keys_of_history():
    asked = {"measure": "distance", "solution": [3, 4], "every": 2, "iterates": True}
    history = lcp(method="tseng", x0=[0, 0], history=asked).history
    more = "own_evaluations own_seconds merit_last merit_average lambda x x_average"
    assert set(f"{COLUMNS} {more}".split()) <= set(history)
    assert (history["merit_last"][0], history["iteration"][1]) == (5, 2)
    assert (
        lcp(method="tseng", x0=[0, 0], history="residual").history["merit_last"][0] == 4
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("tseng", {"step": "0.1 / sqrt(k + 1)"}),
        ("nesterov", {"lipschitz": 3, "strong_monotonicity": 1}),
        ("bregman-extragradient", {"tau": 0.5}),
        ("golden-ratio", {"phi": 1.25}),
        (
            "mirror-prox-slack",
            {"slack": 0.1, "geometry": "diagonal", "weights": [1, 2]},
        ),
        ("regularized-extragradient", {"alpha": 1, "alpha_exponent": 0.3}),
        (
            "regularized-extragradient",
            {"noise": 1e-6, "delta": 1, "noise_exponent": 0.8},
        ),
        ("tseng", {"perturbation": {"level": 0.01, "seed": 1, "exponent": 0.5}}),
        ("tseng", {"typical_length": 2, "absolute_tolerance": 1e-9, "patience": 9}),
        ("anderson", {"least_norm": True}),
    ],
)
def test_keys_of_options(method, options):
    assert lcp(method=method, options=options, max_iter=1).status == "iteration-limit"

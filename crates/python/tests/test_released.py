"""The interface of releases 0.1.1 and 0.1.2. If a test here fails, mend the package.

The releases wrote the pickles in `fixtures`, which may not change.
"""

import inspect
import operator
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
STACK = "method tol max_iter time_limit threads options"
# The same for 0.1.2, and then the parameters that are required.
LATER_SIGNATURES = {
    "solve": ("", "prox", "fun x0"),
    "solve_file": ("path parameters start", "", "path"),
    "compare": ("", "sample seeds prox", "fun"),
    "solve_games": ("stack", STACK, "stack"),
    "solve_lcps": ("M q lower upper", STACK, "M q"),
    "solve_nash": ("payoffs x0", COMMON, "payoffs"),
    "solve_friction": ("W q mu x0", COMMON, "W q mu"),
    "plot": ("runs path", "axis scale", "runs"),
    "project": ("x bounds domain", "", "x"),
    "gap": ("fun x args bounds domain", "", "fun x"),
    "strong_gap": ("fun x mu args bounds domain", "", "fun x mu"),
    "constant": ("matrix", "", "matrix"),
    "given": ("value", "", "value"),
    "logsumexp": ("value axis keepdims", "", "value"),
    "Cone": ("n slope", "", "n"),
    "Projection": ("", "jac", "fun"),
    "Model": ("", "", ""),
    "Model.player": ("self name", "", "self name"),
    "Model.players": ("self name labels", "", "self name labels"),
    "Model.parameter": ("self name value", "", "self name value"),
    "Model.variable": ("self name shape", "lower upper start owner", "self name"),
    "Model.define": ("self name formula", "", "self name formula"),
    "Model.constraint": ("self name relation", "owner shared", "self name relation"),
    "Model.pair": ("self variable relation", "", "self variable relation"),
    "Model.solve": ("self parameters start", COMMON, "self"),
    "Model.solve_many": ("self parameters start", STACK, "self parameters"),
    "ModelResult.derivative": ("self of by weights", "", "self of by"),
    "Players.maximize": ("self objective", "", "self objective"),
    "Players.minimize": ("self objective", "", "self objective"),
    "Expression.sum_by": ("self groups into axis", "", "self groups"),
}
ARRAYS = "shape ndim size loc unlabelled"
ATTRIBUTES = {
    "Players": ARRAYS,
    "Expression": f"""{ARRAYS} T transpose reshape ravel flatten squeeze swapaxes take repeat
        diagonal trace sum mean prod max min var std cumsum cumprod clip dot""",
    "Result": """seed definitions definition_names objectives player_names strategies
        payoffs move_names set_names velocities""",
    "Results": "x value row_strategy column_strategy",
    "ModelResult": "keys",
    "ModelResults": "keys",
    "Relation": "",
    "Figure": "",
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


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        *((name, (*own, REQUIRED.get(name, ""))) for name, own in SIGNATURES.items()),
        *LATER_SIGNATURES.items(),
    ],
)
def test_parameters(name, parameters):
    found = inspect.signature(operator.attrgetter(name)(varineq)).parameters.values()
    positional, keywords, required = (names.split() for names in parameters)
    either = [p.name for p in found if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert either[: len(positional)] == positional
    assert set(keywords) <= {p.name for p in found if p.kind == p.KEYWORD_ONLY}
    assert {p.name for p in found if p.default is p.empty} <= set(required)


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes(name):
    assert set(ATTRIBUTES[name].split()) <= set(dir(getattr(varineq, name)))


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


def duopoly():
    m = varineq.Model()
    firms = m.players("firm", 2)
    q = m.variable("q", 2, lower=0, owner=firms)
    firms.maximize((m.define("price", 100 - q.sum()) - [10, 20]) * q)
    m.constraint("permit", q.sum() <= m.parameter("limit", 40), shared=True)
    return m


def results_of_each_kind():
    """Release 0.1.2 pickled these."""
    folder = Path(__file__).parents[2] / "cli" / "tests" / "fixtures" / "0.1.2"
    return {
        "model": duopoly().solve(),
        "scenarios": duopoly().solve_many({"limit": [40, 50]}),
        "file": varineq.solve_file(folder / "players.toml", {"limit": 50}),
        "tree": varineq.solve_file(folder / "bluff.efg"),
        "nash": varineq.solve_nash([[[0, 3], [2, 2]], [[-1, -3], [1, 2]]]),
        "friction": varineq.solve_friction(np.eye(3), [-1, 2, 0], 0.5),
        "games": varineq.solve_games([[[2, 0], [0, 1]]]),
        "lcps": varineq.solve_lcps([[2, 1], [1, 2]], [[-4, 1]]),
    }


def test_results_of_each_kind_and_their_pickles():
    saved = Path(__file__).parent / "fixtures" / "0.1.2" / "results.pickle"
    for found in pickle.loads(saved.read_bytes()), results_of_each_kind():
        assert all(
            np.all(own.success) and "solved" in repr(own) for own in found.values()
        )
        for value, known in [
            (found["model"]["q"], [25, 15]),
            (duopoly().solve({"limit": 50}, found["model"])["price"], 50),
            (found["scenarios"]["permit"], [25, 10]),
            (found["file"].definitions, [50]),
            (found["tree"].strategies[0][1], [2 / 3, 1 / 3]),
            (found["nash"].payoffs, [2, 1 / 3]),
            (found["friction"].velocities, [0, 1.5, 0]),
            (found["games"].value, [2 / 3]),
            (found["lcps"].x[0], [2, 0]),
        ]:
            assert value == pytest.approx(known, abs=1e-6)
        stack = found["lcps"]
        assert (list(stack.status), stack.messages, len(stack)) == (["solved"], {}, 1)
        assert min(stack.seconds, stack.iterations[0], stack.measure[0]) >= 0


def test_a_figure_has_its_text():
    runs = [lcp(method="tseng", history=True)]
    assert "<svg" in varineq.plot(runs, axis="iterations", scale="log").svg

"""Pyomo's models, through the installed command. The answers are known in closed form."""

import math
import sys
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
import varineq
from pyomo.common.errors import ApplicationError
from pyomo.mpec import Complementarity, complements

PROGRAM = Path(sys.executable).with_name("varineq")


@pytest.fixture(params=["asl:varineq", "path"])
def solver(request, on_path):
    if request.param == "path":
        return pyo.SolverFactory("path", executable=str(PROGRAM))
    return pyo.SolverFactory("asl:varineq")


def ending(solver, model, **keywords):
    return str(solver.solve(model, **keywords).solver.termination_condition)


def assert_solved(solver, model, **expected):
    assert ending(solver, model) == "optimal"
    found = {name: model.component(name).value for name in expected}
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-9)


def model_of(**variables):
    model = pyo.ConcreteModel()
    for name, keywords in variables.items():
        model.add_component(name, pyo.Var(**keywords))
    return model


FORMS = {
    "inside": (lambda x, y: (x >= 0, x**3 - 8 >= 0), 2),
    "at the bound": (lambda x, y: (x >= 3, x**3 - 8 >= 0), 3),
    "function first": (lambda x, y: (x**3 - 8 >= 0, x >= 3), 3),
    "sides of the function": (lambda x, y: (x**3 >= y, x >= 0), 2),
    "at most": (lambda x, y: (x >= 3, y <= x**3), 3),
    "upper bound": (lambda x, y: (x <= 1, x**3 - 8 <= 0), 1),
    "upper bound, turned": (lambda x, y: (x <= 5, 8 - x**3 >= 0), 2),
    "shifted variable": (lambda x, y: (2 * x - 7 >= 0, x**3 - y >= 0), 3.5),
    "shifted variable last": (lambda x, y: (x**3 - y >= 0, 2 * x - 7 >= 0), 3.5),
    "negated variable": (lambda x, y: (1 - x >= 0, y - x**3 >= 0), 1),
    "two functions": (lambda x, y: (pyo.exp(x) >= y, x**3 >= 1), math.log(8)),
    "two variables": (lambda x, y: (x >= y, x**3 >= 1), 8),
    "equation": (lambda x, y: (x**3 == y, x), 2),
    "equation last": (lambda x, y: (x, x**3 == y), 2),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_complements(solver, form):
    sides, x = FORMS[form]
    m = model_of(x={"initialize": 1.5}, y={})
    m.pair = Complementarity(expr=complements(*sides(m.x, m.y)))
    m.plain = pyo.Constraint(expr=2 * m.y == 16)
    assert_solved(solver, m, x=x, y=8)


def test_a_bound_on_the_variable_makes_a_pair_two_sided(solver):
    m = model_of(x={"bounds": (None, 1)})
    m.pair = Complementarity(expr=complements(m.x >= 0, m.x - 2 >= 0))
    assert_solved(solver, m, x=1)
    assert m.pair.bv.value == -1


def test_plain_equations_named_expressions_and_a_constant_objective(solver):
    m = model_of(x={"initialize": 1}, y={"initialize": 3})
    m.square = pyo.Expression(expr=m.x**2 + m.y**2 + m.x)
    m.circle = pyo.Constraint(expr=m.square == 28)
    m.line = pyo.Constraint(expr=m.square - 3 * m.y + 4 * m.x == 28)
    m.nothing = pyo.Objective(expr=0)
    assert_solved(solver, m, x=3, y=4)


def test_an_equation_must_hold_at_a_bound_too(solver):
    # As pairs, both would be solved at 0.
    m = model_of(x={"bounds": (0, None)}, y={"bounds": (0, None)})
    m.first = pyo.Constraint(expr=m.x - 2 * m.y == -1)
    m.second = pyo.Constraint(expr=m.y - 2 * m.x == -1)
    assert_solved(solver, m, x=1, y=1)


def test_an_inequality_picks_the_root(solver):
    m = model_of(x={"initialize": 0.9})
    m.roots = pyo.Constraint(expr=(m.x - 1) * (m.x - 1.5) * (m.x - 2) == 0)
    m.side = pyo.Constraint(expr=m.x**2 >= 3.9)
    assert_solved(solver, m, x=2)


def exchange(condition):
    """Two Cobb-Douglas traders own a good each, and spend 1/4 and 1/2 on the first."""
    price = {"initialize": 1, "bounds": (0, None)}
    m = model_of(p=price, q=price)
    m.first = condition(m.p, 3 - (3 * m.p / 4 + 2 * m.q / 2) / m.p)
    m.second = condition(m.q, 2 - (9 * m.p / 4 + 2 * m.q / 2) / m.q)
    m.p.fix(2)
    return m


@pytest.mark.parametrize(
    "condition",
    [
        lambda p, excess: Complementarity(expr=complements(p >= 0, excess >= 0)),
        lambda p, excess: pyo.Constraint(expr=excess == 0),
    ],
)
def test_a_fixed_numeraire(solver, condition):
    assert_solved(solver, exchange(condition), q=4.5)
    # Without Walras's law the extra row fails, and that must be noticed.
    broken = exchange(lambda p, excess: condition(p, excess - 0.01))
    assert ending(solver, broken, load_solutions=False) == "internalSolverError"


def market():
    m = model_of(x={"initialize": 1})
    m.cost = pyo.Param(initialize=2, mutable=True)
    m.entry = Complementarity(expr=complements(m.x >= 0, m.cost >= 8 / (1 + m.x) ** 2))
    return m


def test_a_changed_parameter_is_solved_again(solver):
    m = market()
    for cost, x in [(0.5, 3), (9, 0), (2, 1)]:
        m.cost = cost
        assert_solved(solver, m, x=x)


def test_infeasible_models(solver):
    m = model_of(x={})
    m.pair = Complementarity(expr=complements(m.x >= 0, -1 - m.x >= 0))
    assert ending(solver, m) == "infeasible"
    m = model_of(x={"bounds": (0, None)})
    m.plain = pyo.Constraint(expr=m.x + 1 == 0)
    assert ending(solver, m) == "infeasible"
    m.x.setub(-2)
    assert ending(solver, m) == "infeasible"


@pytest.mark.parametrize(
    "limit",
    [
        {"major_iteration_limit": 1},
        {"cumulative_iteration_limit": 0},
        {"time_limit": 0},
    ],
)
def test_limits(solver, limit):
    m = market()
    assert ending(solver, m, options=limit) == "optimal"
    m.cost = 0.001
    assert ending(solver, m, options=limit) == "maxIterations"


def test_options_warn_only_if_unknown(solver):
    options = {"crash_method": "none", "logfile": "a b", "speed": 11}
    message = solver.solve(market(), options=options).solver.message
    assert message.count("not known") == 1 and "`speed`" in message


def integer(m):
    m.x.domain = pyo.Integers


def objective(m):
    m.goal = pyo.Objective(expr=m.x)


def too_few_equations(m):
    m.y, m.z = pyo.Var(), pyo.Var()
    m.plain = pyo.Constraint(expr=m.y * m.z == m.x)


def external_function(m):
    m.f = pyo.ExternalFunction(library="none.so", function="f")
    m.plain = pyo.Constraint(expr=m.f(m.x) == 0)


def upper_end(m):
    m.y = pyo.Var(bounds=(None, 0))
    m.range = Complementarity(expr=complements(pyo.inequality(0, m.x + m.y, 9), m.y))


@pytest.mark.parametrize(
    "change", [integer, objective, too_few_equations, external_function, upper_end]
)
def test_refusals_reach_the_user(solver, change, caplog):
    m = market()
    change(m)
    with pytest.raises(ApplicationError):
        solver.solve(m)
    assert change.__name__.replace("_", " ") in " ".join(caplog.text.split())


def test_a_written_file_is_solved_by_name(tmp_path):
    m = market()
    m.cost = 0.5
    pyo.TransformationFactory("mpec.nl").apply_to(m)
    m.write(str(tmp_path / "market.nl"), io_options={"symbolic_solver_labels": True})
    found = varineq.solve_file(tmp_path / "market.nl")
    assert found.success
    values = dict(zip(found.names, found.x, strict=True))
    assert values == pytest.approx({"x": 3, "entry.bv": 0}, abs=1e-7)


@pytest.mark.parametrize("declared", [True, False])
def test_optimality_conditions_of_random_convex_programs(solver, declared):
    """Each optimum is planted: the linear costs balance the slopes and the multipliers there."""
    for seed in range(25):
        rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
        n, bend = int(rng.integers(2, 9)), seed % 3
        best = np.clip(rng.uniform(-4, 14, n), 0, 10)
        m.x = pyo.Var(range(n), bounds=(0, 10) if declared else None)
        x, m.rows = np.array(list(m.x.values())), pyo.ConstraintList()
        for own in [] if declared else x:
            m.rows.add(own >= 0)
            m.rows.add(own <= 10)
        cost = rng.integers(3, size=n) * ((best == 0) * 1.0 - (best == 10))
        for kind in rng.integers(3, size=rng.integers(1, n)):
            a = rng.integers(1, 8, n) * 1.0
            limit = a @ best + (kind == 2)
            m.rows.add(a @ x == limit if kind == 0 else a @ x <= limit)
            cost -= [rng.normal(), rng.uniform(0, 2), 0][kind] * a
        curves = [lambda v: 0, lambda v: v**2 / 2, lambda v: 3 * pyo.exp(v / 3)]
        cost -= [0, best, np.exp(best / 3)][bend]
        total = cost @ x + sum(map(curves[bend], x))
        m.cost = pyo.Objective(expr=total)
        pyo.TransformationFactory("core.kkt").apply_to(m)
        assert ending(solver, m) == "optimal", seed
        least = cost @ best + sum(map(curves[bend], best))
        assert pyo.value(total) == pytest.approx(least, rel=1e-6, abs=1e-6), seed


def test_a_limit_that_pyomo_has_lost_brings_a_warning(solver):
    m = pyo.ConcreteModel()
    m.q, m.rent = pyo.Var(bounds=(0, 100)), pyo.Var()
    m.capacity = Complementarity(expr=complements(m.rent >= 0, m.q <= 5))
    m.profit = pyo.Constraint(expr=1 + m.rent == 10 - m.q)
    assert "may be lost" in str(solver.solve(m).solver.message)


def test_a_contradiction_leaves_the_values_alone(solver):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(5, 9), initialize=7), pyo.Var(initialize=1)
    m.y.fix()
    m.pair = Complementarity(expr=complements(m.x >= 6, m.x >= 5))
    m.false = pyo.Constraint(expr=m.y == 2)
    assert (ending(solver, m), m.x.value) == ("infeasible", 7)


@pytest.mark.parametrize(
    "factor, limit, bound", [(3, 0.3, 0.1), (7, 0.7, 0.1), (3, 3.3, 1.1)]
)
def test_a_limit_that_is_a_declared_bound_but_for_rounding(
    solver, factor, limit, bound
):
    model = model_of(x={"bounds": (bound, None)}, y={})
    model.fixed = pyo.Constraint(expr=1 - 3 * model.y == 0)
    model.pair = Complementarity(
        expr=complements(factor * model.x >= limit, model.y >= 0)
    )
    assert_solved(solver, model, x=bound, y=1 / 3)


def test_the_optimality_conditions_of_a_maximum(solver):
    m = model_of(x={"bounds": (0, 3)}, y={"bounds": (0, None)})
    m.both = pyo.Constraint(expr=m.x + m.y <= 4)
    m.profit = pyo.Objective(expr=3 * m.x + 2 * m.y, sense=pyo.maximize)
    pyo.TransformationFactory("core.kkt").apply_to(m)
    assert_solved(solver, m, x=3, y=1)

"""Bad input, and exceptions in the user's functions."""

import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.optimize import LinearConstraint
from varineq import (
    Box,
    Product,
    Projection,
    Simplex,
    compare,
    solve,
    solve_file,
    solve_game,
    solve_lcp,
)

EYE, NAN = np.eye(2), np.nan


def f(x):
    return x - 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve_game([1, 2]), "payoffs must be a matrix, not of shape"),
        (lambda: solve_game(np.zeros((0, 2))), "payoffs"),
        (lambda: solve_game([[1, 2], [3]]), "payoffs is ragged"),
        (lambda: solve_game([[1, NAN]]), "NaN"),
        (lambda: solve_game(np.ma.masked_equal(EYE, 0)), "masked"),
        (lambda: solve_game([[10**400]]), "too large"),
        (lambda: solve_lcp(np.ones((2, 3)), [1, 1]), "M must be square"),
        (lambda: solve_lcp(EYE, [1, 1, 1]), "q must be a vector of 2 entries"),
        (lambda: solve_lcp(np.eye(4), EYE), "q must be a vector of 4 entries"),
        (lambda: solve_lcp(EYE, [1, NAN]), "q: .*NaN"),
        (lambda: solve_lcp(sp.csr_array(EYE * NAN), [1, 1]), "M: .*NaN"),
        (lambda: solve_lcp(EYE, [1, 1], lower=NAN), "NaN"),
        (lambda: solve_lcp(EYE, [1, 1], lower=2, upper=1), "lower bound 2"),
        (lambda: solve_lcp(EYE, [1, 1], x0=[1]), "x0 must be a vector of 2"),
        (lambda: solve(f, []), "x0 must have at least one entry"),
        (lambda: solve(f, [NAN]), "only finite"),
        (lambda: solve(f, EYE), "x0 must be a vector"),
        (
            lambda: solve(lambda x: x[:1], [0, 0]),
            "the value of fun must be a vector of 2",
        ),
        (lambda: solve(lambda x: [1, [2, 3]], [0, 0]), "the value of fun is ragged"),
        (
            lambda: solve(f, [0, 0], jac=lambda x: np.eye(3)),
            "the value of jac must be a matrix of shape",
        ),
        (
            lambda: solve(f, [0, 0], domain=Projection(lambda x: x[:1])),
            "the value of the projection",
        ),
        (lambda: solve(f, [0, 0], domain=Simplex(3)), "the domain has 3 dimensions"),
        (lambda: solve(f, [0, 0], domain=Simplex(2, total=-1)), "total"),
        (lambda: solve(f, [0, 0], domain=Product(Box(), Box())), "give n to all"),
        (lambda: solve(f, [0], bounds=(0, 1), domain=Simplex(1)), "not both"),
        (
            lambda: solve(f, [0, 0], constraints=LinearConstraint([1], 0, 1)),
            "1 columns",
        ),
        (
            lambda: solve(f, [0], constraints=SimpleNamespace(A=[1], lb=NAN, ub=1)),
            "lb = nan",
        ),
        (lambda: solve(f, [0], method="magic"), "no method `magic`"),
        (lambda: solve(f, [0], tol=-1), "tolerance"),
        (lambda: solve(f, [0], threads=0), "threads is 0"),
        (lambda: solve(f, [0], options={"stpe": 1}), "`stpe` is unknown"),
        (lambda: solve(f, [0], history={"evry": 1}), "no key 'evry'"),
        (lambda: compare(f, [0], []), "methods is empty"),
        (lambda: compare(f, [0], ["halpern"]), "a matrix game"),
        (lambda: solve_file("absent.toml"), "there is no file"),
        (lambda: solve_file(__file__), "not valid TOML"),
    ],
)
@pytest.mark.filterwarnings("ignore:halpern was not run")
def test_a_bad_value(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve_game(EYE * 1j), "real numbers, not complex"),
        (lambda: solve_game(sp.csr_array(EYE * 1j)), "real numbers, not complex"),
        (lambda: solve_game([["1", "2"]]), "real numbers, not str"),
        (
            lambda: solve_game(pd.DataFrame({"name": ["a"], "x": [1]})),
            "real numbers, not str",
        ),
        (lambda: solve_game(None), "not NoneType"),
        (
            lambda: solve(lambda x: x + 0j, [0]),
            "the value of fun must hold real numbers",
        ),
        (lambda: solve(lambda x: None, [0]), "not NoneType"),
        (lambda: solve(EYE, [0]), "fun must be a function"),
        (lambda: solve(f, [0], jac="2-point"), "jac must be a function"),
        (lambda: solve(f, [0], domain=(0, 1)), "domain must be a set"),
        (lambda: solve(f, [0], constraints={"type": "eq"}), "LinearConstraint"),
        (lambda: solve(f, [0], max_iter=1.5), "whole number"),
    ],
)
def test_a_bad_type(call, cause):
    with pytest.raises(TypeError, match=cause):
        call()


def test_not_converging_is_a_status():
    assert solve(lambda x: x * NAN, [1]).status == "not-finite"
    assert not solve(lambda x: 1 + x * x, [1], max_iter=500).success


@pytest.mark.parametrize("size", [2, 1100])
@pytest.mark.parametrize("culprit", ["fun", "jac", "projection", "callback"])
@pytest.mark.parametrize("exception", [KeyError("mine"), KeyboardInterrupt()])
def test_an_exception_comes_back_as_itself_and_ends_the_calls(size, culprit, exception):
    calls = []

    def failing(name, function):
        def call(x):
            calls.append(name)
            if name == culprit and calls.count(name) == 2:
                raise exception
            return function(x)

        return call

    keywords = {"callback": failing("callback", lambda progress: None)}
    if culprit == "projection":
        keywords["domain"] = Projection(failing("projection", lambda x: x))
    else:
        keywords.update(
            jac=failing("jac", lambda x: np.diag(np.exp(x))), method="newton"
        )
    with pytest.raises(type(exception)) as caught:
        solve(failing("fun", lambda x: np.exp(x) - 2), np.zeros(size), **keywords)
    assert caught.value is exception
    assert (calls[-1], calls.count(culprit)) == (culprit, 2)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the process's size")
@pytest.mark.parametrize(
    "call",
    [
        "solve_game(scipy.sparse.coo_array((10**9, 10**9)))",
        """solve(lambda x: 1 / (1 + x**2), np.ones(50_000), method="projection",
            options={"step": 1}, history={"iterates": True}, threads=1)""",
    ],
)
def test_what_does_not_fit_in_memory_is_refused(script, call):
    said = script(f"""
import resource, scipy.sparse
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (600 << 20),) * 2)
try:
    varineq.{call}
except (MemoryError, ValueError) as error:
    print(error)
""")
    assert "MB of memory" in said

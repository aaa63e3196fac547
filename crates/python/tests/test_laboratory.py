"""Proximal terms, methods of one's own, sampled operators, gaps and plots."""

import contextlib
import functools
import pickle
import subprocess
import threading

import numpy as np
import pytest
import varineq
from conftest import ROOT
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import LinearConstraint


def shrink(z, step):
    return np.sign(z) * np.maximum(abs(z) - step, 0)


def rotation(x):
    return np.array([x[1] - 0.2, 0.3 - x[0]])


def korpelevich(F, prox_step, x, step=0.3):
    while True:
        x = prox_step(x, F(prox_step(x, F(x), step)), step)
        yield x


def test_a_term_has_exact_zeros():
    result = varineq.solve(lambda x: x - [3, 0.5, -2], np.ones(3), prox=shrink)
    assert result.success and result.x[1] == 0
    assert_allclose(result.x, [2, 0, -1])


def test_terms_in_files(tmp_path):
    result = varineq.solve_file(ROOT / "docs/examples/adjustment.toml")
    assert_allclose(result.x, [77 / 3, 21, 41 / 3])
    head = """operator = { kind = "affine", matrix = [[1, 0, 0], [0, 1, 0], [0, 0, 1]], offset = [-3, -1, -4], variables = ["a", "b", "c"] }
set = { kind = "free" }
"""

    def solve(term, head=head):
        (path := tmp_path / "term.toml").write_text(f"{head}term = {{ {term} }}")
        return varineq.solve_file(path).x

    assert_allclose(
        solve('kind = "groups", groups = [["a", 3], ["b"]], weights = 2.5'), [1.5, 0, 2]
    )
    for term, cause in [
        ('kind = "groups", groups = [[1, 2], [2]], weights = 1', "in a group already"),
        ('kind = "groups", groups = [["d"]], weights = 1', "no variable"),
        ('kind = "groups", groups = [[0]], weights = 1', "from 1 to 3"),
        ('kind = "l1", weights = -1', "a weight"),
        ('kind = "l2", weights = 1', "l1, groups"),
    ]:
        with pytest.raises(ValueError, match=cause):
            solve(term)
    with pytest.raises(ValueError, match="free or a box"):
        solve('kind = "l1", weights = 1', head.replace("free", "simplex"))


@pytest.mark.parametrize(
    "keys, where",
    [
        ({}, {"bounds": (-0.1, 2)}),
        ({}, {"prox": lambda z, step: shrink(z, 0.1 * step)}),
        ({"geometry": "entropy"}, {"domain": varineq.Simplex(2)}),
        ({"geometry": "lp", "p": 1.5}, {"bounds": (0, 1)}),
        ({"step": 0.1}, {"constraints": LinearConstraint([1, 1], ub=0.2)}),
        ({}, {"options": {"perturbation": {"level": 0.1, "exponent": 1}}}),
    ],
)
def test_a_generator_has_the_counts_and_the_history_of_our_method(keys, where):
    methods = [
        {"name": korpelevich, **keys},
        {"name": "extragradient", "step": 0.3, **keys},
    ]
    own, ours = varineq.compare(
        rotation,
        [0.9, 0.1],
        methods,
        max_iter=30,
        tol=0,
        history={"iterates": True},
        **where,
    )
    assert own.label.startswith("korpelevich") and own.own_evaluations == 60
    for column in "x", "own_evaluations", "merit_last":
        assert_allclose(own.history[column], ours.history[column], atol=1e-13)


def test_a_generator_is_swept_and_solves_a_file():
    methods = [
        {"name": korpelevich, "step": [0.1, 0.2]},
        functools.partial(korpelevich, step=0.15),
    ]
    runs = varineq.compare(ROOT / "docs/examples/adjustment.toml", methods=methods)
    assert [run.label for run in runs] == [
        "korpelevich step=0.1",
        "korpelevich step=0.2",
        "korpelevich",
    ]
    assert all(run.success for run in runs) and runs[0].iterations > runs[1].iterations


def test_how_a_generator_can_end():
    kept, threads = [], set()

    def run(method, fun=rotation, **keywords):
        return varineq.compare(fun, [1, 1], [method], **keywords)[0]

    def short(F, prox_step, x):
        kept.append(F)
        threads.add(threading.get_ident())
        yield x / 2

    def endless(F, prox_step, x):
        while True:
            with contextlib.suppress(Exception):
                F(x)
        yield

    def careful(F, prox_step, x):
        with pytest.raises(FloatingPointError):
            F(-x)
        yield 0 * x + 4

    def failing(F, prox_step, x):
        with contextlib.suppress(FloatingPointError):
            F(-x)
        yield x + {}["key"]

    def root(x):
        return np.where(x < 0, np.nan, np.sqrt(abs(x)) - 2)

    assert run(short).status == "stalled" and threads == {threading.get_ident()}
    with pytest.raises(RuntimeError, match="only the steps"):
        kept[0]([0, 0])
    assert run(endless, time_limit=0.05).status == "time-limit"
    assert run(careful, root).success
    assert (
        run(lambda F, prox_step, x: (F(-x) for _ in "ab"), root).status == "not-finite"
    )
    with pytest.raises(KeyError):
        run(failing, root)
    with pytest.raises(RuntimeError, match="only the steps"):
        run(short, callback=lambda progress: progress.iteration and kept[-1]([0, 0]))
    sampled = run(short, sample=noisy, max_iter=9)
    assert sampled.status == "stalled" and list(sampled.x) == [0.5, 0.5]
    with pytest.raises(ZeroDivisionError):
        run(korpelevich, lambda x: rotation(x) if x[0] == 1 or x[0] == 0 else 1 / 0)
    with pytest.raises(TypeError, match="must yield"):
        run(lambda F, prox_step, x: x)
    with pytest.raises(ValueError, match="a point of"):
        run(lambda F, prox_step, x: iter([[1, 2, 3]]))


def noisy(x, rng):
    return rotation(x) + rng.normal(size=2)


def test_samples_come_from_numpys_generator_and_the_answer_is_the_average():
    def descent(F, prox_step, x):
        while True:
            yield (x := prox_step(x, F(x), 0.1))

    runs = varineq.compare(
        None, [1, 1], [descent], sample=noisy, seeds=[7, 8], max_iter=25
    )
    for run, seed in zip(runs, [7, 8], strict=True):
        rng, x = np.random.default_rng(seed), np.ones(2)
        assert_allclose(
            run.x, np.mean([x := x - 0.1 * noisy(x, rng) for _ in range(25)], 0)
        )
        assert (run.seed, run.success, run.own_evaluations, run.measure) == (
            seed,
            False,
            25,
            None,
        )


def test_a_plot_has_one_band_for_each_method_and_survives_a_pickle(tmp_path):
    methods = [{"name": name, "step": 0.05} for name in ("extragradient", "popov")]
    runs = varineq.compare(
        rotation,
        [1, 1],
        methods,
        sample=noisy,
        seeds=range(4),
        bounds=(-1, 1),
        max_iter=50,
        history="gap",
    )
    figure = varineq.plot(
        pickle.loads(pickle.dumps(runs)), path := tmp_path / "runs.svg"
    )
    assert path.read_text(encoding="utf-8") == figure._repr_svg_()
    assert figure.svg.count("fill-opacity") == 4 and ">Gap<" in figure.svg


def test_a_plot_is_the_commands(tmp_path, on_path):
    file, path = ROOT / "docs/examples/sweep.toml", tmp_path / "command.svg"
    flags = ["--method", "tseng,optimistic", "--measure", "gap", "--max-iters", "30"]
    subprocess.run(
        ["varineq", "compare", file, *flags, "--plot", path],
        capture_output=True,
        check=False,
    )
    runs = varineq.compare(
        file, methods=["tseng", "optimistic"], max_iter=30, history="gap"
    )
    assert varineq.plot(runs).svg == path.read_text(encoding="utf-8")


def test_projections_and_gaps():
    assert_array_equal(varineq.project([3, 4], domain=varineq.Ball(2, 2.5)), [1.5, 2])
    # For F = x − 1 on [0, 2], Gap(2) is the most of (y − 1)(2 − y).
    lower, upper = varineq.gap(lambda x: x - 1, [2], bounds=(0, 2))
    assert lower == pytest.approx(0.25) and upper >= 0.25


@pytest.mark.parametrize(
    "call, cause",
    [
        (
            lambda: varineq.solve(rotation, [1, 1], prox=shrink, bounds=(0, 1)),
            "includes the set",
        ),
        (
            lambda: varineq.solve(rotation, [1, 1], prox=lambda z, step: z[:1]),
            "the value of prox",
        ),
        (
            lambda: varineq.solve(
                rotation, [1, 1], prox=shrink, method="interior-point"
            ),
            "proximal term",
        ),
        (
            lambda: varineq.solve(rotation, [1, 1], prox=shrink, history="gap"),
            "proximal term",
        ),
        (
            lambda: varineq.compare(None, [1, 1], ["tseng"], sample=noisy),
            "give max_iter",
        ),
        (
            lambda: varineq.compare(rotation, [1, 1], ["tseng"], seeds=[1]),
            "need a sample",
        ),
        (
            lambda: varineq.compare(
                None, [1, 1], sample=noisy, max_iter=5, history="gap"
            ),
            "exact F",
        ),
        (lambda: varineq.plot(varineq.solve(rotation, [1, 1])), "no history"),
        (
            lambda: varineq.solve(rotation, [1, 1], prox=lambda z, step: shrink(z, 1)),
            "keeps moving",
        ),
        (
            lambda: varineq.solve(rotation, [1, 1], prox=lambda z, step: z * np.nan),
            "prox must be finite",
        ),
        (
            lambda: varineq.compare(
                rotation, [1, 1], {"name": korpelevich, "step": [1, "1/k"]}
            ),
            "a number for step",
        ),
        (
            lambda: varineq.compare(
                rotation, [1, 1], lambda F, P, x: iter([x * np.nan])
            ),
            "NaN",
        ),
        (lambda: varineq.gap(rotation, [1, 1]), "bounded set"),
    ],
)
def test_mistakes(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()

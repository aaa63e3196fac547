"""The examples of the docstrings, the manual and the README."""

import doctest
import re

import pytest
import varineq
from conftest import ROOT


def run(examples, name):
    test = doctest.DocTestParser().get_doctest(examples, {}, name, name, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert failed == 0
    return tried


def examples_of(page):
    blocks = re.findall(r"```py\w+\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert all(block.startswith(">>> ") for block in blocks)
    return "\n".join(blocks)


def test_docstrings():
    tried = run(varineq.__doc__, "varineq")
    for name in varineq.__all__:
        tried += run(getattr(varineq, name).__doc__ or "", name)
    assert tried > 20


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(
            f"docs/{name}.md"
            for name in (
                "modelling",
                "scenarios",
                "games",
                "contact",
                "python",
                "pyomo",
                "traffic",
            )
        ),
    ],
)
@pytest.mark.usefixtures("on_path")
def test_pages(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert run(examples_of(page), page) > 0


@pytest.mark.parametrize("page", ["docs/methods.md", "docs/experiments.md"])
def test_pages_that_end_in_a_plot(page, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert run(examples_of(page), page) > 0
    (figure,) = tmp_path.glob("*.svg")
    assert "extragradient" in figure.read_text(encoding="utf-8")

"""Figures of histories."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from . import _native
from ._arrays import Vector
from ._result import Result

_COLUMNS = (
    "iteration",
    "own_evaluations",
    "own_seconds",
    "merit_last",
    "merit_average",
)


@dataclass(frozen=True)
class Figure:
    """What `plot` returns. A notebook shows it."""

    svg: str = field(repr=False)
    """The figure as an SVG document."""

    def _repr_svg_(self) -> str:
        return self.svg


def plot(
    runs: Result | Iterable[Result],
    path: str | os.PathLike[str] | None = None,
    *,
    axis: str | None = None,
    scale: str | None = None,
) -> Figure:
    """Draw the histories of results as the command's `--plot` does, and save to `path`.

    The horizontal `axis` is "iterations", "evaluations" or "seconds", and its `scale`
    "linear" or "log". The runs of one method over several seeds are drawn as their
    median, in a band that holds the middle 80% of them.

    >>> import varineq
    >>> runs = varineq.compare(lambda x: x - 1, [0], ["golden-ratio"], history=True)
    >>> "golden-ratio" in varineq.plot(runs).svg
    True
    """
    listed = [runs] if isinstance(runs, Result) else list(runs)
    if not listed or not all(isinstance(run, Result) for run in listed):
        raise TypeError("runs must be a result, or a list of at least one")
    if axis not in (None, "iterations", "evaluations", "seconds"):
        raise ValueError(f"axis is {axis!r}, not iterations, evaluations or seconds")
    if scale not in (None, "linear", "log"):
        raise ValueError(f"scale is {scale!r}, not linear or log")
    if path is not None and Path(path).suffix.lower() != ".svg":
        raise ValueError("the figure is SVG, so the file's name should end in .svg")
    histories = [
        (run.label or run.method, run.seed is not None, run.status, _rows(run))
        for run in listed
    ]
    measure, *others = dict.fromkeys(run._recorded for run in listed)
    if others:
        raise ValueError(f"the runs recorded both {measure!r} and {others[0]!r}")
    logarithmic = None if scale is None else scale == "log"
    figure = Figure(_native.figure(measure, histories, axis, logarithmic))
    if path is not None:
        Path(path).write_text(figure.svg, encoding="utf-8")
    return figure


def _rows(run: Result) -> Vector:
    name = run.label or run.method
    if run.history is None:
        raise ValueError(f"{name} has no history; solve with history=True")
    rows = np.column_stack([run.history[key] for key in _COLUMNS]).astype(float)
    if run.seed is not None and np.isnan(rows[:, 3:]).all():
        raise ValueError(
            f"{name} has no measure; give the exact F, or a solution in history"
        )
    return rows.ravel()

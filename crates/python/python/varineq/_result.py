"""What a solve returns."""

from functools import cached_property
from typing import Any

import numpy as np

from ._arrays import Vector
from ._native import Outcome


class Result:
    """The fields of the command line's JSON object, as attributes.

    One that a problem does not have is None. Vectors are arrays, or Series if the
    problem came with labels. Check `success` before using the point.

    >>> import varineq
    >>> result = varineq.solve_lcp([[2, 1], [1, 2]], [-4, 1])
    >>> result.status, result.x
    ('solved', array([2., 0.]))
    """

    format: int = 1
    status: str
    """`solved`, or why the solve ended otherwise."""
    message: str
    method: str
    label: str | None = None
    """In a comparison, what tells this run from the others."""
    seed: int | None = None
    """In a comparison on samples, the seed of this run."""
    measure: float | None
    tolerance: float
    residual: float | None
    iterations: int
    evaluations: int
    own_evaluations: int
    jacobians: int
    seconds: float
    x: Any = None
    names: list[str] | None = None
    multipliers: Any = None
    constraint_names: list[str] | None = None
    definitions: Any = None
    """For a file with players, the values of its definitions."""
    definition_names: list[str] | None = None
    objectives: Any = None
    player_names: list[str] | None = None
    certificate: Any = None
    value: Any = None
    """The value of a game to the row player."""
    row_strategy: Any = None
    column_strategy: Any = None
    row_names: list[str] | None = None
    column_names: list[str] | None = None
    move_names: list[Any] | None = None
    set_names: list[list[str]] | None = None
    velocities: Any = None
    link_flows: Any = None
    link_costs: Any = None
    class_flows: Any = None
    """A row of link flows for each class of user."""
    link_tolls: Any = None
    dropped: list[list[dict[str, float]]] | None = None
    """For each class, the `origin`, `destination` and `count` of each pair left out."""
    zones: list[int] | None = None
    skim_costs: Any = None
    """By class, origin and destination, with the last two in the order of `zones`."""
    skim_times: Any = None
    objective: float | None = None
    average_excess_cost: float | None = None
    total_travel_time: float | None = None
    history: dict[str, Vector] | None = None
    """If it was asked for, an array for each column."""

    # The report, or what can make it.
    _report: Outcome | str
    # The name of the measure in the history.
    _recorded = "stopping"
    _constraint_rows: list[str] | None = None

    @cached_property
    def strategies(self) -> Any:
        """In a game, each player's probabilities. In a tree, a list of those for each information set."""
        return (
            None
            if self.row_strategy is None
            else [self.row_strategy, self.column_strategy]
        )

    @cached_property
    def payoffs(self) -> Any:
        """In a game, each player's expected payoff."""
        return None if self.value is None else np.array([self.value, 0 - self.value])

    @property
    def success(self) -> bool:
        """Whether the status is `solved`, or `noise-level` for a stated noise."""
        return self.status in ("solved", "noise-level")

    def __repr__(self) -> str:
        if not isinstance(self._report, str):
            names = [
                self.names,
                self._constraint_rows,
                self.row_names,
                self.column_names,
            ]
            title = "" if self.label is None else f"{self.label}\n"
            if self.seed is not None:
                title = f"{self.label}, seed {self.seed}\n"
            self._report = title + self._report.describe(names)
        return self._report

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_report": repr(self)}


def point_of(result: Result) -> Vector:
    """Its point, in the form of a start."""
    parts = [result.x, result.multipliers]
    for own in result.strategies or []:
        parts += own if isinstance(own, list) else [own]
    return np.concatenate([np.empty(0), *(part for part in parts if part is not None)])


def result_of(outcome: Outcome) -> Result:
    result = Result()
    result.__dict__ = outcome.fields()
    result._report = outcome
    return result

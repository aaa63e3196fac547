"""Values and derivatives by name."""

from collections.abc import Iterator, KeysView
from typing import Any

from .. import _native
from .._arrays import Vector
from .._result import Result
from .._stacks import Results
from .axes import Axes, with_labels
from .family import Family, find
from .ledger import flat


class ByName:
    _families: dict[str, Family]
    _values: Vector
    _scenarios: Axes = ()

    def __getitem__(self, name: str) -> Any:
        """The values of a variable, a parameter or a definition, the multipliers of a constraint, or the players' objectives.

        They are a number, an array, or with labels on one or two axes a Series or a DataFrame.
        """
        if not isinstance(name, str) or name not in self._families:
            raise KeyError(
                f"{name!r} is no name of the model, which has {', '.join(self._families)}"
            )
        return self._families[name].part(self._values, self._scenarios)

    def keys(self) -> KeysView[str]:
        return self._families.keys()

    def __iter__(self) -> Iterator[str]:
        return iter(self._families)


class ModelResult(ByName, Result):
    """What `Model.solve` returns: a `Result` whose values are found by name, as `result["price"]`."""

    # Neither is pickled.
    _compiled: _native.Compiled | None = None
    _solved: _native.Solved | None = None

    def derivative(self, of: str, by: str, weights: Any = None) -> Any:
        """How the values `of` a name move with the parameter `by`, in an array with the axes of both.

        With `weights` for those values it is the gradient of their weighted sum, which takes one solve
        however large the parameter is. An entry is NaN where the equilibrium is not unique. That brings a
        RuntimeWarning, and so does a degenerate point, at which a derivative holds to one side only.
        """
        values, parameter = (
            find(self._families, of),
            find(self._families, by, "parameter"),
        )
        if self._solved is None:
            raise ValueError(
                "a result that was pickled has no derivatives; solve again with it as the start"
            )
        if weights is not None:
            found = self._solved.derivative(
                of, by, flat(values.fitted(weights, "the weights of"))
            )
            return with_labels(found.reshape(parameter.shape), parameter.axes)
        found = self._solved.derivative(of, by, None)
        return with_labels(
            found.reshape(values.shape + parameter.shape), values.axes + parameter.axes
        )

    def __repr__(self) -> str:
        return super().__repr__() if self._solved is None else self._solved.describe()

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_compiled": None, "_solved": None}


class ModelResults(ByName, Results):
    """What `Model.solve_many` returns: `Results` whose values are found by name, with a leading axis of scenarios."""

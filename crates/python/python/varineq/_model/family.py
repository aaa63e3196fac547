"""The named arrays of a model, and values for them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Vector, numbers
from .._labels import is_pandas
from .axes import Axes, Axis, aligned, axes_of, with_labels


@dataclass(frozen=True)
class Family:
    name: str
    kind: str
    shape: tuple[int, ...]
    axes: Axes
    offset: int
    """Where its values begin among those of all."""

    @property
    def end(self) -> int:
        return self.offset + math.prod(self.shape)

    def part(self, values: Vector, scenarios: Axes = ()) -> Any:
        """Its own of all the `values`, which have a leading axis if there are `scenarios`."""
        own = values[..., self.offset : self.end].reshape(
            values.shape[:-1] + self.shape
        )
        return with_labels(own.copy(), scenarios + self.axes)

    def fitted(self, value: Any, what: str, leading: int = 0) -> Vector:
        """`value` in its own order and shape, after so many `leading` axes. Without those, one number serves for all."""
        name = f"{what} `{self.name}`"
        array = numbers(value, name)
        if array.ndim == leading == 0:
            return np.full(self.shape, array)
        if array.ndim < leading or array.shape[leading:] != self.shape:
            wanted = (
                f"a leading axis of scenarios before {self.shape}"
                if leading
                else f"{self.shape}"
            )
            raise ValueError(f"{name} has the shape {array.shape}, but needs {wanted}")
        if not is_pandas(value):
            return array
        for mine, theirs in zip(self.axes, value.axes[leading:], strict=True):
            if mine is None and list(theirs) != list(range(len(theirs))):
                raise ValueError(
                    f"{name} has the labels {Axis(theirs)}, but was stated without any; use .to_numpy()"
                )
        return aligned(
            [
                (np.broadcast_to(0, self.shape), self.axes),
                (array, axes_of(value, array.ndim)),
            ]
        )[0][1]


def find(families: Mapping[str, Family], name: object, *kinds: str) -> Family:
    """The family of this `name`, which has to be of one of these `kinds` if any are given."""
    fitting = {
        key: own for key, own in families.items() if not kinds or own.kind in kinds
    }
    if not isinstance(name, str) or name not in fitting:
        known = ", ".join(f"`{own}`" for own in list(fitting)[:20]) or "none"
        raise ValueError(
            f"`{name}` is no {' or '.join(kinds) or 'name'} of the model, which has {known}"
        )
    return fitting[name]

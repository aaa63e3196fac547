"""The labels of axes. They are matched, or else refused."""

import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._labels import is_pandas


@dataclass(frozen=True, eq=False)
class Axis:
    """Labels, as a pandas Index or a list."""

    index: Any
    is_picked: bool = False
    """Whether a list has picked them from `.loc`, and so may have meant its own order."""

    @cached_property
    def labels(self) -> list[Hashable]:
        return list(self.index)

    @cached_property
    def places(self) -> dict[Hashable, int]:
        return {label: place for place, label in enumerate(self.labels)}

    @property
    def is_unique(self) -> bool:
        return len(self.places) == len(self.labels)

    def positions(self, labels: Iterable[Hashable]) -> NDArray[np.intp]:
        if not self.is_unique:
            raise ValueError(
                f"the labels {self} have repeats, so a label picks no entry"
            )
        try:
            return np.array([self.places[label] for label in labels], dtype=np.intp)
        except KeyError as error:
            raise KeyError(f"{error} is not among the labels {self}") from None

    def __str__(self) -> str:
        rest = ", …" if len(self.labels) > 5 else ""
        return f"[{', '.join(map(str, self.labels[:5]))}{rest}]"


Axes = tuple[Axis | None, ...]
# An array, with the labels of each axis.
Labelled = tuple[NDArray[Any], Axes]


def is_index(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Index)


def axes_of(value: Any, ndim: int) -> Axes:
    return tuple(map(Axis, value.axes)) if is_pandas(value) else (None,) * ndim


def matched(
    first: Axis | None, second: Axis | None
) -> tuple[Axis | None, NDArray[np.intp] | None]:
    """Their common labels, and the order in which to take the second's entries if that is another."""
    if first is None or second is None or first.index is second.index:
        return first or second, None
    if first.labels == second.labels:
        return (second if first.is_picked else first), None
    are_same = (
        first.is_unique
        and second.is_unique
        and first.places.keys() == second.places.keys()
    )
    if are_same and not (first.is_picked and second.is_picked):
        return first, second.positions(first.labels)
    if not are_same and (first.is_picked or second.is_picked):
        return next((own for own in (first, second) if not own.is_picked), None), None
    raise ValueError(
        f"the labels {first} and {second} do not match; give both the same labels, "
        "or go by position with .to_numpy() on data and .unlabelled() on an expression"
    )


def aligned(
    operands: Sequence[Labelled], skip: int | None = None
) -> tuple[list[NDArray[Any]], Axes]:
    """The arrays in the order of their common labels, counting axes from the last. Axis `skip` goes by position."""
    arrays = [array for array, _ in operands]
    common: list[Axis | None] = [None] * max(array.ndim for array in arrays)
    for k, (_, axes) in enumerate(operands):
        for axis, own in enumerate(axes, -len(axes)):
            if own is not None and axis != skip:
                common[axis], order = matched(common[axis], own)
                if order is not None:
                    arrays[k] = arrays[k].take(order, axis)
    return arrays, tuple(common)


def broadcast(*operands: Labelled) -> tuple[list[NDArray[Any]], Axes]:
    """Views of one shape."""
    arrays, axes = aligned(operands)
    shape = arrays[0].shape
    if any(array.shape != shape for array in arrays):
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays))
        except ValueError:
            shapes = " and ".join(str(array.shape) for array in arrays)
            raise ValueError(f"the shapes {shapes} do not broadcast") from None
        arrays = [np.broadcast_to(array, shape) for array in arrays]
        axes = tuple(
            own if own and len(own.index) == n else None
            for own, n in zip(axes, shape, strict=True)
        )
    return arrays, axes


def with_labels(values: NDArray[Any], axes: Axes) -> Any:
    """A number, a Series or a DataFrame where that suits and pandas is there, and else the array."""
    if values.ndim == 0:
        return values.item()
    if values.ndim > 2 or not any(axes):
        return values
    try:
        import pandas
    except ImportError:
        return values
    indexes = [own and own.index for own in axes]
    return (pandas.Series if values.ndim == 1 else pandas.DataFrame)(values, *indexes)


def described(shape: tuple[int, ...], axes: Axes) -> list[tuple[int, list[str] | None]]:
    """For the native half, which names entries in its messages."""

    def text(label: Hashable) -> str:
        return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)

    return [
        (n, None if own is None else list(map(text, own.labels)))
        for n, own in zip(shape, axes, strict=True)
    ]

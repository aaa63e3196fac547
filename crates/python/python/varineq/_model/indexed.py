"""What players and expressions share: an array of numbers, with labels."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from .._labels import is_pandas
from .axes import Axes, Axis, Labelled, is_index, matched
from .ledger import Ledger, Numbers

if TYPE_CHECKING:
    from typing import Self

T = TypeVar("T", bound="Indexed")


class Indexed:
    __slots__ = ("_axes", "_ledger", "_numbers")

    def __init__(
        self, ledger: Ledger, numbers: Numbers, axes: Axes | None = None
    ) -> None:
        self._ledger, self._numbers = ledger, np.asarray(numbers)
        self._axes: Axes = (None,) * self._numbers.ndim if axes is None else axes

    def _with(self, numbers: Numbers, axes: Axes | None = None) -> "Self":
        return type(self)(self._ledger, numbers, axes)

    def _in(self, ledger: Ledger) -> Labelled:
        if self._ledger is not ledger:
            raise ValueError("an expression or a player belongs to another model")
        return self._numbers, self._axes

    @property
    def shape(self) -> tuple[int, ...]:
        return self._numbers.shape

    @property
    def ndim(self) -> int:
        return self._numbers.ndim

    @property
    def size(self) -> int:
        return self._numbers.size

    @property
    def loc(self) -> "Locator[Self]":
        """Picks by label, where brackets pick by position. A Series of labels gives its own index to the result."""
        return Locator(self)

    def unlabelled(self) -> "Self":
        """The same entries without labels, which then go by position."""
        return self._with(self._numbers)

    def __len__(self) -> int:
        if not self.ndim:
            raise TypeError("a single entry has no length")
        return len(self._numbers)

    def __iter__(self) -> "Iterator[Self]":
        return iter(
            [self._with(self._numbers[k], self._axes[1:]) for k in range(len(self))]
        )

    def __getitem__(self, key: Any) -> "Self":
        keys = list(key) if isinstance(key, tuple) else [key]
        if any(isinstance(own, Indexed | str) for own in keys):
            raise TypeError("brackets take positions; use .loc for labels")
        return self._pick(keys, [None] * len(keys))

    def _pick(self, keys: list[Any], labels: list[Axis | None]) -> "Self":
        """An axis that is taken whole keeps its labels, and one that a key picks from has those for that key."""
        plain = [own.to_numpy() if is_pandas(own) else own for own in keys]
        plain = [
            np.asarray(own) if isinstance(own, list | range) and len(own) else own
            for own in plain
        ]
        is_mask = [isinstance(own, np.ndarray) and own.dtype == bool for own in plain]
        counts = [
            own.ndim if mask else int(own is not None and own is not ...)
            for own, mask in zip(plain, is_mask, strict=True)
        ]
        source, axes = 0, list[Axis | None]()
        for k, own in enumerate(plain):
            count = max(self.ndim - sum(counts), 0) if own is ... else counts[k]
            whole = self._axes[source : source + count]
            if is_mask[k] and is_pandas(keys[k]):
                for axis, (mine, theirs) in enumerate(
                    zip(whole, keys[k].axes, strict=False)
                ):
                    order = matched(mine, Axis(theirs))[1]
                    plain[k] = plain[k] if order is None else plain[k].take(order, axis)
            if own is ... or isinstance(own, slice) and own == slice(None):
                axes += whole
            elif own is None or isinstance(own, slice) or np.ndim(own):
                axes.append(labels[k])
            source += count
        numbers = np.asarray(self._numbers[tuple(plain)])
        # NumPy moves the axes of arrays and positions to the front, if a slice stands between them.
        fancy = [
            k
            for k, own in enumerate(plain)
            if own is not None and own is not ... and not isinstance(own, slice)
        ]
        arrays = [k for k in fancy if np.ndim(plain[k])]
        is_in_place = (
            not arrays or len(arrays) == 1 and fancy[-1] - fancy[0] < len(fancy)
        )
        axes += self._axes[source:]
        return self._with(
            numbers, tuple(axes) if is_in_place and len(axes) == numbers.ndim else None
        )


class Locator(Generic[T]):
    def __init__(self, array: T) -> None:
        self._array = array

    def __getitem__(self, key: Any) -> T:
        array, first = self._array, self._array._axes[:1]
        is_one = (
            not isinstance(key, tuple)
            or all(first)
            and any(own and _is_label(key, own) for own in first)
        )
        keys = [key] if is_one else list(key)
        if len(keys) > array.ndim:
            raise IndexError(f"{len(keys)} labels are given for {array.ndim} axes")
        picked = [
            _positions(own, axis) for own, axis in zip(keys, array._axes, strict=False)
        ]
        # As in pandas, each key picks along its own axis.
        for axis, (positions, labels) in reversed(list(enumerate(picked))):
            array = array._pick(
                [slice(None)] * axis + [positions], [None] * axis + [labels]
            )
        return array


def _is_label(key: Any, axis: Axis) -> bool:
    try:
        return key in axis.places
    except TypeError:
        return False


def _positions(key: Any, axis: Axis | None) -> tuple[Any, Axis | None]:
    """What brackets need for a `key` of labels, and the labels of the result."""
    if isinstance(key, slice):
        if key != slice(None):
            raise TypeError(
                ".loc takes labels and lists of them; slice by position, in brackets"
            )
        return key, None
    if axis is None:
        raise ValueError("the axis has no labels; use brackets for positions")
    if not (
        is_pandas(key) or is_index(key) or isinstance(key, list | range | np.ndarray)
    ):
        return int(axis.positions([key])[0]), None
    if len(key) and np.asarray(key).dtype == bool:
        return key, None
    positions = axis.positions(key)
    if is_pandas(key):
        return positions, Axis(key.index)
    return positions, Axis(key if is_index(key) else list(key), is_picked=True)

"""The labels of pandas, which is never imported here unless its objects are given."""

import datetime
import re
import sys
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np

_COMMON = frozenset([np.ndarray, int, float, list, type(None)])


def is_pandas(value: object) -> bool:
    if type(value) in _COMMON:
        return False
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, (pandas.Series, pandas.DataFrame))


def has_labelled_rows(value: object) -> bool:
    """Whether it is a list or a tuple with a Series among its items."""
    if not isinstance(value, (list, tuple)) or "pandas" not in sys.modules:
        return False
    series = sys.modules["pandas"].Series
    return any(issubclass(kind, series) for kind in set(map(type, value)))


class Labels:
    """Each index that the arguments have brought, in the order of the variables."""

    # Those met so far, and the labels of the variables outside this stretch of x.
    _known: tuple[Any, ...] = ()
    _outside: frozenset[Any] = frozenset()
    # Labels that only the rows of a list have brought do not turn a result into a Series.
    _are_shown = False

    def aligned(self, value: Any, name: str, axis: int | None = None) -> Any:
        """`value` with this axis, by default a vector's own, in the variables' order.

        An index that has nothing in common with those met so far goes by position.
        """
        if has_labelled_rows(value):
            return self._aligned_rows(value, name, axis)
        if not is_pandas(value):
            return value
        self._are_shown = True
        axis = (
            int(value.shape[0] == 1) * (value.ndim - 1)
            if axis is None
            else axis % value.ndim
        )
        own = value.axes[axis]
        others = [other for other in self._known if len(other) == len(own)]
        for other in others:
            turned = _with_levels_of(other, own, name)
            if turned.equals(other):
                return value
            if turned.is_unique and set(turned) == set(other):
                places = {label: place for place, label in enumerate(turned)}
                return value.take([places[label] for label in other], axis=axis)
        strays = [label for label in own if label in self._outside and not _counts(own)]
        for label in strays + [
            label for other in others for label in _moved(own, other)
        ]:
            raise ValueError(
                f"{name} has the label {label!r} in another place than the other "
                "arguments, and not the same labels; give all the same labels, "
                "or use .to_numpy() to go by position"
            )
        self._known += (own,)
        return value

    def _aligned_rows(self, rows: Any, name: str, axis: int | None) -> list[Any]:
        """As in `DataFrame(rows)`: their labels are the columns, and their names the index."""
        are_shown, own = self._are_shown, [getattr(row, "name", None) for row in rows]
        if axis != 0:
            rows = [self.aligned(row, f"a row of {name}") for row in rows]
        elif None not in own and len(set(own)) == len(own):
            places = sys.modules["pandas"].Series(range(len(rows)), own)
            rows = [rows[k] for k in self.aligned(places, f"the rows of {name}")]
        self._are_shown = are_shown
        return list(rows)

    def has(self, index: Any) -> bool:
        """Whether some index met so far has these labels, in any order."""
        return any(set(index) == set(other) for other in self._known)

    def stretch(self, first: int, end: int) -> "Labels":
        """Those of some of the variables."""
        part = Labels()
        part._known = tuple(index[first:end] for index in self._known)
        everywhere = {label for index in self._known for label in index}
        inside = {label for index in part._known for label in index}
        part._outside = self._outside | (everywhere - inside)
        return part

    def index(self, size: int) -> Any:
        """The first that does more than count, or else the first, or None."""
        if not self._known or not self._are_shown:
            return None
        fitting = [index for index in self._known if len(index) == size]
        return min(fitting, key=_counts, default=None)


def _counts(index: Any) -> bool:
    return bool(index.equals(sys.modules["pandas"].RangeIndex(len(index))))


def _with_levels_of(other: Any, own: Any, name: str) -> Any:
    """`own` with its levels in the order of those of `other`, which pandas matches by name."""
    mine, theirs = (
        [level and _caseless(level) for level in index.names] for index in (own, other)
    )
    shared = [level for level in mine if level is not None and level in theirs]
    if len(mine) == 1 or all(mine.index(k) == theirs.index(k) for k in shared):
        return own
    if len(set(shared)) == len(mine) == len(theirs):
        return own.reorder_levels([mine.index(level) for level in theirs])
    raise ValueError(
        f"{name} has the levels {list(own.names)}, but another argument has "
        f"{list(other.names)}; "
        "give all the same levels, or use .to_numpy() to go by position"
    )


def _moved(own: Any, other: Any) -> list[Any]:
    """The labels that `other` has elsewhere, in any spelling."""
    moved = []
    # The freer spelling can make two labels one, which hides that they have changed places.
    for key in _caseless, _meaning, _year:
        mine, theirs = (list(map(key, _varying(index))) for index in (own, other))
        if key is _year and len(set(mine)) + len(set(theirs)) < 2 * len(own):
            continue
        known = set(theirs)
        moved += [
            own[k] for k, it in enumerate(mine) if it in known and it != theirs[k]
        ]
    return moved


def _caseless(label: Any) -> str:
    return "".join(unicodedata.normalize("NFKC", str(label)).lower().split())


def _year(label: Any) -> str:
    return _meaning(getattr(label, "year", label))


def _varying(index: Any) -> Any:
    """Without the levels that are the same throughout."""
    levels = range(index.nlevels)
    constant = [k for k in levels if index.get_level_values(k).nunique() == 1]
    return index.droplevel(constant) if 0 < len(constant) < len(levels) else index


def _meaning(label: Any) -> str:
    """What is left of a label without its type, its case, its punctuation and the order of its levels."""
    pandas = sys.modules["pandas"]
    if isinstance(label, bytes):
        label = label.decode(errors="replace")
    if isinstance(label, tuple):
        return " ".join(sorted(map(_meaning, label)))
    if isinstance(label, pandas.Period):
        label = label.start_time
    try:
        number = float(str(label))
        # Single precision keeps about six digits.
        return repr(number) if number.is_integer() else f"{number:.6g}"
    except ValueError:
        text = unicodedata.normalize("NFKC", str(label)).lower()
    if isinstance(label, datetime.date) or re.match(r"\s*\d+[-/.q]\d", text):
        try:
            return str(pandas.Timestamp(label).tz_localize(None))
        except (ValueError, TypeError, OverflowError):
            pass
    return "".join(filter(str.isalnum, text)) or text


def series(values: Any, index: Any) -> Any:
    if index is None or values is None or len(values) != len(index):
        return values
    return sys.modules["pandas"].Series(values, index)


def names(index: Any) -> list[str] | None:
    return None if index is None else [str(label) for label in index]


def items(values: Any, what: str) -> list[tuple[str, Any]]:
    """The names and values of a dict or a Series."""
    if values is not None and not isinstance(values, Mapping) and not is_pandas(values):
        raise TypeError(f"{what} must be a dict by name, not {type(values).__name__}")
    return [] if values is None else list(values.items())

"""From whatever holds numbers to plain arrays of float64."""

import sys
from collections.abc import Callable
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ._labels import Labels, has_labelled_rows, is_pandas

Vector = NDArray[np.float64]
Indices = NDArray[np.uintp]
# A dense matrix; or a shape, and the row, the column and the value of each entry.
Entries = Vector | tuple[tuple[int, int], Indices, Indices, Vector]
# The number of columns, the start of each row, and the column and the value of each entry.
Compressed = tuple[int, NDArray[np.int32], NDArray[np.int32], Vector]
# A function of x, and one that makes a vector of what it returns.
Map = tuple[Callable[[Vector], Any], Callable[[Any], Vector]]

_FLOAT = np.dtype(np.float64)


def is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def is_plain(value: Any) -> TypeGuard[Vector]:
    """Whether it can be handed over as it is."""
    # An array that has been pickled has a dtype of its own.
    return (
        type(value) is np.ndarray
        and (value.dtype is _FLOAT or value.dtype == _FLOAT)
        and value.flags.carray
    )


def numbers(value: Any, name: str) -> Vector:
    """A plain array of any shape."""
    if is_plain(value):
        return value
    if is_sparse(value):
        value = value.toarray()
    elif is_pandas(value):
        value = value.to_numpy()
    elif _is_masked(value):
        raise ValueError(f"{name} has masked entries")
    elif has_labelled_rows(value):
        value = Labels().aligned(value, name)
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is ragged: its rows differ in length") from error
    odd: Any = array.dtype.type
    if array.dtype.kind == "O":
        odd = next((type(own) for own in array.flat if not _is_real(own)), None)
    if array.dtype.kind not in "biuf" and odd is not None:
        raise TypeError(f"{name} must hold real numbers, not {odd.__name__}")
    try:
        return np.array(array, dtype=_FLOAT, order="C")
    except OverflowError as error:
        raise ValueError(f"{name} holds a number that is too large") from error


def _is_masked(value: Any) -> bool:
    """NumPy drops the masks of the arrays in a list."""
    if not isinstance(value, (list, tuple)):
        return isinstance(value, np.ndarray) and bool(np.ma.is_masked(value))
    return not set(map(type, value)) <= {int, float} and any(map(_is_masked, value))


def _is_real(value: object) -> bool:
    others = (str, bytes, complex, np.complexfloating, np.ndarray)
    return hasattr(value, "__float__") and not isinstance(value, others)


def number(value: Any, name: str) -> float:
    array = numbers(value, name)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, not of shape {array.shape}")
    return float(array.item())


def vector(
    value: Any, name: str, size: int | None, labels: Labels | None = None
) -> Vector:
    """One row or one column of `size` numbers, in the order of the `labels`."""
    if is_plain(value) and value.shape == (size,):
        return value
    if labels is not None:
        value = labels.aligned(value, name)
    array = numbers(value, name)
    if array.ndim == 0 and size not in (None, 1):
        raise ValueError(f"{name} must be a vector of {size} entries, not one number")
    if array.ndim != 1 and array.ndim < 3 and array.size in (1, *array.shape):
        array = array.reshape(-1)
    if array.ndim != 1 or size not in (None, array.size):
        wanted = "a vector" if size is None else f"a vector of {size} entries"
        raise ValueError(f"{name} must be {wanted}, not of shape {array.shape}")
    return array


def spread(value: Any, name: str, size: int, labels: Labels | None = None) -> Vector:
    """A vector, or one number for all its entries."""
    if is_plain(value) and value.shape == (size,):
        return value
    if type(value) is not float:
        array = numbers(value, name)
        if array.size != 1 or is_pandas(value):
            return vector(value, name, size, labels)
        value = array.item()
    filled = np.empty(size)
    filled.fill(value)
    return filled


def matrix(value: Any, name: str, shape: tuple[int, int] | None = None) -> Entries:
    """A dense or sparse matrix. Repeated entries of a sparse one add up."""
    if is_plain(value) and value.ndim == 2 and shape in (None, value.shape):
        return value
    entries: Entries
    if is_sparse(value) and value.ndim == 2:
        # Repeated truth values do not add up.
        listed, found = value.tocsr() if value.dtype == bool else value, value.shape
        rows, columns, values = _coordinates(listed)
        entries = found, rows, columns, numbers(values, name)
    else:
        entries = numbers(value, name)
        if shape == (1, 1) and entries.size == 1:
            entries = entries.reshape(shape)
        found = entries.shape
    if len(found) != 2 or shape not in (None, found):
        wanted = "a matrix" if shape is None else f"a matrix of shape {shape}"
        raise ValueError(f"{name} must be {wanted}, not of shape {found}")
    return entries


def compressed(value: Any, name: str) -> Compressed:
    """A dense or sparse matrix, by rows."""
    if not is_sparse(value):
        value = numbers(value, name)
    if value.ndim != 2:
        raise ValueError(f"{name} must be a matrix, not of shape {value.shape}")
    if is_sparse(value):
        rows = value.tocsr()
        starts, columns, values = rows.indptr, rows.indices, rows.data
    else:
        starts = np.r_[0, np.count_nonzero(value, axis=1).cumsum()]
        columns, values = value.nonzero()[1], value[value != 0]
    if max(count := int(starts[-1]), *value.shape) >= 2**31:
        raise ValueError(f"{name} has more than the limit of 2³¹ entries")
    indices = (np.ascontiguousarray(own, np.int32) for own in (starts, columns[:count]))
    return value.shape[1], next(indices), next(indices), numbers(values[:count], name)


def _coordinates(sparse: Any) -> tuple[Indices, Indices, Any]:
    # SciPy's own conversion takes as long as a small solve.
    if sparse.format not in ("csr", "csc"):
        listed = sparse.tocoo()
        return listed.row.astype(np.uintp), listed.col.astype(np.uintp), listed.data
    starts = sparse.indptr
    outer = np.arange(len(starts) - 1, dtype=np.uintp).repeat(starts[1:] - starts[:-1])
    inner, values = (
        sparse.indices[: len(outer)].astype(np.uintp),
        sparse.data[: len(outer)],
    )
    return (outer, inner, values) if sparse.format == "csr" else (inner, outer, values)


def shape_of(entries: Entries) -> tuple[int, ...]:
    return entries[0] if isinstance(entries, tuple) else entries.shape


def square(value: Any, name: str, size: int, labels: Labels) -> Entries:
    """A matrix with a row and a column for each variable."""
    value = labels.aligned(labels.aligned(value, name, axis=0), name, axis=-1)
    return matrix(value, name, (size, size))


def as_map(
    fun: Any, args: tuple[Any, ...], name: str, size: int, labels: Labels
) -> Map:
    if not callable(fun):
        raise TypeError(f"{name} must be a function, not {type(fun).__name__}")
    return (
        (lambda x: fun(x, *args)) if args else fun,
        lambda value: vector(value, f"the value of {name}", size, labels),
    )

"""Array type names, the one safe division, and cutting and joining records of arrays."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Record = TypeVar("Record")


def ratio(top: ArrayLike, bottom: ArrayLike, empty: float = 0.0) -> Floats:
    """Return ``top / bottom``, and `empty` wherever `bottom` is not positive."""
    top, bottom = np.asarray(top, float), np.asarray(bottom, float)
    shape, is_positive = np.broadcast(top, bottom).shape, bottom > 0
    if is_positive.all():  # the usual case, in one pass over a large table
        return np.divide(top, bottom, out=np.empty(shape))
    return np.divide(top, bottom, out=np.full(shape, empty), where=is_positive)


def apportioned(total: float, weights: ArrayLike) -> Ints:
    """Split a total into whole numbers by these weights. Any run of them is less than one from its exact part."""
    edges = np.cumsum([0, *np.asarray(weights)])
    return np.diff(np.round(ratio(edges, edges[-1]) * total)).astype(int)


def equal_groups(values: Floats, count: int) -> Ints:
    """Split homes into groups of equal size, from 0 for those with the lowest values."""
    return count * np.argsort(np.argsort(values, kind="stable")) // len(values)


def rows_of(record: Record, rows: Any) -> Record:
    """Return some rows of every array in a dataclass, a named tuple or a dict. Plain numbers stay as they are."""
    whole: Any = record
    part: Any
    if isinstance(whole, tuple):
        part = type(whole)(*(rows_of(field, rows) for field in whole))
    elif isinstance(whole, dict):
        part = {name: rows_of(field, rows) for name, field in whole.items()}
    elif is_dataclass(whole) and not isinstance(whole, type):
        part = replace(whole, **{field.name: rows_of(getattr(whole, field.name), rows) for field in fields(whole)})
    else:
        part = whole[rows] if getattr(whole, "ndim", 0) else whole
    return part


def joined(parts: Sequence[Any]) -> Any:
    """Join numbers or arrays end to end, or else each field of named tuples of them."""
    if isinstance(parts[0], tuple):
        return type(parts[0])(*map(joined, zip(*parts, strict=True)))
    return np.concatenate(parts) if np.ndim(parts[0]) else np.array(parts)

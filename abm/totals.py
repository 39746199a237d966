"""Sums over the nation that do not depend on how the sample is cut into blocks.

Floating-point sums depend on their order. So a block sums only within each of its neighbourhoods, and `total` adds
those sums exactly.
"""

from collections.abc import Iterable
from itertools import chain
from math import fsum
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats, Ints

Totals = TypeVar("Totals")


def total(parts: Iterable[Totals]) -> Totals:
    """Add up what the blocks report, field by field and key by key.

    An array has a row for each neighbourhood, and is summed over its rows. Lists are joined.
    """
    return _added(list(parts))


def _added(parts: list[Any]) -> Any:
    first = parts[0]
    if isinstance(first, tuple):
        return type(first)(*(_added(list(field)) for field in zip(*parts, strict=True)))
    if isinstance(first, dict):
        keys = dict.fromkeys(chain(*parts))
        return {key: _added([part[key] for part in parts if key in part]) for key in keys}
    if isinstance(first, list):
        return list(chain(*parts))
    if np.ndim(first) == 0:
        return fsum(parts)
    rows = np.concatenate(parts)
    if rows.ndim == 1:
        return fsum(rows.tolist())
    if len(rows) <= 2:  # one addition is rounded once, as `fsum` is, and a row may hold a whole year's hours
        return rows.sum(axis=0, dtype=float, initial=0.0)
    return np.array([fsum(column) for column in rows.T.tolist()])


def by_neighbourhood(neighbourhood: Ints, values: ArrayLike) -> Floats:
    """Sum values over the homes of each neighbourhood."""
    return np.bincount(neighbourhood, _for_each_home(values, neighbourhood)).astype(float, copy=False)


def by_neighbourhood_and_group(neighbourhood: Ints, group: Ints | int, groups: int, values: ArrayLike) -> Floats:
    """Sum values over the homes of each group, such as a supplier's customers, as [neighbourhood, group]."""
    cells = (neighbourhood[-1] + 1) * groups
    sums = np.bincount(neighbourhood * groups + group, _for_each_home(values, neighbourhood), cells)
    return sums.astype(float, copy=False).reshape(-1, groups)


def _for_each_home(values: ArrayLike, neighbourhood: Ints) -> Floats:
    """In a small run, `np.broadcast_to` takes longer than the sum itself."""
    array = np.asarray(values)
    return array if array.shape == neighbourhood.shape else np.full(neighbourhood.shape, array)

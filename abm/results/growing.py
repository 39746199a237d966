"""A table that gains rows each year in room that was set aside for them. At scale it is most of a run's memory."""

import ctypes
import sys
from collections.abc import Iterable
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

# glibc keeps what a year's work has freed. Handing it back lowers the peak of 100,000 homes by some 0.1 GB.
_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
_FEWEST_HOMES_TO_TRIM = 5000  # a smaller run frees little, and would have to ask for it again each year


class GrowingTable:
    """All rows have the same columns and categories. Zeros that were never written take no memory."""

    def __init__(self) -> None:
        self._rows = 0
        self._room = 0
        self._columns: dict[str, Any] = {}
        self._types: dict[str, Any] = {}

    def make_room(self, rows: int) -> None:
        """Set room aside for so many rows in all."""
        if rows > self._room:
            self._room = rows
            self._move()

    def copy(self) -> "GrowingTable":
        """Return an independent table."""
        twin = copy(self)
        twin._types = dict(self._types)
        twin._move()
        return twin

    def add(self, frames: Iterable[pd.DataFrame]) -> None:
        """Append rows."""
        rows_before = self._rows
        for frame in frames:
            for name, column in frame.items():
                values = column.array.codes if isinstance(column.dtype, pd.CategoricalDtype) else column.to_numpy()
                if name not in self._columns:
                    self._columns[name] = np.zeros(self._room, values.dtype)
                    self._types[name] = column.dtype
                if values.any():
                    np.copyto(self._columns[name][self._rows : self._rows + len(frame)], values, "safe")
            self._rows += len(frame)
        if _TRIM and self._rows - rows_before >= _FEWEST_HOMES_TO_TRIM:
            _TRIM(0)

    def table(self) -> pd.DataFrame:
        """Return the years so far. Only a finished table shares its memory with this one."""
        columns = {}
        for name, kind in self._types.items():
            values = self._columns[name]
            values = values if self._rows == len(values) else values[: self._rows].copy()
            columns[name] = pd.Categorical.from_codes(values, dtype=kind) if kind == "category" else values
        return pd.DataFrame(columns, copy=False)

    def _move(self) -> None:
        """Put the rows into new arrays."""
        old_columns = self._columns
        self._columns = {name: np.zeros(self._room, old.dtype) for name, old in old_columns.items()}
        for name, old in old_columns.items():
            if old[: self._rows].any():
                self._columns[name][: self._rows] = old[: self._rows]

"""A table that gains one block of rows a year, and is never copied. At scale it is most of a run's memory."""

import ctypes
import sys
from typing import Any

import numpy as np
import pandas as pd

# glibc keeps what a year's work has freed. Handing it back lowers the peak of 100,000 homes by some 0.1 GB.
_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


class YearBlocks:
    """Room for `years` blocks of one size, with the same columns and categories."""

    def __init__(self, years: int) -> None:
        self._years, self._rows = years, 0
        self._columns: dict[str, Any] = {}
        self._types: dict[str, Any] = {}

    def add(self, block: pd.DataFrame) -> None:
        """Append a year."""
        for name, column in block.items():
            values = column.array.codes if isinstance(column.dtype, pd.CategoricalDtype) else column.to_numpy()
            if name not in self._columns:
                self._columns[name], self._types[name] = np.zeros(self._years * len(block), values.dtype), column.dtype
            if values.any():  # zeros that were never written take no memory
                np.copyto(self._columns[name][self._rows : self._rows + len(block)], values, "safe")
        self._rows += len(block)
        if _TRIM:
            _TRIM(0)

    def table(self) -> pd.DataFrame:
        """Return the years so far. Only a finished table shares its memory with this one."""
        columns = {}
        for name, kind in self._types.items():
            values = self._columns[name]
            values = values if self._rows == len(values) else values[: self._rows].copy()
            columns[name] = pd.Categorical.from_codes(values, dtype=kind) if kind == "category" else values
        return pd.DataFrame(columns, copy=False)

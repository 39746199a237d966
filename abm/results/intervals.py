"""Intervals: of means over seeds, and of a total over the neighbourhoods of one sample."""

from collections.abc import Sequence
from math import nan
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import t

from abm.arrays import Floats

CONFIDENCE = 0.95
_RESAMPLES = 1000


def half_width(values: Sequence[float] | pd.Series) -> float:
    """Return half of Student's interval for the mean of some values. A single value has none, and gives NaN."""
    if len(values) < 2:
        return nan
    return float(np.std(np.asarray(values), ddof=1) / np.sqrt(len(values)) * _quantile(len(values)))


def mean_with_interval(table: pd.DataFrame, by: list[str], column: str) -> pd.DataFrame:
    """Return the mean of a column in each group, and Student's interval for it as `low` and `high`."""
    groups = table.groupby(by, sort=False, observed=True)[column]
    mean, half = groups.mean(), groups.sem() * _quantile(groups.count())
    return pd.DataFrame({column: mean, "low": mean - half, "high": mean + half})


def total_interval(values: Floats, sizes: Floats) -> tuple[float, float]:
    """Return the bootstrap interval of a total, at the same whole size. It allows for a few very large values."""
    rng = np.random.default_rng(0)
    drawn = (rng.integers(len(values), size=len(values)) for _ in range(_RESAMPLES))
    totals = [sizes.sum() * values[rows].sum() / sizes[rows].sum() for rows in drawn]
    low, high = np.quantile(totals, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return float(low), float(high)


def _quantile(count: int | pd.Series) -> Any:
    return t.ppf((1 + CONFIDENCE) / 2, count - 1)

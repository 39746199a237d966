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


def half_width(values: Sequence[float] | pd.Series, drawn: bool = False) -> float:
    """Return half of Student's interval for the mean of some values. A single value has none, and gives NaN.

    Where each value has its own `drawn` behaviour, it is the interval for one more value. Only one behaviour is the
    true one, so the doubt about it must not shrink as seeds are added.
    """
    if len(values) < 2:
        return nan
    return float(np.std(np.asarray(values), ddof=1) / np.sqrt(len(values)) * _standard_errors(len(values), drawn))


def mean_with_interval(table: pd.DataFrame, by: list[str], column: str, drawn: bool = False) -> pd.DataFrame:
    """Return the mean of a column in each group, and the interval of `half_width` as `low` and `high`."""
    groups = table.groupby(by, sort=False, observed=True)[column]
    mean, half = groups.mean(), groups.sem() * _standard_errors(groups.count(), drawn)
    return pd.DataFrame({column: mean, "low": mean - half, "high": mean + half})


def total_interval(values: Floats, sizes: Floats) -> tuple[float, float]:
    """Return the bootstrap interval of a total, at the same whole size. It allows for a few very large values."""
    rng = np.random.default_rng(0)
    drawn = (rng.integers(len(values), size=len(values)) for _ in range(_RESAMPLES))
    totals = [sizes.sum() * values[rows].sum() / sizes[rows].sum() for rows in drawn]
    low, high = np.quantile(totals, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return float(low), float(high)


def covered(drawn: bool) -> str:
    """Return what an interval over seeds covers, to end a sentence with."""
    if drawn:
        return "luck and the uncertainty of the fitted behaviour, but no other assumption"
    return "luck alone, not the fitted behaviour or other assumptions"


def _standard_errors(count: int | pd.Series, drawn: bool) -> Any:
    """Return how many standard errors of the mean make half an interval."""
    quantile = t.ppf((1 + CONFIDENCE) / 2, count - 1)
    return quantile * np.sqrt(count + 1) if drawn else quantile

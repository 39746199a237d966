"""From published nominal figures to tables of years in the model's euros."""

from collections.abc import Mapping, Sequence
from decimal import Context

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats
from abm.scenario.settings import PRICE_YEAR
from abm.scenario.writing import toml_value

_DIGITS = 4


def real_factors(years: range, inflation_percent: Sequence[float]) -> Floats:
    """Return what a euro of each year is in euros of the model. Inflation runs from the second year to the model's."""
    assert years[0] + len(inflation_percent) == PRICE_YEAR
    return np.cumprod(1 + np.array(inflation_percent[::-1]) / 100)[::-1]


def between(years: range, known: Mapping[int, float]) -> Floats:
    """Return a value for each year, on straight lines between the known ones."""
    return np.interp(years, list(known), list(known.values()))


def rounded(value: float, digits: int) -> float:
    """Round to significant digits. The last bits go first: they differ by processor, and would decide a tie."""
    return float(Context(digits).create_decimal(f"{value:.12g}"))


def year_table(years: range, values: ArrayLike) -> str:
    """Return a value for each year, as a scenario file holds them."""
    pairs = zip(years, np.asarray(values, float), strict=True)
    return toml_value({year: rounded(value, _DIGITS) for year, value in pairs})

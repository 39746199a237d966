"""What is left of PV output and battery capacity as the years pass."""

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats


def pv_output_left(age_years: ArrayLike, ageing_share: float) -> Floats:
    """Return the share of the first year's output. The loss is linear (Litjens 2018)."""
    return np.maximum(1 - ageing_share * np.asarray(age_years, float), 0.0)


def battery_capacity_left(age_years: ArrayLike, fade_share: ArrayLike) -> Floats:
    """Return the share of the first year's capacity. The loss compounds (Litjens 2018)."""
    return (1 - np.asarray(fade_share, float)) ** np.asarray(age_years, float)


def battery_fade_share(cycles_per_year: ArrayLike, calendar_life_years: float, cycle_life: float) -> Floats:
    """Return a year's loss of capacity, by time and by full cycles. Either life ends at 80 % (Litjens 2018)."""
    return np.minimum(0.2 * (1 / calendar_life_years + np.asarray(cycles_per_year, float) / cycle_life), 1.0)

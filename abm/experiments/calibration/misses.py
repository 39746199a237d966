"""How far modelled adoption lies from the observed, in units of what a good model may miss."""

import numpy as np
import pandas as pd

from abm.arrays import Floats

COUNTS = ("systems_thousand", "batteries_thousand", "balcony_thousand")
# Assumptions, as sigmas of the log. The additions of different years miss independently, which their sums do not.
_ADDED_SIGMA = 0.2
_STOCK_SIGMA = 0.05
_SIZE_SIGMA = 0.05
# Additions count from this share of the largest one up, so that a year with next to none cannot outweigh the rest.
_FLOOR_SHARE = 0.02


def misses(model: pd.DataFrame, observed: pd.DataFrame) -> Floats:
    """Return the misses in what each series added between its observations, in its last stock, and in the size of PV.

    The model's first row is the eve of its start, from which the first additions count. A blank is no observation.
    """
    found = []
    for column in observed.columns.intersection(COUNTS):
        if len(seen := observed[column].dropna()):
            found += _misses_of_count(model[column], seen, _FLOOR_SHARE * observed.systems_thousand.max())
    if len(sized := observed.reindex(columns=["systems_thousand", "pv_mwp"]).dropna()):
        last, modelled = sized.iloc[-1], model.loc[sized.index[-1]]
        at_that_size_mwp = modelled.systems_thousand * last.pv_mwp / last.systems_thousand
        found.append(_log_ratio(modelled.pv_mwp, at_that_size_mwp, _FLOOR_SHARE * last.pv_mwp) / _SIZE_SIGMA)
    return np.array(found)


def _misses_of_count(model: pd.Series, seen: pd.Series, few: float) -> list[Floats]:
    """A series of nothing but zeros has no scale of its own, and goes by `few`."""
    eve = model.iloc[0]
    added = np.diff(model[seen.index], prepend=eve)
    seen_added = np.diff(seen, prepend=eve).clip(0)
    floor = _FLOOR_SHARE * (seen_added.max() or seen.max() or few)
    last_stock = _log_ratio(model[seen.index[-1]], seen.iloc[-1], floor) / _STOCK_SIGMA
    # A lone stock has no course, and is taken to be as rough as a year's additions.
    return [*(_log_ratio(added, seen_added, floor) / _ADDED_SIGMA), *[last_stock] * (len(seen) > 1)]


def _log_ratio(model: Floats, seen: Floats, floor: float) -> Floats:
    return np.log((model + floor) / (seen + floor))

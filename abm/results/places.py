"""What a run shows of an area's named places: first for each simulated transformer, and then as means."""

import numpy as np
import pandas as pd

from abm.arrays import Floats
from abm.grid.cables import OVER_LIMIT, transformer_kva
from abm.inputs.homes import SIZE_RANGE
from abm.inputs.stock_file import PLACE_NAMES
from abm.inputs.tables import shipped_figures
from abm.results.tables import RunTables
from abm.scenario.settings import Scenario

MEASURES = [
    "peak_growth_kw_per_home",
    "overload_chance",
    "pv_share",
    "battery_share",
    "heat_pump_share",
    "car_share",
    "energy_poverty_share",
    "start_peak_kw_per_home",
]
# The middles of equal parts of the range of transformers' sizes, and of their designs.
_SIZE_STEPS = (np.arange(9) + 0.5) / 9
_DESIGN_STEPS = (np.arange(20) + 0.5) / 20


def transformer_measures(results: RunTables, year: int) -> pd.DataFrame:
    """Return a row for each transformer, with the names of its place and the `MEASURES` of a year.

    The peak is what the transformer is asked to carry, in either direction.
    """
    years = results.neighbourhoods[results.neighbourhoods.year <= year]
    peak_kw = (years.transformer_load_share * years.transformer_kva / years.homes).groupby(years.neighbourhood)
    overloaded = (years.transformer_load_share > OVER_LIMIT).groupby(years.neighbourhood).any()
    now = years[years.year == year].set_index("neighbourhood")
    homes = results.households[results.households.year == year]
    has = {"heat_pump_share": homes.heat_pump_kwh > 0, "car_share": homes.car_kwh > 0}
    shares = pd.DataFrame(has | {"energy_poverty_share": homes.energy_poor}).groupby(homes.neighbourhood).mean()
    peaks = zip(now.homes, peak_kw.first(), peak_kw.max(), strict=True)
    chance = [overload_chance(results.scenario, *own) for own in peaks]
    measures = now.join(shares).assign(
        start_peak_kw_per_home=peak_kw.first(),
        peak_growth_kw_per_home=peak_kw.last() - peak_kw.first(),
        overload_chance=np.where(now.rating_is_given, overloaded, chance),
        overloaded=overloaded,
    )
    return measures.filter([*PLACE_NAMES, "homes", *MEASURES, "rating_is_given", "overloaded"]).reset_index(drop=True)


def overload_chance(scenario: Scenario, homes: int, start_kw_per_home: float, peak_kw_per_home: float) -> float:
    """Return the part of all transformers that a run could draw for about so many homes, which this peak overloads.

    As in a run, one that is too small at the start has been replaced by then.
    """
    figures = shipped_figures(scenario.country, "grid")
    design_kw = np.interp(_DESIGN_STEPS, [0, 1], figures["design_kw_per_home"])
    sizes = homes * (1 + SIZE_RANGE * (2 * _SIZE_STEPS - 1))

    def ratings_kva(needed_kw: Floats) -> Floats:
        each = [transformer_kva(kw, figures["transformer_kva"]) for kw in needed_kw.ravel().tolist()]
        return np.reshape(each, needed_kw.shape)

    start_kw = start_kw_per_home * sizes[:, None]
    drawn_kva = ratings_kva(np.outer(sizes, design_kw))
    rating_kva = np.where(start_kw > drawn_kva, ratings_kva((1 + scenario.grid.spare_share) * start_kw), drawn_kva)
    return float((peak_kw_per_home * sizes[:, None] > rating_kva).mean())


def means_by(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Return the `MEASURES` of groups of rows, weighed by their `homes`."""
    groups = [rows[column] for column in by]
    homes = rows.homes.groupby(groups).sum()
    return rows[MEASURES].mul(rows.homes, axis=0).groupby(groups).sum().div(homes, axis=0).assign(homes=homes)

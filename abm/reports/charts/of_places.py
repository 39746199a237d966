"""The maps of an area's places, for the ranking's report and for the app."""

from collections.abc import Callable, Sequence
from math import nan
from typing import NamedTuple

import pandas as pd

from abm.inputs.boundaries import Boundaries
from abm.reports.charts.choropleth import Choropleth, choropleth


class Wording(NamedTuple):
    """How a measure is named and written."""

    label: str
    write: Callable[[float], str]


WORDINGS = {
    "peak_growth_kw_per_home": Wording("Growth of the peak per home", "{:z.2f} kW".format),
    "overload_chance": Wording("Chance of overload", "{:.0%}".format),
    "pv_share": Wording("Homes with PV", "{:.0%}".format),
    "energy_poverty_share": Wording("Energy poverty", "{:.1%}".format),
    "heat_pump_share": Wording("Gained a heat pump", "{:.0%}".format),
    "car_share": Wording("Gained a car to charge", "{:.0%}".format),
}
MAIN = list(WORDINGS)[:4]  # where there is no room for all


def place_maps(boundaries: Boundaries, means: pd.DataFrame, measures: Sequence[str], year: int) -> list[Choropleth]:
    """Return a map of each measure. The `means` go by the level of the boundaries."""
    maps = []
    for measure in measures:
        label, write = WORDINGS[measure]
        outlines = [(boundaries.names[key], own, means[measure].get(key, nan)) for key, own in boundaries.rings.items()]
        maps.append(choropleth(f"{label} by {year}", outlines, write, "not simulated"))
    return maps

"""Each neighbourhood's mean days and worst days, hour by hour and by kind of load."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Floats, Ints
from abm.clock import SEASONS, hours_of_local_day, mean_day
from abm.energy.profiles import Profiles
from abm.results.tables import DAYS
from abm.sample.sample import Sample
from abm.state.kit import Kit
from abm.year.loads import PART_NAMES
from abm.year.operate.operation import Operation


class _Day(NamedTuple):
    name: str
    day_of_year: Ints  # [neighbourhood]; zero for a mean day
    # From a table of [row, hour of the year], some rows and the neighbourhood that each is for, to [row, local hour].
    picked: Callable[[Floats, Ints, Ints], Floats]


def day_rows(year: int, sample: Sample, kit: Kit, operation: Operation) -> pd.DataFrame:
    """Return a row for each neighbourhood, day and local hour. The kinds add up to what the transformer carries."""
    homes_kwh = np.array([place.homes_kwh for place in operation.places])
    transformer_kwh = np.array([place.transformer_kwh for place in operation.places])
    other_kwh = np.array([place.other_kwh for place in operation.places])
    days = list(_days(transformer_kwh, operation.loads.library.timezone))
    kinds = [_by_kind(day, sample, kit, operation, homes_kwh, other_kwh, transformer_kwh) for day in days]

    places = len(operation.places)
    place, day, hour = np.indices((places, len(days), 24)).reshape(3, -1)
    columns = {
        "year": np.int16(year),
        "neighbourhood": (sample.first_neighbourhood + place).astype(np.int32),
        "day": pd.Categorical.from_codes(np.take([DAYS.index(each.name) for each in days], day), list(DAYS)),
        "day_of_year": np.array([each.day_of_year for each in days], np.int16)[day, place],
        "hour": hour.astype(np.int8),
        **{f"{name}_kw": np.stack([kw[name] for kw in kinds], axis=1, dtype=np.float32).ravel() for name in kinds[0]},
    }
    return pd.DataFrame(columns)


def _days(transformer_kwh: Floats, timezone: str) -> Iterator[_Day]:
    def mean(season: str) -> _Day:
        undated = np.zeros(len(transformer_kwh), int)
        return _Day(f"mean_{season}", undated, lambda table, rows, _: mean_day(table, season, timezone)[rows])

    def around(name: str, worst_hour: Ints) -> _Day:
        hours = hours_of_local_day(worst_hour, timezone)
        day_of_year = hours[:, 12] // 24 + 1
        return _Day(name, day_of_year, lambda table, rows, place: table[rows[:, None], hours[place]])

    yield from map(mean, SEASONS)
    yield around("worst_import", transformer_kwh.argmax(axis=1))
    yield around("worst_export", transformer_kwh.argmin(axis=1))


def _by_kind(
    day: _Day,
    sample: Sample,
    kit: Kit,
    operation: Operation,
    homes_kwh: Floats,
    other_kwh: Floats,
    transformer_kwh: Floats,
) -> dict[str, Floats]:
    """Return each kind's power, as [neighbourhood, hour]."""
    profiles = operation.loads.profiles
    sites = operation.loads.sites
    place = sample.homes.neighbourhood
    first_homes = [homes.start for homes in sample.homes.neighbourhoods]

    def summed_kw(shapes: Floats, scale: Floats) -> Floats:
        return np.add.reduceat(shapes * (scale * kit.connected)[:, None], first_homes)

    shapes = _load_shapes(day, profiles, sites.load_row, place)
    kw = {name: summed_kw(shapes[:, part], sites.load_kwh[:, part]) for part, name in enumerate(PART_NAMES)}
    sun = day.picked(profiles.pv_kwh_per_kwp, sites.pv_row, place)
    kw["pv"] = 0.0 - summed_kw(sun, np.asarray(operation.systems.pv_kwp))

    each = np.arange(len(first_homes))
    homes_kw = day.picked(homes_kwh, each, each)
    transformer_kw = day.picked(transformer_kwh, each, each)
    kw["battery"] = homes_kw - sum(kw.values())  # with what is curtailed or has to wait
    kw["other"] = day.picked(other_kwh, each, each)
    kw["shared"] = transformer_kw - homes_kw - kw["other"]
    kw["transformer"] = transformer_kw
    return kw


def _load_shapes(day: _Day, profiles: Profiles, row: Ints, place: Ints) -> Floats:
    """Return the day of each of the rows, which are [home, part], from whichever table holds it."""
    shapes = np.empty((*row.shape, 24))
    places = np.broadcast_to(place[:, None], row.shape)
    is_more = row >= len(profiles.load)
    shapes[~is_more] = day.picked(profiles.load, row[~is_more], places[~is_more])
    shapes[is_more] = day.picked(profiles.more_load, row[is_more] - len(profiles.load), places[is_more])
    return shapes

"""The hours of one home or one transformer. Homes' hours are not kept, so their neighbourhood is run again."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Floats
from abm.clock import utc_times
from abm.energy.dispatch import hourly_load_kwh, simulate_homes, without_curtailing
from abm.sample.sample import Sample
from abm.year.loads import PART_NAMES
from abm.year.operate.feeders import through_feeders
from abm.year.operate.operation import Operation


class LastYear(NamedTuple):
    """A block's last simulated year."""

    sample: Sample
    operation: Operation
    battery_efficiency: float


def home_hours(last: LastYear, household: int) -> pd.DataFrame:
    """Return a home's hours. The exchange of one off the grid is that with its backup, or what it loses."""
    row = household - last.sample.first_home
    place = int(last.sample.homes.neighbourhood[row])
    own = row - last.sample.homes.neighbourhoods[place].start
    return _frame({name: kwh[own] for name, kwh in _of_homes(last, place).items()})


def transformer_hours(last: LastYear, neighbourhood: int) -> pd.DataFrame:
    """Return the sums over a neighbourhood's connected homes, and what its transformer carried."""
    place = neighbourhood - last.sample.first_neighbourhood
    connected = last.operation.connected[last.sample.homes.neighbourhoods[place]]
    sums = {name: kwh[connected].sum(axis=0, dtype=float) for name, kwh in _of_homes(last, place).items()}
    year = last.operation.places[place]
    shared_kwh = year.transformer_kwh - sums["exchange_kwh"] - year.other_kwh
    return _frame(
        sums | {"other_kwh": year.other_kwh, "shared_kwh": shared_kwh, "transformer_kwh": year.transformer_kwh}
    )


def _of_homes(last: LastYear, place: int) -> dict[str, Floats]:
    """Return each kind of flow in a neighbourhood, as [home, hour]."""
    operation = last.operation
    homes = last.sample.homes.neighbourhoods[place]
    profiles = operation.loads.profiles
    sites = operation.loads.sites.take(homes)
    systems = operation.systems.take(homes)
    connected = operation.connected[homes, None]

    parts_kwh = {
        f"{name}_kwh": hourly_load_kwh(profiles, sites._replace(load_kwh=sites.load_kwh * is_part))
        for name, is_part in zip(PART_NAMES, np.eye(len(PART_NAMES)), strict=True)
    }
    demand_kwh = sum(parts_kwh.values())
    served_kwh = hourly_load_kwh(profiles, sites, systems.import_limit_kw)
    pv_kwh = np.asarray(systems.pv_kwp)[:, None] * profiles.pv_kwh_per_kwp[sites.pv_row]

    # The battery acts before the inverter curtails, so a run without curtailing shows it alone.
    _, own_kwh = simulate_homes(profiles, sites, systems, last.battery_efficiency, operation.control)
    assert operation.control  # only the eve has none
    free_sites, free_control = without_curtailing(sites, operation.control)
    _, free_kwh = simulate_homes(profiles, free_sites, systems, last.battery_efficiency, free_control)
    has_battery = np.asarray(systems.usable_kwh)[:, None] > 0
    battery_kwh = has_battery * (free_kwh - (served_kwh - pv_kwh))

    # The DSO only throttles import and curtails export.
    guarded_kwh = connected * own_kwh
    through_feeders(operation.networks[place], operation.guards.get(place), operation.loads, guarded_kwh)
    exchange_kwh = np.where(connected, guarded_kwh, own_kwh)
    throttled_kwh = np.maximum(exchange_kwh, 0) - np.maximum(own_kwh, 0)
    return {
        **parts_kwh,
        "demand_kwh": demand_kwh,
        "shifted_kwh": served_kwh - demand_kwh + throttled_kwh,
        "pv_kwh": pv_kwh,
        "curtailed_kwh": exchange_kwh - throttled_kwh - free_kwh,
        "battery_kwh": battery_kwh,
        "exchange_kwh": exchange_kwh,
    }


def _frame(columns: dict[str, Floats]) -> pd.DataFrame:
    return pd.DataFrame(columns, utc_times().rename("time"), dtype=float)

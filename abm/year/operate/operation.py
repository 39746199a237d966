"""What goes into a year's hours, and what comes out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from abm.arrays import Bools, Floats
from abm.economics.bills import Hourly, Shared, Usage
from abm.economics.local_market import Band
from abm.energy.control import Control
from abm.energy.dispatch import Flows, Systems
from abm.grid.cables import Network
from abm.grid.powerflow import Critical, FeederCheck
from abm.grid.stress import Stress
from abm.unchanging import Unchanging
from abm.year.conditions.customers import Customers
from abm.year.conditions.hours import Hours
from abm.year.conditions.rules import Pooling
from abm.year.loads import Loads


class Agenda(NamedTuple):
    """Who will weigh a local market next year, and which neighbourhoods will vote. They go by this year's hours."""

    onlookers: Bools  # [home]
    voting: Bools  # [neighbourhood]


class Guard(NamedTuple):
    """What the DSO watches in a neighbourhood that passes a limit. Limits are by feeder, and may be infinite."""

    homes: slice
    export_limit_kw: Floats
    import_limit_kw: Floats
    throttle_kw: float | None


class Place(NamedTuple):
    """A neighbourhood as the year finds it. Flags are over its homes."""

    network: Network
    mode: int
    shared: Systems
    members: Bools
    onlookers: Bools
    voters: Bools
    band: Band
    guard: Guard | None
    generator_kw: float  # the most that an island can draw


class Readings(NamedTuple):
    """What homes' meters counted beyond their yearly totals."""

    shared: Shared
    hourly: Hourly
    curtailed_kwh: Floats


class KitReadings(NamedTuple):
    """All that the meter of shared PV, or of a shared battery, counted."""

    drawn_kwh: Any = 0.0
    fed_kwh: Any = 0.0
    curtailed_kwh: Any = 0.0
    shared: Shared = Shared()
    hourly: Hourly = Hourly()


class LocalYear(NamedTuple):
    """What happened in a neighbourhood."""

    homes: Readings
    peak_import_kw: Floats
    if_joined: Shared  # each home's trade, had the onlookers joined
    if_pooled: Shared  # and had all voters
    shared_pv: KitReadings
    shared_battery: KitReadings
    traded_kwh: float
    critical: Critical  # before curtailment
    stress: Stress
    pooled_peak_kw: float  # the highest draw of the homes and their shared kit
    pooled_monthly_peak_kw: float
    transformer_load_share: float  # before curtailment
    overload_hours: int  # after it
    transformer_import_kwh: float
    transformer_export_kwh: float
    dso_battery_loss_kwh: float
    dso_battery_eur: float
    unserved_kwh: float  # on an island
    unserved_hours: int
    throttled_kwh: float
    lost_load_kwh: float  # this and the next are worked out only where overload is counted
    worn_life_share: float  # of the transformer
    homes_kwh: Floats  # by hour: what all homes draw, less their surplus
    other_kwh: Floats  # the same for loads and generators that are not homes
    transformer_kwh: Floats
    # The hours that next year's choices need, or nothing.
    trade_per_kwh: Shared | None
    members_kwh: Floats | None  # what the members draw, less their surplus
    overload_kwh: Floats | None  # the flow before the DSO's battery


class Meters(NamedTuple):
    """A set of billed meters."""

    usage: Usage
    customers: Customers
    hourly_export: Bools
    curtailed_kwh: Floats


@dataclass(frozen=True, eq=False)
class Operation(Unchanging):
    """What happened in a block's year. Arrays are over homes, and lists over neighbourhoods."""

    hours: Hours
    connected: Bools
    loads: Loads
    systems: Systems
    control: Control | None
    flows: Flows
    homes: Meters
    shared_kit: dict[str, Meters]  # by technology, over neighbourhoods
    pv_kwh: Floats
    backup_kwh: Floats
    peak_import_kw: Floats
    shared_pv_kwh: Floats  # [neighbourhood]
    pooling: Pooling  # [neighbourhood], pooled or not
    agenda: Agenda
    networks: list[Network]
    places: list[LocalYear]
    feeders: list[FeederCheck]
    guards: dict[int, Guard]  # by neighbourhood

    @cached_property
    def grid_stress(self) -> Floats:
        """Each neighbourhood's worst load or voltage, over its limit."""
        transformers = [place.transformer_load_share for place in self.places]
        return np.maximum(transformers, [check.stress.max() for check in self.feeders])

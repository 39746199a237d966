"""What the nation needs to know of the blocks.

A block gives each field as an array with a row for each of its neighbourhoods. `abm.totals.total` adds those up, and
gives the same fields as plain numbers.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from abm.arrays import rows_of
from abm.economics.bills import Usage
from abm.unchanging import Unchanging


class Fleet(NamedTuple):
    """What is on the public grid and shifts its load. It answers if a price or a clock steers it."""

    appliance_kwh: dict[str, Any]
    answering_appliance_kwh: dict[str, Any]
    answering_battery_kwh: Any
    following_battery_kwh: Any  # the others, which only store surplus
    following_pv_kwp: Any  # of the homes with those
    following_demand_kwh: Any


class Stock(NamedTuple):
    """What the sample owns. These are counts and sums over simulated homes."""

    neighbourhoods: Any
    homes: Any
    with_pv: Any
    with_balcony_pv: Any  # a part of those
    with_battery: Any
    disconnected: Any
    grid_pv_kwp: Any  # all that can reach the public grid, shared roofs included
    grid_battery_kwh: Any  # the home batteries that can
    fleet: Fleet


class GridCosts(NamedTuple):
    """The nation's yearly cost of low-voltage grids, as far as the model follows it."""

    built_eur: Any  # all reinforcements
    handed_over_eur: Any  # the grids that microgrids now pay for


class PvBases(NamedTuple):
    """What the terms for PV are charged on, or granted on."""

    nettable_kwh: Any
    prosumers: Any
    prosumer_kwp: Any
    network_export_kwh: Any


class Book(NamedTuple):
    """One supplier's year."""

    usage: Usage
    at_fixed_prices: Usage  # the import and export that it has to price, as the rest passes through by the hour


class Volumes(NamedTuple):
    """What all of the nation's meters counted in a year."""

    usage: Usage  # by supplier, as is the next
    at_fixed_prices: Usage
    by_pv_year: dict[int, PvBases]  # by year of installation
    customers: Any  # homes with a connection of their own
    grid_costs: GridCosts
    dso_battery_eur: Any  # the power that the DSO's batteries buy, less what they sell
    joint_flow_w: Any  # by hour, through all of the sample's transformers. Whole watts add up exactly

    def book(self, supplier: int) -> Book:
        """Return one supplier's part."""
        return Book(rows_of(self.usage, supplier), rows_of(self.at_fixed_prices, supplier))

    @property
    def national_usage(self) -> Usage:
        """The usage of all suppliers' customers."""
        return Usage(*(float(field.sum()) for field in self.usage))

    @property
    def joint_peak_kw(self) -> float:
        """The most that the sample's transformers drew together."""
        return max(float(self.joint_flow_w.max()), 0.0) / 1000


class Upstream(NamedTuple):
    """The grid above the transformers. It grows with the homes' joint peak, and never shrinks."""

    weight: float  # real homes for each simulated one
    start_kw: float  # of the sample, as are the next
    last_year_kw: float
    built_kw: float

    @classmethod
    def at_start(cls, volumes: Volumes, weight: float) -> "Upstream":
        """Return the grid that carries the eve of the start year."""
        peak_kw = volumes.joint_peak_kw
        return cls(weight, start_kw=peak_kw, last_year_kw=peak_kw, built_kw=peak_kw)

    def after(self, volumes: Volumes) -> "Upstream":
        """Return the grid of the next year."""
        return self._replace(last_year_kw=self.built_kw, built_kw=max(self.built_kw, volumes.joint_peak_kw))

    @property
    def added_kw(self) -> float:
        """What the nation has added since the start."""
        return self.weight * (self.built_kw - self.start_kw)

    @property
    def new_kw(self) -> float:
        """What of that came into service this year."""
        return self.weight * (self.built_kw - self.last_year_kw)


@dataclass(frozen=True, eq=False)
class Outturn(Unchanging):
    """A year as it turned out. The next year's prices are set from it."""

    volumes: Volumes
    coming_grid_costs: GridCosts  # with the works that the year gave rise to
    coming_upstream: Upstream
    wholesale_mean_eur_per_kwh: float

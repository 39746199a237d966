"""What lasts for a whole run: the people, their hours and their assets."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from abm.agents.attitudes import occupier_invests
from abm.agents.community import Commons
from abm.agents.household import Population
from abm.agents.kit import Kit
from abm.arrays import Bools, Floats, Ints
from abm.clock import month_edges
from abm.draws import Draws, normal_scores
from abm.energy.dispatch import Profiles
from abm.energy.memo import Memo
from abm.grid.cables import Network
from abm.grid.neighbours import Neighbours
from abm.inputs.new_loads import NewLoads
from abm.inputs.series import Series
from abm.results.indicators import income_quintiles
from abm.scenario.timeline import Timeline
from abm.year.hours import time_of_use_weights


class Nation(NamedTuple):
    """How the simulated homes stand for the whole country in its markets.

    An area may start with more or less kit than the country. From there on the country is taken to follow it.
    """

    weight: float  # the country's homes for each simulated one
    more_pv_kwp: float = 0.0  # what as many homes of the country had at the start, beyond the simulated ones
    more_battery_kwh: float = 0.0

    def pv_gwp(self, simulated_kwp: float) -> float:
        """Return the PV on the country's homes."""
        return max(simulated_kwp + self.more_pv_kwp, 0.0) * self.weight / 1e6

    def battery_mw(self, simulated_kwh: float, kw_per_kwh: float) -> float:
        """Return the power of the country's home batteries."""
        return self.weight * kw_per_kwh * max(simulated_kwh + self.more_battery_kwh, 0.0) / 1000


@dataclass(frozen=True, eq=False)
class Assets:
    """All that decisions change."""

    kit: Kit
    commons: Commons
    networks: list[Network]


@dataclass(frozen=True, eq=False)
class Country:
    """What lasts for a whole run. Only the assets change."""

    timeline: Timeline
    draws: Draws
    series: Series
    profiles: Profiles  # the library that homes point into
    new_loads: NewLoads
    population: Population
    neighbours: Neighbours
    assets: Assets
    load_row: Ints
    pv_row: Ints
    sunny_balcony: Bools
    sun_factor: Floats
    shared_plane: int  # the PV row of a shared roof
    community_supplier: Ints  # [neighbourhood]
    nation: Nation
    # Made when first needed, and never carried over to a changed copy.
    memos: dict[str, Memo] = field(default_factory=dict, init=False)

    @cached_property
    def own_kit(self) -> Bools:
        """Where the household pays for its kit, and not a landlord."""
        return occupier_invests(self.population.homes)

    @cached_property
    def income_rank(self) -> Floats:
        """Each home's place by income, from 0 for the poorest to 1."""
        return ndtr(normal_scores(self.population.homes.income_eur))

    @cached_property
    def income_quintile(self) -> Ints:
        """Each home's fifth by income, from 1 for the poorest."""
        return income_quintiles(self.population.homes.income_eur)

    @cached_property
    def billed_hours(self) -> tuple[Floats | None, bool]:
        """The time-of-use weights, and whether negative prices count, as far as the run ever bills on them."""
        timed = any(self.timeline.ever("network.time_of_use_share"))
        weights = time_of_use_weights(self.timeline.scenario.network, self.series.timezone) if timed else None
        return weights, not all(self.timeline.ever("export.pay_at_negative_prices"))

    @cached_property
    def monthly_peak(self) -> Floats:
        """The mean monthly peak of each load shape."""
        return np.maximum.reduceat(self.profiles.load, month_edges()[:-1], axis=1).mean(axis=1, dtype=float)

    @cached_property
    def load_duration(self) -> Floats:
        """Each of the homes' own load shapes, from its highest step down."""
        return np.sort(self.series.load, axis=1)[:, ::-1]

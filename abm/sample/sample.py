"""The simulated homes, or some whole neighbourhoods of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from abm.arrays import Bools, Floats, Ints, rows_of
from abm.draws import Draws
from abm.grid.cables import Network
from abm.grid.neighbours import Neighbours
from abm.inputs.homes import Homes
from abm.sample.attitudes import Attitudes, occupier_invests
from abm.sample.library import Library
from abm.state.kit import Kit
from abm.technologies.appliance import Uptake
from abm.unchanging import Unchanging


class Residents(NamedTuple):
    """What is drawn for each home, beyond the building and its tenure."""

    attitudes: Attitudes  # the household's own
    investors: Attitudes  # those of whoever decides on the roof
    income_rank: Floats  # from 0 for the poorest of the whole sample to 1
    income_quintile: Ints


class Exposure(NamedTuple):
    """Where each home points in the library of hourly shapes."""

    load_row: Ints
    pv_row: Ints
    sun_factor: Floats
    sunny_balcony: Bools


@dataclass(frozen=True, eq=False)
class Sample(Unchanging):
    """Arrays are over its own homes. A home's number in the whole sample is its row plus `first_home`."""

    homes: Homes
    residents: Residents
    exposure: Exposure
    appliances: dict[str, Uptake]
    starting_kit: Kit
    neighbours: Neighbours
    networks: tuple[Network, ...]  # as they were drawn or given
    has_given_rating: Bools  # [neighbourhood]
    place_names: dict[str, np.ndarray]  # [neighbourhood], by column, for an area of named places
    community_supplier: Ints  # [neighbourhood]
    controller_turn: Floats  # from 0 to 1; see `Systems.turn_share`
    library: Library  # in a typical year
    draws: Draws
    first_home: int = 0
    first_neighbourhood: int = 0

    @cached_property
    def own_kit(self) -> Bools:
        """Where the household pays for its kit, and not a landlord."""
        return occupier_invests(self.homes)

    @cached_property
    def has_roof(self) -> Bools:
        """Which homes have the use of a roof."""
        return self.homes.roof_m2 > 0

    @cached_property
    def yield_kwh_per_kwp(self) -> Floats:
        """What a new kWp makes in a typical year, on each home's roof or balcony."""
        return self.exposure.sun_factor * self.library.profiles.yield_kwh_per_kwp[self.exposure.pv_row]

    @cached_property
    def shared_sun_factor(self) -> Floats:
        """The sun on each neighbourhood's shared roofs."""
        return self.exposure.sun_factor[[homes.start for homes in self.homes.neighbourhoods]]

    def luck_of_homes(self, purpose: str, year: int) -> Floats:
        """Return a draw from 0 to 1 for each home. It is the same however the sample is cut."""
        return self.draws.uniform(purpose, len(self.homes), year, first=self.first_home)

    def luck_of_neighbourhoods(self, purpose: str, year: int) -> Floats:
        """Return such a draw for each neighbourhood."""
        return self.draws.uniform(purpose, len(self.networks), year, first=self.first_neighbourhood)

    def split(self, homes_per_part: int) -> list["Sample"]:
        """Cut it between neighbourhoods, into parts of about equal size."""
        parts = min(ceil(len(self.homes) / homes_per_part), len(self.networks))
        edges = np.linspace(0, len(self.networks), parts + 1).round().astype(int).tolist()
        return [self._part(slice(first, last)) for first, last in pairwise(edges)]

    def _part(self, neighbourhoods: slice) -> "Sample":
        inside = self.homes.neighbourhoods[neighbourhoods]
        rows = slice(inside[0].start, inside[-1].stop)
        homes = rows_of(self.homes, rows)
        return replace(
            self,
            homes=replace(homes, neighbourhood=homes.neighbourhood - neighbourhoods.start),
            residents=rows_of(self.residents, rows),
            exposure=rows_of(self.exposure, rows),
            appliances=rows_of(self.appliances, rows),
            starting_kit=rows_of(self.starting_kit, rows),
            neighbours=self.neighbours.among(rows),
            networks=self.networks[neighbourhoods],
            has_given_rating=self.has_given_rating[neighbourhoods],
            place_names=rows_of(self.place_names, neighbourhoods),
            community_supplier=self.community_supplier[neighbourhoods],
            controller_turn=self.controller_turn[rows],
            first_home=self.first_home + rows.start,
            first_neighbourhood=self.first_neighbourhood + neighbourhoods.start,
        )

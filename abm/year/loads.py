"""Each home's load in one year: its own, at the year's price, and that of its appliances."""

from typing import NamedTuple

import numpy as np

from abm.arrays import Bools, Floats, Ints
from abm.economics.demand import demand_factor, lost_comfort_eur
from abm.energy.dispatch import Sites
from abm.energy.profiles import Profiles
from abm.sample.library import Library
from abm.sample.sample import Sample
from abm.state.block import BlockState
from abm.technologies import APPLIANCES
from abm.technologies.heat_pump import HEAT_PUMP
from abm.year.conditions.rules import Rules

OWN_PART = 0  # of a home's load. A part for each of the `APPLIANCES` follows
PART_NAMES = ("household", *(kind.name for kind in APPLIANCES))


class Loads(NamedTuple):
    """Arrays are over homes."""

    library: Library
    profiles: Profiles  # the library's, with the shapes of smart appliances once they have answered a tariff
    sites: Sites
    is_smart: dict[str, Bools]  # by appliance
    answered: Ints  # a fingerprint of what its appliances answered, or zero
    has_boiler: Bools
    lost_comfort_eur: Floats

    @property
    def demand_kwh(self) -> Floats:
        """The whole load."""
        return self.sites.load_kwh.sum(axis=1)

    @property
    def appliance_kwh(self) -> dict[str, Floats]:
        """Each appliance's part of that."""
        return {kind.name: self.sites.load_kwh[:, part] for part, kind in enumerate(APPLIANCES, OWN_PART + 1)}

    @property
    def appliances(self) -> Ints:
        """How many appliances each home has gained."""
        return np.count_nonzero(self.sites.load_kwh[:, OWN_PART + 1 :], axis=1)

    @property
    def parts(self) -> Floats:
        """How many loads each home has."""
        return np.count_nonzero(self.sites.load_kwh, axis=1)


def owners_of(rules: Rules, sample: Sample, state: BlockState) -> dict[str, Bools]:
    """Return which homes have gained each appliance by this year."""
    settings = rules.settings
    owners = {kind.name: sample.appliances[kind.name].queue < kind.share(settings, rules.year) for kind in APPLIANCES}
    if settings.heat_pumps.uptake == "choice":
        owners[HEAT_PUMP.name] = state.heat_pumps.owned.copy()
    return owners


def loads_of(rules: Rules, sample: Sample, owners: dict[str, Bools], library: Library | None = None) -> Loads:
    """Return the loads before they answer any price, in a typical year or in that of a `library`."""
    settings = rules.settings
    library = library or sample.library
    rows = [sample.exposure.load_row]
    parts_kwh = [sample.homes.demand_kwh * settings.loads.demand_index.at(rules.year)]
    is_smart = {}
    for kind in APPLIANCES:
        uptake = sample.appliances[kind.name]
        row = library.first_row[kind.name] + kind.shape_in(settings, rules.year, uptake)
        yearly_kwh = uptake.yearly_kwh * owners[kind.name] * library.weather_factor[row]
        rows.append(row)
        parts_kwh.append(yearly_kwh)
        is_smart[kind.name] = (yearly_kwh > 0) & kind.is_smart(settings, rules.year, uptake)
    homes = len(sample.homes)
    return Loads(
        library=library,
        profiles=library.profiles,
        sites=Sites(np.column_stack(rows), np.column_stack(parts_kwh), sample.exposure.pv_row),
        is_smart=is_smart,
        answered=np.zeros(homes, np.uint64),
        has_boiler=(sample.homes.gas_m3 > 0) & ~owners[HEAT_PUMP.name],
        lost_comfort_eur=np.zeros(homes),
    )


def at_price(rules: Rules, loads: Loads, eur_per_kwh: Floats) -> Loads:
    """Return the loads once people have cut, or raised, their own demand at each home's price."""
    settings = rules.settings.loads
    factor = demand_factor(eur_per_kwh / settings.usual_eur_per_kwh, settings.price_elasticity)
    load_kwh = loads.sites.load_kwh.copy()
    usual_eur = load_kwh[:, OWN_PART] * settings.usual_eur_per_kwh
    load_kwh[:, OWN_PART] *= factor
    return loads._replace(
        sites=loads.sites._replace(load_kwh=load_kwh),
        lost_comfort_eur=lost_comfort_eur(usual_eur, factor, settings.price_elasticity),
    )

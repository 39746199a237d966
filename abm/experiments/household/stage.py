"""A sample of one home, which faces the prices that the whole country's sample gives rise to."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.economics.bills import RoofPv, SupplyPrices
from abm.energy.forecasts import previous_week
from abm.energy.profiles import Profiles
from abm.experiments.household.measured import Behind
from abm.grid.neighbours import Neighbours
from abm.inputs.homes import Homes
from abm.inputs.series import Series
from abm.model import SpiralModel
from abm.probes import coming_conditions, insides, last_conditions
from abm.sample.attitudes import Attitudes
from abm.sample.library import Library
from abm.sample.sample import Exposure, Residents, Sample
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline
from abm.state.kit import Devices, Kit, Vintages
from abm.technologies import APPLIANCES, EQUIPMENT
from abm.technologies.appliance import Uptake
from abm.technologies.pv import PV
from abm.technologies.systems import lifetime_share
from abm.year.block import Block
from abm.year.choose.view import View
from abm.year.conditions.stage import Conditions
from abm.year.conditions.tariffs import Tariffs
from abm.year.homes import customers_of
from abm.year.loads import loads_of, owners_of
from abm.year.operate.operation import Operation

# An assumption. It decides which terms the panels have, where those go by the year of installation.
PV_AGE_YEARS = 5


class Backdrop(NamedTuple):
    """The country after its start year, with the prices of the mean supplier."""

    scenario: Scenario
    sample: Sample
    series: Series
    last: Operation
    conditions: dict[int, Conditions]  # of the start year, and of the next

    @classmethod
    def of(cls, scenario: Scenario) -> "Backdrop":
        """Simulate the start year."""
        model = SpiralModel(scenario.changed({"weather.varies": False}))  # a buyer goes by the typical year
        model.step()
        sample, series, blocks = insides(model)
        known = {now.year: _for_one_home(now) for now in (last_conditions(model), coming_conditions(model))}
        return cls(scenario, sample, series, blocks[0].operation, known)


def _for_one_home(now: Conditions) -> Conditions:
    """The home looks at its offers for certain, and has the mean supplier."""
    quotes = [
        quote._replace(supply=SupplyPrices(*np.mean(quote.supply, axis=1, keepdims=True)))
        for quote in now.tariffs.quotes
    ]
    tariffs = Tariffs(now, quotes)
    looking = now.timeline.scenario.changed({"behaviour.reconsider_share": 1.0})
    return replace(now, timeline=Timeline(looking), tariffs=tariffs, billed=tariffs)


class Stage(NamedTuple):
    """What the home's choice goes by."""

    now: Conditions
    view: View
    roof: RoofPv  # as it was measured or estimated


def staged(market: Backdrop, behind: Behind, plane: int, roof_m2: float, year: int, dynamic: bool) -> Stage:
    """Return the home in the start year or the next."""
    now = market.conditions[year]
    behaviour = market.scenario.behaviour
    zero = np.zeros(1)
    first = np.zeros(1, int)
    attitudes = Attitudes(*[zero] * len(Attitudes._fields))._replace(
        discount_rate=np.full(1, behaviour.discount_rate), outage_hours=np.full(1, behaviour.outage_hours)
    )
    demand_kwh = behind.demand_kwh.sum() / now.settings.loads.demand_index.at(year)
    sample = replace(
        market.sample,
        homes=_home(roof_m2, demand_kwh),
        residents=Residents(attitudes, attitudes, income_rank=np.full(1, 0.5), income_quintile=np.full(1, 3)),
        exposure=Exposure(load_row=first, pv_row=first, sun_factor=np.ones(1), sunny_balcony=np.zeros(1, bool)),
        appliances={kind.name: Uptake(queue=np.full(1, np.inf), shape=first, yearly_kwh=zero) for kind in APPLIANCES},
        starting_kit=_kit(market.scenario, behind.pv_kwp, dynamic),
        neighbours=Neighbours(np.zeros((0, 2), int), homes=1),
        networks=market.sample.networks[:1],
        community_supplier=first,
        controller_turn=zero,
        library=_library(market, behind, plane),
    )
    state = Block(sample, market.scenario).state
    loads = loads_of(now, sample, owners_of(now, sample, state))
    loads = loads._replace(sites=loads.sites._replace(load_row=0 * loads.sites.load_row))  # it has the one shape
    view = View(sample, state, loads, customers_of(now, sample, state), replace(market.last, loads=loads))
    return Stage(now, view, RoofPv(behind.pv_kwp, generated_kwh=behind.pv_kwp * behind.pv_kwh_per_kwp.sum()))


def _home(roof_m2: float, demand_kwh: float) -> Homes:
    unknown = pd.Categorical(["unknown"])
    return Homes(
        weight=1.0,
        neighbourhood=np.zeros(1, int),
        province=unknown,
        dwelling=unknown,
        built=unknown,
        tenure=pd.Categorical(["owner"]),
        orientation=unknown,
        roof_m2=np.full(1, float(roof_m2)),
        sun_factor=np.ones(1),
        demand_kwh=np.full(1, demand_kwh),
        gas_m3=np.ones(1),  # it is taken to have a boiler
        income_eur=np.ones(1),
    )


def _library(market: Backdrop, behind: Behind, plane: int) -> Library:
    """Its measured PV is taken to yield the mean of its life."""
    load = behind.demand_kwh[None] / behind.demand_kwh.sum()
    new_kwh_per_kwp = behind.pv_kwh_per_kwp[None] / lifetime_share(market.scenario, PV)
    forecast = market.sample.library.profiles.forecast
    if forecast:
        forecast = Profiles(previous_week(load, 24), forecast.pv_kwh_per_kwp[[plane]])
    profiles = Profiles(load, new_kwh_per_kwp, forecast=forecast)
    return replace(market.sample.library, profiles=profiles, own_shapes=1, shared_plane=0)


def _kit(scenario: Scenario, pv_kwp: float, dynamic: bool) -> Kit:
    devices = {kind.name: Devices.none(1, kind.life_years(scenario)) for kind in EQUIPMENT}
    if pv_kwp > 0:
        devices["pv"].size[:] = pv_kwp
        devices["pv"].age_years[:] = min(PV_AGE_YEARS, PV.life_years(scenario) - 1)
    since = np.full(1, scenario.start_year - PV_AGE_YEARS)
    return Kit(
        devices=devices,
        connected=np.ones(1, bool),
        joined=np.zeros(1, bool),
        vintages=Vintages(first_year=since, first_kwp=devices["pv"].size.copy(), later_year=since.astype(float)),
        supplier=np.zeros(1, int),
        dynamic=np.full(1, dynamic),
    )

"""How a block's homes stand in one year: their tariff's terms, how their kit performs, and what they own in all."""

import numpy as np

from abm.arrays import Bools, Floats
from abm.clock import HOURS
from abm.economics.bills import RoofPv
from abm.energy.dispatch import Systems
from abm.sample.sample import Sample
from abm.state.block import BlockState
from abm.state.commons import ISLAND
from abm.state.kit import Devices, Kit
from abm.state.totals import Fleet, Stock
from abm.technologies.systems import aged_systems
from abm.totals import by_neighbourhood
from abm.year.conditions.customers import Customers
from abm.year.conditions.rules import Rules
from abm.year.conditions.tariffs import Tariffs
from abm.year.conditions.terms import pv_terms
from abm.year.loads import loads_of, owners_of

_FULLEST_CONNECTION_SHARE = 0.25  # an assumption: the mean load that a connection is chosen for, at most


def customers_of(rules: Rules, sample: Sample, state: BlockState) -> Customers:
    """Return what decides each home's tariff."""
    mode = state.commons.mode[sample.homes.neighbourhood]
    return Customers.of_homes(rules, state.kit, mode, sample.residents.income_rank)


def systems_of(rules: Rules, sample: Sample, kit: Kit, customers: Customers) -> Systems:
    """Return how each home's kit performs this year, within its terms."""
    systems = performing(rules, kit.devices, kit.connected, sample.exposure.sun_factor)
    allowed_kw = pv_terms(rules, customers).limit_kw_per_kwp * kit.pv_kwp
    limit_kw = export_limit_kw(allowed_kw, kit.pv_kwp, sample.has_roof)
    return systems._replace(
        export_limit_kw=np.where(kit.connected, limit_kw, np.inf),
        import_limit_kw=connection_kw(rules, sample),
        turn_share=sample.controller_turn,
    )


def connection_kw(rules: Rules, sample: Sample) -> Floats:
    """Return the most that each home can draw. A very large user has a larger connection, which sets no limit."""
    usual_kw = rules.settings.grid.connection_kw or np.inf
    own_kwh = sample.homes.demand_kwh * rules.settings.loads.demand_index.at(rules.year)
    electrified_kwh = own_kwh + sum(uptake.yearly_kwh for uptake in sample.appliances.values())
    return np.where(electrified_kwh > _FULLEST_CONNECTION_SHARE * usual_kw * HOURS, np.inf, usual_kw)


def performing(rules: Rules, devices: dict[str, Devices], connected: Bools | bool, sun_factor: Floats) -> Systems:
    """Return how some owners' kit performs at its age."""
    size = {name: each.size for name, each in devices.items()}
    age_years = {name: each.age_years for name, each in devices.items()}
    return aged_systems(rules.settings, size, age_years, connected, sun_factor)


def export_limit_kw(allowed_kw: Floats, pv_kwp: Floats, has_roof: Bools) -> Floats:
    """Return what homes may feed back, where their terms allow so much. A balcony's export is lost."""
    limit_kw = np.where(allowed_kw < pv_kwp * (1 - 1e-9), allowed_kw, np.inf)
    return np.where(~has_roof & (pv_kwp > 0), 0.0, limit_kw)


def roof_pv(pv_kwp: Floats, generated_kwh: Floats, has_roof: Bools) -> RoofPv:
    """Return the PV that fees and support go by. That on a balcony does not count."""
    return RoofPv(has_roof * pv_kwp, has_roof * generated_kwh)


def stock_of(rules: Rules, tariffs: Tariffs | None, sample: Sample, state: BlockState) -> Stock:
    """Return what each neighbourhood owns. Without tariffs, nothing answers the network's clock."""
    kit = state.kit
    place = sample.homes.neighbourhood
    is_linked = state.commons.mode != ISLAND
    on_public_grid = kit.connected & is_linked[place]
    shared_kwp = is_linked * state.commons.devices["pv"].size
    return Stock(
        neighbourhoods=np.ones(len(state.networks)),
        homes=by_neighbourhood(place, 1.0),
        with_pv=by_neighbourhood(place, kit.pv_kwp > 0),
        with_balcony_pv=by_neighbourhood(place, (kit.pv_kwp > 0) & ~sample.has_roof),
        with_battery=by_neighbourhood(place, kit.battery_kwh > 0),
        disconnected=by_neighbourhood(place, ~kit.connected),
        grid_pv_kwp=by_neighbourhood(place, on_public_grid * kit.pv_kwp) + shared_kwp,
        grid_battery_kwh=by_neighbourhood(place, on_public_grid * kit.battery_kwh),
        fleet=_fleet_of(rules, tariffs, sample, state, on_public_grid),
    )


def _fleet_of(rules: Rules, tariffs: Tariffs | None, sample: Sample, state: BlockState, on_public_grid: Bools) -> Fleet:
    settings = rules.settings
    kit = state.kit
    loads = loads_of(rules, sample, owners_of(rules, sample, state))
    is_timed = tariffs is not None and tariffs.this_year.network.timed_eur_per_kwh > 0
    price_varies = customers_of(rules, sample, state).dynamic | is_timed
    battery_answers = price_varies & settings.battery.answers_prices
    follows = (kit.battery_kwh > 0) & ~battery_answers

    def summed(values: Floats) -> Floats:
        return by_neighbourhood(sample.homes.neighbourhood, on_public_grid * values)

    appliances = loads.appliance_kwh.items()
    return Fleet(
        appliance_kwh={name: summed(kwh) for name, kwh in appliances},
        answering_appliance_kwh={name: summed(kwh * (price_varies & loads.is_smart[name])) for name, kwh in appliances},
        answering_battery_kwh=summed(battery_answers * kit.battery_kwh),
        following_battery_kwh=summed(follows * kit.battery_kwh),
        following_pv_kwp=summed(follows * kit.pv_kwp),
        following_demand_kwh=summed(follows * loads.demand_kwh),
    )

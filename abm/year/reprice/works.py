"""Stress in a neighbourhood's grid becomes copper, or a battery, and so becomes cost."""

from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from abm.arrays import Bools, Ints
from abm.economics.appraisal import annuity_years
from abm.energy.shaving import Limits, holds
from abm.grid.cables import OVER_LIMIT, Network, Work, transformer_kva
from abm.inputs.tables import shipped_figures
from abm.scenario.local import GridSettings
from abm.scenario.settings import Scenario
from abm.state.commons import OWN
from abm.technologies.battery import BATTERY
from abm.year.conditions.rules import Rules
from abm.year.operate.neighbourhood import dso_store
from abm.year.operate.operation import Operation

_BATTERY_SIZES_KWH = 10 * np.round(1.2 ** np.arange(3, 32))


class Upgrade(NamedTuple):
    """A grid as it would be next year."""

    network: Network
    must_queue: bool  # for the DSO's builders. Its batteries need not, and nor does a microgrid, which pays for its own
    price_eur: float


def upgrades(rules: Rules, mode: Ints, operation: Operation) -> dict[int, Upgrade]:
    """Return the cheapest relief for each neighbourhood that passed a limit, by its row."""
    settings = rules.settings
    planned = {}
    for row in np.flatnonzero(operation.grid_stress > OVER_LIMIT).tolist():
        network = operation.networks[row]
        is_public = bool(mode[row] == OWN)
        enlarged, price_eur = _with_more_copper(settings, operation, row)
        copper = _work(rules, price_eur, settings.grid.life_years)
        battery = _battery(rules, operation, row) if is_public and settings.grid.batteries else None
        if battery and battery.yearly_eur < copper.yearly_eur:
            with_battery = replace(network, works=(*network.works, battery))
            planned[row] = Upgrade(with_battery, must_queue=False, price_eur=battery.investment_eur)
        else:
            with_copper = replace(enlarged, works=(*network.works, copper))
            planned[row] = Upgrade(with_copper, must_queue=is_public, price_eur=price_eur)
    return planned


def starting_networks(settings: Scenario, eve: Operation, has_given_rating: Bools) -> list[Network]:
    """Bring each grid up to what it carries at the start, and value it. That work is in the cost base already.

    A user's own network stays as it is given, and so does a rating.
    """
    networks = []
    for row, given in enumerate(eve.networks):
        network = given if settings.stock.grid_file else _with_more_copper(settings, eve, row)[0]
        if has_given_rating[row]:
            network = replace(network, transformer_kva=given.transformer_kva)
        laid_m = float(network.layout.feeder_m @ network.cables)
        networks.append(replace(network, value_eur=_price_eur(settings.grid, laid_m, network.transformer_kva)))
    return networks


def _with_more_copper(settings: Scenario, operation: Operation, row: int) -> tuple[Network, float]:
    """Return the grid with more cables and a larger transformer where they are needed, and the price."""
    network = operation.networks[row]
    room = 1 + settings.grid.spare_share
    load_share = operation.places[row].transformer_load_share
    kva = network.transformer_kva
    if load_share > OVER_LIMIT:
        sizes_kva = shipped_figures(settings.country, "grid")["transformer_kva"]
        kva = transformer_kva(room * load_share * kva, sizes_kva)
    cables = tuple(
        ceil(count * stress * room) if stress > OVER_LIMIT else count
        for count, stress in zip(network.cables, operation.feeders[row].stress.tolist(), strict=True)
    )
    laid_m = float(network.layout.feeder_m @ np.subtract(cables, network.cables))
    price_eur = _price_eur(settings.grid, laid_m, kva - network.transformer_kva)
    return replace(network, transformer_kva=kva, cables=cables), price_eur


def _price_eur(grid: GridSettings, laid_m: float, added_kva: float) -> float:
    station_eur = grid.transformer_fixed_eur + grid.transformer_eur_per_kva * added_kva if added_kva else 0.0
    return grid.cable_eur_per_m * laid_m + station_eur


def _battery(rules: Rules, operation: Operation, row: int) -> Work | None:
    """Return the smallest battery that relieves the transformer. At the busbar it cannot relieve a feeder."""
    settings = rules.settings
    network = operation.networks[row]
    overload_kwh = operation.places[row].overload_kwh
    if overload_kwh is None or operation.feeders[row].stress.max() > OVER_LIMIT:
        return None
    flow_kwh = np.multiply(1 + settings.grid.battery_spare_share, overload_kwh)
    limits = Limits(network.transformer_kva, network.transformer_kva)
    kept_kwh = network.battery_kwh(rules.year + 1)
    for size_kwh in _BATTERY_SIZES_KWH.tolist():
        if holds(flow_kwh, dso_store(settings, kept_kwh + size_kwh), limits):
            cost = BATTERY.shared_cost(settings, rules.year)
            work = _work(rules, float(cost.price_eur(size_kwh)), BATTERY.life_years(settings))
            return work._replace(yearly_eur=work.yearly_eur + float(cost.upkeep_eur(size_kwh)), battery_kwh=size_kwh)
    return None


def _work(rules: Rules, price_eur: float, life_years: float) -> Work:
    years = round(life_years)
    yearly_eur = price_eur / float(annuity_years(rules.settings.grid.capital_rate, years))
    return Work(
        first_year=rules.year + 1, last_year=rules.year + years, investment_eur=price_eur, yearly_eur=yearly_eur
    )

"""Part of stage 6: stress in the grid becomes copper, or a battery, and so becomes cost."""

from dataclasses import replace
from math import ceil, floor

import numpy as np

from abm.agents.community import OWN
from abm.arrays import Floats
from abm.economics.appraisal import annuity_years
from abm.energy.shaving import Limits, holds
from abm.errors import warn
from abm.grid.cables import OVER_LIMIT, Network, Work, transformer_kva
from abm.inputs.tables import shipped_figures
from abm.scenario.local import Grid
from abm.year.country import Assets
from abm.year.neighbourhood import dso_store
from abm.year.operation import Operation, operate
from abm.year.world import World

_BATTERY_SIZES_KWH = 10 * np.round(1.2 ** np.arange(3, 32))


def fit_to_start(world: World) -> None:
    """Bring each grid up to what it carries at the start. That work is in the cost base already.

    A user's own network stays as it is given.
    """
    networks, settings = world.country.assets.networks, world.scenario.grid
    eve, file = operate(world, world.country.assets), world.scenario.stock.grid_file
    if file and (over := int((eve.grid_stress > OVER_LIMIT).sum())):
        worst = networks[int(eve.grid_stress.argmax())].layout.names.transformer
        warn(
            f"{file}: {over} of {len(networks)} grids start over a limit, the worst under '{worst}' at "
            f"{eve.grid_stress.max():.0%} of it. They wait their turn for reinforcement (grid.build_limit_share)."
        )
    for number in range(len(networks)):
        network = networks[number] if file else _copper(world, eve, number)[0]
        laid_m = float(network.layout.feeder_m @ network.cables)
        networks[number] = replace(network, value_eur=_price_eur(settings, laid_m, network.transformer_kva))


def reinforce(world: World, assets: Assets, operation: Operation) -> None:
    """Strengthen the most stressed grids for next year. A microgrid pays for its own, and need not queue."""
    settings, networks, places = world.scenario.grid, assets.networks, operation.places
    # Slots add up over the years, so that a small sample builds at the right mean pace.
    slots = [
        settings.build_limit_share.at(year) * len(places) for year in range(world.scenario.start_year, world.year + 1)
    ]
    free = floor(sum(slots) + 1e-9) - floor(sum(slots[:-1]) + 1e-9)
    stress = operation.grid_stress
    for number in np.argsort(-stress, kind="stable")[: (stress > OVER_LIMIT).sum()]:
        public, network = assets.commons.mode[number] == OWN, networks[number]
        built, price_eur = _copper(world, operation, number)
        work = _work(world, price_eur, settings.life_years)
        battery = _battery(world, operation, number) if public and settings.batteries else None
        if battery and battery.yearly_eur < work.yearly_eur:
            networks[number] = replace(network, works=(*network.works, battery))
        elif free > 0 or not public:
            networks[number] = replace(built, works=(*network.works, work))
            free -= public


def microgrid_cost_eur(world: World) -> Floats:
    """Return, for each neighbourhood, what its cables and their running would cost each home of a microgrid."""
    assets = world.country.assets
    homes = np.bincount(world.country.population.homes.neighbourhood, assets.kit.connected)
    cables_eur = np.add(*_yearly_eur(world, assets, world.year))
    return cables_eur / np.maximum(homes, 1) + world.scenario.microgrid.running_eur.at(world.year)


def dso_works_eur(world: World, assets: Assets, year: int) -> tuple[float, float]:
    """Return the total yearly cost of all reinforcements, and of the grids that microgrids took over."""
    weight, (start_eur, works_eur) = world.country.population.homes.weight, _yearly_eur(world, assets, year)
    return weight * works_eur.sum(), weight * (start_eur + works_eur)[assets.commons.mode != OWN].sum()


def _yearly_eur(world: World, assets: Assets, year: int) -> tuple[Floats, Floats]:
    """Return the yearly cost of each grid as it was at the start, and of what was added to it."""
    years = annuity_years(world.scenario.grid.capital_rate, world.scenario.grid.life_years)
    value_eur, works_eur = np.array([(network.value_eur, network.works_eur(year)) for network in assets.networks]).T
    return value_eur / years, works_eur


def _price_eur(settings: Grid, laid_m: float, added_kva: float) -> float:
    station_eur = settings.transformer_fixed_eur + settings.transformer_eur_per_kva * added_kva if added_kva else 0.0
    return settings.cable_eur_per_m * laid_m + station_eur


def _copper(world: World, operation: Operation, number: int) -> tuple[Network, float]:
    """Return the grid with more cables and a larger transformer where they are needed, and the price."""
    network, local = operation.networks[number], operation.places[number]
    settings, kva = world.scenario.grid, network.transformer_kva
    room = 1 + settings.spare_share
    if local.transformer_load_share > OVER_LIMIT:
        sizes_kva = shipped_figures(world.scenario.country, "grid")["transformer_kva"]
        kva = transformer_kva(room * local.transformer_load_share * kva, sizes_kva)
    cables = tuple(
        ceil(count * stress * room) if stress > OVER_LIMIT else count
        for count, stress in zip(network.cables, operation.feeders[number].stress.tolist(), strict=True)
    )
    laid_m = float(network.layout.feeder_m @ np.subtract(cables, network.cables))
    price_eur = _price_eur(settings, laid_m, kva - network.transformer_kva)
    return replace(network, transformer_kva=kva, cables=cables), price_eur


def _battery(world: World, operation: Operation, number: int) -> Work | None:
    """Return the smallest battery that relieves the transformer. At the busbar it cannot relieve a feeder."""
    network, local = operation.networks[number], operation.places[number]
    if local.overload_kwh is None or operation.feeders[number].stress.max() > OVER_LIMIT:
        return None
    flow_kwh: Floats = (1 + world.scenario.grid.battery_spare_share) * local.overload_kwh
    limits, kept_kwh = Limits(network.transformer_kva, network.transformer_kva), network.battery_kwh(world.year + 1)
    for size_kwh in _BATTERY_SIZES_KWH.tolist():
        if holds(flow_kwh, dso_store(world, kept_kwh + size_kwh), limits):
            kind = world.shared_technologies.battery
            work = _work(world, float(kind.price_eur(size_kwh)), world.scenario.battery.life_years)
            return work._replace(yearly_eur=work.yearly_eur + float(kind.upkeep_eur(size_kwh)), battery_kwh=size_kwh)
    return None


def _work(world: World, price_eur: float, life_years: float) -> Work:
    years = round(life_years)
    yearly_eur = price_eur / float(annuity_years(world.scenario.grid.capital_rate, years))
    return Work(world.year + 1, world.year + years, price_eur, yearly_eur)

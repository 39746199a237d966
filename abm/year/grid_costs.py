"""What the grids cost each year, and who bears it."""

from collections.abc import Sequence

import numpy as np

from abm.agents.dso import CostBase
from abm.arrays import Floats, Ints
from abm.economics.appraisal import annuity_years
from abm.grid.cables import Network
from abm.scenario.local import GridSettings
from abm.state.block import BlockState
from abm.state.commons import OWN
from abm.state.totals import GridCosts, Upstream, Volumes
from abm.year.conditions.rules import Rules
from abm.year.conditions.terms import mean_terms


def cost_base(rules: Rules, volumes: Volumes, local: GridCosts, upstream: Upstream) -> CostBase:
    """Return what the DSO serves and what it has built."""
    terms = mean_terms(rules, volumes.by_pv_year)
    return CostBase(volumes.national_usage, terms, volumes.customers, local, upstream.added_kw)


def grid_costs(grid: GridSettings, year: int, state: BlockState, weight: float) -> GridCosts:
    """Return the cost of each neighbourhood's grid in a year, in national euros."""
    start_eur, works_eur = _yearly_eur(grid, year, state.networks)
    is_microgrid = state.commons.mode != OWN
    return GridCosts(built_eur=weight * works_eur, handed_over_eur=weight * is_microgrid * (start_eur + works_eur))


def microgrid_cost_eur(rules: Rules, state: BlockState, neighbourhood: Ints) -> Floats:
    """Return, for each neighbourhood, what its cables and their running would cost each home of a microgrid."""
    start_eur, works_eur = _yearly_eur(rules.settings.grid, rules.year, state.networks)
    homes = np.bincount(neighbourhood, state.kit.connected)
    return (start_eur + works_eur) / np.maximum(homes, 1) + rules.settings.microgrid.running_eur.at(rules.year)


def _yearly_eur(grid: GridSettings, year: int, networks: Sequence[Network]) -> tuple[Floats, Floats]:
    """Return the yearly cost of each grid as it was at the start, and of what was added to it."""
    value_eur = np.array([network.value_eur for network in networks])
    works_eur = np.array([network.works_eur(year) for network in networks])
    return value_eur / annuity_years(grid.capital_rate, grid.life_years), works_eur

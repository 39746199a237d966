"""What each home's heating costs beyond the power for its heat pump, and how far that lies from the path.

A home that a tariff keeps from a heat pump has a lower power bill, and burns gas instead. The shift counts that, so
that costs stay comparable between scenarios.
"""

from typing import NamedTuple

import numpy as np

from abm.arrays import Floats
from abm.economics.appraisal import annuity_years
from abm.energy.backup import GAS_CO2_KG_PER_M3
from abm.inputs.homes import Homes
from abm.state.block import BlockState
from abm.state.heat_pumps import HeatPumps
from abm.technologies.heat_pump import HEAT_PUMP
from abm.year.conditions.rules import Rules
from abm.year.loads import Loads


class HeatingCosts(NamedTuple):
    """A year's figures. A tenant is taken to bear the heat pump through the rent."""

    heating_eur: Floats  # the bill for gas or heat, or a heat pump's price beyond a boiler's, less its subsidy
    shift_eur: Floats  # how much more that is than on the path, at the path's prices
    real_shift_eur: Floats  # the same without taxes and subsidies
    shift_gas_tax_eur: Floats  # the tax on gas that is part of `shift_eur`
    shift_co2_kg: Floats


def heating_costs(rules: Rules, homes: Homes, loads: Loads, state: BlockState) -> HeatingCosts:
    """Return them for each home. District heat costs what gas would, which is the most that Dutch law allows."""
    gas = rules.settings.gas
    heat_m3 = homes.district_heat_m3
    heat_eur = heat_m3 * gas.price_eur_per_m3.at(rules.year) + gas.fixed_eur.at(rules.year) * (heat_m3 > 0)
    own = _of_own_heating(rules, homes.gas_m3, loads, state)
    return own._replace(heating_eur=own.heating_eur + heat_eur)


def _of_own_heating(rules: Rules, gas_m3: Floats, loads: Loads, state: BlockState) -> HeatingCosts:
    settings = rules.settings
    year = rules.year
    fixed_eur = settings.gas.fixed_eur.at(year) * (gas_m3 > 0)
    gas_eur = gas_m3 * settings.gas.price_eur_per_m3.at(year) + fixed_eur
    if settings.heat_pumps.uptake == "path":
        has_one = loads.appliance_kwh[HEAT_PUMP.name] > 0
        heating_eur = np.where(has_one, settings.indicators.heat_pump_eur.at(year), gas_eur)
        return HeatingCosts(heating_eur, *np.zeros((4, len(gas_m3))))

    years = annuity_years(settings.indicators.capital_rate, settings.heat_pumps.life_years)
    path_fixed_eur = rules.timeline.scenario.gas.fixed_eur.at(year) * (gas_m3 > 0)
    path_gas_eur = gas_m3 * settings.heat_pumps.path_gas_eur_per_m3.at(year) + path_fixed_eur
    real_gas_eur = gas_m3 * settings.indicators.gas_eur_per_m3.at(year) + fixed_eur / (
        1 + settings.tax.vat_share.at(year)
    )

    def paid_eur(pumps: HeatPumps, boiler_eur: Floats) -> Floats:
        return np.where(pumps.owned, (pumps.extra_price_eur - pumps.support_eur) / years, boiler_eur)

    def real_eur(pumps: HeatPumps) -> Floats:
        return np.where(pumps.owned, pumps.extra_price_eur / years, real_gas_eur)

    def gas_tax_eur(pumps: HeatPumps, boiler_eur: Floats) -> Floats:
        return np.where(pumps.owned, 0.0, boiler_eur - real_gas_eur)

    chosen = state.heat_pumps
    on_path = state.path_heat_pumps
    more_boilers = np.subtract(on_path.owned, chosen.owned, dtype=float)
    return HeatingCosts(
        heating_eur=paid_eur(chosen, gas_eur),
        shift_eur=paid_eur(chosen, gas_eur) - paid_eur(on_path, path_gas_eur),
        real_shift_eur=real_eur(chosen) - real_eur(on_path),
        shift_gas_tax_eur=gas_tax_eur(chosen, gas_eur) - gas_tax_eur(on_path, path_gas_eur),
        shift_co2_kg=more_boilers * gas_m3 * GAS_CO2_KG_PER_M3,
    )

"""The sums over homes behind the nation's prices and accounts."""

from typing import Any, NamedTuple

import numpy as np

from abm.arrays import Floats, Ints
from abm.economics.appraisal import annuity_years
from abm.economics.bills import NETWORK_ITEMS
from abm.scenario.settings import Scenario
from abm.state.block import BlockState
from abm.state.kit import Devices
from abm.technologies import EQUIPMENT
from abm.technologies.battery import BATTERY
from abm.totals import by_neighbourhood, by_neighbourhood_and_group
from abm.year.conditions.stage import Conditions
from abm.year.operate.operation import Operation
from abm.year.record.heating import HeatingCosts
from abm.year.settle.stage import Payments


class WithoutPv(NamedTuple):
    """Sums over the connected homes without PV."""

    homes: Any
    network_eur: Any
    taxed_kwh: Any
    fixed_import_kwh: Any  # by supplier


class SectorSums(NamedTuple):
    """Sums over simulated homes, which `abm.totals.total` adds up."""

    customers: Any  # by supplier
    network_kwh: Any
    timed_kwh: Any
    network_eur: Any
    bare_network_eur: Any  # if the homes with PV were billed on their whole demand
    without_pv: WithoutPv
    making_co2_kg: Any  # the year's part of what making the kit emitted
    kit_capital_eur: Any  # the kit as an annuity, before any subsidy
    lost_comfort_eur: Any
    heating_shift_eur: Any  # without taxes and subsidies
    heating_shift_tax_eur: Any
    heating_shift_co2_kg: Any


def sector_sums(
    now: Conditions, neighbourhood: Ints, state: BlockState, operation: Operation, paid: Payments, heating: HeatingCosts
) -> SectorSums:
    """Return them for each neighbourhood."""
    settings = now.settings
    usage = operation.homes.usage
    customers = operation.homes.customers

    def summed(values: Any) -> Floats:
        return by_neighbourhood(neighbourhood, values)

    def by_supplier(values: Any) -> Floats:
        return by_neighbourhood_and_group(neighbourhood, customers.supplier, settings.supply.suppliers, values)

    without_pv = (state.kit.pv_kwp == 0) & (usage.connections > 0)
    network_eur = np.sum([paid.items_eur[item] for item in NETWORK_ITEMS], axis=0)
    bare_network_eur = now.billed.this_year.network.revenue_eur(paid.bare) + paid.items_eur["network_discount"]
    dso_battery_kwh = np.array([network.battery_kwh(now.year) for network in operation.networks])
    dso_co2_kg = BATTERY.making_co2_kg(settings) * dso_battery_kwh / BATTERY.life_years(settings)
    own = state.kit.devices
    shared = state.commons.devices
    return SectorSums(
        customers=by_supplier(1.0),
        network_kwh=summed(usage.network_kwh),
        timed_kwh=summed(usage.timed_kwh),
        network_eur=summed(network_eur),
        bare_network_eur=summed(np.where(without_pv, network_eur, bare_network_eur)),
        without_pv=WithoutPv(
            homes=summed(without_pv),
            network_eur=summed(without_pv * network_eur),
            taxed_kwh=summed(without_pv * usage.taxed_kwh),
            fixed_import_kwh=by_supplier((without_pv & ~customers.dynamic) * usage.import_kwh),
        ),
        making_co2_kg=summed(_making_co2_kg(settings, own)) + _making_co2_kg(settings, shared) + dso_co2_kg,
        kit_capital_eur=summed(_capital_eur(settings, own)) + _capital_eur(settings, shared),
        lost_comfort_eur=summed(operation.loads.lost_comfort_eur),
        heating_shift_eur=summed(heating.real_shift_eur),
        heating_shift_tax_eur=summed(heating.shift_gas_tax_eur),
        heating_shift_co2_kg=summed(heating.shift_co2_kg),
    )


def _making_co2_kg(settings: Scenario, devices: dict[str, Devices]) -> Floats:
    """Return what making each owner's kit emitted, spread over its life."""
    owned = [(kind, devices[kind.name]) for kind in EQUIPMENT if kind.name in devices]
    return np.sum([kind.making_co2_kg(settings) * each.size / each.life_years for kind, each in owned], axis=0)


def _capital_eur(settings: Scenario, devices: dict[str, Devices]) -> Floats:
    rate = settings.indicators.capital_rate
    yearly_eur = [
        (each.paid_eur + each.support_eur) / annuity_years(rate, each.life_years) for each in devices.values()
    ]
    return np.sum(yearly_eur, axis=0)

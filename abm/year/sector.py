"""Part of stage 5: the year's prices and accounts, for the nation."""

from typing import Any

import numpy as np

from abm.agents.community import OWN
from abm.arrays import ratio
from abm.economics.appraisal import annuity_years
from abm.economics.bills import Usage, itemised_bill_eur
from abm.economics.ledger import Ledger
from abm.year.operation import Operation
from abm.year.prices import Prices
from abm.year.reinforcement import dso_works_eur
from abm.year.settlement import NETWORK_ITEMS, Payments, bare_usage
from abm.year.terms import Customers
from abm.year.utilities import Utilities
from abm.year.world import World

_TAXES = ("energy_tax", "tax_rebate", "vat")
_SUPPORT = ("kit_support", "feed_in_support", "social_discount", "network_subsidy")
# Those who give real resources for their money. What passes between all others is a transfer.
_OUTSIDE = ("installers", "contractors", "wholesale_market", "reserve_market", "gas_suppliers", "platforms")


class StandardHome:
    """A home without kit, on fixed prices, with the mean demand and hours of the start. Its bill is a price index."""

    def __init__(self, world: World, eve: Operation) -> None:
        count, suppliers = len(world.demand_kwh), world.scenario.supply.suppliers
        self._usage: Usage = bare_usage(world, eve).total(np.full(count, 1 / count))
        self._shares = np.bincount(eve.homes.customers.supplier, minlength=suppliers) / count

    def bill_eur(self, prices: Prices) -> tuple[float, float]:
        """Return the network's part of its bill and the rest, both with VAT."""
        quote = prices.quotes[0]
        tariff = prices.tariff(Customers.plain(np.arange(len(self._shares)), OWN, quote.rules_year))
        items = {
            item: float(np.sum(self._shares * eur)) for item, eur in itemised_bill_eur(tariff, self._usage).items()
        }
        network_eur, with_vat = sum(items.pop(item) for item in NETWORK_ITEMS), 1 + quote.taxes.vat_share
        del items["vat"]
        return with_vat * network_eur, with_vat * sum(items.values())


def sector_figures(
    world: World,
    operation: Operation,
    utilities: Utilities,
    prices: Prices,
    paid: Payments,
    ledger: Ledger,
    standard: StandardHome,
) -> dict[str, Any]:
    """Return the figures. Suppliers' prices are those of fixed contracts, weighed by their customers."""
    year, dso, state, usage = world.year, utilities.dso, utilities.government.account, operation.homes.usage
    customers = np.bincount(operation.homes.customers.supplier, minlength=len(utilities.suppliers))
    _, _, supply, network, taxes, _ = prices.quotes[0]
    fixed, price, export_pay, charge = np.average(supply[:4], axis=1, weights=customers)
    passed_on = np.array([each.passed_on_eur_per_kwh for each in utilities.suppliers])
    timed = network.timed_eur_per_kwh * float(ratio(usage.timed_kwh.sum(), usage.network_kwh.sum()))
    wholesale = operation.hours.wholesale_eur_per_kwh
    return {
        "standard_bill_eur": sum(standard.bill_eur(prices)),
        "supply_eur_per_kwh": price,
        "supply_uplift_eur_per_kwh": np.average(passed_on, weights=customers),
        "network_eur_per_kwh": network.eur_per_kwh + timed,
        "network_top_eur_per_kwh": network.eur_per_kwh + network.timed_eur_per_kwh,
        "network_peak_eur_per_kw": network.peak_eur_per_kw,
        "energy_tax_eur_per_kwh": taxes.energy_eur_per_kwh,
        "retail_eur_per_kwh": (1 + taxes.vat_share) * (price + network.eur_per_kwh + timed + taxes.energy_eur_per_kwh),
        "supply_fixed_eur": fixed,
        "network_fixed_eur": network.fixed_eur,
        "tax_rebate_eur": taxes.rebate_eur,
        "vat_share": taxes.vat_share,
        "export_pay_eur_per_kwh": export_pay,
        "feed_in_charge_eur_per_kwh": charge,
        "net_metering_share": world.scenario.export.net_metering_share.at(year),
        "wholesale_mean_eur_per_kwh": wholesale.mean(),
        "wholesale_negative_hours": int((wholesale < 0).sum()),
        "network_revenue_eur": ledger.net_eur(year, dso.account, *NETWORK_ITEMS, "exit_fee", "network_subsidy"),
        "network_cost_eur": -ledger.net_eur(year, dso.account, "network_cost", "battery_power"),
        "network_works_eur": dso_works_eur(world, world.country.assets, year)[0],
        "network_deficit_eur": round(dso.deficit_eur, 2) + 0.0,
        "network_uplift_share": round(dso.uplift_share, 12) + 0.0,
        "network_collapsed": dso.collapsed,
        "supplier_result_eur": sum(ledger.net_eur(year, supplier.account) for supplier in utilities.suppliers),
        "tax_revenue_eur": ledger.net_eur(year, state, *_TAXES),
        "public_cost_eur": 0.0 - ledger.net_eur(year, state, *_SUPPORT),
        "manufacture_co2_kt": _manufacture_co2_kg(world) / 1e6,
        "system_cost_eur": _system_cost_eur(world, ledger),
        "cross_subsidy_eur": _cross_subsidy_eur(world, operation, utilities, paid),
    }


def _manufacture_co2_kg(world: World) -> float:
    """Return the year's part of what making the PV and the batteries in use emitted, spread over their lives."""
    assets, factors = world.country.assets, world.scenario.indicators
    dso_kwh = sum(network.battery_kwh(world.year) for network in assets.networks)
    kg = factors.battery_co2_kg_per_kwh * dso_kwh / world.scenario.battery.life_years
    for pv, battery, _ in (assets.kit.devices, assets.commons.devices):
        kg += factors.pv_co2_kg_per_kwp * (pv.size / pv.life_years).sum()
        kg += factors.battery_co2_kg_per_kwh * (battery.size / battery.life_years).sum()
    return world.country.population.homes.weight * kg


def _system_cost_eur(world: World, ledger: Ledger) -> float:
    """Return the year's real cost of the homes' power. Kit counts as an annuity, before any subsidy."""
    assets, rate = world.country.assets, world.scenario.indicators.capital_rate
    kit_eur = sum(
        ((kind.paid_eur + kind.support_eur) / annuity_years(rate, kind.life_years)).sum()
        for kind in (*assets.kit.devices, *assets.commons.devices)
    )
    spent_eur = sum(ledger.net_eur(world.year, account) for account in _OUTSIDE)
    return (
        spent_eur
        - ledger.net_eur(world.year, "installers", "investment")
        + world.country.population.homes.weight * kit_eur
    )


def _cross_subsidy_eur(world: World, operation: Operation, utilities: Utilities, paid: Payments) -> float:
    """Return what a home without PV pays on average because others have it, with VAT.

    That is the cut in its network charges if homes with PV were billed on their whole demand, and its part of
    the suppliers' loss on exports and of any tax surcharge.
    """
    usage, customers = operation.homes.usage, operation.homes.customers
    without = (world.country.assets.kit.devices.pv.size == 0) & (usage.connections > 0)
    network_eur = np.sum([paid.bill_items[item] for item in NETWORK_ITEMS], axis=0)
    bare_eur = np.where(without, network_eur, utilities.dso.prices.revenue_eur(bare_usage(world, operation)))
    passed_on = np.array([each.passed_on_eur_per_kwh for each in utilities.suppliers])[customers.supplier]
    extra_eur = network_eur * (1 - ratio(network_eur.sum(), bare_eur.sum(), 1.0))
    extra_eur += (
        ~customers.dynamic * passed_on * usage.import_kwh + utilities.government.surcharge_eur_per_kwh * usage.taxed_kwh
    )
    return (1 + world.scenario.tax.vat_share.at(world.year)) * float(ratio(extra_eur[without].sum(), without.sum()))

"""The nation's row of the yearly table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from abm.agents.groups import PriceSetters
from abm.arrays import ratio
from abm.economics.appraisal import annuity_years
from abm.economics.bills import ITEMS, NETWORK_ITEMS
from abm.economics.ledger import Ledger
from abm.results.indicators import national_figures
from abm.scenario.local import GridSettings
from abm.state.totals import Upstream, Volumes
from abm.year.conditions.markets import Market
from abm.year.conditions.stage import Conditions
from abm.year.record.stage import Record
from abm.year.record.standard_home import StandardHome
from abm.year.record.sums import SectorSums

_TAXES = [item.name for item in ITEMS if item.payee == "government" and item.part != "support"]
_SUPPORT = [
    "kit_support",
    "heat_pump_support",
    "network_subsidy",
    *(item.name for item in ITEMS if item.part == "support"),
]
# Those who give real resources for their money. What passes between all others is a transfer.
_OUTSIDE = ("installers", "contractors", "wholesale_market", "reserve_market", "gas_suppliers", "platforms")


def yearly_figures(
    now: Conditions,
    market: Market,
    volumes: Volumes,
    upstream: Upstream,
    ledger: Ledger,
    record: Record,
    setters: PriceSetters,
    standard: StandardHome,
) -> dict[str, Any]:
    """Return the figures, from the totals of all blocks."""
    weight = upstream.weight
    indicators = national_figures(record.indicators, weight)
    real_cost_eur = _running_cost_eur(now.year, ledger) + weight * _unbooked_cost_eur(record.sector)
    wholesale_eur_per_kwh = market.hours.wholesale_eur_per_kwh
    return {
        "year": now.year,
        **indicators,
        "joint_peak_kw_per_home": volumes.joint_peak_kw / record.indicators["homes"],
        "upstream_investment_eur": now.settings.grid.upstream_eur_per_kw * upstream.new_kw,
        "upstream_cost_eur": setters.dso.upstream_eur(now.settings, upstream.added_kw),
        "standard_bill_eur": sum(standard.bill(now.billed)),
        **_prices(now, record.sector, setters),
        "wholesale_mean_eur_per_kwh": wholesale_eur_per_kwh.mean(),
        "wholesale_spread_eur_per_kwh": np.ptp(wholesale_eur_per_kwh.reshape(-1, 24), axis=1).mean(),
        "wholesale_negative_hours": int((wholesale_eur_per_kwh < 0).sum()),
        **_accounts(now.year, volumes, ledger, setters),
        "manufacture_co2_kt": weight * record.sector.making_co2_kg / 1e6,
        "heating_shift_co2_kt": weight * record.sector.heating_shift_co2_kg / 1e6,
        "heating_shift_eur": weight * record.sector.heating_shift_eur,
        "heating_shift_tax_eur": weight * record.sector.heating_shift_tax_eur,
        "lost_comfort_eur": weight * record.sector.lost_comfort_eur,
        "system_cost_eur": real_cost_eur + _overload_eur(now.settings.grid, indicators),
        "cross_subsidy_eur": _cross_subsidy_eur(now, record.sector, setters),
    }


def _prices(now: Conditions, sums: SectorSums, setters: PriceSetters) -> dict[str, Any]:
    """Suppliers' prices are those of fixed contracts, weighed by their customers."""
    quote = now.billed.this_year
    network = quote.network
    taxes = quote.taxes

    def mean(by_supplier: Any) -> float:
        return float(np.average(by_supplier, weights=sums.customers))

    supply_eur_per_kwh = mean(quote.supply.price_eur_per_kwh)
    timed_eur_per_kwh = network.timed_eur_per_kwh * float(ratio(sums.timed_kwh, sums.network_kwh))
    network_eur_per_kwh = network.eur_per_kwh + timed_eur_per_kwh
    before_vat_eur_per_kwh = supply_eur_per_kwh + network_eur_per_kwh + taxes.energy_eur_per_kwh
    return {
        "supply_eur_per_kwh": supply_eur_per_kwh,
        "supply_uplift_eur_per_kwh": mean([supplier.passed_on_eur_per_kwh for supplier in setters.suppliers]),
        "network_eur_per_kwh": network_eur_per_kwh,
        "network_top_eur_per_kwh": network.eur_per_kwh + network.timed_eur_per_kwh,
        "network_peak_eur_per_kw": network.peak_eur_per_kw,
        "energy_tax_eur_per_kwh": taxes.energy_eur_per_kwh,
        "retail_eur_per_kwh": (1 + taxes.vat_share) * before_vat_eur_per_kwh,
        "supply_fixed_eur": mean(quote.supply.fixed_eur),
        "network_fixed_eur": network.fixed_eur,
        "tax_rebate_eur": taxes.rebate_eur,
        "vat_share": taxes.vat_share,
        "export_pay_eur_per_kwh": mean(quote.supply.export_pay_eur_per_kwh),
        "feed_in_charge_eur_per_kwh": mean(quote.supply.feed_in_charge_eur_per_kwh),
        "net_metering_share": now.settings.export.net_metering_share.at(now.year),
    }


def _accounts(year: int, volumes: Volumes, ledger: Ledger, setters: PriceSetters) -> dict[str, Any]:
    dso = setters.dso
    government = setters.government.account
    return {
        "network_revenue_eur": ledger.net_eur(year, dso.account, *NETWORK_ITEMS, "exit_fee", "network_subsidy"),
        "network_cost_eur": -ledger.net_eur(year, dso.account, "network_cost", "battery_power"),
        "network_works_eur": volumes.grid_costs.built_eur,
        "network_deficit_eur": round(dso.deficit_eur, 2) + 0.0,
        "network_owners_loss_eur": round(dso.owners_loss_eur, 2) + 0.0,
        "network_uplift_share": round(dso.uplift_share, 12) + 0.0,
        "network_collapsed": dso.collapsed,
        "supplier_result_eur": sum(ledger.net_eur(year, supplier.account) for supplier in setters.suppliers),
        "tax_revenue_eur": ledger.net_eur(year, government, *_TAXES),
        "public_cost_eur": 0.0 - ledger.net_eur(year, government, *_SUPPORT),
    }


def _running_cost_eur(year: int, ledger: Ledger) -> float:
    """Return the year's real cost of the homes' power, without the kit and the heat pumps that were bought."""
    spent_eur = sum(ledger.net_eur(year, account) for account in _OUTSIDE)
    return spent_eur - ledger.net_eur(year, "installers", "investment", "heat_pump")


def _unbooked_cost_eur(sums: SectorSums) -> float:
    """Return the simulated homes' real costs that are not among the year's payments."""
    return float(sums.kit_capital_eur + sums.lost_comfort_eur + sums.heating_shift_eur)


def _overload_eur(grid: GridSettings, indicators: Mapping[str, float]) -> float:
    """Works that wait cost what they would if they were built. So putting them off saves nothing, and does harm."""
    if not grid.counts_overload:
        return 0.0
    waiting_eur = indicators["reinforcement_backlog_eur"] / float(annuity_years(grid.capital_rate, grid.life_years))
    return indicators["overload_cost_eur"] + waiting_eur


def _cross_subsidy_eur(now: Conditions, sums: SectorSums, setters: PriceSetters) -> float:
    """Return what a home without PV pays on average because others have it, with VAT.

    That is the cut in its network charges if homes with PV were billed on their whole demand, and its part of
    the suppliers' loss on exports and of any tax surcharge.
    """
    without = sums.without_pv
    network_eur = without.network_eur * (1 - ratio(sums.network_eur, sums.bare_network_eur, 1.0))
    supply_eur = sum(each.passed_on_eur_per_kwh * without.fixed_import_kwh[each.number] for each in setters.suppliers)
    tax_eur = setters.government.surcharge_eur_per_kwh * without.taxed_kwh
    with_vat = 1 + now.settings.tax.vat_share.at(now.year)
    return with_vat * float(ratio(network_eur + supply_eur + tax_eur, without.homes))

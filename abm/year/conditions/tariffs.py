"""The year's tariffs, and those that households expect for the years after it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abm.arrays import Floats, rows_of
from abm.economics.bills import LocalPrices, NetworkPrices, PvTerms, SupplyPrices, Tariff, Taxes, rates
from abm.economics.local_market import Band, band
from abm.scenario.settings import Scenario
from abm.state.commons import ISLAND, MODES, OWN, POOL
from abm.technologies.backup import island_fuel_eur_per_kwh
from abm.year.conditions.customers import Customers
from abm.year.conditions.rules import Rules
from abm.year.conditions.terms import pv_terms


class Quote(NamedTuple):
    """The prices under one year's rules."""

    settings: Scenario
    rules_year: int
    supply: SupplyPrices  # fixed contracts, as arrays over suppliers
    network: NetworkPrices
    taxes: Taxes
    most_netted: PvTerms  # the highest shares of netting that any home has


class Tariffs:
    """Made from a quote for this year, and one for each next year until prices level off."""

    def __init__(self, rules: Rules, quotes: Sequence[Quote]) -> None:
        self._rules = rules
        self.quotes = quotes
        self.this_year = quotes[0]
        self.level_from = len(quotes) - 1  # years ahead
        bands = [_bands(rules, quote) for quote in quotes]
        self.bands = bands[0]  # this year's, by mode
        self._local = [_local_prices(rules, each) for each in bands]

    def of(self, customers: Customers, years_ahead: int = 0) -> Tariff:
        """Return the tariff of some meters."""
        ahead = min(years_ahead, self.level_from)
        quote = self.quotes[ahead]
        terms = pv_terms(self._rules, customers, years_ahead)
        discount_share = quote.settings.support.social_discount_share.at(quote.rules_year)
        return Tariff(
            supply=_supply_prices(quote, customers, terms),
            network=quote.network,
            taxes=quote.taxes,
            terms=terms,
            local=rows_of(self._local[ahead], customers.mode),
            social_discount_share=customers.social * discount_share,
        )

    def expected_rates(self, customers: Customers) -> Floats:
        """Return their expected bills' rates, as [meter, field of `Usage`, year of the horizon]."""
        horizon = self._rules.settings.behaviour.horizon_years
        changing_years = horizon if self._rules.timeline.goes_by_year else len(self.quotes)
        known = np.stack([rates(self.of(customers, ahead)) for ahead in range(changing_years)], axis=-1)
        return known[..., np.minimum(np.arange(horizon), changing_years - 1)]


def _supply_prices(quote: Quote, customers: Customers, terms: PvTerms) -> SupplyPrices:
    fixed = rows_of(quote.supply, customers.supplier)
    supply = quote.settings.supply
    # A feed-in tariff tops up a yearly pay, and so does net metering on a fixed contract.
    may_follow_market = (terms.net_metering_share == 0) & ~np.asarray(customers.member)
    follows_market = customers.dynamic | (quote.settings.export.market_price & may_follow_market)
    hourly_export = follows_market & (terms.feed_in_tariff_share == 0)
    markup_eur_per_kwh = supply.dynamic_markup_eur_per_kwh.at(quote.rules_year)
    handling_eur_per_kwh = supply.export_cost_eur_per_kwh.at(quote.rules_year)
    return SupplyPrices(
        fixed_eur=fixed.fixed_eur,
        price_eur_per_kwh=np.where(customers.dynamic, markup_eur_per_kwh, fixed.price_eur_per_kwh),
        export_pay_eur_per_kwh=np.where(hourly_export, -handling_eur_per_kwh, fixed.export_pay_eur_per_kwh),
        feed_in_charge_eur_per_kwh=np.where(hourly_export, 0.0, fixed.feed_in_charge_eur_per_kwh),
        hourly_import=np.asarray(customers.dynamic, float),
        hourly_export=np.asarray(hourly_export, float),
    )


def _bands(rules: Rules, quote: Quote) -> dict[int, Band]:
    """Return the band of local prices under each mode."""
    p2p = rules.settings.p2p
    year = rules.year
    tariff = Tariff(quote.supply, quote.network, quote.taxes, quote.most_netted)
    gas_eur_per_kwh = island_fuel_eur_per_kwh(rules.settings, year) / (1 + quote.taxes.vat_share)
    return {
        OWN: band(tariff, p2p.energy_tax_share.at(year), p2p.network_share.at(year), p2p.fee_eur_per_kwh.at(year)),
        POOL: band(tariff, tax_share=0.0, network_share=0.0, fee_eur_per_kwh=0.0),
        ISLAND: Band(0.0, gas_eur_per_kwh),  # a spare kWh is worth nothing, and a missing one costs gas
    }


def _local_prices(rules: Rules, bands: dict[int, Band]) -> LocalPrices:
    """Return arrays over the modes. A microgrid needs no platform."""
    p2p = rules.settings.p2p
    prices = {mode: each.prices(fee_eur=0.0, fee_eur_per_kwh=0.0) for mode, each in bands.items()}
    prices[OWN] = bands[OWN].prices(p2p.fee_eur.at(rules.year), p2p.fee_eur_per_kwh.at(rules.year))
    return LocalPrices(*np.transpose([prices[mode] for mode in range(len(MODES))]))

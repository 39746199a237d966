"""The supplier agent."""

from dataclasses import replace
from typing import NamedTuple

import mesa

from abm.agents.member import Member
from abm.arrays import ratio
from abm.economics.bills import SupplyPrices
from abm.economics.pricing import ExportTerms, break_even_price_eur_per_kwh
from abm.scenario.settings import Scenario
from abm.state.nation import State, SupplyTariff
from abm.state.totals import Book

_NO_PRICES = SupplyPrices(0.0, 0.0, 0.0, 0.0)


class Expected(NamedTuple):
    """What is expected to follow a published price."""

    price_eur_per_kwh: float
    wholesale_factor: float  # on what export fetched last year


def supplier_account(number: int) -> str:
    """Return a supplier's name in the ledger."""
    return f"supplier_{number + 1}"


class Supplier(Member):
    """Buys what its customers draw, sells what they feed back, and sets next year's fixed prices to break even.

    `netted_share` is the mean net metering share of all homes.
    """

    def __init__(self, model: mesa.Model, state: State, number: int) -> None:
        super().__init__(model)
        self._state = state
        self.number = number
        self.account = supplier_account(number)

    @property
    def prices(self) -> SupplyPrices:
        """Its fixed prices of `model.year`."""
        return self._tariff.prices

    @property
    def passed_on_eur_per_kwh(self) -> float:
        """The part of the price that covers the loss on exports."""
        return self._tariff.passed_on_eur_per_kwh

    @staticmethod
    def operating_cost_eur(settings: Scenario, year: int, book: Book) -> float:
        """Return what the year costs besides power, with a normal margin."""
        supply = settings.supply
        fixed_kwh = book.at_fixed_prices.import_kwh
        return (
            supply.fixed_eur.at(year) * book.usage.connections
            + supply.markup_eur_per_kwh.at(year) * fixed_kwh
            + supply.dynamic_markup_eur_per_kwh.at(year) * (book.usage.import_kwh - fixed_kwh)
            + supply.export_cost_eur_per_kwh.at(year) * book.usage.export_kwh
        )

    def set_prices(
        self, settings: Scenario, year: int, book: Book, netted_share: float, wholesale_eur_per_kwh: float
    ) -> None:
        """Set the prices of `year` from the book of the year before.

        Where nothing was bought or sold, the last known price stands, and at the start the mean wholesale price.
        """
        usage = book.at_fixed_prices
        last = self._state.supply.get((year - 1, self.number))
        last_buy = last.buy_eur_per_kwh if last else wholesale_eur_per_kwh
        last_sell = last.sell_eur_per_kwh if last else wholesale_eur_per_kwh
        tariff = SupplyTariff(
            prices=_NO_PRICES,
            usage=usage,
            buy_eur_per_kwh=float(ratio(usage.market_import_eur, usage.import_kwh, last_buy)),
            sell_eur_per_kwh=float(ratio(usage.market_export_eur, usage.export_kwh, last_sell)),
            passed_on_eur_per_kwh=0.0,
        )
        if _are_published(settings, year):
            tariff = replace(tariff, prices=_published(settings, year, year, tariff, netted_share))
        else:
            prices = _break_even(settings, year, tariff, netted_share)
            passed_on = prices.price_eur_per_kwh - _cost_eur_per_kwh(settings, year, tariff)
            tariff = replace(tariff, prices=prices, passed_on_eur_per_kwh=passed_on)
        self._state.supply[year, self.number] = tariff

    def quote(
        self, settings: Scenario, rules_year: int, netted_share: float, expected: Expected | None = None
    ) -> SupplyPrices:
        """Return the fixed prices under some year's rules, with today's wholesale prices and volumes."""
        year = self._state.year
        # A published price is expected to stay or to fade, unless the next ones will be worked out.
        stays_published = follows_published_series(settings, year)
        if stays_published and expected:
            sell_eur_per_kwh = self._tariff.sell_eur_per_kwh * expected.wholesale_factor
            tariff = replace(self._tariff, sell_eur_per_kwh=sell_eur_per_kwh)
            return _published(settings, year, rules_year, tariff, netted_share, expected.price_eur_per_kwh)
        if rules_year == year:
            return self.prices
        if stays_published:
            return _published(settings, year, rules_year, self._tariff, netted_share)
        return _break_even(settings, rules_year, self._tariff, netted_share)

    @property
    def _tariff(self) -> SupplyTariff:
        return self._state.supply[self._state.year, self.number]


def follows_published_series(settings: Scenario, year: int) -> bool:
    """Tell whether a year's supply price is one of several that are given, as in a history."""
    return _are_published(settings, year) and settings.supply.known_years > 1


def _are_published(settings: Scenario, year: int) -> bool:
    return year < settings.start_year + settings.supply.known_years


def _published(
    settings: Scenario, year: int, rules_year: int, tariff: SupplyTariff, netted: float, price: float | None = None
) -> SupplyPrices:
    supply = settings.supply
    terms = _export_terms(settings, rules_year, tariff, netted)
    charge = supply.known_feed_in_charge_eur_per_kwh.at(year) * terms.charge_share
    charge_holds = netted == 1 or not charge  # it was published for full net metering
    if price is None:
        price = supply.known_price_eur_per_kwh.at(year)
    return terms.prices(supply.fixed_eur.at(rules_year), price, charge if charge_holds else None)


def _break_even(settings: Scenario, year: int, tariff: SupplyTariff, netted_share: float) -> SupplyPrices:
    terms = _export_terms(settings, year, tariff, netted_share)
    price = _cost_eur_per_kwh(settings, year, tariff)
    if price > 0:
        price = break_even_price_eur_per_kwh(price, terms, tariff.usage, settings.feedback.price_ceiling * price)
    return terms.prices(settings.supply.fixed_eur.at(year), price)


def _cost_eur_per_kwh(settings: Scenario, year: int, tariff: SupplyTariff) -> float:
    return tariff.buy_eur_per_kwh + settings.supply.markup_eur_per_kwh.at(year)


def _export_terms(settings: Scenario, year: int, tariff: SupplyTariff, netted_share: float) -> ExportTerms:
    return ExportTerms(
        value_eur_per_kwh=tariff.sell_eur_per_kwh - settings.supply.export_cost_eur_per_kwh.at(year),
        net_metering_share=netted_share,
        minimum_pay_share=settings.export.minimum_pay_share.at(year),
        lowest_net_pay_eur_per_kwh=settings.export.lowest_net_pay_eur_per_kwh.at(year),
        charge_share=settings.supply.feed_in_charge_share.at(year),
    )

"""A network tariff's level against the plain one, and the ceiling on it."""

from dataclasses import replace

from abm.agents.tariff_rules import revenue_shares
from abm.arrays import ratio
from abm.economics.bills import NetworkPrices
from abm.economics.pricing import network_prices
from abm.scenario.settings import Scenario
from abm.state.nation import NetworkTariff

_NO_LIMITS = NetworkPrices(*[float("inf")] * len(NetworkPrices._fields))
_ROUNDING = 1 + 1e-9


def level_of(prices: NetworkPrices, plain: NetworkTariff) -> float:
    """Return what some prices would raise in the counterfactual, over what the plain ones raise there."""
    raised_eur = replace(plain, prices=prices).revenue_eur(plain.usage)
    return float(ratio(raised_eur, plain.revenue_eur(plain.usage), 1.0))


def at_level(prices: NetworkPrices, plain: NetworkTariff, level: float) -> NetworkPrices:
    """Return prices in the same proportions, at a given `level_of`."""
    wanted_eur = level * plain.revenue_eur(plain.usage) - plain.terms.network_eur(plain.usage)
    factor = float(ratio(max(wanted_eur, 0.0), prices.revenue_eur(plain.billed)))
    return NetworkPrices(*(factor * price for price in prices))


def highest_prices(settings: Scenario, year: int, plain: NetworkTariff) -> NetworkPrices:
    """Return the ceiling on each price."""
    most_eur = settings.feedback.price_ceiling * plain.cost_eur
    return network_prices(most_eur, revenue_shares(settings, year), plain.billed, _NO_LIMITS)


def under_ceiling(settings: Scenario, prices: NetworkPrices, plain: NetworkTariff) -> NetworkPrices:
    """Return the prices, scaled down if together they pass the ceiling."""
    of_ceiling = _share_of_ceiling(settings, prices, plain)
    return NetworkPrices(*(price / of_ceiling for price in prices)) if of_ceiling > _ROUNDING else prices


def at_ceiling(settings: Scenario, year: int, prices: NetworkPrices, plain: NetworkTariff) -> bool:
    """Tell whether one price stands at its own ceiling, or all together at theirs."""
    highest = highest_prices(settings, year, plain)
    one_is = any(0 < most == price for price, most in zip(prices, highest, strict=True))
    return one_is or _share_of_ceiling(settings, prices, plain) * _ROUNDING >= 1


def _share_of_ceiling(settings: Scenario, prices: NetworkPrices, plain: NetworkTariff) -> float:
    return float(ratio(prices.revenue_eur(plain.billed), settings.feedback.price_ceiling * plain.cost_eur))

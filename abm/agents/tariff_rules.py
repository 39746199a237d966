"""Tariff rules: from the revenue that the DSO may raise to its prices."""

from dataclasses import dataclass
from math import isfinite
from numbers import Real
from typing import Any, Protocol

from abm.economics.bills import NetworkPrices, Usage
from abm.economics.pricing import network_prices
from abm.scenario.settings import Scenario


@dataclass(frozen=True)
class RateCase:
    """All that a tariff rule goes by. Sums are national, and money is without VAT.

    Attributes
    ----------
    year
        The year whose prices are asked for.
    revenue_eur
        What the prices may raise: the cost and a part of the deficit, within any cap, and less the subsidy and what
        the charges on PV bring in.
    cost_eur, deficit_eur
        The budgeted cost and the deficit so far, from which that revenue was worked out.
    connections, kwh, timed_kwh, peak_kw
        What each of the four `NetworkPrices` would be charged on with last year's usage, so `kwh` is less what is
        netted. Any of them can be zero.
    last_prices
        Last year's `NetworkPrices`, or None in the start year.
    highest_prices
        The ceiling on each price, if the revenue is split as the scenario says.
    settings
        The `Scenario` in force in that year.

    Examples
    --------
    >>> import abm
    >>> class HalfOnTheKwh:
    ...     def prices(self, case):
    ...         half_eur = case.revenue_eur / 2
    ...         return abm.NetworkPrices(fixed_eur=half_eur / case.connections, eur_per_kwh=half_eur / case.kwh)
    >>> model = abm.SpiralModel(tariff_rule=HalfOnTheKwh(), households=30, **{"loads.shapes": 4})
    >>> round(model.dso.prices.fixed_eur)
    197
    """

    year: int
    revenue_eur: float
    cost_eur: float
    deficit_eur: float
    connections: float
    kwh: float
    timed_kwh: float
    peak_kw: float
    last_prices: NetworkPrices | None
    highest_prices: NetworkPrices
    settings: Scenario


class TariffRule(Protocol):
    """Anything with a method `prices(case)` can set the DSO's tariff.

    The rule is asked several times a year: for the coming tariff, for those that households foresee, and for the
    counterfactual against which the uplift is measured. So its answer must depend on the `RateCase` alone. What its
    prices fail to raise becomes the DSO's deficit. Prices that together pass `feedback.price_ceiling` are scaled down.

    Examples
    --------
    >>> import abm
    >>> class FrozenTariff:
    ...     def prices(self, case):
    ...         return case.last_prices or abm.CostRecovery().prices(case)
    >>> small = {"households": 30, "end_year": 2028, "loads.shapes": 4}
    >>> yearly = abm.run("nl-baseline", small, tariff_rule=FrozenTariff()).yearly
    >>> yearly.network_fixed_eur.round().tolist()
    [394.0, 394.0, 394.0]
    """

    def prices(self, case: RateCase) -> NetworkPrices:
        """Return the prices of the case's year."""


class CostRecovery:
    """The default tariff rule: each price raises the share of the revenue that the scenario gives it.

    Examples
    --------
    >>> import abm
    >>> from dataclasses import replace
    >>> class WithProfit(abm.CostRecovery):
    ...     def prices(self, case):
    ...         return super().prices(replace(case, revenue_eur=1.1 * case.revenue_eur))
    >>> model = abm.SpiralModel(tariff_rule=WithProfit(), households=30, **{"loads.shapes": 4})
    >>> round(model.dso.prices.fixed_eur)
    434
    """

    def prices(self, case: RateCase) -> NetworkPrices:
        """Return the prices of the case's year, each up to its own ceiling."""
        usage = Usage(
            network_connections=case.connections, network_kwh=case.kwh, timed_kwh=case.timed_kwh, peak_kw=case.peak_kw
        )
        return network_prices(case.revenue_eur, revenue_shares(case.settings, case.year), usage, case.highest_prices)


def revenue_shares(settings: Scenario, year: int) -> list[float]:
    """Return the part of the revenue that each of the `NetworkPrices` is to raise. The fixed fee takes the rest."""
    network = settings.network
    by_use = [share.at(year) for share in (network.volumetric_share, network.time_of_use_share, network.peak_share)]
    fixed_share = max(round(1 - sum(by_use), 12), 0.0)
    return [fixed_share, *by_use]


def checked_prices(answer: Any) -> NetworkPrices:
    """Return a rule's answer in plain numbers, or say what is wrong with it."""
    if isinstance(answer, NetworkPrices) and all(map(_is_price, answer)):
        return NetworkPrices(*map(float, answer))
    raise ValueError(f"a tariff rule must return NetworkPrices that are finite and not negative; got {answer!r}")


def _is_price(value: Any) -> bool:
    return isinstance(value, Real) and isfinite(value) and float(value) >= 0

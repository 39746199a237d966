"""The state of the nation: last year's totals, the DSO's books, and the prices of every year so far."""

from dataclasses import dataclass, field

from abm.economics.bills import NetworkPrices, PvTerms, SupplyPrices, Usage
from abm.state.totals import Outturn, Stock
from abm.unchanging import Unchanging


@dataclass(frozen=True)
class NetworkTariff:
    """A year's network prices, and what they were set from."""

    prices: NetworkPrices
    terms: PvTerms  # the means over all homes
    usage: Usage  # of the year before
    cost_eur: float
    subsidy_eur: float
    deficit_eur: float
    allowed_eur: float  # what the prices and the terms may raise together
    last_prices: NetworkPrices | None

    @property
    def billed(self) -> Usage:
        """The usage on which the prices fall, after any netting."""
        return self.terms.network_usage(self.usage)

    def revenue_eur(self, usage: Usage) -> float:
        """Return what the prices and the terms would raise from some usage."""
        return self.prices.revenue_eur(self.terms.network_usage(usage)) + self.terms.network_eur(usage)


@dataclass(frozen=True)
class NetworkTariffs(Unchanging):
    """The tariff in force, beside the one that the same rule gives in the counterfactual."""

    in_force: NetworkTariff
    plain: NetworkTariff
    collapsed: bool
    reviewed_year: int | None  # under a price cap, the first of its period


@dataclass(frozen=True)
class SupplyTariff(Unchanging):
    """A supplier's fixed prices of one year, and what they were set from."""

    prices: SupplyPrices
    usage: Usage  # at fixed prices, in the year before
    buy_eur_per_kwh: float  # what that usage's import cost on the wholesale market
    sell_eur_per_kwh: float  # and what its export fetched
    passed_on_eur_per_kwh: float  # the part of the price that covers the loss on exports


@dataclass(eq=False)
class State:
    """Prices are kept by year. Setting those of one year changes nothing else, so a fork can set them again."""

    year: int  # the one that is simulated next
    stock: Stock = field(init=False)
    earlier_stock: Stock | None = None  # that of a year before
    outturn: Outturn = field(init=False)
    counterfactual: Outturn = field(init=False)
    start_customers: float = field(init=False)
    deficit_eur: float = 0.0  # the DSO's, summed over the years; negative for a surplus
    plain_deficit_eur: float = 0.0  # the same under the plain tariff
    owners_loss_eur: float = 0.0  # what the DSO has failed to raise under a price cap
    network: dict[int, NetworkTariffs] = field(default_factory=dict)
    supply: dict[tuple[int, int], SupplyTariff] = field(default_factory=dict)  # by year and supplier
    surcharge_eur_per_kwh: float = 0.0  # on the energy tax, in `year`

    def take_prices(self, country: "State") -> None:
        """Make the country's prices those of an area."""
        self.network = dict(country.network)
        self.supply = dict(country.supply)
        self.surcharge_eur_per_kwh = country.surcharge_eur_per_kwh

    def priced_on(self, channel_is_on: bool) -> Outturn:
        """Return the year that prices follow. With their channel of the loop off, that is the counterfactual."""
        return self.outturn if channel_is_on else self.counterfactual

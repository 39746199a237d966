"""The one bill: prices times what the meter counted. Every field is a number, or an array over homes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats


class Shared(NamedTuple):
    """Power bought and sold within the neighbourhood. A premium weighs each kWh by its price's place in the band."""

    bought_kwh: Any = 0.0
    bought_premium_kwh: Any = 0.0
    sold_kwh: Any = 0.0
    sold_premium_kwh: Any = 0.0


class Hourly(NamedTuple):
    """What depends on when power is drawn or fed back."""

    timed_kwh: Any = 0.0  # each kWh drawn, times its hour's network rate over the highest
    peak_kw: Any = 0.0  # the mean of the monthly peaks
    market_import_eur: Any = 0.0  # at each hour's wholesale price
    market_export_eur: Any = 0.0
    negative_export_kwh: Any = 0.0  # exported while that price is below zero


class RoofPv(NamedTuple):
    """The PV on a home's own roof. What it generated is what its inverter gave, after any curtailment."""

    kwp: Any = 0.0
    generated_kwh: Any = 0.0


class Standing(NamedTuple):
    """How a meter is treated. The defaults are those of a home with its own connection and no local market."""

    supplied: Any = 1.0  # zero on an island
    network_connections: Any = 1.0  # a pool's homes share theirs
    rebates: Any = 1.0
    members: Any = 0.0
    shared_tax_share: Any = 1.0  # of the energy tax and the network rate, on a kWh bought locally
    shared_network_share: Any = 1.0
    peak_share: Any = 1.0  # a pool's joint peak over the sum of its homes' own
    throttled: Any = 0.0  # one where the DSO may throttle a charger or a heat pump


class Usage(NamedTuple):
    """What a year is billed on. Import and export are those with the supplier."""

    connections: Any = 0.0
    import_kwh: Any = 0.0
    export_kwh: Any = 0.0
    nettable_kwh: Any = 0.0  # the smaller of a home's import and export
    network_connections: Any = 0.0
    network_kwh: Any = 0.0
    taxed_kwh: Any = 0.0  # before net metering
    rebates: Any = 0.0
    members: Any = 0.0
    bought_kwh: Any = 0.0
    bought_premium_kwh: Any = 0.0
    sold_kwh: Any = 0.0
    sold_premium_kwh: Any = 0.0
    timed_kwh: Any = 0.0
    peak_kw: Any = 0.0
    market_import_eur: Any = 0.0
    market_export_eur: Any = 0.0
    negative_export_kwh: Any = 0.0
    prosumers: Any = 0.0
    network_export_kwh: Any = 0.0
    supported_kwh: Any = 0.0  # what a feed-in tariff covers
    throttled: Any = 0.0  # connections with a charger or a heat pump that the DSO may throttle
    prosumer_kwp: Any = 0.0
    generated_kwh: Any = 0.0

    @classmethod
    def metered(
        cls,
        connected: ArrayLike,
        drawn_kwh: ArrayLike,
        fed_kwh: ArrayLike,
        shared: Shared = Shared(),
        standing: Standing = Standing(),
        hourly: Hourly = Hourly(),
        roof: RoofPv = RoofPv(),
    ) -> "Usage":
        """Return what is billed of all that a meter draws and feeds back. A home off the grid has no meter."""
        has_meter = np.asarray(connected, float)
        shared, supplied = Shared(*(has_meter * field for field in shared)), has_meter * standing.supplied
        import_kwh = supplied * np.maximum(drawn_kwh - shared.bought_kwh, 0)
        export_kwh = supplied * np.maximum(fed_kwh - shared.sold_kwh, 0)
        return cls(
            connections=supplied,
            import_kwh=import_kwh,
            export_kwh=export_kwh,
            nettable_kwh=np.minimum(import_kwh, export_kwh),
            network_connections=supplied * standing.network_connections,
            network_kwh=import_kwh + standing.shared_network_share * shared.bought_kwh,
            taxed_kwh=import_kwh + standing.shared_tax_share * shared.bought_kwh,
            rebates=supplied * standing.rebates,
            members=has_meter * standing.members,
            prosumers=supplied * standing.network_connections * np.greater(roof.kwp, 0),
            prosumer_kwp=supplied * standing.network_connections * roof.kwp,
            generated_kwh=supplied * roof.generated_kwh,
            network_export_kwh=export_kwh + standing.shared_network_share * shared.sold_kwh,
            supported_kwh=export_kwh + supplied * shared.sold_kwh,
            throttled=supplied * standing.throttled,
            **shared._asdict(),
            **Hourly(
                *(supplied * field for field in hourly._replace(peak_kw=hourly.peak_kw * standing.peak_share))
            )._asdict(),
        )

    def total(self, weights: Floats) -> "Usage":
        """Return the sums, with each meter standing for its weight in real ones."""
        return Usage(*(float((weights * field).sum()) for field in self))

    def table(self) -> Floats:
        """Return the fields side by side, on the last axis."""
        return np.moveaxis(np.array(np.broadcast_arrays(*self)), 0, -1)


class SupplyPrices(NamedTuple):
    """A supplier's prices, without VAT."""

    fixed_eur: Any
    price_eur_per_kwh: Any
    export_pay_eur_per_kwh: Any  # on export that is not netted
    feed_in_charge_eur_per_kwh: Any  # on all export
    hourly_import: Any = 0.0  # one where the hour's wholesale price comes on top of the price, or of the pay
    hourly_export: Any = 0.0


class NetworkPrices(NamedTuple):
    """The DSO's prices, without VAT. Net metering applies to ``eur_per_kwh`` alone, by ``network.netted_share``.

    Attributes
    ----------
    fixed_eur
        A year's fee for each connection.
    eur_per_kwh
        The price of each kWh drawn.
    timed_eur_per_kwh
        The further price of a kWh in the dearest hour. ``network.winter_hours`` and ``summer_hours`` give the others.
    peak_eur_per_kw
        A year's price of the mean of a home's twelve monthly peaks.

    Examples
    --------
    >>> import abm
    >>> abm.NetworkPrices(fixed_eur=100.0, peak_eur_per_kw=50.0)
    NetworkPrices(fixed_eur=100.0, eur_per_kwh=0.0, timed_eur_per_kwh=0.0, peak_eur_per_kw=50.0)
    """

    fixed_eur: float = 0.0
    eur_per_kwh: float = 0.0
    timed_eur_per_kwh: float = 0.0
    peak_eur_per_kw: float = 0.0

    @staticmethod
    def bases(usage: Usage) -> tuple[Any, ...]:
        """Return what each price is charged on."""
        return usage.network_connections, usage.network_kwh, usage.timed_kwh, usage.peak_kw

    def revenue_eur(self, usage: Usage) -> float:
        """Return what these prices raise from a total usage."""
        return sum(price * base for price, base in zip(self, self.bases(usage), strict=True))


class PvTerms(NamedTuple):
    """The terms that the law sets for a home's kit. All but the last can depend on when it got its PV."""

    net_metering_share: Any = 0.0
    limit_kw_per_kwp: Any = 1.0
    unpaid_negative_share: Any = 0.0  # one where export at a negative wholesale price is unpaid
    prosumer_fee_eur: Any = 0.0
    network_export_eur_per_kwh: Any = 0.0
    feed_in_tariff_share: Any = 0.0  # the part of the PV that has one
    feed_in_tariff_eur_per_kwh: Any = 0.0  # times that part
    network_netted_share: Any = 0.0  # the net metering share, as far as it holds for the network's price of a kWh
    prosumer_eur_per_kwp: Any = 0.0
    generation_eur_per_kwh: Any = 0.0
    throttle_discount_eur: Any = 0.0

    def network_usage(self, usage: Usage) -> Usage:
        """Return the usage on which the DSO's prices fall. A meter that runs backwards takes export off the kWh."""
        return usage._replace(network_kwh=usage.network_kwh - self.network_netted_share * usage.nettable_kwh)

    def prosumer_eur(self, usage: Usage) -> Any:
        """Return what the DSO charges for PV."""
        fees_eur = self.prosumer_fee_eur * usage.prosumers + self.prosumer_eur_per_kwp * usage.prosumer_kwp
        return fees_eur + self.network_export_eur_per_kwh * usage.network_export_kwh

    def network_eur(self, usage: Usage) -> Any:
        """Return all that the DSO raises on these terms, less what it gives."""
        return self.prosumer_eur(usage) - self.throttle_discount_eur * usage.throttled


class Taxes(NamedTuple):
    """The government's rates."""

    energy_eur_per_kwh: float
    rebate_eur: float
    vat_share: float


class LocalPrices(NamedTuple):
    """A local market's prices, without VAT. A trade's price is the lowest, plus its place times the spread."""

    fee_eur: Any = 0.0
    fee_eur_per_kwh: Any = 0.0
    lowest_buy_eur_per_kwh: Any = 0.0
    lowest_sell_eur_per_kwh: Any = 0.0
    spread_eur_per_kwh: Any = 0.0


class Tariff(NamedTuple):
    """All the prices of one year."""

    supply: SupplyPrices
    network: NetworkPrices
    taxes: Taxes
    terms: PvTerms
    local: LocalPrices = LocalPrices()
    social_discount_share: Any = 0.0


class Bill:
    """A bill that is being written: the tariff, the usage, and the items so far."""

    def __init__(self, tariff: Tariff, usage: Usage) -> None:
        self.supply, self.network, self.taxes, self.terms, self.local, self.social_discount_share = tariff
        self.usage = usage
        self.items_eur: dict[str, Any] = {}
        netted_share = self.terms.net_metering_share
        self.netted_kwh = netted_share * usage.nettable_kwh
        self.unpaid_kwh = self.terms.unpaid_negative_share * (1 - netted_share) * usage.negative_export_kwh
        # An hourly contract settles its power by the hour, so neither of those two touches its supply.
        self.supply_netted_kwh = (1 - self.supply.hourly_import) * self.netted_kwh
        self.supply_unpaid_kwh = (1 - self.supply.hourly_export) * self.unpaid_kwh


# How figures group the items, in the order in which they stack them.
PARTS = ("supply", "network", "energy_tax", "rebate", "export", "local_trade", "support", "vat")
Formula = Callable[[Bill], Any]


class Item(NamedTuple):
    """One line of the bill. Its column is ``<name>_eur``."""

    name: str
    label: str
    payee: str  # an account of the ledger, or "supplier" for the home's own. It pays out a negative item
    part: str
    discounted: bool  # the social tariff pays a part of it
    formula: Formula


# The tables, the ledger, the figures and the app all go by this list.
ITEMS: list[Item] = []


def _item(label: str, payee: str, part: str, discounted: bool = False) -> Callable[[Formula], Formula]:
    """Declare an item, named as its formula is. The formula must be linear in the usage."""
    if part not in PARTS:
        raise ValueError(f"the part of '{label}' must be one of {PARTS}, got {part!r}")

    def declare(formula: Formula) -> Formula:
        ITEMS.append(Item(formula.__name__, label, payee, part, discounted, formula))
        return formula

    return declare


@_item("Supply, fixed", payee="supplier", part="supply", discounted=True)
def supply_fixed(bill: Bill) -> Any:
    return bill.supply.fixed_eur * bill.usage.connections


@_item("Supply, per kWh", payee="supplier", part="supply", discounted=True)
def supply_energy(bill: Bill) -> Any:
    billed_kwh = bill.usage.import_kwh - bill.supply_netted_kwh
    return bill.supply.price_eur_per_kwh * billed_kwh + bill.supply.hourly_import * bill.usage.market_import_eur


@_item("Export pay", payee="supplier", part="export")
def export_pay(bill: Bill) -> Any:
    paid_kwh = bill.usage.export_kwh - (bill.supply_netted_kwh + bill.supply_unpaid_kwh)
    return (
        0.0 - bill.supply.export_pay_eur_per_kwh * paid_kwh - bill.supply.hourly_export * bill.usage.market_export_eur
    )


@_item("Feed-in charge", payee="supplier", part="export")
def feed_in_charge(bill: Bill) -> Any:
    return bill.supply.feed_in_charge_eur_per_kwh * (bill.usage.export_kwh - bill.supply_unpaid_kwh)


@_item("Bought locally", payee="local_markets", part="local_trade", discounted=True)
def shared_purchase(bill: Bill) -> Any:
    premium_eur = bill.local.spread_eur_per_kwh * bill.usage.bought_premium_kwh
    return bill.local.lowest_buy_eur_per_kwh * bill.usage.bought_kwh + premium_eur


@_item("Sold locally", payee="local_markets", part="local_trade")
def shared_sale(bill: Bill) -> Any:
    premium_eur = bill.local.spread_eur_per_kwh * bill.usage.sold_premium_kwh
    return 0.0 - bill.local.lowest_sell_eur_per_kwh * bill.usage.sold_kwh - premium_eur


@_item("Platform fee", payee="platforms", part="local_trade", discounted=True)
def platform_fee(bill: Bill) -> Any:
    return bill.local.fee_eur * bill.usage.members + bill.local.fee_eur_per_kwh * bill.usage.bought_kwh


@_item("Network, fixed", payee="dso", part="network", discounted=True)
def network_fixed(bill: Bill) -> Any:
    return bill.network.fixed_eur * bill.usage.network_connections


@_item("Network, per kWh", payee="dso", part="network", discounted=True)
def network_energy(bill: Bill) -> Any:
    billed_kwh = bill.terms.network_usage(bill.usage).network_kwh
    return bill.network.eur_per_kwh * billed_kwh + bill.network.timed_eur_per_kwh * bill.usage.timed_kwh


@_item("Network, peak", payee="dso", part="network", discounted=True)
def network_peak(bill: Bill) -> Any:
    return bill.network.peak_eur_per_kw * bill.usage.peak_kw


@_item("Network, prosumer", payee="dso", part="network")
def network_prosumer(bill: Bill) -> Any:
    return bill.terms.prosumer_eur(bill.usage)


@_item("Network, discount for throttling", payee="dso", part="network", discounted=True)
def network_discount(bill: Bill) -> Any:
    return 0.0 - bill.terms.throttle_discount_eur * bill.usage.throttled


@_item("Energy tax", payee="government", part="energy_tax", discounted=True)
def energy_tax(bill: Bill) -> Any:
    return bill.taxes.energy_eur_per_kwh * (bill.usage.taxed_kwh - bill.netted_kwh)


@_item("Tax rebate", payee="government", part="rebate")
def tax_rebate(bill: Bill) -> Any:
    return 0.0 - bill.taxes.rebate_eur * bill.usage.rebates


@_item("Social discount", payee="government", part="support")
def social_discount(bill: Bill) -> Any:
    discounted_eur = sum(bill.items_eur[item.name] for item in ITEMS if item.discounted)
    return 0.0 - bill.social_discount_share * discounted_eur


@_item("VAT", payee="government", part="vat")
def vat(bill: Bill) -> Any:
    """VAT is due on every item above this one."""
    return bill.taxes.vat_share * sum(bill.items_eur.values())


@_item("Feed-in support", payee="government", part="support")
def feed_in_support(bill: Bill) -> Any:
    """The state tops the supplier's net pay up to the feed-in tariff."""
    net_pay = (1 + bill.taxes.vat_share) * (bill.supply.export_pay_eur_per_kwh - bill.supply.feed_in_charge_eur_per_kwh)
    top_up = np.maximum(bill.terms.feed_in_tariff_eur_per_kwh - bill.terms.feed_in_tariff_share * net_pay, 0)
    return top_up * (bill.netted_kwh + bill.unpaid_kwh - bill.usage.supported_kwh)


@_item("Support on generation", payee="government", part="support")
def generation_support(bill: Bill) -> Any:
    return 0.0 - bill.terms.generation_eur_per_kwh * bill.usage.generated_kwh


NETWORK_ITEMS = tuple(item.name for item in ITEMS if item.payee == "dso")


def itemised_bill_eur(tariff: Tariff, usage: Usage) -> dict[str, Floats]:
    """Return each item of the yearly bill. What the home receives is negative, and the sum can be."""
    bill = Bill(tariff, usage)
    for item in ITEMS:
        bill.items_eur[item.name] = item.formula(bill)
    return bill.items_eur


def bill_eur(tariff: Tariff, usage: Usage) -> Floats:
    """Return the yearly bill, with VAT."""
    return np.asarray(sum(itemised_bill_eur(tariff, usage).values()))


def rates(tariff: Tariff) -> Floats:
    """Return the whole bill's euros per unit of each field of `Usage`, as [home, field]. The bill is linear in them."""
    return bill_eur(tariff, Usage(*np.eye(len(Usage._fields))[..., None])).T

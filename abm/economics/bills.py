"""The one bill: prices times what the meter counted. Every field is a number, or an array over homes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats

# Who receives each item. A negative item is paid out by that party.
PAYEES = {
    "supply_fixed": "supplier",
    "supply_energy": "supplier",
    "export_pay": "supplier",
    "feed_in_charge": "supplier",
    "shared_purchase": "local_markets",
    "shared_sale": "local_markets",
    "platform_fee": "platforms",
    "network_fixed": "dso",
    "network_energy": "dso",
    "network_peak": "dso",
    "network_prosumer": "dso",
    "energy_tax": "government",
    "tax_rebate": "government",
    "social_discount": "government",
    "vat": "government",
    "feed_in_support": "government",
}
_DISCOUNTED = (
    "supply_fixed",
    "supply_energy",
    "shared_purchase",
    "platform_fee",
    "network_fixed",
    "network_energy",
    "network_peak",
    "energy_tax",
)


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


class Standing(NamedTuple):
    """How a meter is treated. The defaults are those of a home with its own connection and no local market."""

    supplied: Any = 1.0  # zero on an island
    network_connections: Any = 1.0  # a pool's homes share theirs
    rebates: Any = 1.0
    members: Any = 0.0
    shared_tax_share: Any = 1.0  # of the energy tax and the network rate, on a kWh bought locally
    shared_network_share: Any = 1.0
    peak_share: Any = 1.0  # a pool's joint peak over the sum of its homes' own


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

    @classmethod
    def metered(
        cls,
        connected: ArrayLike,
        drawn_kwh: ArrayLike,
        fed_kwh: ArrayLike,
        shared: Shared = Shared(),
        standing: Standing = Standing(),
        hourly: Hourly = Hourly(),
        prosumer: ArrayLike = False,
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
            prosumers=supplied * standing.network_connections * prosumer,
            network_export_kwh=export_kwh + standing.shared_network_share * shared.sold_kwh,
            supported_kwh=export_kwh + supplied * shared.sold_kwh,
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
    """The DSO's prices, without VAT. Net metering does not apply to them."""

    fixed_eur: float
    eur_per_kwh: float
    timed_eur_per_kwh: float = 0.0  # in the dearest hour
    peak_eur_per_kw: float = 0.0

    @staticmethod
    def bases(usage: Usage) -> tuple[Any, ...]:
        """Return what each price is charged on."""
        return usage.network_connections, usage.network_kwh, usage.timed_kwh, usage.peak_kw

    def revenue_eur(self, usage: Usage) -> float:
        """Return what these prices raise from a total usage."""
        return sum(price * base for price, base in zip(self, self.bases(usage), strict=True))


class PvTerms(NamedTuple):
    """The terms that can depend on when a home got its PV."""

    net_metering_share: Any = 0.0
    limit_kw_per_kwp: Any = 1.0
    unpaid_negative_share: Any = 0.0  # one where export at a negative wholesale price is unpaid
    prosumer_fee_eur: Any = 0.0
    network_export_eur_per_kwh: Any = 0.0
    feed_in_tariff_share: Any = 0.0  # the part of the PV that has one
    feed_in_tariff_eur_per_kwh: Any = 0.0  # times that part

    def network_eur(self, usage: Usage) -> Any:
        """Return what the DSO charges on these terms."""
        return self.prosumer_fee_eur * usage.prosumers + self.network_export_eur_per_kwh * usage.network_export_kwh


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


def itemised_bill_eur(tariff: Tariff, usage: Usage) -> dict[str, Floats]:
    """Return each item of the yearly bill. What the home receives is negative, and the sum can be."""
    supply, network, taxes, terms, local, discount = tariff
    netted_kwh, spread = terms.net_metering_share * usage.nettable_kwh, local.spread_eur_per_kwh
    # An hourly contract settles its power by the hour, so net metering spares it only the tax.
    supply_netted_kwh = (1 - supply.hourly_import) * netted_kwh
    unpaid_kwh = terms.unpaid_negative_share * (1 - terms.net_metering_share) * usage.negative_export_kwh
    fixed_unpaid_kwh = (1 - supply.hourly_export) * unpaid_kwh
    items: dict[str, Any] = {
        "supply_fixed": supply.fixed_eur * usage.connections,
        "supply_energy": supply.price_eur_per_kwh * (usage.import_kwh - supply_netted_kwh)
        + supply.hourly_import * usage.market_import_eur,
        "export_pay": supply.export_pay_eur_per_kwh * (supply_netted_kwh + fixed_unpaid_kwh - usage.export_kwh)
        - supply.hourly_export * usage.market_export_eur,
        "feed_in_charge": supply.feed_in_charge_eur_per_kwh * (usage.export_kwh - fixed_unpaid_kwh),
        "shared_purchase": local.lowest_buy_eur_per_kwh * usage.bought_kwh + spread * usage.bought_premium_kwh,
        "shared_sale": 0.0 - local.lowest_sell_eur_per_kwh * usage.sold_kwh - spread * usage.sold_premium_kwh,
        "platform_fee": local.fee_eur * usage.members + local.fee_eur_per_kwh * usage.bought_kwh,
        "network_fixed": network.fixed_eur * usage.network_connections,
        "network_energy": network.eur_per_kwh * usage.network_kwh + network.timed_eur_per_kwh * usage.timed_kwh,
        "network_peak": network.peak_eur_per_kw * usage.peak_kw,
        "network_prosumer": terms.network_eur(usage),
        "energy_tax": taxes.energy_eur_per_kwh * (usage.taxed_kwh - netted_kwh),
        "tax_rebate": 0.0 - taxes.rebate_eur * usage.rebates,
    }
    items["social_discount"] = 0.0 - discount * sum(items[item] for item in _DISCOUNTED)
    items["vat"] = taxes.vat_share * sum(items.values())
    # The state tops the supplier's net pay up to the feed-in tariff.
    net_pay = (1 + taxes.vat_share) * (supply.export_pay_eur_per_kwh - supply.feed_in_charge_eur_per_kwh)
    top_up = np.maximum(terms.feed_in_tariff_eur_per_kwh - terms.feed_in_tariff_share * net_pay, 0)
    items["feed_in_support"] = top_up * (netted_kwh + unpaid_kwh - usage.supported_kwh)
    return items


def bill_eur(tariff: Tariff, usage: Usage) -> Floats:
    """Return the yearly bill, with VAT."""
    return np.asarray(sum(itemised_bill_eur(tariff, usage).values()))


def rates(tariff: Tariff) -> Floats:
    """Return the whole bill's euros per unit of each field of `Usage`, as [home, field]. The bill is linear in them."""
    return bill_eur(tariff, Usage(*np.eye(len(Usage._fields))[..., None])).T

"""The price of power shared between neighbours.

Every trade lies in a band, from the least that any seller would take to the most that any buyer would pay. A
price is its place in that band, so the same hours can be valued under another year's tariffs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from abm.arrays import Floats, ratio
from abm.economics.bills import LocalPrices, Tariff


class Band(NamedTuple):
    """Prices without VAT. Where the floor lies above the ceiling, no trade is made."""

    floor_eur_per_kwh: float
    ceiling_eur_per_kwh: float

    @property
    def is_open(self) -> bool:
        """Whether some price suits both sides."""
        return self.floor_eur_per_kwh <= self.ceiling_eur_per_kwh

    @property
    def spread_eur_per_kwh(self) -> float:
        """What a traded kWh gains its buyer and its seller together."""
        return max(self.ceiling_eur_per_kwh - self.floor_eur_per_kwh, 0.0)

    def prices(self, fee_eur: float, fee_eur_per_kwh: float) -> LocalPrices:
        """Return the prices for a bill. Those of a closed market leave each side as its supplier would."""
        return LocalPrices(fee_eur, fee_eur_per_kwh, min(self), self.floor_eur_per_kwh, self.spread_eur_per_kwh)


def band(tariff: Tariff, tax_share: float, network_share: float, fee_eur_per_kwh: float) -> Band:
    """Return the prices at which nobody on any of these tariffs does worse than with a supplier.

    The shares are the parts of the tax and the network rate that a shared kWh still bears.
    """
    supply, tax = tariff.supply, tariff.taxes.energy_eur_per_kwh
    # A shared kWh may be one that net metering would have set against another, on either side.
    netting = tariff.terms.net_metering_share * np.maximum(
        supply.price_eur_per_kwh + tax - supply.export_pay_eur_per_kwh, 0
    )
    netting = netting + tariff.terms.network_netted_share * tariff.network.eur_per_kwh
    spared = supply.price_eur_per_kwh + (1 - tax_share) * tax + (1 - network_share) * tariff.network.eur_per_kwh
    forgone = supply.export_pay_eur_per_kwh - supply.feed_in_charge_eur_per_kwh
    return Band(float(np.max(forgone + netting)), float(np.min(spared - netting - fee_eur_per_kwh)))


# From each hour's demand and supply, the band and the scenario's fixed price, to a place in the band from 0 to 1.
Pricing = Callable[[Floats, Floats, Band, float], Floats]


def _mid_market(demand_kwh: Floats, supply_kwh: Floats, band: Band, fixed_eur_per_kwh: float) -> Floats:
    return np.full(len(demand_kwh), 0.5)


def _supply_demand_ratio(demand_kwh: Floats, supply_kwh: Floats, band: Band, fixed_eur_per_kwh: float) -> Floats:
    """The price falls in a straight line to the floor, which it reaches when supply meets demand."""
    return 1 - np.minimum(ratio(supply_kwh, demand_kwh, 1.0), 1)


def _fixed(demand_kwh: Floats, supply_kwh: Floats, band: Band, fixed_eur_per_kwh: float) -> Floats:
    place = ratio(fixed_eur_per_kwh - band.floor_eur_per_kwh, band.spread_eur_per_kwh, 0.5)
    return np.full(len(demand_kwh), np.clip(place, 0, 1))


PRICING: dict[str, Pricing] = {"mid_market": _mid_market, "supply_demand_ratio": _supply_demand_ratio, "fixed": _fixed}

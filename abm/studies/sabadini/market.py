"""What the surplus earns when neighbours must want it in the hour in which it is made."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Floats, ratio
from abm.economics.bills import NetworkPrices, PvTerms, Shared, SupplyPrices, Tariff, Taxes, Usage, itemised_bill_eur
from abm.economics.local_market import PRICING, Band, band
from abm.energy.sharing import clear
from abm.studies.sabadini import accounting
from abm.studies.sabadini.accounting import Year
from abm.studies.sabadini.published import HOUSEHOLDS
from abm.studies.sabadini.settings import Settings

FEED_IN, PAPER = "Feed-in tariff only", "All at the retail price, as in the paper"
AT_RETAIL, EXEMPT, CHARGED = (
    "Hourly, at the retail price",
    "Hourly market, free of charges",
    "Hourly market, with charges",
)


class Sales(NamedTuple):
    """Each seller's year."""

    local_kwh: Floats
    earned_eur: Floats  # from neighbours, and from the grid for the rest


def sell(exchange_kwh: Floats, buyers_kwh: Floats, terms: str, pay_eur_per_kwh: float, settings: Settings) -> Sales:
    """Clear one street's hours. `exchange_kwh` is [seller, hour], and `buyers_kwh` the other homes' summed load."""
    market, retail = settings.market, settings.prices.retail_eur_per_kwh
    tariff = Tariff(
        SupplyPrices(0.0, settings.supply_eur_per_kwh, pay_eur_per_kwh, 0.0),
        NetworkPrices(0.0, market.network_eur_per_kwh),
        Taxes(market.levies_eur_per_kwh, 0.0, market.vat_share),
        PvTerms(),
    )
    borne_share = float(terms == CHARGED)
    prices = Band(pay_eur_per_kwh, retail) if terms == AT_RETAIL else band(tariff, borne_share, borne_share, 0.0)
    fed_kwh, nothing = np.maximum(-exchange_kwh, 0).astype(float), np.zeros(len(buyers_kwh))
    hours = clear(buyers_kwh + np.maximum(exchange_kwh, 0).sum(axis=0), fed_kwh.sum(axis=0), nothing, nothing)
    place = 1.0 if terms == AT_RETAIL else PRICING[market.pricing](hours.demand_kwh, hours.supply_kwh, prices, 0.0)
    sold_share = hours.sold_share * prices.is_open
    shared = Shared(sold_kwh=fed_kwh @ sold_share, sold_premium_kwh=fed_kwh @ (sold_share * place))
    usage = Usage.metered(True, 0.0, fed_kwh.sum(axis=1), shared)
    items = itemised_bill_eur(tariff._replace(local=prices.prices(0.0, 0.0)), usage)
    return Sales(shared.sold_kwh, -(items["shared_sale"] + items["export_pay"]))


def market_table(year: Year, exchange_kwh: Floats, neighbours_kwh: Floats, settings: Settings) -> pd.DataFrame:
    """Return each household's sales and corrected NPV, by the number of sellers in its street and the terms.

    One seller is alone among homes without PV. More are copies of the five households, in equal numbers.
    """
    rules, count = settings.corrected, len(HOUSEHOLDS)
    pays = accounting.export_pay_eur_per_kwh(settings, rules)
    levels, level_of_year = np.unique(pays, return_inverse=True)

    def street(sellers: int, terms: str, pay: float) -> Floats:
        """Return `Sales` as [field, household]."""
        buyers_kwh = neighbours_kwh[sellers:].sum(axis=0, dtype=float)
        if sellers == 1:
            return np.hstack([sell(own[None], buyers_kwh, terms, pay, settings) for own in exchange_kwh])
        # Copies sell alike, so one seller of their joint size stands for them.
        copies = sellers // count
        return np.array(sell(copies * exchange_kwh, buyers_kwh, terms, pay, settings)) / copies

    def rows(local_kwh: Floats, earned_eur: Floats) -> pd.DataFrame:
        columns = {
            "surplus_kwh": year.surplus_kwh,
            "sold_locally_share": ratio(local_kwh, year.surplus_kwh),
            "earned_eur": earned_eur[:, 0],
            "earned_eur_per_kwh": ratio(earned_eur[:, 0], year.surplus_kwh),
            "npv_eur": accounting.system_npv_eur(year, settings, rules, rules.sold_share * earned_eur),
        }
        return pd.DataFrame(columns, HOUSEHOLDS)

    tables, retail = {}, settings.prices.retail_eur_per_kwh
    for sellers in sorted({1, *(count * np.geomspace(1, len(neighbours_kwh) / count / 2, 4).round().astype(int))}):
        tables[sellers, FEED_IN] = rows(0 * year.surplus_kwh, np.outer(year.surplus_kwh, pays))
        tables[sellers, PAPER] = rows(year.surplus_kwh, np.outer(year.surplus_kwh, np.full(len(pays), retail)))
        for terms in (AT_RETAIL, EXEMPT, CHARGED):
            sales = np.stack([street(sellers, terms, pay) for pay in levels], axis=-1)[..., level_of_year]
            tables[sellers, terms] = rows(sales[0, :, 0], sales[1])
    return pd.concat(tables, names=["sellers", "terms", "household"])

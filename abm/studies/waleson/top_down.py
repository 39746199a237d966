"""The feedback: households leave when their own power is cheap enough, and the grid fee of the others rises."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from abm.arrays import Floats
from abm.economics.bills import NetworkPrices, PvTerms, SupplyPrices, Tariff, Taxes, Usage, bill_eur
from abm.economics.cash_flows import price_path
from abm.errors import InputError
from abm.studies.waleson.bottom_up import YEARS, OffGrid
from abm.studies.waleson.settings import FIRST_YEAR, LAST_LEVY_YEAR, Prices, Settings, Trends

TENURES = ("owner", "renter")
_LEVY_YEARS = LAST_LEVY_YEAR - FIRST_YEAR


class Spiral(NamedTuple):
    """The years from 2017 to 2050. Each has its own prices, and the households that are left at its end."""

    grid_fee_eur: Floats  # [year], without VAT
    price_eur_per_kwh: Floats  # [type, year], all in
    connected: Floats  # [tenure, type, year]
    leavers: Floats  # [tenure, type, year]

    @property
    def first_year(self) -> int | None:
        """The year in which the first households leave, if any do."""
        years = YEARS[self.leavers.any(axis=(0, 1))]
        return int(years[0]) if len(years) else None

    @property
    def left(self) -> float:
        """The households that have left by the end."""
        return float(self.leavers.sum())

    @property
    def stayed(self) -> float:
        """The households that are connected at the end."""
        return float(self.connected[..., -1].sum())


def tariff_of(year: int, grid_fee_eur: float, prices: Prices, trends: Trends) -> Tariff:
    """Return a year's tariff. The renewables levy is part of its energy tax."""
    wholesale = float(price_path(prices.wholesale_eur_per_kwh, prices.wholesale_change_share, year - FIRST_YEAR))
    slope = (prices.levy_2023_eur_per_kwh - prices.levy_eur_per_kwh) / _LEVY_YEARS
    levy = max(prices.levy_eur_per_kwh + slope * (min(year, trends.levy_rises_until) - FIRST_YEAR), 0.0)
    # The bill puts VAT on everything, so what bears none goes in that much smaller.
    untaxed = 1 / (1 + prices.vat_share)
    fixed = 1.0 if prices.vat_on_fixed else untaxed
    return Tariff(
        SupplyPrices(fixed * prices.supply_fixed_eur + untaxed * prices.extra_fixed_eur, wholesale, 0.0, 0.0),
        NetworkPrices(fixed * grid_fee_eur, 0.0),
        Taxes(prices.energy_tax_eur_per_kwh + levy, fixed * prices.rebate_eur, prices.vat_share),
        PvTerms(),
    )


def all_in_price_eur_per_kwh(tariff: Tariff, demand_kwh: ArrayLike) -> Floats:
    """Return the whole bill over the demand."""
    return bill_eur(tariff, Usage.metered(True, demand_kwh, 0.0)) / np.asarray(demand_kwh, float)


def spiral(types: pd.DataFrame, systems: OffGrid, settings: Settings, trends: Trends) -> Spiral:
    """Run the years. `types` gives the `owners` and `renters` of each row of `systems`."""
    leaving, prices = settings.leaving, settings.prices
    margins = np.array([[leaving.owner_margin_share], [leaving.renter_margin_share]])
    rates = np.array([[leaving.owner_rate_share], [leaving.renter_rate_share]])
    connected = types[[f"{tenure}s" for tenure in TENURES]].to_numpy(float).T
    everyone, years = connected.sum(), []
    for elapsed, year in enumerate(YEARS.tolist()):
        income_eur = everyone * price_path(prices.grid_fee_eur, prices.grid_income_change_share, elapsed)
        fee_eur = float(income_eur / (connected.sum() if leaving.feedback else everyone))
        price = all_in_price_eur_per_kwh(tariff_of(year, fee_eur, prices, trends), systems.demand_kwh[:, elapsed])
        if price.min() <= 0:
            raise InputError(f"prices.rebate_eur: exceeds the whole bill of some households in {year}. Lower it.")
        leavers = connected * rates * (systems.lcoe_eur_per_kwh[:, elapsed] <= (1 - margins) * price)
        connected = connected - leavers
        years.append((fee_eur, price, connected, leavers))
    return Spiral(*(np.stack(series, axis=-1) for series in zip(*years, strict=True)))


def stopping_margin_share(
    types: pd.DataFrame, systems: OffGrid, settings: Settings, trends: Trends, tenure: str
) -> float:
    """Return the margin above which nobody of a tenure leaves, while the other behaves as set."""
    staying = spiral(types, systems, settings.changed({f"leaving.{tenure}_rate_share": 0.0}), trends)
    saving_share = 1 - systems.lcoe_eur_per_kwh / staying.price_eur_per_kwh
    return float(saving_share[types[f"{tenure}s"] > 0].max())

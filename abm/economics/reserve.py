"""What a battery earns from frequency restoration reserve, and how that thins as more take part (Litjens 2018).

Upward reserve feeds the grid, and downward reserve draws from it.
"""

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats, ratio


def reserve_cash_eur(
    output_kwh: Floats, up_eur_per_kwh: Floats, down_eur_per_kwh: Floats, levy_eur_per_kwh: float = 0.0
) -> Floats:
    """Return the pay for upward steps, less the price of downward ones. Discharge is positive.

    Steps lie along the last axis. The levy, such as energy tax, falls on every kWh drawn.
    A step without a price holds NaN, and no output.
    """
    up_kwh, down_kwh = np.maximum(output_kwh, 0), np.minimum(output_kwh, 0)
    cash_eur = np.zeros(output_kwh.shape[:-1])
    for kwh, price in ((up_kwh, up_eur_per_kwh), (down_kwh, down_eur_per_kwh + levy_eur_per_kwh)):
        unpriced, eur = np.moveaxis(kwh @ np.array([np.isnan(price), np.nan_to_num(price)], kwh.dtype).T, -1, 0)
        if unpriced.any():
            raise ValueError("reserve was delivered in a step without a price")
        cash_eur += eur
    return cash_eur


def saturating_systems(market_kwh: ArrayLike, system_kwh: ArrayLike) -> Floats:
    """Return how many systems would deliver a market's whole yearly volume: infinity if each delivers nothing."""
    return ratio(market_kwh, system_kwh, np.inf)


def called_share(fleet: ArrayLike, saturating_fleet: ArrayLike) -> Floats:
    """Return the share of its offers that each member of a fleet is called for. Give both in one unit.

    Up to saturation all offers are taken. Beyond it a fixed volume is shared equally. Prices are taken not to
    fall with competition, so this is an upper bound.
    """
    return np.minimum(ratio(saturating_fleet, fleet, 1.0), 1.0)


def reserve_income_eur(power_kw: ArrayLike, eur_per_kw: float, fleet_mw: float, saturating_mw: float) -> Floats:
    """Return a battery's yearly income, where a kW earns `eur_per_kw` in a market that is not yet saturated."""
    return np.asarray(power_kw, float) * eur_per_kw * called_share(fleet_mw, saturating_mw)

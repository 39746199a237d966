"""What kit costs over a fixed horizon: its purchase, its upkeep and its replacements."""

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats
from abm.economics.appraisal import npv_eur


def price_path(price: ArrayLike, change_share: float, years: ArrayLike) -> Floats:
    """Return a price after so many years of compounding change."""
    return np.asarray(price, float) * (1 + change_share) ** np.asarray(years, float)


def replacement_costs_eur(prices_eur: ArrayLike, life_years: int, horizon: int) -> Floats:
    """Return what is spent on replacements in years 1 to `horizon`, along the last axis.

    `prices_eur` broadcasts against those years. Nothing is bought in the last one, and nothing is left to sell.
    """
    year = np.arange(1, horizon + 1)
    return np.where((year % life_years == 0) & (year < horizon), np.asarray(prices_eur, float), 0.0)


def lifetime_cost_eur(
    prices_eur: Floats, upkeep_share: float, life_years: int, rate: float, replaced_share: float = 1.0
) -> Floats:
    """Return the present cost of buying kit and keeping it in service.

    The last axis holds its price at purchase and then in each year of the horizon. Upkeep is a share of the first
    price. At the end of each life, `replaced_share` of the kit is bought again at that year's price.
    """
    first_eur, later_eur = prices_eur[..., :1], prices_eur[..., 1:]
    replacements_eur = replacement_costs_eur(replaced_share * later_eur, life_years, later_eur.shape[-1])
    return first_eur[..., 0] + npv_eur(0, upkeep_share * first_eur + replacements_eur, rate)

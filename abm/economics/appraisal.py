"""Investment appraisal. An outlay falls at the start of year one, and each saving at its year's end."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats, ratio


def annuity_years(rate: ArrayLike, years: ArrayLike) -> Floats:
    """Return the present value of one euro a year. `years` may be fractional."""
    rate, years = np.asarray(rate, float), np.asarray(years, float)
    return np.where(rate == 0, years, -np.expm1(-years * np.log1p(rate)) / np.where(rate == 0, 1, rate))


def _discount_factors(rate: ArrayLike, years: int) -> Floats:
    return (1 + np.asarray(rate, float)[..., None]) ** -np.arange(1.0, years + 1)


def npv_eur(investment_eur: ArrayLike, savings_eur: Floats, rate: ArrayLike) -> Floats:
    """Return the net present value of yearly savings, which lie along the last axis."""
    return np.einsum("...y,...y->...", savings_eur, _discount_factors(rate, savings_eur.shape[-1])) - investment_eur


def profitability_index(investment_eur: ArrayLike, savings_eur: Floats, rate: ArrayLike) -> Floats:
    """Return the present value of the savings per euro laid out. Above one it pays; no outlay gives infinity."""
    return ratio(npv_eur(0, savings_eur, rate), investment_eur, np.inf)


def internal_rate(investment_eur: ArrayLike, savings_eur: Floats) -> Floats:
    """Return the rate at which the NPV is zero: -1 if it pays at no rate, and infinity if it pays at every rate.

    Rates from -90 to 1000 % are searched. Where late costs give several such rates, the highest is returned.
    """
    investment_eur = np.asarray(investment_eur, float)
    rates = np.geomspace(0.1, 11, 200) - 1
    pays = npv_eur(investment_eur[..., None], savings_eur[..., None, :], rates) > 0
    last = np.minimum(len(rates) - 1 - pays[..., ::-1].argmax(axis=-1), len(rates) - 2)
    low, high = rates[last], rates[last + 1]
    for _ in range(40):
        middle = (low + high) / 2
        gains = npv_eur(investment_eur, savings_eur, middle) > 0
        low, high = np.where(gains, middle, low), np.where(gains, high, middle)
    return np.select([pays[..., -1], pays.any(axis=-1)], [np.inf, low], -1.0)


def levelised_eur_per_kwh(investment_eur: ArrayLike, costs_eur: Floats, energy_kwh: Floats, rate: ArrayLike) -> Floats:
    """Return discounted cost over discounted energy. Years lie along the last axis; no energy costs infinitely much."""
    return ratio(np.add(investment_eur, npv_eur(0, costs_eur, rate)), npv_eur(0, energy_kwh, rate), np.inf)


def saved_by_eur(savings_eur: Floats, years: float) -> Floats:
    """Return the undiscounted savings of the first `years` years. The last year's saving continues."""
    whole = min(int(years), savings_eur.shape[-1] - 1)
    return savings_eur[..., :whole].sum(axis=-1) + (years - whole) * savings_eur[..., whole]


def payback_years(investment_eur: ArrayLike, savings_eur: Floats) -> Floats:
    """Return when undiscounted savings first cover the outlay: infinity for never, zero for no outlay.

    The last year's saving continues.
    """
    investment_eur = np.asarray(investment_eur, float)
    owed_eur = investment_eur[..., None] - savings_eur.cumsum(axis=-1)
    paid = owed_eur <= 0
    paid[..., -1] = True
    year = paid.argmax(axis=-1)[..., None]
    owed_eur, saving_eur = (np.take_along_axis(part, year, -1)[..., 0] for part in (owed_eur, savings_eur))
    return np.where(investment_eur > 0, year[..., 0] + 1 + ratio(owed_eur, saving_eur, np.inf), 0.0)


def discounted_payback_years(investment_eur: ArrayLike, savings_eur: Floats, rate: ArrayLike) -> Floats:
    """Return when discounted savings first cover the outlay: infinity if they do not within the years given."""
    present_eur = savings_eur * _discount_factors(rate, savings_eur.shape[-1])
    return payback_years(investment_eur, np.concatenate([present_eur, 0 * present_eur[..., :1]], axis=-1))


@dataclass(frozen=True)
class Technology:
    """What a kind of kit costs in one year. Sizes are in its own unit: kWp, kWh or kW."""

    fixed_eur: float | Floats
    eur_per_unit: float | Floats
    upkeep_share: float

    def price_eur(self, size: ArrayLike) -> Floats:
        """Return the installed price. Nothing costs nothing."""
        size = np.asarray(size, float)
        return np.where(size > 0, self.fixed_eur + self.eur_per_unit * size, 0.0)

    def upkeep_eur(self, size: ArrayLike) -> Floats:
        """Return a year's upkeep."""
        return self.upkeep_share * self.price_eur(size)

    def renewal_eur(
        self, size: ArrayLike, years_left: ArrayLike, life_years: ArrayLike, rate: ArrayLike, horizon: int
    ) -> Floats:
        """Return the present cost of keeping this size in service until the horizon.

        Each year after the kit wears out bears the annuity of new kit. Life left beyond the horizon earns
        it, so the cost can be negative. Options with different lives can then be compared.
        """
        yearly_eur = self.price_eur(size) / annuity_years(rate, life_years)
        return yearly_eur * (annuity_years(rate, horizon) - annuity_years(rate, years_left))


def loan_gift_share(loan_rate: float, market_rate: float, years: int) -> float:
    """Return what a cheap loan is worth, as a part of the sum lent: that sum less its discounted instalments."""
    return max(1 - float(annuity_years(market_rate, years) / annuity_years(loan_rate, years)), 0.0)

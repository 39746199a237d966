"""The prices of Litjens (2018): table 5.1, appendix 5.B and box 7.1."""

from typing import NamedTuple

import numpy as np

from abm.arrays import Floats
from abm.economics.cash_flows import price_path
from abm.studies.litjens.settings import Settings

FIRST_YEAR = 2018
UPKEEP_SHARE = 0.01
RENEWAL_YEARS, RENEWAL_EUR = 15, 100.0  # for each kW of inverter and each kWh of battery
_PREMIUM = ((2020, 2036), (0.12, 0.0))
_WHOLESALE = ((2020, 2030), (0.032, 0.044))
_WHOLESALE_GROWTH = 0.005
_OFFICE_EUR_PER_KWH, _OFFICE_TARIFF_YEARS = 0.106, 15


class Terms(NamedTuple):
    """What differs between homes and commercial buildings."""

    life_years: int
    discount_rate: float
    pv_eur_per_kwp: float
    battery_eur_per_kwh: float  # with its power

    @classmethod
    def of(cls, settings: Settings, commercial: bool) -> "Terms":
        """Commercial prices keep their published ratio to those of homes."""
        pv, battery = settings.pv, settings.battery
        power_eur = battery.kw_per_kwh * battery.eur_per_kw
        if commercial:
            return cls(20, 0.04, pv.eur_per_kwp * 900 / 1200, battery.eur_per_kwh + power_eur * 200 / 300)
        return cls(25, settings.money.discount_rate, pv.eur_per_kwp, battery.eur_per_kwh + power_eur)


def growth(settings: Settings, first_year: int, years: int) -> Floats:
    """Return each year's tariffs over those of `FIRST_YEAR`."""
    return price_path(1.0, settings.money.growth_share, first_year - FIRST_YEAR + np.arange(years))


def tariffs_eur_per_kwh(
    settings: Settings, first_year: int, years: int, commercial: bool = False, support_share: float = 1.0
) -> tuple[Floats, Floats]:
    """Return each year's price of power and pay for export. `support_share` scales the commercial feed-in tariff."""
    calendar = first_year + np.arange(years)
    wholesale = price_path(
        np.interp(calendar, *_WHOLESALE), _WHOLESALE_GROWTH, np.maximum(calendar - _WHOLESALE[0][1], 0)
    )
    export = wholesale + np.interp(calendar, *_PREMIUM)
    if commercial:
        supported = np.arange(years) < _OFFICE_TARIFF_YEARS
        power = _OFFICE_EUR_PER_KWH * growth(settings, first_year, years)
        return power, np.where(supported, support_share * _OFFICE_EUR_PER_KWH, export)
    power = settings.money.power_eur_per_kwh * growth(settings, first_year, years)
    return power, np.where(calendar < settings.money.net_metering_ends, power, export)

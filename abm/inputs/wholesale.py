"""Hourly day-ahead prices that follow the model's weather, calendar and solar capacity.

An index of residual load, in GW, is read off a rising merit-order curve. ``tools/fit_wholesale.py`` fits
both to one real year.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from abm.arrays import Floats, Ints, ratio
from abm.clock import HOURS, local_times
from abm.draws import Draws
from abm.energy.lag import persistent
from abm.energy.pv import pv_yield_kwh_per_kwp
from abm.energy.weather import Weather, clear_sky_w_m2
from abm.inputs.tables import shipped_figures
from abm.reuse import reused

# Assumptions. An error in the fleet's size or ratio only changes the unit of the fitted index.
_FLEET_PLANES = ((25.0, 110.0), (25.0, 180.0), (25.0, 250.0))
_FLEET_PERFORMANCE_RATIO = 0.85
_HEATING_BELOW_C = 15.0


class MeritOrder(NamedTuple):
    """A year's residual load, and the curve of prices that it is read off."""

    index_gw: Floats
    curve: tuple[Floats, Floats]  # GW and EUR/kWh


class WholesaleMarket:
    """One year of prices, for any price level and any national solar capacity.

    Weekdays are those of `abm.clock`. To compare with a real year, pass its UTC hours as `calendar`.
    """

    def __init__(
        self,
        country: str,
        weather: Weather,
        timezone: str,
        draws: Draws,
        *,
        calendar: pd.DatetimeIndex | None = None,
    ) -> None:
        fit = shipped_figures(country, "wholesale")
        clock = local_times(timezone) if calendar is None else calendar.tz_convert(timezone)
        drivers = PriceDrivers.of(weather, clock)
        self.reference_pv_gwp: float = fit["reference_pv_gwp"]
        self._curve = np.array(fit["curve"]["index_gw"]), np.array(fit["curve"]["price_eur_per_mwh"]) / 1000
        self._load_gw = drivers.load_gw(fit) + _noise_gw(fit["noise"], draws)
        self._solar_gw_per_gwp = drivers.solar_gw_per_gwp(fit)
        self._off_curve_eur_per_kwh: Floats | float = 0.0
        self._own_fuel: float | None = None
        self._set_reference()

    def follow(self, prices_eur_per_kwh: Floats, pv_gwp: float | None = None, own_level: bool = False) -> None:
        """Take the hours from real prices, which came about with `pv_gwp` of solar capacity.

        Each price is placed on the merit-order curve, so that added solar power moves it as it would a generated
        one. With `own_level`, that capacity gives back these very prices, whatever level is asked for.
        """
        pv_gwp = self.reference_pv_gwp if pv_gwp is None else pv_gwp
        fuel = np.maximum(prices_eur_per_kwh, 0).mean() / np.maximum(self._fitted_eur_per_kwh(pv_gwp), 0).mean()
        on_scale = np.where(prices_eur_per_kwh > 0, prices_eur_per_kwh / fuel, prices_eur_per_kwh)
        index_gw, curve_eur_per_kwh = self._curve
        self._load_gw = np.interp(on_scale, curve_eur_per_kwh, index_gw) + pv_gwp * self._solar_gw_per_gwp
        # Spikes and troughs beyond the ends of the curve keep their excess.
        self._off_curve_eur_per_kwh = on_scale - np.clip(on_scale, curve_eur_per_kwh[0], curve_eur_per_kwh[-1])
        self._own_fuel = float(fuel) if own_level else None
        self._set_reference()

    def _set_reference(self) -> None:
        reference = self._fitted_eur_per_kwh(self.reference_pv_gwp)
        self._positive_eur_per_kwh = np.maximum(reference, 0).mean()
        self._negative_eur_per_kwh = np.minimum(reference, 0).mean()

    def prices_eur_per_kwh(self, level_eur_per_kwh: float, pv_gwp: float, added_gw: Floats | float = 0.0) -> Floats:
        """Return the price of each hour, with some load added.

        The level is the year's mean at `reference_pv_gwp`. It stands for the cost of fuel, so it scales the
        positive prices and leaves the negative ones alone. More solar capacity never raises a price.
        """
        for name, value in (("level_eur_per_kwh", level_eur_per_kwh), ("pv_gwp", pv_gwp)):
            if not 0 <= value < np.inf:
                raise ValueError(f"{name} must be zero or more, got {value}")
        return self._at_level(self._fitted_eur_per_kwh(pv_gwp, added_gw), level_eur_per_kwh)

    def merit_order(self, level_eur_per_kwh: float, pv_gwp: float) -> MeritOrder:
        """Return what those prices come from."""
        points_gw, fitted_eur_per_kwh = self._curve
        return MeritOrder(self._index_gw(pv_gwp), (points_gw, self._at_level(fitted_eur_per_kwh, level_eur_per_kwh)))

    def _at_level(self, fitted_eur_per_kwh: Floats, level_eur_per_kwh: float) -> Floats:
        fuel = self._own_fuel or (level_eur_per_kwh - self._negative_eur_per_kwh) / self._positive_eur_per_kwh
        return np.where(fitted_eur_per_kwh > 0, fitted_eur_per_kwh * fuel, fitted_eur_per_kwh)

    def _index_gw(self, pv_gwp: float) -> Floats:
        return self._load_gw - pv_gwp * self._solar_gw_per_gwp

    def _fitted_eur_per_kwh(self, pv_gwp: float, added_gw: Floats | float = 0.0) -> Floats:
        return np.interp(self._index_gw(pv_gwp) + added_gw, *self._curve) + self._off_curve_eur_per_kwh


@dataclass(frozen=True, eq=False)
class PriceDrivers:
    """The hourly series that the index weighs. The market and its fit share them."""

    slot: Ints  # the local hour, plus 24 in the weekend
    load: dict[str, Floats]
    sun_gw_per_gwp: dict[str, Floats]

    @classmethod
    def of(cls, weather: Weather, clock: pd.DatetimeIndex) -> "PriceDrivers":
        """Derive the series from a year of weather and the same hours on the local clock."""
        if len(weather.times) != HOURS or weather.step_hours != 1:
            raise ValueError(f"prices need {HOURS} hourly steps of weather, got {len(weather.times)}")
        winter = np.cos(2 * np.pi * (np.arange(HOURS) / HOURS - 0.04))  # one in mid-January
        wind = _wind_rank(weather.wind_m_s, winter)
        hour, weekday = clock.hour.to_numpy(), clock.day_of_week.to_numpy()
        load = {
            "sunday": (weekday == 6).astype(float),
            "winter": winter,
            # Demand has another daily shape in winter, which the fit would otherwise put down to the sun.
            "winter_night": winter * np.cos(2 * np.pi * hour / 24),
            "winter_morning": winter * np.sin(2 * np.pi * hour / 24),
            "per_degree_of_cold": np.maximum(_HEATING_BELOW_C - _smoothed(weather.temp_c, 12), 0),
            "wind": wind,
            "wind_squared": wind**2 - np.mean(wind**2),
        }
        return cls(hour + 24 * (weekday >= 5), load, _sun_gw_per_gwp(weather))

    def load_gw(self, fit: dict[str, Any]) -> Floats:
        """Return the index before solar power and noise."""
        by_slot = np.concatenate([fit["hour_gw"]["workday"], fit["hour_gw"]["weekend"]])
        return by_slot[self.slot] + _weighted(self.load, fit["load_gw"])

    def solar_gw_per_gwp(self, fit: dict[str, Any]) -> Floats:
        """Return what a GWp of solar capacity takes off the index."""
        return _weighted(self.sun_gw_per_gwp, fit["sun_share"])


def _weighted(series: dict[str, Floats], weights: dict[str, float]) -> Floats:
    return np.sum([weights[name] * values for name, values in series.items()], axis=0)


def _smoothed(values: Floats, sigma_hours: float) -> Floats:
    return gaussian_filter1d(np.asarray(values, float), sigma_hours, mode="nearest")


@reused(latest=8)
def _sun_gw_per_gwp(weather: Weather) -> dict[str, Floats]:
    """Return solar output under the station's clouds, its clouds of that day, and the year's mean clouds.

    The market spans several countries, so it sees much less of a passing cloud than one station does.
    """
    middles = weather.times + pd.Timedelta(minutes=30)
    clear_w_m2 = clear_sky_w_m2(middles, weather.latitude, weather.longitude)
    site = (weather.temp_c, weather.wind_m_s, weather.latitude, weather.longitude)
    here, clear = (
        pv_yield_kwh_per_kwp(Weather(weather.times, ghi, *site), _FLEET_PLANES, _FLEET_PERFORMANCE_RATIO)
        for ghi in (weather.ghi_w_m2, clear_w_m2)
    )
    here, clear = here.mean(axis=0), clear.mean(axis=0)
    return {
        "hour": here,
        "day": clear * ratio(_smoothed(here, 6), _smoothed(clear, 6)),
        "year": clear * here.sum() / clear.sum(),
    }


def _wind_rank(wind_m_s: Floats, winter: Floats) -> Floats:
    """Return each hour's rank in its own year, from -0.5 for calm to 0.5 for a gale.

    A station's mean wind and its daily and seasonal cycles tell of its surroundings, not of wind farms.
    """
    if np.ptp(wind_m_s) == 0:
        return np.zeros(HOURS)
    days = wind_m_s.reshape(-1, 24)
    relative = ratio(days, days.mean(axis=0)).ravel()
    relative = ratio(relative, np.polyval(np.polyfit(winter, relative, 1), winter))
    return (pd.Series(_smoothed(relative, 4)).rank().to_numpy() - 0.5) / HOURS - 0.5


def _noise_gw(noise: dict[str, list[float]], draws: Draws) -> Floats:
    """Return what the weather leaves unexplained: outages, trade and wind elsewhere."""
    total = np.zeros(HOURS)
    for part, (sd_gw, memory_hours) in enumerate(zip(noise["sd_gw"], noise["memory_hours"], strict=True)):
        shocks = draws.generator("wholesale noise", part).standard_normal(HOURS)
        series = persistent(shocks, np.exp(-1 / memory_hours))
        # A seed moves dear and cheap spells about, but does not make the whole year wilder.
        total += sd_gw * (series - series.mean()) / series.std()
    return total

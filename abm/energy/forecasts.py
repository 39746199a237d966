"""Day-ahead forecasts of PV and demand, and their errors (Litjens 2018, chapter 3).

A day's forecast is fixed at the midnight before it. Steps lie along the last axis, in whole days. The first day
has no past, so nothing is forecast for it. Forecasts from the past are linear: that of a scaled sum of shapes is
the same sum of their forecasts.
"""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
import pvlib

from abm.arrays import Floats, ratio
from abm.energy.weather import Weather, sun_position_deg

_WEEK = 7
_MILD_C, _CALM_M_S = 12.0, 1.0  # Litjens (2018)
_SERVICE_STEP_HOURS = 3


def previous_day(series: Floats, day_steps: int) -> Floats:
    """Expect yesterday again."""
    return _delayed(series, day_steps)


def previous_week(series: Floats, day_steps: int) -> Floats:
    """Expect the mean of the last seven days, or of as many as have passed."""
    total = reduce(np.add, (_delayed(series, back * day_steps) for back in range(1, _WEEK + 1)))
    passed = np.clip(np.arange(series.shape[-1]) // day_steps, 1, _WEEK)
    return np.divide(total, passed, dtype=np.result_type(series, np.float32))


def same_weekday(series: Floats, day_steps: int) -> Floats:
    """Expect the day of a week ago again, and yesterday until a week has passed."""
    first_week = np.arange(series.shape[-1]) < _WEEK * day_steps
    return np.where(first_week, _delayed(series, day_steps), _delayed(series, _WEEK * day_steps))


def _delayed(series: Floats, steps: int) -> Floats:
    delayed = np.zeros_like(series)
    delayed[..., steps:] = series[..., :-steps]
    return delayed


def expected_weather(site: Weather, ghi_w_m2: Floats) -> Weather:
    """Return a forecast of radiation as weather for the PV model, in mild, calm air."""
    steps = len(site.times)
    return replace(site, ghi_w_m2=ghi_w_m2, temp_c=np.full(steps, _MILD_C), wind_m_s=np.full(steps, _CALM_M_S))


def clear_sky(site: Weather) -> Weather:
    """Expect no cloud, after Ineichen and Perez (2002). Only the place and the times of `site` are read."""
    middles = site.times + pd.Timedelta(hours=site.step_hours / 2)
    zenith_deg, _ = sun_position_deg(middles, site.latitude, site.longitude)
    haze = pvlib.clearsky.lookup_linke_turbidity(middles, site.latitude, site.longitude).to_numpy()
    up, ghi_w_m2 = zenith_deg < 90, np.zeros(len(middles))
    air_mass = pvlib.atmosphere.get_relative_airmass(zenith_deg[up])
    above_air = pvlib.irradiance.get_extra_radiation(middles.day_of_year.to_numpy()[up])
    ghi_w_m2[up] = pvlib.clearsky.ineichen(zenith_deg[up], air_mass, haze[up], dni_extra=above_air)["ghi"]
    return expected_weather(site, ghi_w_m2)


def blurred_truth(actual: Weather, error_sd: float, rng: np.random.Generator) -> Weather:
    """Return a stand-in for a weather service. It is no forecast: it is made from the weather that came.

    Every three hours get their true share of clear sky, plus a normal error, kept between 0 and 1.2.
    """
    clear_w_m2 = clear_sky(actual).ghi_w_m2
    block = (np.arange(len(clear_w_m2)) * actual.step_hours // _SERVICE_STEP_HOURS).astype(int)
    share = ratio(np.bincount(block, actual.ghi_w_m2), np.bincount(block, clear_w_m2))
    share = np.clip(share + error_sd * rng.standard_normal(len(share)), 0, 1.2)
    return expected_weather(actual, share[block] * clear_w_m2)


class Errors(NamedTuple):
    """Errors over all steps, as shares of the highest actual value. Litjens (2018) calls the second MAPE."""

    root_mean_square: Floats
    mean_absolute: Floats
    bias: Floats


def forecast_errors(forecast: Floats, actual: Floats) -> Errors:
    """Return the errors of each series."""
    error, peak = np.subtract(forecast, actual, dtype=float), actual.max(axis=-1)
    means = np.sqrt((error**2).mean(axis=-1)), np.abs(error).mean(axis=-1), error.mean(axis=-1)
    return Errors(*(ratio(mean, peak) for mean in means))

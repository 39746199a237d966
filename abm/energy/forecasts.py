"""Day-ahead forecasts of PV and demand (Litjens 2018, chapter 3).

A day's forecast is fixed at the midnight before it. Steps lie along the last axis, in whole days. The first day
has no past, so nothing is forecast for it. Forecasts from the past are linear: that of a scaled sum of shapes is
the same sum of their forecasts.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib

from abm.arrays import Floats
from abm.energy.weather import Weather, sun_position_deg

WEEK_DAYS = 7
_MILD_C, _CALM_M_S = 12.0, 1.0  # Litjens (2018)


def previous_week(series: Floats, day_steps: int) -> Floats:
    """Expect the mean of the last seven days, or of as many as have passed."""
    total = delayed(series, day_steps)
    passed = np.ones(series.shape[-1], np.int8)
    for days_back in range(2, WEEK_DAYS + 1):
        steps_back = days_back * day_steps
        total[..., steps_back:] += series[..., :-steps_back]
        passed[steps_back:] = days_back
    return np.divide(total, passed, dtype=np.result_type(series, np.float32))


def delayed(series: Floats, steps: int) -> Floats:
    """Return the series so many steps late, with zeros before it starts."""
    late = np.zeros_like(series)
    late[..., steps:] = series[..., :-steps]
    return late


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

"""Load and sun as smooth as the standard profile and the many-year mean that Waleson (2017) runs on."""

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from abm.arrays import Floats, ratio
from abm.draws import Draws
from abm.energy.weather import Weather, clear_sky_w_m2
from abm.inputs.load_generator import generate_load_shapes


def averaged_sun_w_m2(weather: Weather, days: int = 15) -> Floats:
    """Return one hourly year as smooth as a mean of `days` years, with its own yearly sum.

    Each hour takes the mean cloudiness of that hour on the days around it.
    """
    clear_w_m2 = 1 + clear_sky_w_m2(weather.times + pd.Timedelta(minutes=30), weather.latitude, weather.longitude)
    real, clear = (
        uniform_filter1d(series.reshape(-1, 24), days, axis=0, mode="wrap").ravel()
        for series in (weather.ghi_w_m2, clear_w_m2)
    )
    smooth_w_m2 = clear_w_m2 * np.maximum(real, 0) / clear
    return smooth_w_m2 * ratio(weather.ghi_w_m2.sum(), smooth_w_m2.sum())


def shapes_of_many_years(country: str, timezone: str, draws: Draws, years: int = 15, homes: int = 40) -> Floats:
    """Return load shapes to average. Homes of one seed share their busy days, so each year has a seed of its own."""
    seeds = draws.generator("averaged years").integers(2**62, size=years)
    return np.concatenate([generate_load_shapes(country, timezone, homes, Draws(int(seed))) for seed in seeds])

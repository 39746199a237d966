"""A year of weather at one site, and the sun above it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pvlib

from abm.arrays import Floats


@dataclass(frozen=True, eq=False)
class Weather:
    """Means over intervals of one length. The wind is that at 10 m.

    `times` holds each interval's start in UTC, in the year of the measurements and without its leap day.
    It places the sun; the model's weekdays come from `abm.clock`.
    """

    times: pd.DatetimeIndex
    ghi_w_m2: Floats
    temp_c: Floats
    wind_m_s: Floats
    latitude: float
    longitude: float

    def __post_init__(self) -> None:
        if str(self.times.tz) != "UTC" or len(self.times) < 2:
            raise ValueError("times must hold at least two instants, in UTC")
        for name in ("ghi_w_m2", "temp_c", "wind_m_s"):
            values = getattr(self, name)
            if np.shape(values) != self.times.shape or not np.isfinite(values).all():
                raise ValueError(f"{name} must hold one finite value for each of {len(self.times)} times")

    @property
    def step_hours(self) -> float:
        """The length of one interval."""
        return (self.times[1] - self.times[0]) / pd.Timedelta(hours=1)

    @property
    def ghi_kwh_m2(self) -> float:
        """The year's radiation on a horizontal plane."""
        return float(self.ghi_w_m2.sum() * self.step_hours / 1000)


def finer(weather: Weather, step_minutes: int) -> Weather:
    """Return the weather at a shorter step. Light follows the sun's course and keeps each interval's sum.

    Passing clouds are not invented, so the peaks of PV stay those of the longer step.
    """
    parts, rest = divmod(round(weather.step_hours * 60), step_minutes)
    if rest:
        raise ValueError(f"{step_minutes} minutes do not divide the weather's step")
    step, steps = pd.Timedelta(minutes=step_minutes), np.arange(len(weather.times))
    times = weather.times.repeat(parts) + np.tile(np.arange(parts), len(steps)) * step
    # The trace of light spreads twilight evenly over an interval in which the sun stays down.
    clear_w_m2 = clear_sky_w_m2(times + step / 2, weather.latitude, weather.longitude).reshape(-1, parts) + 1
    ghi_w_m2 = (clear_w_m2 * (weather.ghi_w_m2 / clear_w_m2.mean(axis=1))[:, None]).ravel()
    middles = (np.arange(len(times)) + 0.5) / parts - 0.5
    temp_c, wind_m_s = (np.interp(middles, steps, values) for values in (weather.temp_c, weather.wind_m_s))
    return Weather(times, ghi_w_m2, temp_c, wind_m_s, weather.latitude, weather.longitude)


def sun_position_deg(instants: pd.DatetimeIndex, latitude: float, longitude: float) -> tuple[Floats, Floats]:
    """Return the sun's apparent zenith angle and its azimuth (180 = south)."""
    # Within 0.01 degrees of pvlib's default method, and several times as fast.
    sun = pvlib.solarposition.ephemeris(instants, latitude, longitude)
    return sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()


def clear_sky_w_m2(instants: pd.DatetimeIndex, latitude: float, longitude: float) -> Floats:
    """Return the global radiation under a cloudless sky, after Haurwitz (1945)."""
    zenith_deg, _ = sun_position_deg(instants, latitude, longitude)
    return pvlib.clearsky.haurwitz(pd.Series(zenith_deg))["ghi"].to_numpy()


def clear_sky_index(ghi_w_m2: Floats, clear_w_m2: Floats) -> Floats:
    """Return radiation as a share of clear sky, interpolated over NaN, night and twilight."""
    known = np.flatnonzero((clear_w_m2 > 30) & np.isfinite(ghi_w_m2))
    return np.interp(np.arange(len(ghi_w_m2)), known, ghi_w_m2[known] / clear_w_m2[known])

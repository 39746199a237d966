"""The model's year: 365 days in UTC, each interval labelled by its start.

Every simulated year runs on one calendar, so weekdays and clock changes never move. A leap day in an
input is dropped.
"""

from functools import cache

import numpy as np
import pandas as pd

from abm.arrays import Floats, Ints

HOURS = 8760
# Any common year would do. This one begins on a Tuesday, as the measured homes behind the load generator do.
CALENDAR_YEAR = 2013
SEASONS = {"winter": (12, 1, 2), "summer": (6, 7, 8)}  # their months


def utc_times(step_minutes: int = 60) -> pd.DatetimeIndex:
    """Return the start of every interval of the model's year."""
    steps = HOURS * 60 // step_minutes
    return pd.date_range(f"{CALENDAR_YEAR}-01-01", periods=steps, freq=f"{step_minutes}min", tz="UTC")


def local_times(timezone: str, step_minutes: int = 60) -> pd.DatetimeIndex:
    """Return the same instants on the local clock, which habits and tariff windows follow."""
    return utc_times(step_minutes).tz_convert(timezone)


@cache
def month_edges() -> Ints:
    """Return the hour in which each month begins, and the end of the year."""
    return np.append(np.flatnonzero(np.diff(utc_times().month, prepend=0)), HOURS)


def mean_day(series: Floats, season: str, timezone: str) -> Floats:
    """Return the mean day of one of the `SEASONS` by local hour. Hours lie along the last axis."""
    days = series.reshape(*series.shape[:-1], HOURS // 24, 24)
    first_day = month_edges() // 24
    months = [days[..., first_day[month - 1] : first_day[month], :] for month in SEASONS[season]]
    mean = sum(month.sum(axis=-2, dtype=float) for month in months) / sum(month.shape[-2] for month in months)
    return np.roll(mean, _local_hours(timezone)[month_edges()[SEASONS[season][0] - 1]], axis=-1)


def hours_of_local_day(hour: Ints, timezone: str) -> Ints:
    """Return the 24 hours from the local midnight before each of some hours. The year wraps round."""
    midnight = hour - _local_hours(timezone)[hour]
    return (midnight[:, None] + np.arange(24)) % HOURS


@cache
def _local_hours(timezone: str) -> Ints:
    return local_times(timezone).hour.to_numpy()

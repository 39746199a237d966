"""Individual household load shapes from a seeded generator fitted to measured homes.

A home is a base load that never stops and, while somebody is in, a smooth background of lights and
electronics and short runs of heavy appliances. Loads are in multiples of the home's own annual mean.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ConfigDict, with_config
from scipy.special import expit, ndtri

from abm.arrays import Bools, Floats
from abm.clock import CALENDAR_YEAR, HOURS, local_times
from abm.draws import Draws, spread
from abm.energy.lag import persistent
from abm.errors import InputError
from abm.inputs.tables import check, country_file, shipped_figures
from abm.reuse import reused

DAYS = HOURS // 24
QUARTERS = HOURS * 4
# A home's day turns over at night, when a change in its level of activity shows least.
_DAY_START_HOUR = 4
_MOST_REUSED_SHAPES = 256  # hourly ones, which take 9 MB


@with_config(ConfigDict(extra="forbid", allow_inf_nan=False))
@dataclass(frozen=True)
class LoadCoefficients:
    """The fitted numbers. ``data/<country>/load_generator.toml`` says what each one means."""

    habit_mean: dict[str, list[float]]
    habit_sigma: dict[str, list[float]]
    habit_sigma_scale: float
    base_share_logit: float
    base_share_sigma: float
    absences_per_year: float
    absence_log_days: float
    absence_sigma: float
    absence_season: list[float]
    shared_day_sigma: float
    day_sigma: float
    day_memory: float
    hour_swing: float
    hour_memory: float
    flicker: float
    appliance_share: float
    awake_activity: float
    appliance_power: float
    appliance_home_sigma: float
    appliance_run_sigma: float
    appliance_hours: float
    appliance_hours_sigma: float


class HabitCalendar:
    """The local clock at every UTC hour of the model's year, as terms that habits are built from."""

    def __init__(self, timezone: str) -> None:
        wall = local_times(timezone).tz_localize(None)
        hours = (wall.to_numpy() - np.datetime64(f"{CALENDAR_YEAR}-01-01")) / np.timedelta64(1, "h") + 0.5
        self.day = ((hours - _DAY_START_HOUR) // 24).astype(int) % DAYS
        daily, yearly = harmonics(hours / 24, 5), harmonics(hours / HOURS, 2)
        weekend = np.asarray(wall.day_of_week >= 5, float)
        self.terms = {
            "daily": daily,
            "yearly": yearly,
            "winter_daily": yearly[0] * daily[:6],
            "weekend": weekend * np.vstack([np.ones(HOURS), daily[:4]]),
        }
        self.matrix = np.vstack(list(self.terms.values()))


def harmonics(turns: Floats, count: int) -> Floats:
    """Return the rows cos, sin of the first harmonic, then those of the second, and so on."""
    return np.array([wave(2 * np.pi * k * turns) for k in range(1, count + 1) for wave in (np.cos, np.sin)])


def generate_load_shapes(country: str, timezone: str, count: int, draws: Draws, step_minutes: int = 60) -> Floats:
    """Return float32 [count, steps]: each home's share of its annual use per step of the model's UTC year.

    Home ``i`` is the same for any `count`, and its hours are the sums of its quarter-hours.
    """
    path, figures = country_file(country, "load_generator.toml"), shipped_figures(country, "load_generator")
    generate = _generated_once if count <= _MOST_REUSED_SHAPES and step_minutes == 60 else _generated
    return generate(path, figures, timezone, count, draws, step_minutes)


def _generated(
    path: Path, figures: dict[str, Any], timezone: str, count: int, draws: Draws, step_minutes: int
) -> Floats:
    check(path, LoadCoefficients, figures)
    calendar = HabitCalendar(timezone)
    sizes = {name: len(terms) for name, terms in calendar.terms.items()}
    for table in ("habit_mean", "habit_sigma"):
        if {name: len(values) for name, values in figures[table].items()} != sizes:
            raise InputError(f"{path}: [{table}] must hold lists of these lengths: {sizes}.")
    return simulate_shapes(LoadCoefficients(**figures), calendar, count, draws, step_minutes)


_generated_once = reused(latest=8)(_generated)


def simulate_shapes(
    fit: LoadCoefficients, calendar: HabitCalendar, count: int, draws: Draws, step_minutes: int
) -> Floats:
    """Return load shapes for any coefficients, so that fitting runs the generator itself."""
    if step_minutes not in (15, 30, 60):
        raise ValueError(f"step_minutes must be 15, 30 or 60, got {step_minutes}")
    terms = calendar.matrix.astype(np.float32)
    mean = np.concatenate([fit.habit_mean[name] for name in calendar.terms])
    sigma = np.concatenate([fit.habit_sigma[name] for name in calendar.terms]) * fit.habit_sigma_scale
    # Dark, cold and festive days are the same for the whole street.
    shared_days = spread(draws.normal("load shared days", DAYS), fit.shared_day_sigma)
    leaving = np.exp(np.array(fit.absence_season) @ harmonics((np.arange(DAYS) + 0.5) / DAYS, 1))
    leaving *= fit.absences_per_year / leaving.sum()
    per_step = step_minutes // 15
    shapes = np.empty((count, QUARTERS // per_step), np.float32)
    for home in range(count):
        rng = draws.generator("load shape", home)
        habit = np.exp(np.einsum("k,kh->h", rng.normal(mean, sigma).astype(np.float32), terms))
        days = shared_days * spread(_persistent_normal(rng, DAYS, fit.day_memory), fit.day_sigma)
        days[_away(rng, fit, leaving)] = 0
        quarters = _home_load(rng, fit, habit * days[calendar.day])
        steps = sum(quarters[offset::per_step] for offset in range(per_step))
        shapes[home] = steps / quarters.sum()
    return shapes


def _persistent_normal(rng: np.random.Generator, count: int, memory: float) -> Floats:
    """Return standard normal draws whose correlation from one to the next is `memory`."""
    return persistent(rng.standard_normal(count), memory)


def _away(rng: np.random.Generator, fit: LoadCoefficients, leaving: Floats) -> Bools:
    """Return the days on which nobody is in, given each day's chance that an absence is centred on it."""
    lengths = np.rint(rng.lognormal(fit.absence_log_days, fit.absence_sigma, DAYS)).clip(1, 60).astype(int)
    away = np.zeros(DAYS, bool)
    for day in np.flatnonzero(rng.random(DAYS) < leaving):
        away[(day - lengths[day] // 2 + np.arange(lengths[day])) % DAYS] = True
    return away


def _home_load(rng: np.random.Generator, fit: LoadCoefficients, activity: Floats) -> Floats:
    """Return one home's load per quarter-hour, given how active it is each hour."""
    base = expit(rng.normal(fit.base_share_logit, fit.base_share_sigma))
    active = activity * ((1 - base) / activity.mean())
    # What little goes on at night is seldom a heavy appliance.
    appliances = fit.appliance_share * active * np.minimum(active / fit.awake_activity, 1)
    # Lights are on or off. The swing is capped, because on a winter evening most are reliably on.
    usual = active - appliances
    swing = np.copysign(np.minimum(usual, fit.hour_swing), _persistent_normal(rng, HOURS, fit.hour_memory))
    background = _interpolated_quarters(base + usual + swing)
    # Fridges and pumps cycle within the hour.
    background += (2 * fit.flicker * base) * (rng.random(QUARTERS, np.float32) - 0.5)
    return background + _appliance_load(rng, fit, appliances)


def _interpolated_quarters(hourly: Floats) -> Floats:
    """Return a line through the middles of the hours. This is several times as fast as `np.interp`."""
    rise = np.diff(hourly, prepend=hourly[-1], append=hourly[0]) / 8
    before, after = rise[:-1], rise[1:]
    return np.column_stack([hourly - 3 * before, hourly - before, hourly + after, hourly + 3 * after]).ravel()


def _appliance_load(rng: np.random.Generator, fit: LoadCoefficients, expected: Floats) -> Floats:
    """Return the load per quarter-hour of appliance runs whose hourly expectation is `expected`."""
    power = fit.appliance_power * np.exp(fit.appliance_home_sigma * rng.standard_normal())
    # Each hour has its own draws, used or not, so a small change of a coefficient changes few runs.
    luck = rng.random((4, HOURS), np.float32)
    rate = expected / (power * fit.appliance_hours)
    hour = np.flatnonzero(luck[0] < rate)
    size, length = ndtri(luck[1:3, hour].astype(float).clip(1e-4, 1 - 1e-4))
    # An hour starts one run at most, so a busier one gets a heavier run.
    powers = power * spread(size, fit.appliance_run_sigma) * np.maximum(rate[hour], 1)
    quarters = 4 * fit.appliance_hours * spread(length, fit.appliance_hours_sigma)
    middle = 4 * (hour + luck[3, hour])
    edges = np.concatenate([middle - quarters / 2, middle + quarters / 2]).clip(0, QUARTERS)
    jumps = np.concatenate([powers, -powers])
    # A switch inside a quarter-hour counts there in part, and in full from the next one.
    whole = edges.astype(int)
    late = jumps * (edges - whole)
    changes = np.bincount(np.r_[whole, whole + 1], np.r_[jumps - late, late], QUARTERS)
    return changes[:QUARTERS].cumsum()

"""The weather and the buildings that the chapters share. Each part is made when a chapter first asks for it."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from abm.arrays import Floats
from abm.energy.pv import REFERENCE_PLANE, pv_yield_kwh_per_kwp
from abm.energy.weather import Weather, finer
from abm.inputs.businesses import business_kwh
from abm.inputs.chosen import chosen_weather, measured_loads_kwh, weather_years
from abm.studies.inputs import homes_kwh, timezone_of
from abm.studies.litjens.settings import Settings

COUNTRY = "nl"
STEP_MINUTES = 15
STEP_HOURS, DAY_STEPS = STEP_MINUTES / 60, 24 * 60 // STEP_MINUTES
MWH = 1000.0
_DE_BILT = (52.1, 5.18)
# Around 2013 these are the thesis's years: 2010-2016 for orientation, and 2012-2016 for a lifetime.
_YEARS_AROUND, _LIFE_YEARS_BEFORE = 3, 1

Result = TypeVar("Result")


class Buildings(NamedTuple):
    """Buildings of one kind. Each is scaled to 1 MWh a year, and `load_kwh` is [building, step]."""

    load_kwh: Floats
    commercial: bool
    label: str


class Data:
    """The inputs of one run."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.timezone = settings, timezone_of(COUNTRY)
        self.hourly = chosen_weather(settings.weather, COUNTRY)
        self.weather, self.year = finer(self.hourly, STEP_MINUTES), int(self.hourly.times[0].year)
        site = (self.hourly.latitude, self.hourly.longitude)
        self.at_de_bilt = bool(settings.weather.file) and np.allclose(site, _DE_BILT, atol=0.05)
        self._results: dict[Callable[[Data], Any], Any] = {}

    def once(self, compute: Callable[["Data"], Result]) -> Result:
        """Return a result that several chapters use."""
        if compute not in self._results:
            self._results[compute] = compute(self)
        return self._results[compute]

    @cached_property
    def years(self) -> dict[int, Weather]:
        """The chosen year and those around it, in order."""
        chosen = self.settings.weather
        held = weather_years(Path(chosen.file), chosen, COUNTRY) if chosen.file and self.settings.other_years else {}
        near = {
            year: finer(each, STEP_MINUTES) for year, each in held.items() if abs(year - self.year) <= _YEARS_AROUND
        }
        return near | {self.year: self.weather}

    def output_kwh_per_kwp(self, weather: Weather) -> Floats:
        """Return what the reference system makes of some weather."""
        return pv_yield_kwh_per_kwp(weather, [REFERENCE_PLANE], self.settings.pv.performance_ratio)[0]

    @cached_property
    def suns(self) -> Floats:
        """The reference system's output as [year, step], in the years that take turns over a lifetime."""
        years = [weather for year, weather in self.years.items() if year >= self.year - _LIFE_YEARS_BEFORE]
        return np.array([self.output_kwh_per_kwp(weather) for weather in years], np.float32)

    @cached_property
    def homes(self) -> Buildings:
        """The measured homes, or generated ones."""
        load_kwh = homes_kwh(self.settings, COUNTRY, np.full(self.settings.homes, MWH), STEP_MINUTES)
        return Buildings(_per_mwh(load_kwh), False, "Homes")

    @cached_property
    def offices(self) -> Buildings:
        """The user's commercial buildings, or the stand-in."""
        if self.settings.commercial.files:
            load_kwh = measured_loads_kwh(self.settings.commercial, self.timezone, STEP_MINUTES)
            return Buildings(_per_mwh(load_kwh), True, "Commercial")
        office_kwh = business_kwh(self.timezone, STEP_MINUTES)[None]
        return Buildings(_per_mwh(office_kwh), True, "Commercial (stand-in)")


def _per_mwh(load_kwh: Floats) -> Floats:
    return (load_kwh * (MWH / load_kwh.sum(axis=1, keepdims=True, dtype=float))).astype(np.float32)

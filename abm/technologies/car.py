"""An electric car that charges at home: on arrival, evenly over the day, when the sun shines, or by its tariff."""

from copy import deepcopy
from functools import cached_property, lru_cache

import numpy as np

from abm.arrays import Floats, Ints
from abm.clock import HOURS, local_times
from abm.draws import Draws, pick, spread
from abm.energy.prompt import Prompt
from abm.energy.sessions import Sessions, liking_eur_per_kwh, smart_kwh
from abm.energy.vehicles import MONTH_FACTOR, arrival_charging_kwh, flat_charging_kwh, solar_charging_kwh
from abm.inputs.homes import Homes
from abm.inputs.series import Series
from abm.scenario.local import CarSettings
from abm.scenario.settings import Scenario
from abm.technologies.appliance import Appliance, Flexibility, Habits, Outdoors, Uptake, richer_owners_first

_NOONS = np.arange(12, HOURS, 24)
_DRIVERS = 256
_FLAT_SHAPE = _DRIVERS
_SOLAR_SHAPE = _DRIVERS + 1
# Assumptions. Hours are those of the local clock.
_ARRIVAL_HOUR = 18.5
_ARRIVAL_SD_BETWEEN_CARS = 1.2
_ARRIVAL_SD_BETWEEN_DAYS = 1.8
_PLUGGED_IN_SHARE = (0.3, 0.8)
_MILEAGE_SIGMA = 0.35
_TRIP_SIGMA = 0.4
_COMMUTE_HOUR = 7.5
_COMMUTE_SD = 0.75
_ERRAND_HOURS = (10.0, 16.0)  # the departure on a weekend day, or a day at home
_WORKDAYS_AT_HOME_SHARE = 0.25
_LONGEST_STAY_HOURS = 23.0
# A solar charger follows the surplus of a typical roof.
_SOLAR_KWP = 4.0
_SOLAR_OWN_USE_KW = 0.3


class _Commuters:
    """The cars with sessions of their own. Runs share them, so `Drivers` hands out only copies."""

    def __init__(self, sessions: list[Sessions], charger_kw: float) -> None:
        self.sessions = sessions
        self.charger_kw = charger_kw
        self.on_arrival_kwh = np.array(
            [arrival_charging_kwh(own.need_kwh, own.start_hour, charger_kw) for own in sessions]
        )

    @cached_property
    def flexibility(self) -> Flexibility:
        """A car can take its power in any hour of its stay."""
        plugged_in = np.zeros(HOURS)
        for start_hour, end_hour, need_kwh in self.sessions:
            stay_hours = (end_hour - start_hour) * (need_kwh > 0)
            plugged_in += arrival_charging_kwh(stay_hours, start_hour, charger_kw=1.0)
        yearly_kwh = self.on_arrival_kwh.sum(axis=1).sum()
        plain_kw = self.on_arrival_kwh.sum(axis=0) / yearly_kwh
        most_kw = plugged_in * self.charger_kw / yearly_kwh
        return Flexibility(plain_kw, most_kw, daily_kwh=plain_kw.reshape(-1, 24).sum(axis=1).max(), kept_share=1.0)


class Drivers(Habits):
    """Cars with sessions of their own, and then one that charges evenly and one that follows the sun."""

    def __init__(self, cars: CarSettings, timezone: str, sun_kwh_per_kwp: Floats, draws: Draws) -> None:
        self._cars = cars
        self._commuters = _commuters(cars.charged_kwh, cars.charger_kw, timezone, draws)
        self.sessions = [Sessions(*map(np.copy, own)) for own in self._commuters.sessions]
        season = _season(timezone)
        need_kwh = cars.charged_kwh * season / season.sum()
        surplus_kwh = _SOLAR_KWP * sun_kwh_per_kwp - _SOLAR_OWN_USE_KW
        solar_kwh = solar_charging_kwh(need_kwh, surplus_kwh, sun_kwh_per_kwp == 0, cars.charger_kw)
        self.plain_kwh = np.vstack([self._commuters.on_arrival_kwh, flat_charging_kwh(need_kwh), solar_kwh])

    def flexibility(self) -> Flexibility:
        return deepcopy(self._commuters.flexibility)

    def smart_kwh(self, shapes: Ints, prompt: Prompt) -> Floats:
        rows = np.empty((len(shapes), HOURS), np.float32)
        for row, driver in zip(rows, shapes.tolist(), strict=True):
            liking = liking_eur_per_kwh(prompt, self._cars.stagger_eur_per_kwh, turn_share=driver / _DRIVERS)
            row[:] = smart_kwh(self.sessions[driver], self._cars.charger_kw, prompt, liking)
        return rows


def _season(timezone: str) -> Floats:
    """Return the factor on each day's need."""
    return MONTH_FACTOR[local_times(timezone)[_NOONS].month - 1]


@lru_cache(maxsize=4)  # no weather changes them, and the runs of a sweep share them
def _commuters(charged_kwh: float, charger_kw: float, timezone: str, draws: Draws) -> _Commuters:
    noon = local_times(timezone)[_NOONS]
    midnight = _NOONS - noon.hour.to_numpy()
    season = _season(timezone)
    weekend_follows = np.isin(noon.day_of_week, (4, 5))

    rng = draws.generator("car shapes")
    leaving_rng = draws.generator("car departures")
    sessions = []
    mileage = spread(rng.standard_normal(_DRIVERS), _MILEAGE_SIGMA)
    for factor in mileage / mileage.mean():
        plugged_in = rng.random(len(noon)) < rng.uniform(*_PLUGGED_IN_SHARE)
        trips = plugged_in * season * spread(rng.standard_normal(len(noon)), _TRIP_SIGMA)
        usual_hour = rng.normal(_ARRIVAL_HOUR, _ARRIVAL_SD_BETWEEN_CARS)
        arrival_hour = midnight + rng.normal(usual_hour, _ARRIVAL_SD_BETWEEN_DAYS, len(noon))
        need_kwh = factor * charged_kwh * trips / trips.sum()
        planned_hour = midnight + 24 + _leaving_hour(weekend_follows, leaving_rng)
        departure_hour = _departure_hour(arrival_hour, planned_hour, need_kwh / charger_kw)
        sessions.append(Sessions(arrival_hour, departure_hour, need_kwh))
    return _Commuters(sessions, charger_kw)


def _leaving_hour(is_weekend: np.ndarray, rng: np.random.Generator) -> Floats:
    days = len(is_weekend)
    stays_home = is_weekend | (rng.random(days) < _WORKDAYS_AT_HOME_SHARE)
    return np.where(stays_home, rng.uniform(*_ERRAND_HOURS, days), rng.normal(_COMMUTE_HOUR, _COMMUTE_SD, days))


def _departure_hour(arrival_hour: Floats, planned_hour: Floats, charging_hours: Floats) -> Floats:
    """A car leaves before it next arrives, but not before it can be full."""
    next_arrival_hour = np.append(arrival_hour[1:], arrival_hour[0] + HOURS)
    latest_hour = np.minimum(next_arrival_hour, arrival_hour + _LONGEST_STAY_HOURS)
    return np.maximum(np.minimum(planned_hour, latest_hour), arrival_hour + charging_hours)


class Car(Appliance):
    name = "car"
    counts_as_home_energy = False  # its power replaces petrol, which was never part of the measure

    def share(self, settings: Scenario, year: int) -> float:
        return settings.cars.share.at(year)

    def smart_share(self, settings: Scenario, year: int) -> float:
        return settings.cars.smart_share.at(year)

    def habits(self, settings: Scenario, series: Series, outdoors: Outdoors, draws: Draws) -> Drivers:
        return Drivers(settings.cars, series.timezone, outdoors.sun_kwh_per_kwp, draws)

    def uptake(self, shapes: Floats, homes: Homes, draws: Draws) -> Uptake:
        shape = pick(np.ones(_DRIVERS), draws.uniform("car shape", len(homes)))
        return Uptake(
            queue=richer_owners_first(homes, draws.normal("car", len(homes))),
            shape=shape,
            yearly_kwh=shapes.sum(axis=1)[shape],
            habit=draws.uniform("charging habit", len(homes)),
            smart_queue=draws.uniform("smart car", len(homes)),
        )

    def shape_in(self, settings: Scenario, year: int, uptake: Uptake) -> Ints:
        is_flat = np.less(uptake.habit, settings.cars.flat_share.at(year))
        is_solar = np.greater(uptake.habit, 1 - settings.cars.solar_share.at(year))
        is_smart = self.is_smart(settings, year, uptake)
        return np.select([is_smart, is_flat, is_solar], [uptake.shape, _FLAT_SHAPE, _SOLAR_SHAPE], uptake.shape)


CAR = Car()

"""The library of hourly shapes that homes point into, as a scenario orients and forecasts them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.arrays import Floats, ratio
from abm.clock import month_edges
from abm.draws import Draws
from abm.energy.forecasts import clear_sky, previous_week
from abm.energy.other_loads import Profile, other_shapes
from abm.energy.profiles import Profiles
from abm.energy.pv import pv_yield_kwh_per_kwp
from abm.energy.weather import Weather
from abm.inputs.averages import averaged_sun_w_m2
from abm.inputs.businesses import business_kwh
from abm.inputs.series import Series
from abm.inputs.tables import shipped_table
from abm.reuse import reused
from abm.scenario.settings import Scenario
from abm.technologies import APPLIANCES
from abm.technologies.appliance import Flexibility, Habits, Outdoors

# Their rows follow those of the roofs.
BALCONY_PLANES = ((90.0, 120.0), (90.0, 180.0), (90.0, 240.0))
_hourly_yield_kwh_per_kwp = reused(latest=8)(pv_yield_kwh_per_kwp)


@dataclass(frozen=True, eq=False)
class Library:
    """All hourly shapes. Memory does not grow with homes times hours, because homes only point into them."""

    profiles: Profiles
    own_shapes: int  # the first rows of load, which are the homes' own
    first_row: dict[str, int]  # of each appliance's shapes
    shared_plane: int  # the PV row of a shared roof
    habits: dict[str, Habits]  # by appliance
    weather_factor: Floats  # [row]: its yearly load over that of a typical year
    mean_roof_kwh_per_kwp: Floats
    air_c: Floats
    timezone: str

    @classmethod
    def of(cls, scenario: Scenario, series: Series, weather: Weather, typical: "Library | None" = None) -> "Library":
        """Return the shapes in the typical weather, or in another. The appliances' rows follow the homes' own."""
        pv_kwh_per_kwp = pv_rows(scenario, weather)
        outdoors = Outdoors(weather, pv_kwh_per_kwp[: -len(BALCONY_PLANES)].mean(axis=0))
        habits = {kind.name: kind.habits(scenario, series, outdoors, Draws(scenario.seed)) for kind in APPLIANCES}
        loads = [series.load]
        factors: list[Floats] = [np.ones(len(series.load))]
        first_row = {}
        for name, own in habits.items():
            first_row[name] = sum(map(len, loads))
            loads.append(ratio(own.plain_kwh, own.yearly_kwh[:, None]))
            factors.append(ratio(own.yearly_kwh, (typical.habits[name] if typical else own).yearly_kwh))
        return cls(
            profiles=profiles_of(scenario, weather, np.vstack(loads, dtype=np.float32), pv_kwh_per_kwp),
            own_shapes=len(series.load),
            first_row=first_row,
            shared_plane=flat_roof_row(scenario),
            habits=habits,
            weather_factor=np.concatenate(factors),
            mean_roof_kwh_per_kwp=outdoors.sun_kwh_per_kwp,
            air_c=weather.temp_c,
            timezone=series.timezone,
        )

    @cached_property
    def monthly_peak(self) -> Floats:
        """The mean monthly peak of each load shape."""
        return mean_monthly_peak(self.profiles.load)

    @cached_property
    def mean_shape(self) -> Floats:
        """The mean of the homes' own shapes."""
        return self.profiles.load[: self.own_shapes].mean(axis=0, dtype=float)

    @cached_property
    def other_shapes(self) -> Floats:
        """Those of the loads and generators that are not homes, as [profile, hour]."""
        loads: dict[Profile, Floats] = {
            "business": business_kwh(self.timezone),
            "household": self.mean_shape,
            "heat_pump": self.habits["heat_pump"].plain_kwh.mean(axis=0),
            "car": self.habits["car"].plain_kwh.mean(axis=0),
        }
        return other_shapes(loads, self.mean_roof_kwh_per_kwp)

    @cached_property
    def headroom(self) -> Floats:
        """What each hour usually leaves of a home's own monthly peak, for each kWh of its yearly demand."""
        days = self.mean_shape.reshape(-1, 24)
        busy_share = ratio(days, days.max(axis=1, keepdims=True)).ravel()
        return self.monthly_peak[: self.own_shapes].mean() * (1 - busy_share)

    @cached_property
    def flexibility(self) -> dict[str, Flexibility]:
        """That of each appliance's fleet."""
        return {name: habits.flexibility() for name, habits in self.habits.items()}

    @cached_property
    def load_duration(self) -> Floats:
        """Each of the homes' own load shapes, from its highest hour down."""
        return np.sort(self.profiles.load[: self.own_shapes], axis=1)[:, ::-1]

    @property
    def shared_kwh_per_kwp(self) -> Floats:
        """The hours of a shared roof."""
        return self.profiles.pv_kwh_per_kwp[self.shared_plane]


def mean_monthly_peak(shapes: Floats) -> Floats:
    """Return the mean of each shape's twelve highest hours, one for each month."""
    return np.maximum.reduceat(shapes, month_edges()[:-1], axis=1).mean(axis=1, dtype=float)


def flat_roof_row(scenario: Scenario) -> int:
    """Return the PV row of a flat roof, which shared roofs are too."""
    return int(shipped_table(scenario.country, "roofs").flat_share.argmax())


def profiles_of(scenario: Scenario, weather: Weather, loads: Floats, pv_kwh_per_kwp: Floats) -> Profiles:
    """Return the loads and the `pv_rows`, with their forecasts if batteries go by any."""
    forecast = None
    if scenario.battery.control == "predictive":
        forecast = Profiles(previous_week(loads, 24), pv_rows(scenario, clear_sky(weather)))
    return Profiles(loads, pv_kwh_per_kwp, forecast=forecast)


def pv_rows(scenario: Scenario, weather: Weather) -> Floats:
    """Return the kWh per kWp of every roof and then every balcony, as [plane, hour]."""
    pv = scenario.pv
    roofs = shipped_table(scenario.country, "roofs")
    planes = [*zip(roofs.tilt_deg, roofs.azimuth_deg, strict=True), *BALCONY_PLANES]
    if pv.averaged_sun:
        return np.tile(averaged_sun_w_m2(weather) / 1000, (len(planes), 1))
    flat = flat_roof_row(scenario)
    tilt_deg, azimuth_deg = planes[flat]
    if pv.flat_roof_tilt_deg is not None:
        tilt_deg = pv.flat_roof_tilt_deg
    if pv.flat_roof_azimuth_deg is not None:
        azimuth_deg = pv.flat_roof_azimuth_deg
    planes[flat] = (tilt_deg, azimuth_deg)
    back = (tilt_deg, (azimuth_deg + 180) % 360)
    rows = _hourly_yield_kwh_per_kwp(weather, [*planes, back], pv.performance_ratio)
    if pv.flat_roof_two_sided:
        rows[flat] = (rows[flat] + rows[-1]) / 2
    return rows[:-1]

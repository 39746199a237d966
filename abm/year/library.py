"""The library of hourly shapes that homes point into, as a scenario orients and forecasts them."""

import numpy as np

from abm.arrays import Floats
from abm.energy.dispatch import Profiles
from abm.energy.forecasts import clear_sky, previous_week
from abm.energy.pv import pv_yield_kwh_per_kwp
from abm.energy.weather import Weather
from abm.inputs.averages import averaged_sun_w_m2
from abm.inputs.tables import shipped_table
from abm.scenario.settings import Scenario

# Their rows follow those of the roofs.
BALCONY_PLANES = ((90.0, 120.0), (90.0, 180.0), (90.0, 240.0))


def flat_roof_row(scenario: Scenario) -> int:
    """Return the PV row of a flat roof, which shared roofs are too."""
    return int(shipped_table(scenario.country, "roofs").flat_share.argmax())


def library(scenario: Scenario, weather: Weather, loads: Floats, pv_kwh_per_kwp: Floats) -> Profiles:
    """Return the loads and the `pv_rows`, with their forecasts if batteries go by any."""
    forecast = None
    if scenario.battery.control == "predictive":
        forecast = Profiles(previous_week(loads, 24), pv_rows(scenario, clear_sky(weather)))
    return Profiles(loads, pv_kwh_per_kwp, forecast=forecast)


def pv_rows(scenario: Scenario, weather: Weather) -> Floats:
    """Return the kWh per kWp of every roof and then every balcony, as [plane, hour]."""
    pv, roofs, flat = scenario.pv, shipped_table(scenario.country, "roofs"), flat_roof_row(scenario)
    planes = [*zip(roofs.tilt_deg, roofs.azimuth_deg, strict=True), *BALCONY_PLANES]
    if pv.averaged_sun:
        return np.tile(averaged_sun_w_m2(weather) / 1000, (len(planes), 1))
    given = (pv.flat_roof_tilt_deg, pv.flat_roof_azimuth_deg)
    tilt_deg, azimuth_deg = (usual if own is None else own for own, usual in zip(given, planes[flat], strict=True))
    planes[flat], back = (tilt_deg, azimuth_deg), (tilt_deg, (azimuth_deg + 180) % 360)
    rows = pv_yield_kwh_per_kwp(weather, [*planes, back], pv.performance_ratio)
    if pv.flat_roof_two_sided:
        rows[flat] = (rows[flat] + rows[-1]) / 2
    return rows[:-1]

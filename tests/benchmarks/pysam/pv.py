"""PV yield beside PVWatts 8. Both sides get one performance ratio for the south, and no other adjustment."""

from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd
import pvlib
from PySAM import Pvwattsv8

from abm.clock import month_edges
from abm.energy.pv import REFERENCE_PLANE, pv_yield_kwh_per_kwp
from tests.benchmarks.pysam.homes import PERFORMANCE_RATIO, weather

PLANES = {
    "South, 35°": REFERENCE_PLANE,
    "South-west, 35°": (35, 225),
    "East, 35°": (35, 90),
    "West, 35°": (35, 270),
    "South, 12°": (12, 180),
    "South, 90°": (90, 180),
}


@cache
def _resource(split):
    """PVWatts wants direct and diffuse light, so the global radiation is split for it."""
    year = weather()
    middles = year.times + pd.Timedelta(minutes=30)
    zenith = pvlib.solarposition.get_solarposition(middles, year.latitude, year.longitude)["apparent_zenith"]
    ghi = pd.Series(year.ghi_w_m2, middles)
    direct = getattr(pvlib.irradiance, split)(ghi, zenith, middles)
    direct = (direct["dni"] if split == "erbs" else direct).fillna(0)
    series = {name: getattr(middles, name) for name in ("year", "month", "day", "hour", "minute")}
    series |= {
        "dn": direct,
        "df": ghi - direct * np.cos(np.radians(zenith)),
        "tdry": year.temp_c,
        "wspd": year.wind_m_s,
    }
    site = {"lat": year.latitude, "lon": year.longitude, "tz": 0, "elev": 0}
    return site | {name: values.tolist() for name, values in series.items()}


def pvwatts(plane, losses_percent, split="erbs"):
    """Return the hourly kWh of a kWp of standard modules on a roof, and the year's light on them in kWh/m²."""
    model = Pvwattsv8.new()
    model.SolarResource.assign({"solar_resource_data": _resource(split), "use_wf_albedo": 0, "albedo": [0.2]})
    design = {"system_capacity": 1, "dc_ac_ratio": 1, "array_type": 1, "losses": losses_percent}
    model.SystemDesign.assign(design | {"tilt": plane[0], "azimuth": plane[1]})
    model.execute()
    return np.array(model.Outputs.ac) / 1000, sum(model.Outputs.poa) / 1000


@cache
def losses_percent(split="erbs"):
    """Return the system losses at which PVWatts has the stated performance ratio, by its own light and output."""
    losses = 10.0
    for _ in range(2):
        kwh, light_kwh_m2 = pvwatts(REFERENCE_PLANE, losses, split)
        losses = 100 - (100 - losses) * PERFORMANCE_RATIO * light_kwh_m2 / kwh.sum()
    return losses


@cache
def theirs_kwh(split="erbs"):
    return np.array([pvwatts(plane, losses_percent(split), split)[0] for plane in PLANES.values()])


def ours_kwh():
    return pv_yield_kwh_per_kwp(weather(), list(PLANES.values()), PERFORMANCE_RATIO)


def ours_with_perez_kwh():
    """Return our yield with PVWatts' model of the sky in place of ours."""

    def perez(tilt, facing, diffuse, direct, above_air, zenith, azimuth):
        sky = diffuse, direct, above_air, zenith, azimuth, pvlib.atmosphere.get_relative_airmass(zenith)
        return np.nan_to_num([pvlib.irradiance.perez(*plane, *sky) for plane in zip(tilt, facing, strict=True)])

    with patch.object(pvlib.irradiance, "haydavies", perez):
        return ours_kwh()


def compared(ours, theirs):
    """Return each plane's yields, and how far ours lie from theirs."""
    gap_kwh, year_kwh = ours - theirs, theirs.sum(axis=1)
    ratio = ours.sum(axis=1) / year_kwh
    our_months, their_months = (np.add.reduceat(kwh, month_edges()[:-1], axis=1) for kwh in (ours, theirs))
    months = 100 * (our_months / their_months - 1)
    table = {
        "ours_kwh": ours.sum(axis=1),
        "theirs_kwh": year_kwh,
        "year_percent": 100 * (ratio - 1),
        "against_south_percent": 100 * (ratio / ratio[0] - 1),
        "lowest_month_percent": months.min(axis=1),
        "highest_month_percent": months.max(axis=1),
        "hourly_gaps_percent": 100 * np.abs(gap_kwh).sum(axis=1) / year_kwh,
        "hourly_r": [np.corrcoef(pair)[0, 1] for pair in zip(ours, theirs, strict=True)],
    }
    return pd.DataFrame(table, index=list(PLANES))

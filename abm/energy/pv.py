"""What a kWp of new panels yields, step by step."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pvlib

from abm.arrays import Bools, Floats, ratio
from abm.energy.weather import Weather, sun_position_deg

REFERENCE_PLANE = (35.0, 180.0)
# Assumptions: crystalline silicon, mounted close to a roof, among grass and paving.
_POWER_PER_KELVIN = -0.0037
_MOUNT = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["close_mount_glass_glass"]
_ALBEDO = 0.2


def pv_yield_kwh_per_kwp(weather: Weather, planes: Sequence[tuple[float, float]], performance_ratio: float) -> Floats:
    """Return the AC energy of each plane in each step, as ``[planes, steps]``.

    A plane is ``(tilt_deg, azimuth_deg)``, with 180 for south. One factor scales all planes and steps, so
    that over the year `REFERENCE_PLANE` yields `performance_ratio` kWh per kWp for each kWh/m² it receives.
    """
    if not 0 < performance_ratio <= 1:
        raise ValueError(f"performance_ratio must be above 0 and at most 1, got {performance_ratio}")
    for tilt, azimuth in planes:
        if not (0 <= tilt <= 90 and 0 <= azimuth <= 360):
            raise ValueError(f"a plane has a tilt of 0-90 and an azimuth of 0-360, got {(tilt, azimuth)}")

    # Only the lit steps are worked out, which halves the time.
    lit, ac_kw = weather.ghi_w_m2 > 0, np.zeros((1 + len(planes), len(weather.times)))
    reference_w_m2 = np.zeros(len(lit))
    if lit.any():
        received_w_m2, absorbed_w_m2 = _irradiance_w_m2(weather, lit, [REFERENCE_PLANE, *planes])
        cell_c = pvlib.temperature.sapm_cell(received_w_m2, weather.temp_c[lit], weather.wind_m_s[lit], **_MOUNT)
        dc_kw = pvlib.pvsystem.pvwatts_dc(absorbed_w_m2, cell_c, 1.0, _POWER_PER_KELVIN)
        ac_kw[:, lit], reference_w_m2[lit] = pvlib.inverter.pvwatts(dc_kw, 1.0), received_w_m2[0]
    scale = ratio(performance_ratio * reference_w_m2.sum() / 1000, ac_kw[0].sum())
    return ac_kw[1:] * (scale * weather.step_hours)


def _irradiance_w_m2(weather: Weather, lit: Bools, planes: Sequence[tuple[float, float]]) -> tuple[Floats, Floats]:
    """Return the light that falls on each plane in the lit steps, and the part that its glass does not reflect."""
    middles, ghi_w_m2 = weather.times[lit] + pd.Timedelta(hours=weather.step_hours / 2), weather.ghi_w_m2[lit]
    zenith, azimuth = sun_position_deg(middles, weather.latitude, weather.longitude)
    day = middles.day_of_year.to_numpy()
    # Rounded, because pvlib's reflection of ground light is NaN for a tilt just above zero.
    tilt, facing = np.array(planes, dtype=float).round(2).T[:, :, np.newaxis]

    split = pvlib.irradiance.erbs(ghi_w_m2, zenith, day)
    # Hay-Davies asks less of the split than Perez does, and here the split is only an estimate.
    above_air = pvlib.irradiance.get_extra_radiation(day)
    sky = pvlib.irradiance.haydavies(tilt, facing, split["dhi"], split["dni"], above_air, zenith, azimuth)
    ground = pvlib.irradiance.get_ground_diffuse(tilt, ghi_w_m2, _ALBEDO)
    angle = pvlib.irradiance.aoi(tilt, facing, zenith, azimuth)
    beam = split["dni"] * np.maximum(np.cos(np.radians(angle)), 0)

    passed = pvlib.iam.martin_ruiz_diffuse(tilt)
    # A pair in older pvlib, a mapping in newer.
    sky_passed, ground_passed = (passed["sky"], passed["ground"]) if isinstance(passed, dict) else passed
    absorbed = beam * pvlib.iam.martin_ruiz(angle) + sky * sky_passed + ground * ground_passed
    return beam + sky + ground, absorbed

import numpy as np
import pytest

from abm.energy.pv import REFERENCE_PLANE, pv_yield_kwh_per_kwp
from abm.errors import InputWarning
from abm.inputs.load_files import matching_files, read_load_shapes
from abm.inputs.reading.weather_year import read_weather

YIELD_KWH_PER_KWP = 997


@pytest.fixture(scope="session")
def sun_kwh_per_kwp(real_data):
    weather = read_weather(real_data / "knmi" / "uurgeg_260_2011-2020.zip", 2013)
    hourly = pv_yield_kwh_per_kwp(weather, [REFERENCE_PLANE], 0.85)
    return hourly * YIELD_KWH_PER_KWP / hourly.sum()


@pytest.fixture(scope="session")
def zonnedael_kwh(real_data):
    """The 48 complete homes, hour by hour, at their measured sizes."""
    files = matching_files(str(real_data / "households" / "zonnedael_2013" / "*.csv"))
    with pytest.warns(InputWarning):
        shapes = read_load_shapes(files, "Europe/Amsterdam")
    totals_wh = np.array([np.loadtxt(file).sum() for file in files])
    return shapes * totals_wh[np.isfinite(totals_wh), None] / 1000

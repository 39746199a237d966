"""The weather that needs no file: a DWD reference year, moved to the country's site and climate."""

import importlib.resources
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from abm.arrays import Floats
from abm.clock import utc_times
from abm.energy.weather import Weather, clear_sky_index, clear_sky_w_m2
from abm.errors import InputError
from abm.inputs.tables import country_file, shipped_figures, shipped_table
from abm.reuse import reused


def reference_weather(country: str) -> Weather:
    """Return an hourly year whose monthly radiation and temperature are the country's normals.

    The reference year lends its clouds, as a share of clear sky, so the sun keeps the hours of the site.
    """
    return _moved_to(shipped_figures(country, "climate"), shipped_table(country, "climate"), country)


@reused(latest=4)
def _moved_to(site: dict[str, Any], normals: pd.DataFrame, country: str) -> Weather:
    dwd = site["dwd"]
    hours = _reference_year(dwd["region"])
    times = utc_times()

    # Hour 1 is 01:00 CET, or 00:00 UTC. Radiation is centred on that instant and is not the mean of the hour
    # before it: read that way, it would run half an hour ahead of the sun in every month.
    clear_at_station = clear_sky_w_m2(times, dwd["latitude"], dwd["longitude"])
    index = clear_sky_index((hours["B"] + hours["D"]).to_numpy(float), clear_at_station)
    clear_w_m2 = clear_sky_w_m2(times + pd.Timedelta(minutes=30), site["latitude"], site["longitude"])

    ghi_w_m2 = np.zeros(len(times))
    temp_c = hours["t"].to_numpy(float, copy=True)
    for normal in normals.itertuples():
        month = times.month == normal.month
        try:
            ghi_w_m2[month] = _scaled_w_m2(index[month], clear_w_m2[month], normal.ghi_kwh_m2)
        except ValueError:
            raise InputError(
                f"{country_file(country, 'climate.csv')}: ghi_kwh_m2 of month {normal.month} is more than a clear "
                "sky gives at the site in climate.toml. Give the month's sum in kWh/m²."
            ) from None
        temp_c[month] += normal.temp_c - temp_c[month].mean()
    return Weather(times, ghi_w_m2, temp_c, hours["WG"].to_numpy(float), site["latitude"], site["longitude"])


def _reference_year(region: int) -> pd.DataFrame:
    file = importlib.resources.files("demandlib") / f"vdi/resources_weather/TRY2010_{region:02}_Jahr.dat"
    preamble, _, rows = file.read_text(encoding="utf-8").partition("\n***")
    columns = preamble.splitlines()[-1].split()
    return pd.DataFrame(np.array(rows.split(), float).reshape(-1, len(columns)), columns=columns)


def _scaled_w_m2(index: Floats, clear_w_m2: Floats, total_kwh_m2: float) -> Floats:
    """Brighten or dim the hours until they sum to the total, but none beyond clear sky."""

    def scaled(factor: float) -> Floats:
        return np.minimum(index * factor, 1) * clear_w_m2

    return scaled(brentq(lambda factor: scaled(factor).sum() / 1000 - total_kwh_m2, 0, 10))

"""Weather and PV yield against KNMI's measurements. Run with -s to see the figures of the manual."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from abm.energy.pv import REFERENCE_PLANE, pv_yield_kwh_per_kwp
from abm.errors import InputError
from abm.inputs.reading.weather_year import WeatherFile, read_weather
from abm.inputs.reference_weather import reference_weather

PLANES = [REFERENCE_PLANE, (35, 90), (35, 270)]


@pytest.fixture(scope="module")
def de_bilt(real_data):
    file = WeatherFile(real_data / "knmi/uurgeg_260_2011-2020.zip")
    return {year: file.year(year) for year in range(2012, 2017)}


@pytest.mark.parametrize(
    ("file", "year", "ghi_kwh_m2", "temp_c"),
    [
        ("uurgeg_260_2021-2030.zip", 2022, 1195, 11.57),
        ("uurgeg_280_2011-2020.zip", 2013, 1007, 9.22),
        ("uurgeg_310_2021-2030.zip", 2021, 1140, 11.18),
        ("uurgeg_380_2021-2030.zip", 2023, 1120, 11.92),
    ],
)
def test_yearly_figures_equal_plain_sums_of_the_columns(real_data, file, year, ghi_kwh_m2, temp_c):
    weather = read_weather(real_data / "knmi" / file, year)
    assert weather.ghi_kwh_m2 == pytest.approx(ghi_kwh_m2, abs=0.5)
    assert weather.temp_c.mean() == pytest.approx(temp_c, abs=0.01)


def test_a_real_hour_far_above_clear_sky_is_kept(real_data):
    assert len(read_weather(real_data / "knmi/uurgeg_380_2021-2030.zip", 2024).times) == 8760


@pytest.mark.parametrize(
    ("file", "year", "cause"),
    [
        ("KNMI_20150424_hourly.txt.gz", 2012, "no column Q"),
        ("KNMI_2024_temp.txt", None, "no column Q"),
        ("uurgeg_225_2021-2030.zip", 2022, "no value in 8760"),
        ("uurgeg_260_2021-2030.zip", 2025, "2025 is incomplete"),
        ("uurgeg_260_2021-2030.zip", None, "2021, 2022, 2023, 2024"),
    ],
)
def test_real_files_that_cannot_serve(real_data, file, year, cause):
    with pytest.raises(InputError, match=cause):
        read_weather(real_data / "knmi" / file, year)


def test_yield_agrees_with_litjens_2018(de_bilt):
    kwh = np.mean([pv_yield_kwh_per_kwp(each, [REFERENCE_PLANE], 0.85).sum() for each in de_bilt.values()])
    print(f"\nDe Bilt 2012-2016: {kwh:.0f} kWh/kWp")
    assert kwh == pytest.approx(984, rel=0.03)


def figures(weather):
    kwh = pv_yield_kwh_per_kwp(weather, PLANES, 0.85)
    days = pd.Series(kwh[0].reshape(365, 24).sum(axis=1))
    return {
        "ghi_kwh_m2": weather.ghi_kwh_m2,
        "mean_hour_utc": np.average(weather.times.hour + 0.5, weights=weather.ghi_w_m2),
        **dict(zip(["south", "east", "west"], kwh.sum(axis=1), strict=True)),
        "peak_kw": kwh[0].max(),
        "daily_sd_kwh": days.std(),
        "darkest_week_kwh": days.rolling(7).sum().min(),
    }


def test_the_reference_year_resembles_measured_years(de_bilt):
    table = pd.DataFrame({year: figures(weather) for year, weather in de_bilt.items()})
    real, ours = table.mean(axis=1), pd.Series(figures(reference_weather("nl")))
    print(f"\n{table.assign(mean=real, reference=ours).round(2).to_string()}")
    assert ours["mean_hour_utc"] == pytest.approx(real["mean_hour_utc"], abs=0.15)
    for plane in ("south", "east", "west"):
        assert ours[plane] / ours["ghi_kwh_m2"] == pytest.approx(real[plane] / real["ghi_kwh_m2"], rel=0.05)
    assert ours["daily_sd_kwh"] == pytest.approx(real["daily_sd_kwh"], rel=0.1)


def test_hours_agree_with_nrel_pvwatts(de_bilt):
    pvwatts = pytest.importorskip("PySAM.Pvwattsv8")
    weather = de_bilt[2013]
    middles = weather.times + pd.Timedelta(minutes=30)
    zenith = pvlib.solarposition.get_solarposition(middles, weather.latitude, weather.longitude)["zenith"]
    # Another split of the light, so that the check does not rest on ours.
    ghi = pd.Series(weather.ghi_w_m2, middles)
    direct = pvlib.irradiance.dirint(ghi, zenith, middles).fillna(0)
    series = {name: getattr(middles, name) for name in ("year", "month", "day", "hour", "minute")}
    series |= {"dn": direct, "df": ghi - direct * np.cos(np.radians(zenith))}
    series |= {"tdry": weather.temp_c, "wspd": weather.wind_m_s}
    site = {"lat": weather.latitude, "lon": weather.longitude, "tz": 0, "elev": 2}

    theirs = []
    for tilt, azimuth in PLANES:
        system = pvwatts.default("PVWattsNone")
        system.SolarResource.solar_resource_data = site | {k: v.tolist() for k, v in series.items()}
        design = {"system_capacity": 1, "dc_ac_ratio": 1, "array_type": 1, "tilt": tilt, "azimuth": azimuth}
        system.SystemDesign.assign(design)
        system.execute()
        theirs.append(np.array(system.Outputs.ac))
    ours = pv_yield_kwh_per_kwp(weather, PLANES, 0.85)
    r = [np.corrcoef(pair)[0, 1] for pair in zip(ours, theirs, strict=True)]
    our_shares, their_shares = (np.sum(kwh, axis=1) / np.sum(kwh[0]) for kwh in (ours, theirs))
    print(f"\nPVWatts: r {np.round(r, 3)}; against south {our_shares.round(3)}, {their_shares.round(3)}")
    assert min(r) > 0.99
    assert our_shares == pytest.approx(their_shares, abs=0.03)

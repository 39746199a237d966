"""Seeded years against KNMI's 2011-2024. Run with -s to see the figures of the manual.

The tolerance is the sampling error of 14 years: the measured mean or standard deviation must lie in the central 99 %
of what 14 seeded years give. Each station's typical year has that station's monthly means over 2011-2024, so the
warming since 1991-2020 plays no part. The spread always comes from De Bilt's figures.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from abm.draws import Draws
from abm.inputs.chosen import weather_years
from abm.inputs.reference_weather import reference_weather
from abm.inputs.seeded_weather import seeded_weather
from abm.inputs.tables import country_file
from tools.fit_weather_years import fitted_text

STATIONS = {"De Bilt": 260, "Eelde": 280, "Vlissingen": 310}
SEEDED_YEARS = 1000
CENTRAL = [0.005, 0.995]
MEASURES = ["year_kwh_m2", "winter_kwh_m2", "dark_7_kwh_m2", "dark_14_kwh_m2", "degree_days", "cold_1_c", "cold_7_c"]
MISSES = {("Vlissingen", "cold_1_c", "mean"): "the coast has milder cold days than De Bilt's figures give"}


def measures(weather):
    sun_kwh_m2 = weather.ghi_w_m2.reshape(-1, 24).sum(axis=1) / 1000
    temp_c = weather.temp_c.reshape(-1, 24).mean(axis=1)
    return {
        "year_kwh_m2": sun_kwh_m2.sum(),
        "winter_kwh_m2": sun_kwh_m2[np.isin(weather.times[::24].month, [1, 2, 11, 12])].sum(),
        "dark_7_kwh_m2": sliding_window_view(sun_kwh_m2, 7).sum(axis=1).min(),
        "dark_14_kwh_m2": sliding_window_view(sun_kwh_m2, 14).sum(axis=1).min(),
        "degree_days": np.maximum(18 - temp_c, 0).sum(),
        "cold_1_c": temp_c.min(),
        "cold_7_c": sliding_window_view(temp_c, 7).mean(axis=1).min(),
    }


def station_files(real_data, station):
    return sorted((real_data / "knmi").glob(f"uurgeg_{STATIONS[station]}_*.zip"))


def write_country(folder, years):
    hours = pd.concat(pd.DataFrame({"month": y.times.month, "ghi": y.ghi_w_m2, "temp": y.temp_c}) for y in years)
    months = hours.groupby("month")
    normals = pd.DataFrame({"ghi_kwh_m2": months.ghi.sum() / 1000 / len(years), "temp_c": months.temp.mean()})
    normals.to_csv(folder / "climate.csv")
    site = country_file("nl", "climate.toml").read_text(encoding="utf-8")
    site = site.replace("52.100", str(years[0].latitude)).replace("5.180", str(years[0].longitude))
    (folder / "climate.toml").write_text(site, encoding="utf-8")
    return str(folder)


@pytest.fixture(scope="module")
def measured_and_seeded(real_data, tmp_path_factory):
    @cache
    def at(station):
        years = [year for file in station_files(real_data, station) for year in weather_years(file).values()]
        assert [year.times[0].year for year in years] == list(range(2011, 2025))
        typical = reference_weather(write_country(tmp_path_factory.mktemp("station"), years))
        seeded = (seeded_weather(typical, "nl", Draws(0), year) for year in range(SEEDED_YEARS))
        return pd.DataFrame(map(measures, years)), pd.DataFrame(map(measures, seeded))

    return at


@pytest.mark.parametrize("statistic", ["mean", "std"])
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("station", STATIONS)
def test_the_measured_years_could_be_14_seeded_ones(measured_and_seeded, station, measure, statistic, request):
    if cause := MISSES.get((station, measure, statistic)):
        request.applymarker(pytest.mark.xfail(reason=cause, strict=True, raises=AssertionError))
    measured, seeded = (table[measure] for table in measured_and_seeded(station))
    samples = pd.DataFrame(np.random.default_rng(0).choice(seeded, (len(measured), 20_000)))
    low, high = samples.agg(statistic).quantile(CENTRAL)
    real, model = measured.agg(statistic), seeded.agg(statistic)
    print(f"\n{station} {measure} {statistic}: model {model:.2f} ({low:.2f} to {high:.2f}), real {real:.2f}")
    assert low <= real <= high


def test_the_shipped_figures_are_those_of_the_fit(real_data):
    fitted = fitted_text(station_files(real_data, "De Bilt"), "KNMI station 260, De Bilt")
    assert fitted == country_file("nl", "weather_years.toml").read_text(encoding="utf-8")

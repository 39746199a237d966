"""Modelled against real day-ahead prices. Run with -s to see the figures of the manual."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from abm.clock import local_times
from abm.draws import Draws
from abm.energy.pv import REFERENCE_PLANE, pv_yield_kwh_per_kwp
from abm.inputs.reading.weather_year import read_weather
from abm.inputs.reference_weather import reference_weather
from abm.inputs.tables import shipped_figures
from abm.inputs.wholesale import WholesaleMarket
from abm.textfile import read_text
from tools.fit_wholesale import Market, fit_to_files, smard_eur_per_mwh

SEEDS = range(10)
MARKETS = {
    "nl": Market(),
    "de": Market(
        "Deutschland/Luxemburg", weather="knmi/uurgeg_380_2021-2030.zip", timezone="Europe/Berlin", pv_gwp=91.8
    ),
}
# Both countries keep the same clock.
TIMEZONE, WEATHER_FILE, PV_GWP = Market().timezone, Market().weather, Market().pv_gwp
# Means of the stock at both ends of the period: CBS 82610NED up to 2015, then 85005NED.
SOLAR_GWP = {2013: 0.47, 2015: 1.27, 2023: 22.12, 2024: PV_GWP, 2025: 28.30}
# A made-up home by local hour: low at night, highest in the evening.
HOME = np.repeat([0.6, 1.0, 1.8, 1.1], [7, 10, 5, 2])


def by_utc_hour(local_starts, eur_per_mwh):
    starts = pd.DatetimeIndex(local_starts).tz_localize(TIMEZONE, ambiguous="NaT", nonexistent="NaT")
    return pd.Series(np.asarray(eur_per_mwh), starts.tz_convert("UTC"))[starts.notna()]


def real_prices(folder, year):
    if year == 2024:
        return smard_eur_per_mwh(folder / Market().prices, Market().zone)
    if year == 2023:
        table = pd.read_csv(folder / "prices/entsoe_NL_2023.csv")
        return by_utc_hour(pd.to_datetime(table.iloc[:, 0].str[:16], dayfirst=True), table.iloc[:, 1])
    if year == 2025:
        file = folder / "prices/jeroen_punt_nl_dynamische_stroomprijzen_jaar_2025.csv.gz"
        table = pd.read_csv(file, sep=";", decimal=",")
        prices = pd.Series(table.iloc[:, 2].to_numpy() * 1000, pd.to_datetime(table["datum_utc"], utc=True))
        return prices.resample("h").mean()[:"2025-05-26"]
    table = pd.DataFrame(json.loads(read_text(folder / f"prices/NL_prices_{year}.json"))["prices"])
    return by_utc_hour(table["timestamp"], table["price"])


def real_weather(folder, year, scratch):
    if year < 2021:
        return read_weather(folder / "knmi/uurgeg_260_2011-2020.zip", year)
    if year < 2025:
        return read_weather(folder / WEATHER_FILE, year)
    # The file ends on 26 May. The months of 2024 complete the year, and are not scored.
    text = read_text(folder / WEATHER_FILE)
    rest = [f"260,2025{line}" for line in re.findall(r"260,2024(.*)", text) if line[:4] > "0526"]
    (scratch / "2025.txt").write_text("\n".join([text, *rest]), encoding="utf-8")
    return read_weather(scratch / "2025.txt", year)


def figures(eur_per_mwh, sun, hour):
    by_hour = pd.Series(eur_per_mwh).groupby(hour).mean()
    return {
        "mean": eur_per_mwh.mean(),
        "sd": eur_per_mwh.std(),
        "daily_range": pd.Series(eur_per_mwh).groupby(np.cumsum(hour == 0)).agg(np.ptp).mean(),
        "negative_hours": (eur_per_mwh < 0).sum(),
        "solar": np.average(eur_per_mwh, weights=sun),
        "home": np.average(eur_per_mwh, weights=HOME[hour]),
        **{f"{each:02}h": by_hour[each] for each in range(24)},
    }


def compared(folder, year, scratch):
    return scored("nl", real_weather(folder, year, scratch), real_prices(folder, year), SOLAR_GWP[year])


def scored(country, weather, prices, pv_gwp):
    """Return the real figures, and the model's mean over the seeds at the same mean price."""
    real = prices.reindex(weather.times).to_numpy()
    known = np.isfinite(real)
    real = real[known]
    runs = []
    for seed in SEEDS:
        market = WholesaleMarket(country, weather, TIMEZONE, Draws(seed), calendar=weather.times)
        low, high = (1000 * market.prices_eur_per_kwh(level, pv_gwp)[known] for level in (0, 1))
        runs.append(low + (high - low) * (real.mean() - low.mean()) / (high - low).mean())
    sun = pv_yield_kwh_per_kwp(weather, [REFERENCE_PLANE], 0.85)[0, known]
    hour = weather.times.tz_convert(TIMEZONE).hour.to_numpy()[known]
    seen = pd.Series(figures(real, sun, hour))
    model = pd.DataFrame([figures(run, sun, hour) for run in runs]).mean()
    model["r"] = np.mean([np.corrcoef(run, real)[0, 1] for run in runs])
    model["r_mean_of_seeds"] = np.corrcoef(np.mean(runs, axis=0), real)[0, 1]
    model["r_by_hour"] = seen.filter(regex=r"\dh").corr(model.filter(regex=r"\dh"))
    print(f"\n{country} {weather.times[0].year}\n{pd.DataFrame([model, seen], ['model', 'real']).round(2).to_string()}")
    return seen, model


@pytest.mark.parametrize("country", MARKETS)
def test_the_shipped_coefficients_are_what_the_fit_gives(real_data, country):
    shipped = shipped_figures(country, "wholesale")
    fitted = fit_to_files(real_data, MARKETS[country])
    assert fitted.pop("reference_pv_gwp") == shipped["reference_pv_gwp"]
    for table, entries in fitted.items():
        for name, value in entries.items():
            assert value == pytest.approx(shipped[table][name], rel=0.02, abs=0.05), (table, name)


def test_the_fitted_year(real_data, tmp_path):
    real, model = compared(real_data, 2024, tmp_path)
    assert real["negative_hours"] == 458
    assert model["negative_hours"] == pytest.approx(458, rel=0.2)
    assert model["solar"] == pytest.approx(real["solar"], rel=0.1)
    assert model["home"] == pytest.approx(real["home"], rel=0.02)
    assert model["r_mean_of_seeds"] > 0.75
    assert model["r_by_hour"] > 0.98


@pytest.mark.parametrize("year", [2013, 2015, 2023, 2025])
def test_years_that_the_fit_never_saw(real_data, tmp_path, year):
    real, model = compared(real_data, year, tmp_path)
    # Sunny hours were dearer than the mean with little PV, and are cheaper with much.
    assert (model["solar"] > model["mean"]) == (real["solar"] > real["mean"])
    assert model["home"] == pytest.approx(real["home"], rel=0.05)
    assert model["r_by_hour"] > 0.8


def test_the_fitted_german_year(real_data):
    market = MARKETS["de"]
    prices = smard_eur_per_mwh(real_data / market.prices, market.zone)
    real, model = scored("de", read_weather(real_data / market.weather, 2024), prices, market.pv_gwp)
    assert real["negative_hours"] == 457
    assert model["negative_hours"] == pytest.approx(457, rel=0.2)
    assert model["solar"] == pytest.approx(real["solar"], rel=0.1)
    assert model["home"] == pytest.approx(real["home"], rel=0.02)
    assert model["r_by_hour"] > 0.98


def test_a_german_year_that_the_fit_never_saw(real_data):
    table = pd.read_csv(real_data / "prices/entsoe_DE-LU_2023_15min.csv.gz")
    quarters = by_utc_hour(pd.to_datetime(table.iloc[:, 0].str[:16], dayfirst=True), table.iloc[:, 1])
    weather = read_weather(real_data / MARKETS["de"].weather, 2023)
    # The mean of 67.6 and 83.0 GWp [R].
    real, model = scored("de", weather, quarters.resample("h").mean(), 75.3)
    assert model["solar"] < model["mean"] and real["solar"] < real["mean"]
    assert model["home"] == pytest.approx(real["home"], rel=0.05)
    assert model["r_by_hour"] > 0.8


def test_solar_power_loses_value_on_the_reference_weather():
    weather = reference_weather("nl")
    sun = pv_yield_kwh_per_kwp(weather, [REFERENCE_PLANE], 0.85)[0]
    hour = local_times(TIMEZONE).hour.to_numpy()
    markets = [WholesaleMarket("nl", weather, TIMEZONE, Draws(seed)) for seed in SEEDS]
    runs = {
        (gwp, seed): figures(1000 * market.prices_eur_per_kwh(0.089, gwp), sun, hour)
        for gwp in (0, PV_GWP, 30, 45, 60, 100)
        for seed, market in enumerate(markets)
    }
    by_gwp = pd.DataFrame(runs).T.groupby(level=0)
    table = by_gwp.mean().assign(solar_sd_over_seeds=by_gwp["solar"].std())
    print(f"\nReference weather at 89 EUR/MWh, by GWp\n{table.round(1).to_string()}")
    assert (np.diff(table["solar"] / table["mean"]) < 0).all()
    assert (np.diff(table["negative_hours"]) > 0).all()

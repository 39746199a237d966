"""Runs in which the weather differs from year to year."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.inputs.reference_weather import reference_weather
from abm.probes import coming_conditions
from tests.toy import NOBODY_LOOKS

SMALL = {"households": 120, "loads.shapes": 8}


def weather_file(folder, sun_factors):
    typical = reference_weather("nl")
    years = [
        pd.DataFrame(
            {
                "time": pd.date_range(f"{year}-01-01", periods=8760, freq="h", tz="UTC"),
                "ghi": (factor * typical.ghi_w_m2).round(1),
                "temperature": typical.temp_c.round(1),
            }
        )
        for year, factor in enumerate(sun_factors, 2017)
    ]
    pd.concat(years).to_csv(folder / "weather.csv", index=False)
    return {"weather.file": str(folder / "weather.csv"), "weather.latitude": 52.1, "weather.longitude": 5.18}


def test_sun_and_heat_differ_between_years_and_one_seed_gives_one_result():
    settings = SMALL | NOBODY_LOOKS | {"end_year": 2030, "heat_pumps.share": 0.5, "heat_pumps.uptake": "path"}
    same, varied, again = (abm.run("nl-baseline", settings | {"weather.varies": each}) for each in (False, True, True))
    for column in ("pv_kwh", "heat_pump_kwh"):
        over_typical = varied.households.groupby("year")[column].sum() / same.households.groupby("year")[column].sum()
        assert over_typical.std() > 0.01 and over_typical.between(0.75, 1.25).all()
    pd.testing.assert_frame_equal(varied.households, again.households, check_exact=True)


def test_buyers_go_by_the_typical_year():
    """Given the same tariffs, they decide the same whatever the last winter was like."""
    settings = SMALL | {"end_year": 2029}
    same, varied = (abm.SpiralModel("nl-baseline", **settings | {"weather.varies": each}) for each in (False, True))
    for year in range(2026, 2030):
        varied._faced[year] = coming_conditions(same).tariffs.quotes  # the very same prices
        same.step()
        varied.step()
    pd.testing.assert_frame_equal(same.results().decisions, varied.results().decisions)
    assert not same.results().yearly.pv_gwh.equals(varied.results().yearly.pv_gwh)


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_a_files_years_come_in_turn(tmp_path):
    settings = SMALL | NOBODY_LOOKS | weather_file(tmp_path, [1.0, 0.8, 0.9]) | {"end_year": 2029}
    varied = abm.run("nl-baseline", settings | {"weather.varies": True}).households
    middle = abm.run("nl-baseline", settings | {"weather.year": 2019}).households
    over_middle = (varied.groupby("year").pv_kwh.sum() / middle.groupby("year").pv_kwh.sum()).to_numpy()
    assert over_middle[2] == pytest.approx(1) and over_middle[0] > 1 > over_middle[1]
    assert over_middle[3] == pytest.approx(over_middle[0], rel=1e-3)


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_a_file_of_one_year_cannot_vary(tmp_path):
    with pytest.raises(abm.InputError, match=r"holds one whole year, and weather\.varies needs several"):
        abm.run("nl-baseline", SMALL | weather_file(tmp_path, [1.0]) | {"weather.varies": True})


def test_an_island_meets_years_that_its_generator_was_not_sized_for():
    settings = {"households": 350, "loads.shapes": 8, "end_year": 2034, "network.cost_eur_per_household": 4000}
    settings |= {"microgrid.islanding": True, "microgrid.vote_share": 1, "network.volumetric_share": 0}
    settings |= NOBODY_LOOKS | {"heat_pumps.share": 0.8, "heat_pumps.uptake": "path", "cars.share": 0}
    same, varied = (abm.run("nl-baseline", settings | {"weather.varies": each}) for each in (False, True))
    assert same.yearly.island_share.iloc[-1] > 0 and not same.households.unserved_kwh.any()
    homes = varied.households
    assert homes.unserved_kwh.sum() > 0 and (homes.state[homes.unserved_kwh > 0] == "off_grid").all()
    sources = homes[["pv_kwh", "import_kwh", "bought_locally_kwh", "backup_kwh", "battery_discharge_kwh"]].sum(axis=1)
    uses = homes[["demand_kwh", "export_kwh", "curtailed_kwh", "battery_charge_kwh", "sold_locally_kwh"]].sum(axis=1)
    assert np.allclose(sources + homes.unserved_kwh, uses, rtol=1e-5)

"""A country is a folder of data: the shipped ones match their sources, and a user's own runs or is refused."""

import hashlib
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import abm
from abm.energy.pv import REFERENCE_PLANE, pv_yield_kwh_per_kwp
from abm.errors import InputError
from abm.inputs.country_format import FILES
from abm.inputs.reference_weather import reference_weather
from abm.inputs.stock import household_types
from abm.inputs.tables import shipped_table
from abm.shipped import DATA, country_names

TINY = {"households": 140, "loads.shapes": 8, "end_year": 2027}


@pytest.fixture(scope="module")
def germany():
    return abm.run("de-baseline", {"households": 2000, "loads.shapes": 48, "end_year": 2027})


@pytest.fixture
def own(tmp_path):
    """A user's copy of Germany, with a scenario beside it."""
    (tmp_path / "mine.toml").write_text('extends = "de-baseline"\ncountry = "./mine"\n')
    return shutil.copytree(DATA / "de", tmp_path / "mine")


def run(folder, changes=None):
    return abm.run(folder.with_suffix(".toml"), TINY | (changes or {}))


def own_demand_kwh(results):
    """Return the first year's demand without that of new heat pumps and cars."""
    homes = results.households.query("year == 2026")
    return (homes.demand_kwh - homes.heat_pump_kwh - homes.car_kwh).sum()


def edit(folder, file, old, new):
    """Change a file, after taking it over if it was borrowed."""
    path = folder / file
    if not path.exists():
        shutil.copy(DATA / "nl" / file, path)
        edit(folder, "country.toml", f'"{file}" = "nl"', "")
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_the_german_stock_has_the_published_totals():
    types = household_types("de")
    share = types.homes / types.homes.sum()
    assert types.province.nunique() == 16
    assert types.homes.sum() == pytest.approx(41e6, rel=0.01)
    assert share[types.dwelling == "flat"].sum() == pytest.approx(0.558, abs=0.001)
    # The Länder's owners and sun are not fitted to the national figures, so those check them.
    assert share[types.tenure == "owner"].sum() == pytest.approx(0.436, abs=0.005)
    assert share @ types.sun_factor == pytest.approx(1, abs=0.02)
    assert share @ types.demand_kwh == pytest.approx(17_678 * 0.176, rel=0.001)


def test_the_german_start_is_the_end_of_the_pv_history():
    start, history = abm.load_scenario("de-baseline").start, shipped_table("de", "pv_history")
    systems = start.pv_share * household_types("de").homes.sum()
    assert history.year.tolist() == list(range(2000, 2026))
    assert systems == pytest.approx(1000 * history.systems_thousand.iloc[-1], rel=0.001)
    assert systems * start.pv_mean_kwp == pytest.approx(34.1e6, rel=0.001)


def test_german_weather_has_the_normals_and_a_usual_yield():
    weather = reference_weather("de")
    assert weather.ghi_w_m2.sum() / 1000 == pytest.approx(1086)
    assert weather.temp_c.mean() == pytest.approx(9.3, abs=0.1)
    # PVGIS gives about 1,000-1,100 kWh/kWp in the middle of the country.
    assert 1000 < pv_yield_kwh_per_kwp(weather, [REFERENCE_PLANE], 0.85).sum() < 1100


def test_the_german_price_is_the_sum_of_its_parts_and_runs_on(germany):
    first, second = germany.yearly.itertuples()
    fixed_eur = (first.supply_fixed_eur + first.network_fixed_eur) * (1 + first.vat_share)
    assert first.retail_eur_per_kwh + fixed_eur / 3500 == pytest.approx(0.372, rel=0.02)  # BDEW
    assert second.supply_eur_per_kwh == pytest.approx(first.supply_eur_per_kwh, rel=0.03)
    assert not germany.yearly[["net_metering_share", "feed_in_charge_eur_per_kwh", "tax_rebate_eur"]].any(axis=None)


def test_german_homes_balance_their_energy(germany):
    homes = germany.households
    sources = homes.pv_kwh + homes.import_kwh + homes.battery_discharge_kwh + homes.backup_kwh + homes.unserved_kwh
    uses = homes.demand_kwh + homes.export_kwh + homes.battery_charge_kwh + homes.curtailed_kwh
    np.testing.assert_allclose(sources, uses, rtol=1e-3)


def test_the_manifest_covers_borrowed_files(germany):
    hashes = germany.manifest["input_sha256"]
    assert {Path(name).name for name in hashes} == {*FILES, "country.toml"}
    assert hashes["data/nl/payback.csv"] == hashlib.sha256((DATA / "nl/payback.csv").read_bytes()).hexdigest()


def test_a_copy_gives_the_same_results_and_an_edit_shows(own):
    steady = {"loads.price_elasticity": 0}  # or more demand lowers the rate per kWh, which raises demand again
    before = run(own, steady)
    pd.testing.assert_frame_equal(before.yearly, abm.run("de-baseline", TINY | steady).yearly, check_exact=True)
    edit(own, "stock.toml", "all = { demand_kwh = 3110", "all = { demand_kwh = 6220")
    after, name = run(own, steady), str(own.resolve() / "stock.toml")
    assert own_demand_kwh(after) == pytest.approx(2 * own_demand_kwh(before), rel=1e-3)
    assert after.manifest["input_sha256"][name] != before.manifest["input_sha256"][name]


def test_results_load_when_the_folder_is_gone(own, tmp_path):
    results = run(own)
    results.save(tmp_path / "out")
    shutil.rmtree(own)
    assert abm.load_results(tmp_path / "out").yearly.pv_mwp.tolist() == results.yearly.pv_mwp.tolist()
    with pytest.raises(InputError, match="mine' is no folder"):
        abm.run(tmp_path / "out/scenario.toml")


def test_a_country_may_lack_a_tenure(own):
    edit(own, "provinces.csv", "Bayern,6360000,48,7.3,44.7", "Bayern,6360000,48,0,52")
    types = household_types(str(own))
    assert set(types[types.province == "Bayern"].tenure) == {"owner", "private_renter"}
    assert types.notna().all(axis=None)


@pytest.mark.parametrize("file", sorted({path.name for path in (DATA / "de").iterdir()} - {"country.toml"}))
def test_a_missing_file_is_named(own, file):
    (own / file).unlink()
    with pytest.raises(InputError, match=f"{file}: missing"):
        run(own)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("provinces.csv", "province,dwellings", "province,homes", "no column 'dwellings'"),
        ("provinces.csv", "Bayern,6360000", "Bayern,", "data row 2, dwellings"),
        ("provinces.csv", "Bayern,6360000,48", "Bayern,6360000,0.48", "must sum to 100"),
        ("provinces.csv", "Berlin,", "Bayern,", "each province must stand once"),
        ("provinces.csv", "15.8", "15,8", "values under a header of"),
        ("household_types.csv", "flat,any", "villa,any", "data row 1, dwelling: must be 'flat'"),
        ("household_types.csv", "600,1850", "0,0", "counts no homes as row"),
        ("climate.csv", "12,17,1.8\n", "", "month must run from 1 to 12"),
        ("climate.csv", "1,23,", "1,230,", "more than a clear sky"),
        ("climate.toml", "Europe/Berlin", "Europe/Bonn", "no IANA time zone"),
        ("climate.toml", "region = 7", "region = 16", "dwd.region"),
        ("pv_history.csv", "2010,612,,,,[R]\n", "", "year must rise by one"),
        ("stock.toml", "mean_income_eur", "income_eur", "mean_income_eur: missing"),
        ("stock.toml", "share = 0.558", "share = 0.8", "sum to 1"),
        ("stock.toml", "mean_income_eur", 'reference_province = "Tirol"\nmean_income_eur', "'Tirol' is not in"),
        ("stock.toml", "all = { demand_kwh", "all = { draw_kwh", "use.all: give either"),
        ("grid.toml", "volts = 400", "volts = ", "not valid TOML"),
        ("wholesale.toml", "wind_squared", "gale", "load_gw.wind_squared: missing"),
        ("load_generator.toml", "flicker =", "flutter =", "flicker: missing"),
        ("load_generator.toml", "yearly = [0.226, ", "yearly = [", "[habit_mean] must hold"),
        ("roofs.csv", "0.15,1", "0.15,0.5", "must each sum to 1"),
        ("country.toml", '"roofs.csv"', '"roof.csv"', "Did you mean 'roofs.csv'?"),
        ("country.toml", '"roofs.csv" = "nl"', '"roofs.csv" = "xx"', "must come from one of"),
    ],
)
def test_a_fault_is_named_with_its_file(own, file, old, new, message):
    edit(own, file, old, new)
    with pytest.raises(InputError, match=f"{file}[:,] .*{re.escape(message)}"):
        run(own)


def test_a_file_is_not_both_owned_and_borrowed(own):
    shutil.copy(DATA / "nl/roofs.csv", own)
    with pytest.raises(InputError, match="also borrows this file"):
        run(own)


def test_the_code_names_no_country_outside_the_defaults():
    names = re.compile(rf"""["'/]({"|".join(country_names())})["'/]|Europe/""")
    package = Path(abm.__file__).parent
    naming = [path for path in package.rglob("*.py") if names.search(path.read_text(encoding="utf-8"))]
    naming = [path for path in naming if package / "studies" not in path.parents]  # each is of its own country
    assert naming == [package / "scenario/settings.py"]

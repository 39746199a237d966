"""Named places, district heating, known ratings, and an area that takes the country's prices."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.draws import Draws
from abm.errors import InputError
from abm.inputs.area import chosen_area
from abm.probes import last_conditions

pytestmark = pytest.mark.filterwarnings("ignore::abm.errors.InputWarning")
TOWN = """place,count,dwelling,tenure,heating,demand_kwh,gas_m3,income_eur,transformer_kva
Villas,80,detached,owner,gas,4500,1500,110000,
Flats,40,flat,social_renter,district,1700,600,25000,15
Flats,40,flat,social_renter,gas,1700,600,25000,
"""
PRICES = ["network_eur_per_kwh", "network_fixed_eur", "network_uplift_share", "wholesale_mean_eur_per_kwh"]


def scenario_of(folder, table, **settings):
    (folder / "homes.csv").write_text(table, encoding="utf-8")
    given = {"stock.file": folder / "homes.csv", "stock.homes_per_neighbourhood": 40, "loads.shapes": 4}
    return abm.load_scenario("nl-volumetric", given | {"households": 160, "end_year": 2028} | settings)


@pytest.fixture(scope="module")
def taker(tmp_path_factory):
    settings = {"stock.price_taker": True, "stock.country_households": 150}
    settings |= {"heat_pumps.share": {2025: 0, 2028: 0.12}, "cars.share": 0.3}
    return scenario_of(tmp_path_factory.mktemp("town"), TOWN, **settings)


@pytest.fixture(scope="module")
def town(taker):
    return abm.run(taker)


def large_town():
    rng = np.random.default_rng(5)
    homes, owned = rng.integers(20, 2500, 150), rng.beta(1, 2, 150)
    places = pd.DataFrame({"place": [f"P{number}" for number in range(150)], "demand_kwh": 1500 + 3000 * owned})
    owners = places.assign(tenure="owner", count=(homes * owned).astype(int))
    return pd.concat([owners, places.assign(tenure="social_renter", count=homes - owners["count"])])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_sample_of_whole_transformers_matches_the_table(tmp_path, seed):
    table = large_town()
    scenario = scenario_of(
        tmp_path, table.to_csv(index=False), households=5000, **{"stock.homes_per_neighbourhood": 175}
    )
    homes = chosen_area(scenario, Draws(seed)).homes
    assert len(homes) == 5000 and homes.weight * 5000 == pytest.approx(table["count"].sum())
    assert homes.owned.mean() == pytest.approx(np.average(table.tenure == "owner", weights=table["count"]), rel=0.03)
    assert homes.demand_kwh.mean() == pytest.approx(np.average(table.demand_kwh, weights=table["count"]), rel=0.03)
    assert np.bincount(homes.neighbourhood).max() < 1.6 * 175


def test_a_whole_town_is_split_and_keeps_each_place_and_its_spread(tmp_path):
    area = chosen_area(scenario_of(tmp_path, TOWN), Draws(1))
    assert area.named.place.tolist() == ["Villas", "Villas", "Flats", "Flats"]
    assert np.bincount(area.homes.neighbourhood, area.homes.demand_kwh) / 40 == pytest.approx([4500, 4500, 1700, 1700])
    assert np.count_nonzero(area.homes.district_heat_m3) == 40
    assert np.log(area.homes.income_eur[:80]).std() == pytest.approx(0.5, abs=0.12)


def test_listed_pv_gives_a_place_no_more_roofs(tmp_path):
    table = "place,count,dwelling,demand_kwh,pv_kwp\nA,400,flat,2000,2\nA,3600,flat,2000,0\n"
    homes = chosen_area(
        scenario_of(tmp_path, table, households=4000, **{"stock.homes_per_neighbourhood": 500}), Draws(1)
    )
    assert (homes.homes.roof_m2 > 0).mean() == pytest.approx(0.15, abs=0.015)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("transformer_kva,demand_kwh\n400,2000\n", "neighbourhood or place"),
        ("place,transformer_kva,demand_kwh\nA,400,2000\nA,630,2500\n", "row 2, transformer_kva: .* has 400"),
        ("place,transformers,demand_kwh\nA,3,2000\n", "more transformers than homes"),
        ("place,heating,demand_kwh\nA,oil,2000\n", "one of gas, district"),
    ],
)
def test_a_table_that_contradicts_itself_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        chosen_area(scenario_of(tmp_path, table, households=1), Draws(1))


def test_a_given_rating_stays_though_it_is_overloaded(town):
    first = town.neighbourhoods.query("year == 2026").set_index("place")
    assert (first.transformer_kva["Flats"] == 15).all() and (first.transformer_load_share["Flats"] > 1).all()
    assert first.rating_is_given.tolist() == [False, False, True, True]


def test_district_heat_costs_what_gas_would_and_keeps_heat_pumps_out(taker):
    scenario = abm.load_scenario(taker, {"end_year": 2026, "heat_pumps.uptake": "path", "heat_pumps.share": 1})
    homes, rows = chosen_area(scenario, Draws(scenario.seed)).homes, abm.run(scenario).households
    heated = homes.district_heat_m3 > 0
    assert ((rows.heat_pump_kwh > 0) == ~heated).all()
    assert rows.heating_eur[heated].to_numpy() == pytest.approx(361 + 1.337 * homes.district_heat_m3[heated])


def test_a_price_taker_pays_the_prices_of_a_run_of_the_country(taker, town):
    country = abm.SpiralModel(taker, households=150, **{"stock.file": "", "stock.price_taker": False})
    area = abm.SpiralModel(taker)
    country.run_model()
    area.step()
    pd.testing.assert_frame_equal(town.yearly[PRICES], country.results().yearly[PRICES])
    assert last_conditions(area).stock.homes == 150
    assert last_conditions(area).cues == last_conditions(area._country).cues
    # Its DSO's revenue is still that of its own homes.
    network_eur = town.who_pays.query("grouping == 'pv'").eval("network_eur * homes_share").sum() * 160
    assert network_eur == pytest.approx(town.yearly.network_revenue_eur.sum())


def test_rich_villas_lead_the_countrys_path_of_cars_and_poor_flats_lag(town):
    cars = (
        town.households.query("year == 2028")
        .groupby("dwelling", observed=True)
        .car_kwh.agg(lambda kwh: (kwh > 0).mean())
    )
    assert cars["flat"] < 0.15 and cars["detached"] > 0.45


@pytest.mark.parametrize("years", [0, 1])
def test_a_fork_of_a_price_taker_is_the_run_of_its_settings(taker, town, years):
    model = abm.SpiralModel(taker)
    for _ in range(years):
        model.step()
    fork = model.fork({"network.volumetric_share": 0.3, "network.peak_share": 0.4, "end_year": 2026 + years})
    fork.step()
    model.step()
    assert model.figures == town.yearly.iloc[years].to_dict()
    pd.testing.assert_frame_equal(fork.results().yearly, abm.run(fork.settings).yearly)
    assert fork.figures["network_peak_eur_per_kw"] > 0


def test_a_price_taker_has_no_spiral_of_its_own(taker):
    with pytest.raises(InputError, match="cannot move its tariff"):
        abm.spiral(taker)

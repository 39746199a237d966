import json
import re

import numpy as np
import pandas as pd
import pytest

import abm
from abm.app import sources
from abm.app.atlas import read_atlas
from abm.app.recipe import Recipe, Run
from abm.app.screen.area import area_maps
from abm.app.screen.view import View
from abm.app.snapshot import Snapshot
from abm.errors import InputError, held_warnings
from abm.experiments.ranking import run
from abm.experiments.runner import runner
from abm.reports.charts.choropleth import choropleth
from abm.results.places import overload_chance
from tests.town import squares

pytestmark = pytest.mark.filterwarnings("ignore::abm.errors.InputWarning")
HOMES = """place,district,count,dwelling,tenure,heating,demand_kwh,income_eur,pv_kwp,transformers,transformer_kva
<b>Villas,East,900,detached,owner,gas,4500,120000,0,,
Terraces,East,100,row,social_renter,gas,2500,22000,0,,
=Towers,West,300,flat,social_renter,district,1700,30000,0,10,10
Farm,West,5,detached,owner,gas,5000,60000,0,,
"""


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    (folder / "homes.csv").write_text(HOMES)
    (folder / "map.json").write_text(squares([{"name": "West"}, {"name": "East"}]))
    stock = {"file": folder / "homes.csv", "boundaries_file": folder / "map.json", "homes_per_neighbourhood": 40}
    stock |= {"price_taker": True, "country_households": 80}
    fast = {"cars.share": {2026: 0, 2027: 0.3}, "households": 40, "end_year": 2027, "loads.shapes": 4}
    return abm.load_scenario("nl-baseline", {"stock": stock} | fast)


@pytest.fixture(scope="module")
def ranked(scenario, tmp_path_factory):
    """The ranking in two batches a seed, its folder, and how its runs were made the second time."""
    folder = tmp_path_factory.mktemp("ranking")
    with pytest.MonkeyPatch.context() as patch, held_warnings():
        patch.setattr(run, "_BATCH_HOMES", 80)
        for _ in range(2):
            with runner(folder / "runs", {}, workers=0) as opened:
                ranking = abm.rank(scenario, seeds=2, workers=opened)
    return ranking, ranking.save(folder / "out"), opened.counts


def test_every_place_is_simulated_on_every_seed_or_named_and_runs_are_kept(ranked):
    ranking, _, counts = ranked
    assert ranking.runs.groupby("place").seed.agg(sorted).tolist() == [[1, 2]] * 3
    assert ranking.runs.groupby("place").homes.max().to_dict() == {"<b>Villas": 40, "Terraces": 40, "=Towers": 30}
    assert ranking.left_out.place.tolist() == ["Farm"]
    assert counts == {"resumed": 4}


def test_rich_villas_lead_the_peak_and_poor_renters_poverty(ranked):
    places = ranked[0].places.set_index("place")
    assert places.index[0] == places.car_share.idxmax() == "<b>Villas"
    assert places.energy_poverty_share["Terraces"] > 0.3 > 0.05 > places.energy_poverty_share["<b>Villas"]
    assert places.heat_pump_share["=Towers"] == 0
    assert places.overload_chance["=Towers"] == 1  # by its given rating, though its peak is the lowest


def test_districts_are_weighed_by_the_table_and_intervals_are_students(ranked):
    ranking = ranked[0]
    growth = ranking.places.set_index("place").peak_growth_kw_per_home
    east = ranking.districts.set_index("district").loc["East"]
    assert east.homes == 1000
    assert east.peak_growth_kw_per_home == pytest.approx(0.9 * growth["<b>Villas"] + 0.1 * growth["Terraces"])
    first, second = ranking.runs.query("place == '<b>Villas'").peak_growth_kw_per_home
    high = ranking.places.peak_growth_kw_per_home_high[0]
    assert high == pytest.approx((first + second) / 2 + 12.706 * abs(first - second) / 2, rel=1e-4)


@pytest.mark.parametrize(("start_kw", "peak_kw"), [(0.8, 0.9), (0.8, 1.5), (0.8, 2.4), (1.5, 1.9)])
def test_the_chance_of_overload_is_that_of_many_drawn_transformers(start_kw, peak_kw):
    scenario, rng = abm.load_scenario(), np.random.default_rng(0)
    homes = rng.uniform(150, 200, 20_000)
    sizes_kva = np.array([250, 400, 630])
    rating_kva = sizes_kva[np.searchsorted(sizes_kva, homes * rng.uniform(1, 2, len(homes)))]
    larger_kva = sizes_kva[np.searchsorted(sizes_kva, (1 + scenario.grid.spare_share) * start_kw * homes)]
    rating_kva = np.where(start_kw * homes > rating_kva, larger_kva, rating_kva)
    drawn = (peak_kw * homes > rating_kva).mean()
    assert overload_chance(scenario, 175, start_kw, peak_kw) == pytest.approx(drawn, abs=0.03)


def test_the_report_has_the_maps_and_names_stay_text(ranked):
    folder = ranked[1]
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert 'alt="Maps of' in report and "leaves out 1 place" in report
    assert "&lt;b&gt;Villas" in report and "<b>Villas" not in report
    assert not re.search(r"\bnan\b", re.sub('src="[^"]*"', "", report))
    assert "'=Towers" in pd.read_csv(folder / "places.csv").place.tolist()


def test_the_app_maps_the_ranking_and_its_own_run(scenario, ranked):
    recipe = Recipe.of(sources.served(scenario, atlas=read_atlas(scenario, ranked[1])))
    model = abm.SpiralModel(scenario)
    model.step()
    snapshot = Snapshot.after(None, Run(recipe, 2026), model.results())
    drawn = json.loads(json.dumps(area_maps(View("network", snapshot, None, 2026, 0, None, None, None))))
    assert drawn["paths"][0] == "M0 500L500 500L500 0L0 0L0 500Z"
    saved, own = ([region["tip"] for region in row["maps"][0]["regions"]] for row in drawn["rows"])
    east, west = ranked[0].districts.peak_growth_kw_per_home
    assert saved == [f"West: {west:z.2f} kW", f"East: {east:.2f} kW"]
    (simulated,) = snapshot.results.neighbourhoods.district
    assert own == [f"{name}: {'0.00 kW' if name == simulated else 'not simulated'}" for name in ("West", "East")]


def test_a_map_is_darker_where_the_value_is_higher_and_grey_where_there_is_none():
    drawn = choropleth("", [("", [], value) for value in [*range(10), np.nan]], "{:.1f}".format, "none")
    assert list(drawn.legend) == ["0.0 to 1.8", "1.8 to 3.6", "3.6 to 5.4", "5.4 to 7.2", "7.2 to 9.0", "none"]
    assert [region.colour for region in drawn.regions] == np.repeat(list(drawn.legend.values()), 2).tolist()[:-1]
    assert list(choropleth("", [("", [], 0.0)] * 2, str, "none").legend) == ["0.0"]


def test_a_ranking_needs_places_and_a_year_of_the_scenario(scenario):
    with pytest.raises(InputError, match="with the column place"):
        abm.rank("nl-baseline")
    with pytest.raises(InputError, match="`year` must lie after start_year"):
        abm.rank(scenario, year=2040)

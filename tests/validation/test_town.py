"""Amsterdam, from CBS's own tables."""

import json

import pandas as pd
import pytest

import abm
from abm.draws import Draws
from abm.errors import InputError
from abm.inputs.area import chosen_area

pytestmark = pytest.mark.filterwarnings("ignore::abm.errors.InputWarning")
KEY_FIGURES = "cbs/Kerncijfers_wijken_en_buurten_2019.csv"


def test_a_run_of_amsterdam_has_the_figures_of_its_row_in_the_table(real_data, tmp_path):
    pv, outlines = (
        real_data / "cbs/86044NED_full_data.csv.gz",
        real_data / "boundaries/wijk_2022_with_key_figures.geojson.gz",
    )
    scenario = abm.load_scenario(abm.area(real_data / KEY_FIGURES, "Amsterdam", tmp_path, pv=pv, boundaries=outlines))
    homes = chosen_area(scenario, Draws(scenario.seed)).homes
    assert homes.weight * len(homes) == pytest.approx(441_490)
    tenures = pd.Series(homes.tenure).value_counts(normalize=True).to_dict()
    assert tenures == pytest.approx({"owner": 0.30, "social_renter": 0.42, "private_renter": 0.28}, rel=0.03)
    assert (homes.dwelling == "flat").mean() == pytest.approx(0.88, rel=0.03)
    assert homes.demand_kwh.mean() == pytest.approx(2050, rel=0.03)
    assert (homes.district_heat_m3 > 0).mean() == pytest.approx(0.14, abs=0.01)
    features = json.loads((tmp_path / "boundaries.geojson").read_text())["features"]
    assert {each["properties"]["code"] for each in features} == set(pd.read_csv(scenario.stock.file).district_code)


def test_a_statline_download_of_people_alone_is_told_what_it_lacks(real_data, tmp_path):
    (file,) = real_data.glob("cbs/Kerncijfers_wijken_en_buurten_2024*")
    with pytest.raises(InputError, match=r"lacks the columns 'Codering', 'Woningvoorraad', .*elektriciteitslevering"):
        abm.area(file, "Amsterdam", tmp_path)

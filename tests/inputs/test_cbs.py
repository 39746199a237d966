"""From CBS's tables to a folder of homes, and the outlines that go with it."""

import gzip
import io
import re

import numpy as np
import pandas as pd
import pytest

import abm
from abm.errors import InputError, InputWarning
from abm.inputs.boundaries import read_boundaries
from abm.inputs.cbs.pv import PlacePv, carried, country_pv
from abm.inputs.stock import household_types
from tests.town import ODATA, PV, ROWS, WORKBOOK, squares, statline, table

pytestmark = pytest.mark.filterwarnings("ignore::abm.errors.InputWarning")


def homes_of(folder, text=None, pv=PV, municipality="zonnedam", name="kwb-2023.csv", **options):
    (folder / name).write_text(text or statline(), encoding="utf-8")
    if pv:
        (folder / "pv.csv").write_text(pv, encoding="utf-8")
    abm.area(folder / name, municipality, folder / "town", pv=pv and folder / "pv.csv", **options)
    return pd.read_csv(folder / "town" / "homes.csv")


@pytest.fixture(scope="module")
def homes(tmp_path_factory):
    return homes_of(tmp_path_factory.mktemp("cbs"))


def mean(homes, place, expression):
    own = homes[homes.place == place]
    return np.average(own.eval(expression), weights=own["count"])


def test_each_neighbourhood_keeps_its_own_figures(homes):
    assert homes.groupby("place")["count"].sum().to_dict() == {"'t Veld": 30, "Torens": 1000, "Villapark": 1000}
    for expression, share in (
        ("tenure == 'owner'", 0.2),
        ("tenure == 'social_renter'", 0.6),
        ("dwelling == 'flat'", 0.9),
    ):
        assert mean(homes, "Torens", expression) == pytest.approx(share, abs=0.002)
    assert mean(homes, "Torens", "heating == 'district'") == 0.5
    assert mean(homes, "Villapark", "heating == 'district'") == 0  # a blank beside a figure for gas
    # Half burn the 400 m3, and the country has gone from 1,000 to 800 since.
    assert mean(homes, "Torens", "gas_m3") == pytest.approx(400 / 0.5 * 0.8, rel=0.01)
    # Three people at 40, where the country has two at 30.
    assert mean(homes, "Villapark", "income_eur") == pytest.approx(2 * 60_275, rel=0.01)


def test_owners_have_the_houses_the_pv_and_the_income(homes):
    owners, renters = (homes[(homes.tenure == "owner") == owns] for owns in (True, False))
    for expression in ("dwelling != 'flat'", "pv_kwp > 0", "income_eur", "demand_kwh"):
        assert mean(owners, "Torens", expression) > mean(renters, "Torens", expression)


def test_demand_is_what_was_delivered_and_the_pv_that_was_used_on_the_spot(tmp_path):
    homes = homes_of(tmp_path, year=2026, pv_year=2025)
    assert mean(homes, "Villapark", "pv_kwp > 0") == pytest.approx(0.4, abs=0.001)
    assert mean(homes, "Villapark", "pv_kwp") == pytest.approx(1.6, abs=0.01)
    assert mean(homes, "Villapark", "demand_kwh") == pytest.approx(4000 + 1.6 * 875 * 0.32, abs=1)


def test_older_pv_grows_as_the_countrys_did_and_never_passes_the_roofs():
    scenario = abm.load_scenario()
    types = household_types("nl")
    houses = types.homes[types.dwelling != "flat"].sum() / types.homes.sum()
    shares = pd.Series([country_pv(scenario, 2018)[0], 0.0, 0.6, 0.1])
    later = carried(PlacePv(2018, shares, shares * 0 + 3), pd.Series([houses, 1, 1, 0]), scenario, 2025).share
    assert later[0] == pytest.approx(scenario.start.pv_share, rel=0.001)
    assert later[1] == 0 and 0.6 < later[2] < 0.9 and 0.1 < later[3] < 0.15


def test_withheld_cells_come_from_the_district_and_then_the_municipality(tmp_path, homes):
    assert mean(homes, "'t Veld", "tenure == 'owner'") == 0.8
    with pytest.warns(InputWarning) as warned:
        again = homes_of(tmp_path, statline(ROWS.replace("1030;90;80;10", "1030;90;.;.")), pv=None)
    assert mean(again, "'t Veld", "tenure == 'owner'") == 0.5
    assert re.search(
        "7 figures .* 1 of 3 .* 5 are filled from the district, and 2 from the mun", str(warned[0].message)
    )


@pytest.mark.parametrize(
    "text",
    [
        table(ODATA),
        table(WORKBOOK).replace(",.,", ",-99999999,"),
        re.sub(r"[ /()%³](?=.*\nNederland)", ".", statline()),
    ],
    ids=["odata", "workbook", "r"],
)
def test_every_layout_gives_the_same_homes(tmp_path, homes, text):
    pd.testing.assert_frame_equal(homes_of(tmp_path, text), homes)


def test_an_odata_answer_has_codes_for_names(tmp_path, homes):
    records = pd.read_csv(io.StringIO(table(ODATA)), na_values=".").assign(WijkenEnBuurten=lambda own: own.Codering_3)
    again = homes_of(tmp_path, f'{{"value": {records.to_json(orient="records")}}}')
    pd.testing.assert_frame_equal(again, homes.assign(place=homes.place_code, district=homes.district_code))


def test_without_the_row_of_the_country_incomes_keep_their_ratios(tmp_path):
    with pytest.warns(InputWarning) as warned:
        homes = homes_of(tmp_path, statline(ROWS.partition("\n")[2]))
    assert any("no income for the Netherlands" in str(each.message) for each in warned)
    assert mean(homes, "Villapark", "income_eur") / mean(homes, "Torens", "income_eur") == pytest.approx(4, rel=0.01)
    assert np.average(homes.income_eur, weights=homes["count"]) == pytest.approx(60_000, rel=0.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"municipality": "Zonedam"}, "no municipality 'Zonedam'. The nearest names are 'Zonnedam', 'Zonneveld'"),
        (
            {"text": statline().replace("Koopwoningen", "Koop").replace("voorraad", "")},
            "'Woningvoorraad', 'Koopwoningen'",
        ),
        ({"text": statline(ROWS + ROWS)}, "line 12: NL00 comes twice"),
        ({"text": statline(ROWS.replace("BU90010100", ""))}, "line 8: has figures, but no code"),
        ({"text": statline(ROWS.replace(";100;90;", ";100;190;"))}, "line 5: .*Koopwoningen.* from 0 to 100"),
        ({"text": statline(re.sub(r";(2600|3600|4000|1800);", ";.;", ROWS))}, "elektriciteitslevering' has no figure"),
        ({"name": "85984NED.csv"}, "which year it is of. Give `year`"),
        ({"pv": re.sub("NL00.*\n", "", PV)}, "Give --pv-year"),
    ],
)
def test_a_faulty_table_is_refused_by_its_cause_and_leaves_no_folder(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        homes_of(tmp_path, **change)
    assert not (tmp_path / "town").exists()


def test_the_scenario_takes_prices_and_edits_are_never_overwritten(tmp_path):
    homes_of(tmp_path)
    scenario = abm.load_scenario(tmp_path / "town" / "scenario.toml")
    assert (scenario.name, scenario.households, scenario.stock.price_taker) == ("Zonnedam", 2030, True)
    (tmp_path / "town" / "homes.csv").write_text("mine")
    with pytest.raises(InputError, match=r"holds 'homes\.csv'"):
        homes_of(tmp_path)
    assert (tmp_path / "town" / "homes.csv").read_text() == "mine"


def test_outlines_are_matched_at_their_own_level_in_metres_or_degrees(tmp_path, homes):
    districts = [{"wijkcode": "WK900100"}, {"wijkcode": "WK900101"}, {"wijkcode": "WK900200"}]
    (tmp_path / "rd").write_bytes(gzip.compress(squares(districts).encode()))
    found = read_boundaries(tmp_path / "rd", homes)
    assert (found.level, len(found.geojson["features"]), found.names["WK900101"]) == ("district_code", 2, "West")
    assert np.ptp(found.rings["WK900100"][0], axis=0).tolist() == [1000, 1000]

    (tmp_path / "wgs").write_text(squares([{"naam": "TORENS"}, {"naam": "Villapark"}], west=5, south=60, side=0.01))
    with pytest.warns(InputWarning, match="no outline for 1 of 3"):
        found = read_boundaries(tmp_path / "wgs", homes)
    assert found.level == "place"
    assert np.ptp(found.rings["Torens"][0], axis=0) == pytest.approx([556, 1112], rel=0.001)  # cos 60 is a half


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (squares([{"code": "WK0363AA"}]), "no property .* such as 'BU90010000'"),
        (squares([{"naam": "Oost"}, {"naam": "West"}, {"naam": "West"}]), "several features are called 'West'"),
        (squares([{"code": "WK900100"}]).replace("Polygon", "Point"), "outline of 'WK900100' is not"),
        (squares([])[:-3], "not valid GeoJSON"),
        ("[]", "no list of features"),
    ],
)
def test_faulty_outlines_are_refused(tmp_path, homes, text, message):
    (tmp_path / "map").write_text(text)
    with pytest.raises(InputError, match=message):
        read_boundaries(tmp_path / "map", homes)

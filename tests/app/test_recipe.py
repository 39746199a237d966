"""Levers, files and addresses, without running a model."""

import base64
import zlib
from urllib.parse import quote

import pytest

import abm
from abm.app import address, sources
from abm.app.levers import LEVERS
from abm.app.recipe import Recipe
from abm.app.wish import Wish
from abm.scenario.loading import shipped_names
from abm.scenario.timeline import Timeline
from abm.scenario.writing import scenario_toml

TIME_OF_USE = LEVERS["network.time_of_use_share"]


def course(recipe, key):
    return [Timeline(recipe.scenario).value(key, year) for year in range(2026, 2033)]


def packed(text):
    return base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()


def test_a_lever_that_is_put_back_follows_the_scenarios_reform_again():
    reform = Recipe.of(sources.shipped("nl-time-of-use-2029"))
    moved = reform.moved(TIME_OF_USE, 2027, 0.3)
    assert course(moved, TIME_OF_USE.key) == [0] + [0.3] * 6
    assert moved.moved(TIME_OF_USE, 2027, 0) == reform
    assert course(moved.moved(TIME_OF_USE, 2028, 0), TIME_OF_USE.key) == [0, 0.3, 0] + [0.667] * 4
    # The slider has no stop at 66.7%, so its nearest counts.
    assert reform.moved(TIME_OF_USE, 2030, 0.1).moved(TIME_OF_USE, 2030, 0.65) == reform


def test_so_does_a_switch():
    plans = b"[[policy]]\nfrom_year = 2030\np2p.enabled = true"
    recipe, switch = Recipe.of(sources.uploaded("mine.toml", plans)), LEVERS["p2p.enabled"]
    back = recipe.moved(switch, 2027, True).moved(switch, 2028, False)
    assert course(back, switch.key) == [False, True, False, False, True, True, True]


def test_shares_beyond_the_whole_are_refused_in_the_sliders_words():
    reform = Recipe.of(sources.shipped("nl-time-of-use-2029"))
    words = r"In 2029, Per kWh \(50%\) and Time of use \(66.7%, as the scenario has it\) would raise 117%"
    with pytest.raises(abm.InputError, match=words):
        reform.moved(LEVERS["network.volumetric_share"], 2027, 0.5).checked()


def test_a_changed_scenario_never_goes_by_a_shipped_title():
    assert set(sources.TITLES) <= set(shipped_names())
    assert sources.served(abm.load_scenario("nl-p2p", {"households": 9})) == sources.shipped("nl-p2p")
    assert sources.served(abm.load_scenario("nl-p2p", {"pv.life_years": 9})).key == sources.SERVED


@pytest.mark.parametrize("name", ["de-reform-2029", "nl-history", "waleson-2017"])
def test_an_address_carries_a_whole_file(served, name):
    scenario = abm.load_scenario(name, {"description": 'Mine & "yours"\n#1'})
    wish = Wish.of(Recipe.of(sources.uploaded("a & b.toml", scenario_toml(scenario).encode())))
    assert address.wish_of(address.query_of(wish), served).recipe.scenario == scenario


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("households=60000", "Households must be a whole number from 1 to 50,000"),
        ("seed=-1", "Seed must be a whole number"),
        ("seed=1&seed=2", "seed more than once"),
        ("sede=1", "Did you mean 'seed'"),
        ("year=2090", "year must be a whole number from 2026 to 2030"),
        ("home=40", "home must be a whole number from 0 to 39"),
        ("tab=none", "tab must be one of"),
        ("scenario=nl-basline", "Did you mean 'nl-baseline'"),
        ("lever=0.5", "A lever is written as in"),
        ("lever=2027:weather.file:1", "no lever 'weather.file'"),
        ("lever=2027:network.peak_share:1.5", "On the peak must be from 0% to 100%"),
        ("lever=2027:network.peak_share:NaN", "On the peak must be from 0% to 100%"),
        ("lever=2027:p2p.enabled:1", "Local markets must be on or off"),
        ("lever=2040:p2p.enabled:true", "outside the run of 2026 to 2030"),
        ("pin.households=0", "In its pinned run: Households"),
        ("file=mine.toml", "Load the file again"),
        (f"toml={packed('seed = 2')[:-6]}", "damaged or cut short"),
        pytest.param(f"toml={packed(' ' * 2_000_000)}", "larger than the limit", id="too large"),
        (f"toml={packed('households = 60000')}", "from 1 to 50,000 in the app"),
    ],
)
def test_a_bad_address_says_what_is_wrong(served, query, message):
    with pytest.raises(abm.InputError, match=message):
        address.wish_of(query, served)


@pytest.mark.parametrize(
    "line",
    [
        'extends = "{file}"',
        'weather.file = "{file}"',
        'loads.files = "{folder}/*"',
        'country = "{folder}"',
        '[[policy]]\nfrom_year = 2030\nweather.file = "{file}"',
    ],
)
def test_neither_an_upload_nor_an_address_can_name_a_file(served, tmp_path, line):
    file = tmp_path / "other.toml"
    file.write_text("private_key = 1")
    text = line.format(file=file.as_posix(), folder=tmp_path.as_posix())
    for attempt in (
        lambda: sources.uploaded("mine.toml", text.encode()),
        lambda: address.wish_of(f"toml={packed(text)}", served),
        lambda: address.wish_of(f"scenario={quote(file.as_posix())}", served),
    ):
        with pytest.raises(abm.InputError, match=r"upload|cannot change|no shipped scenario") as refusal:
            attempt()
        assert "private" not in str(refusal.value)

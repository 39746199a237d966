"""Behaviour that is drawn from the uncertainty of its fit."""

from dataclasses import replace
from math import inf, log
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import abm
from abm.cli.main import app
from abm.experiments.behaviour_draws import BehaviourDraws, bounded, unbounded
from abm.experiments.comparison.report import comparison_findings
from abm.experiments.spiral.report import spiral_findings
from abm.reports.page import Image
from abm.results.intervals import half_width
from abm.scenario.idle import idle_settings
from abm.scenario.timeline import Timeline

KEY = "behaviour.reconsider_share"
TINY = {"households": 150, "loads.shapes": 4, "end_year": 2026, "seed": 0, "start.pv_share": 0.05, KEY: 0.3}
PAIR = ["nl-frozen-demand", abm.load_scenario("nl-frozen-demand", {"name": "free-pv", "support.pv_share": 1})]
SPREAD = pd.DataFrame({"country": "nl", "draw": range(4), KEY: [0.3, 0.02, 0.95, 0.3]})


@pytest.mark.parametrize(
    ("value", "bounds", "x"),
    [(0.2, (0, 1), log(0.25)), (0.2, (0, 5), log(0.2)), (0, (0, 1), -inf), (1, (0, 1), inf), (0, (0, 5), -inf)],
)
def test_shares_go_by_their_logit_and_the_rest_by_their_log(value, bounds, x):
    assert unbounded(value, bounds) == pytest.approx(x)
    assert bounded(x, bounds) == pytest.approx(value)


def test_a_value_stays_within_its_bounds():
    assert [bounded(x, (0.1, 10)) for x in (-1000, 1000)] == [0.1, 10]


def draws(**settings):
    columns = {f"behaviour.{name}": values for name, values in settings.items()}
    return pd.DataFrame({"country": "nl", **columns}).rename_axis("draw")


def behaviour(given, seed, **own):
    overrides = {"seed": seed} | {f"behaviour.{name}": value for name, value in own.items()}
    return BehaviourDraws.of(given).applied(abm.load_scenario("nl-baseline", overrides)).behaviour


def test_a_draw_shifts_the_scenarios_own_value_and_goes_by_the_seed():
    given = draws(patience=[2, 4, 1], reconsider_share=[0.5, 0.75, 0.2])
    drawn = [behaviour(given, seed, patience=3, reconsider_share=0.25) for seed in (0, 1, 2)]
    assert [each.patience for each in drawn] == pytest.approx([6, 1.5, 6])
    assert [each.reconsider_share for each in drawn] == pytest.approx([1 / 2, 1 / 13, 1 / 2])  # odds times 3, and 1/4


def test_what_is_off_or_whole_stays_and_the_rest_keeps_its_bounds():
    given = draws(patience=[2, 4, 1], reconsider_share=[0.5, 0, 1], national_pull=[1, 2, 3], neighbour_pull=[0, 0, 0])
    drawn = behaviour(given, 0, patience=8, reconsider_share=1, national_pull=0, neighbour_pull=0.3)
    assert (drawn.patience, drawn.reconsider_share, drawn.national_pull, drawn.neighbour_pull) == (10, 1, 0, 0.3)


def test_a_country_takes_its_own_rows_or_else_the_first_countrys():
    given = pd.concat([draws(patience=[1, 2, 2]), draws(patience=[1, 3, 3]).assign(country="DE")])
    scenarios = {name: abm.load_scenario(f"{name}-baseline", {"behaviour.patience": 1}) for name in ("de", "flanders")}
    read = BehaviourDraws.of(given)
    assert read.table(scenarios, [5])["behaviour.patience"].tolist() == pytest.approx([3, 2])
    with pytest.warns(abm.InputWarning, match="no rows for flanders, so it takes those of nl"):
        assert len(read.warn_of_borrowing(scenarios.values())) == 1


def test_the_doubt_about_behaviour_does_not_shrink_with_more_seeds():
    values = np.random.default_rng(0).normal(size=(2001, 6))
    inside = [abs(row[0] - row[1:].mean()) < half_width(row[1:], drawn=True) for row in values]
    assert np.mean(inside) == pytest.approx(0.95, abs=0.015)
    assert half_width(values[:, 0], drawn=True) == pytest.approx(1.96, rel=0.05)


def test_drawing_widens_a_comparison_keeps_it_paired_and_is_said_and_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(Image, "of", lambda *_: Image("", ""))  # figures take seconds
    plain, drawn = (abm.compare(PAIR, TINY, seeds=3, draw_behaviour=given) for given in (False, SPREAD))
    # The last seed's draw equals the fit.
    pd.testing.assert_frame_equal(drawn.runs.query("seed == 2"), plain.runs.query("seed == 2"))
    of_luck, of_both = (
        each.differences.query("indicator == 'pv_share' and year == '2026'").eval("high - low").item()
        for each in (plain, drawn)
    )
    assert of_both > 4 * of_luck > 0  # the other kind of interval alone would double it

    folder = drawn.save(tmp_path / "out")
    saved = pd.read_csv(folder / "behaviour.csv")
    assert saved.draw.tolist() == [1, 2, 3, 1, 2, 3]
    assert saved[KEY].tolist() == pytest.approx([0.02, 0.95, 0.3] * 2)
    again = abm.run(folder / "scenario-2.toml", {"seed": 1, KEY: 0.95})
    assert again.yearly.pv_mwp.item() == drawn.runs.query("scenario == 'free-pv' and seed == 1").pv_mwp.item()
    for page in ("report.html", "memo.html"):
        assert "covers luck and the uncertainty" in (folder / page).read_text(encoding="utf-8")
    assert "covers luck alone" in comparison_findings(plain)[-1].headline and plain.behaviour.empty


def test_all_runs_of_a_seed_in_a_spiral_share_its_draw():
    settings = TINY | {"households": 60, "end_year": 2027, "network.volumetric_share": 1}
    result = abm.spiral(PAIR[1], settings, seeds=2, levels=[1, 2, 3], window_years=1, draw_behaviour=SPREAD)
    first, second = (float(value) for value in result.behaviour[KEY])
    own = abm.run(PAIR[1], settings | {KEY: first}).yearly
    held = abm.run(PAIR[1], settings | {KEY: second, "seed": 1, "network.held_level": 3}).yearly
    assert result.feedback.query("indicator == 'pv_mwp'").full.tolist() == own.pv_mwp.tolist()
    assert result.curve.query("seed == 1 and level == 3").pv_share.tolist() == held.pv_share.tolist()
    of_mean = replace(result.traced, drawn=False).outlook.headroom_margin
    assert result.outlook.headroom_margin.tolist() == pytest.approx(3**0.5 * of_mean) and of_mean.all()
    assert "those of draw 1" in spiral_findings(result)[-1].detail


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"seeds": 1}, "needs `seeds` of 2 or more"), ({"overrides": {"feedback.network": False}}, "there is no curve")],
)
def test_a_spiral_without_margins_refuses_to_draw(arguments, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.spiral("nl-baseline", draw_behaviour=SPREAD, **arguments)


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("country,", "land,", "no column 'country'"),
        ("behaviour.national_pull", "national", "no column is named after a setting"),
        ("nl,0,1\n", "", "nl has no draw 0"),
        ("nl,2,3\n", "", "at least 2 draws"),
        ("nl,2,3\n", "nl,2,3\nde,0,1\nde,1,1\n", "de has no draw 2"),
        ("nl,2,3", "nl,1,3", "draw 1 of nl stands twice"),
        ("nl,2,3", "nl,2,30", "national_pull.*less than or equal to 5"),
        ("nl,2,3", "nl,2,", "line 5.*national_pull"),
        ("nl,2,3", "nl,2,high", "line 5: behaviour.national_pull is 'high'"),
        ("nl,0,1", "nl,0,0", "is 0 in draw 0 of nl"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, old, new, cause):
    text = "# A fit\ncountry,draw,behaviour.national_pull\nnl,0,1\nnl,1,2\nnl,2,3\n"
    (tmp_path / "draws.csv").write_text(text.replace(old, new))
    with pytest.raises(abm.InputError, match=f"draws.csv.*{cause}"):
        BehaviourDraws.of(tmp_path / "draws.csv")


def test_a_misspelled_setting_is_named():
    with pytest.warns(abm.InputWarning, match="`draw_behaviour`: columns that are not used.*behaviour.patience"):
        BehaviourDraws.of(draws(national_pull=[1, 2, 3], patiense=[1, 2, 3]))


def test_true_takes_the_shipped_file_or_says_that_it_is_missing(tmp_path, monkeypatch):
    monkeypatch.setattr("abm.experiments.behaviour_draws.SHIPPED_DRAWS", tmp_path / "behaviour_draws.csv")
    with pytest.raises(abm.InputError, match="has no behaviour_draws"):
        BehaviourDraws.of(True)
    draws(patience=[1, 2, 3]).to_csv(tmp_path / "behaviour_draws.csv")
    assert behaviour(True, 1, patience=1).patience == pytest.approx(3)


@pytest.mark.parametrize("command", ["compare nl-baseline nl-p2p", "spiral nl-baseline"])
def test_a_command_does_not_resume_with_another_choice(tmp_path, monkeypatch, command):
    def interrupted(*_, workers, draw_behaviour=False, **__):
        assert draw_behaviour == Path("mine.csv")
        workers._store.put("0" * 64, b"")
        raise abm.InputError("stopped halfway")

    monkeypatch.setattr("abm.experiments.comparison.run.compare", interrupted)
    monkeypatch.setattr("abm.experiments.spiral.run.spiral", interrupted)
    command = [*command.split(), "--out", str(tmp_path / "out"), "--workers", "0"]
    with pytest.raises(abm.InputError, match="stopped halfway"):
        app([*command, "--behaviour-draws", "mine.csv"])
    with pytest.raises(abm.InputError, match=r"draw_behaviour was .mine\.csv. and is now true"):
        app([*command, "--draw-behaviour"])


@pytest.mark.filterwarnings("error::abm.InputWarning")
@pytest.mark.parametrize("name", ["nl-baseline", "de-baseline", "flanders-baseline", "spiral-stress"])
def test_the_shipped_draws_move_each_baseline_without_a_warning(name):
    scenario = abm.load_scenario(name)
    drawn = BehaviourDraws.of(True).applied(scenario)
    assert drawn.behaviour.patience != scenario.behaviour.patience
    assert not list(idle_settings(Timeline(drawn)))

"""The session without a browser: the last choice wins, and what is shown is what the command would give."""

import io
import json
import random

import pandas as pd
import pytest

import abm
from abm.app import address, session, track, work
from abm.app.levers import LEVERS
from abm.app.questions import QUESTIONS
from abm.app.screen.screen import Screen
from abm.app.wish import TABS

PER_KWH = "network.volumetric_share"
FILE = b'extends = "spiral-stress"\nhouseholds = 30\nloads.shapes = 4\nend_year = 2029'


def from_scratch(run):
    return abm.run(run.recipe.scenario, {"end_year": run.year})


@pytest.fixture
def steps(monkeypatch):
    """The years that any model simulates."""
    years, step = [], abm.SpiralModel.step
    monkeypatch.setattr(abm.SpiralModel, "step", lambda model: (years.append(model.year), step(model)))
    return years


def any_action(luck):
    lever = LEVERS[luck.choice([PER_KWH, "network.peak_share", "export.net_metering_share", "p2p.enabled"])]
    return luck.choice(
        [
            *[("step", {}), ("go_to", {"year": luck.randint(2025, 2031)})] * 3,
            *[("move", {"key": lever.key, "shown": luck.choice([0, 40, 80] if lever.scale else [True, False])})] * 6,
            *[(name, {}) for name in ("play", "pause", "stop", "reset", "pin", "unpin", "clear")],
            ("clear", {"key": lever.key}),
            ("set_number", {"key": "seed", "text": luck.choice(["1", "2", "x"])}),
            ("set_number", {"key": "households", "text": luck.choice(["20", "40", "0"])}),
            ("set_number", {"key": "end_year", "text": luck.choice(["2028", "2030", "2000"])}),
            ("load_file", {"name": "mine.toml", "content": luck.choice([FILE, b"wrong = 1"])}),
            ("choose_scenario", {"key": "served"}),
            ("visit", {"household": luck.randrange(50), "tab": luck.choice(list(TABS))}),
        ]
    )


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_after_any_actions_the_screen_the_address_and_the_model_agree(visit, served, monkeypatch):
    monkeypatch.setattr(session, "PLAY_SECONDS", 0)
    luck, visitor = random.Random(1), visit()
    for _ in range(4):
        for _ in range(12):
            action, arguments = any_action(luck)
            visitor.act(action, **arguments)
            assert "fault" not in visitor.state.problem
            visitor.session.wait(seconds=luck.choice([0, 0, 0.05]))
        state = visitor.settled()
        wish = state.wish
        assert state.snapshot.run == wish.run
        pd.testing.assert_frame_equal(state.snapshot.results.yearly, from_scratch(wish.run).yearly)
        assert (state.pinned and state.pinned.run) == wish.pin
        linked = address.wish_of(address.query_of(wish), served)
        assert (linked.recipe, linked.run_in_view, linked.run, linked.pin) == (
            wish.recipe,
            wish.run_in_view,
            wish.run,
            wish.pin,
        )
        controls, tab = map(json.loads, Screen().of(state))
        assert "fault" not in tab and tab.get("year", wish.year) == controls["time"]["year"]


def test_moving_every_lever_forks_the_run_and_simulates_no_year_again(visit, steps):
    visitor = visit("until=2027")
    past = visitor.settled().snapshot.results
    for key, lever in LEVERS.items():
        visitor.act("move", key=key, shown=0.25 * lever.scale.top if lever.scale else True)
    visitor.act("step")
    results = visitor.settled().snapshot.results
    assert len(visitor.state.wish.recipe.moves) == len(LEVERS) and steps.count(2026) == steps.count(2027) == 1
    assert results.households[: len(past.households)].equals(past.households)
    assert results.yearly.network_peak_eur_per_kw.gt(0).tolist() == [False, False, True]


def test_a_move_in_an_earlier_year_changes_only_what_follows_and_can_be_cleared(visit, steps):
    visitor = visit("until=2030&year=2028")
    plain = visitor.settled().snapshot.results.yearly
    visitor.act("move", key=PER_KWH, shown=50)
    assert visitor.settled().snapshot.results.yearly.network_eur_per_kwh.gt(0).tolist() == [False] * 3 + [True] * 2
    visitor.act("clear", key=PER_KWH)
    assert visitor.settled().snapshot.results.yearly.equals(plain) and steps.count(2026) == 1


def test_an_earlier_year_has_its_own_cables_and_hours_though_few_models_are_kept(visit, served, monkeypatch):
    monkeypatch.setattr(track, "_MOST_KEPT", 1)
    visitor = visit("until=2030&lever=2027:support.pv_share:1")
    visitor.settled()
    visitor.act("go_to", year=2027)
    visitor.act("visit", household=3, tab="household")
    state = visitor.settled()
    model = abm.SpiralModel(state.wish.recipe.scenario)
    model.step()
    model.step()
    assert state.hours.table.equals(model.home_hours(3))
    assert state.snapshot.nodes(0, 2027).equals(model.results().cables)
    assert not state.snapshot.nodes(0, 2030).equals(model.results().cables)
    order = ["year", "grouping", "group"]
    whole = abm.Results.of(state.snapshot.results).who_pays.sort_values(order, ignore_index=True)
    pd.testing.assert_frame_equal(state.snapshot.results.who_pays.sort_values(order, ignore_index=True), whole)


def test_a_download_that_a_step_overtakes_is_made_again(visit, monkeypatch):
    monkeypatch.setattr(work, "archive", lambda results: results.yearly.to_csv().encode())
    visitor = visit()
    visitor.settled()
    with visitor.held():
        visitor.act("download", kind="results")
        visitor.session.wait(seconds=0.2)
        visitor.act("step")
    visitor.settled()
    (parcel,) = visitor.files
    assert pd.read_csv(io.BytesIO(parcel.content)).year.tolist() == [2026, 2027]


def test_a_run_that_breaks_off_goes_back_to_its_last_good_year_and_says_why(visit, monkeypatch):
    step, bad_years = abm.SpiralModel.step, {2028}

    def failing(model):
        if model.year in bad_years:
            raise abm.InputError(f"{PER_KWH} cannot be met.")
        step(model)

    monkeypatch.setattr(abm.SpiralModel, "step", failing)
    visitor = visit("until=2030")
    state = visitor.settled()
    assert (state.wish.year, state.snapshot.run.year, state.problem) == (2027, 2027, "“Per kWh” cannot be met.")
    bad_years.clear()
    visitor.act("step")
    assert visitor.settled().snapshot.run.year == 2028 and not visitor.state.problem


def test_stop_keeps_what_is_done(visit):
    visitor = visit("until=2027")
    visitor.settled()
    with visitor.held():
        visitor.act("go_to", year=2030)
        visitor.act("download", kind="results")
        visitor.act("stop")
    assert visitor.settled().snapshot.run.year == visitor.state.wish.year == 2027 and not visitor.files


def test_every_question_sets_up_a_run_of_the_present_size(served):
    idle = session.Session(served, "", lambda _state: None, print)
    for number, question in enumerate(QUESTIONS):
        idle.act("ask", number=number)
        wish = idle.state.wish
        assert not idle.state.problem and wish.tab in TABS and not wish.recipe.idle_settings
        assert (wish.recipe.scenario.households, wish.recipe.source.key) == (40, question.scenario)


def test_a_bad_address_says_so_and_starts_as_served(served):
    state = session.Session(served, "households=many", lambda _state: None, print).state
    assert state.problem.startswith("This address could not be used. Households must be")
    assert (state.wish.recipe, state.wish.tab) == (served, "start")

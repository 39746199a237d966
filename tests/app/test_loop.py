"""The revenue curve in the app is the experiment's own, and never stands in the visitor's way."""

import json
import time
from dataclasses import replace

import pandas as pd
import pytest

import abm
from abm.app import sources, tracer
from abm.app.recipe import Recipe
from abm.app.screen.screen import Screen
from abm.experiments.curve.report import NO_LOOP
from abm.experiments.curve.run import revenue_curve

# Leaving is cheap and everybody weighs it, so the revenue peaks within two years.
FLEEING = {
    "households": 20,
    "loads.shapes": 4,
    "end_year": 2027,
    "behaviour.reconsider_share": 1,
    "network.cost_eur_per_household": 1000,
    "stock.flat_roof_share": 1,
    "stock.house_roof_share": 1,
    "landlords.may_leave_grid": True,
}


def recipe_of(overrides):
    scenario = abm.load_scenario("spiral-stress", FLEEING | overrides)
    return Recipe.of(sources.served(scenario), scenario)


def traced_once(visitor, holds):
    for _ in range(12_000):
        traced = visitor.state.curves.get(visitor.state.wish.run.recipe)
        if traced and holds(traced):
            return traced
        time.sleep(0.01)
    pytest.fail("the curve was not traced")


def tab_of(state, tab):
    return json.loads(Screen().of(replace(state, wish=replace(state.wish, tab=tab)))[1])


def marks_of(chart):
    years = chart["options"]["xAxis"]["data"]
    return {int(years[mark["xAxis"]]): mark["name"] for mark in chart["options"]["series"][-1]["markLine"]["data"]}


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_the_curve_gives_way_to_a_step_is_that_of_the_experiment_and_marks_the_tipping_year(visit):
    recipe = recipe_of({})
    visitor = visit("tab=loop", recipe)
    traced_once(visitor, lambda traced: traced.runs_done)
    with visitor.held():
        visitor.act("step")
        visitor.act("open_tab", tab="overview")
    stepped = visitor.settled()
    assert stepped.snapshot.run.year == 2027 and not stepped.curves[recipe].is_done
    assert tab_of(stepped, "loop")["loop"]["progress"] and not tab_of(stepped, "loop")["loop"]["findings"]
    assert "Tipping" not in str(marks_of(tab_of(stepped, "overview")["charts"][0]))

    curve = traced_once(visitor, lambda traced: traced.is_done).curve
    pd.testing.assert_frame_equal(curve.points, revenue_curve(recipe.scenario, tracer.DESIGN).points)
    assert len(curve.levels) > len(tracer.DESIGN.levels), "it no longer looks closer at a peak"
    assert "Tipping year" in marks_of(tab_of(visitor.state, "overview")["charts"][0])[curve.tipping_year]
    assert tab_of(visitor.state, "loop")["loop"]["findings"][0]["headline"].startswith("Runaway")


def test_a_curve_is_begun_only_by_its_tab_and_a_run_without_feedback_has_none(visit):
    visitor = visit("until=2027", recipe_of({"feedback.network": False}))
    assert not visitor.settled().curves
    visitor.act("open_tab", tab="loop")
    traced_once(visitor, lambda traced: traced.is_done)
    loop = tab_of(visitor.state, "loop")["loop"]
    assert (loop["curve"], loop["progress"], loop["findings"]) == (None, None, [NO_LOOP._asdict()])


def test_a_curve_that_fails_says_why_and_leaves_the_run_alone(visit, monkeypatch):
    def refuse(_scenario):
        raise abm.InputError("No such tariff.")

    monkeypatch.setattr(tracer, "SpiralModel", refuse)
    visitor = visit("tab=loop")
    traced_once(visitor, lambda traced: traced.is_done)
    assert tab_of(visitor.state, "loop")["loop"]["problem"] == "No such tariff." and not visitor.state.problem

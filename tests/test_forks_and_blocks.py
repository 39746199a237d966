"""A run can be copied in any year, and cut into any number of blocks, and stays the same run."""

import threading

import pandas as pd
import pytest

import abm
from abm.probes import insides
from abm.results.folder import TABLES
from tests.toy import LEAST_CURVE

TINY = {"households": 120, "stock.homes_per_neighbourhood": 60, "loads.shapes": 8, "end_year": 2030}


def assert_same(first, second):
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True, obj=name)


def stepped(model, years):
    for _ in range(years):
        model.step()
    return model


def to_the_end(model):
    model.run_model()
    return model.results()


def test_a_fork_equals_its_parent_to_the_end_and_leaves_it_alone(levers):
    parent = stepped(abm.SpiralModel(levers.scenario), 3)
    so_far = parent.results()
    homes = [(home.state, home.bill_eur, home.decision) for home in parent.households]
    assert_same(to_the_end(parent.fork()), levers)
    stepped(parent.fork({"network.exit_fee_eur": 0, "network.subsidy_share": 0.5}), 1)

    assert_same(parent.results(), so_far)
    assert [(home.state, home.bill_eur, home.decision) for home in parent.households] == homes
    assert_same(to_the_end(parent), levers)


@pytest.mark.parametrize("years", [0, 2])
@pytest.mark.parametrize(
    "changes",
    [
        {"network.time_of_use_share": 0.6, "export.pay_at_negative_prices": False},
        {"p2p.enabled": True, "p2p.reconsider_share": 1, "microgrid.pooling": True, "microgrid.vote_share": 1},
        {"network.prosumer_fee_eur": 80, "existing_owners_keep_years": 2},
        {"feedback.tax": True, "cars.share": 0.8, "end_year": 2030},
    ],
    ids=["time of use", "markets and votes", "spared owners", "longer"],
)
def test_a_changed_fork_is_the_run_that_its_scenario_gives_from_the_start(changes, years):
    weather_varies = "network.time_of_use_share" in changes  # in one case only, as such a run is slow
    settings = TINY | {"weather.varies": weather_varies, "end_year": 2029}
    parent = stepped(abm.SpiralModel("nl-baseline", **settings), years)
    fork = parent.fork(changes)
    forked = to_the_end(fork)
    assert_same(forked, abm.run(fork.settings))
    usual = stepped(parent, 1).results().yearly
    assert forked.yearly[:years].equals(usual[:years]) and not forked.yearly[years:][:1].equals(usual[years:][:1])


@pytest.mark.parametrize("weather_varies", [False, True])
def test_a_finished_run_goes_on_in_a_fork(weather_varies):
    settings = TINY | {"weather.varies": weather_varies}
    parent = abm.SpiralModel("nl-baseline", **settings | {"end_year": 2027})
    parent.run_model()
    assert_same(to_the_end(parent.fork({"end_year": 2030})), abm.run("nl-baseline", settings))
    assert not parent.running


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"households": 10}, "cannot change during a run"),
        ({"network.volumetric": 1}, "volumetric_share"),
        ({"end_year": 2026}, "already simulated 2027"),
        ({"policy": [{"from_year": 2027, "network.peak_share": 1}]}, "lies after from_year"),
        ({"policy": [{"from_year": 2029, "announced_year": 2026, "network.peak_share": 1}]}, "the past"),
    ],
)
def test_a_fork_refuses_to_change_the_sample_or_the_past(changes, cause):
    with pytest.raises(abm.InputError, match=cause):
        stepped(abm.SpiralModel(**TINY), 2).fork(changes)


class Remembering(abm.Household):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.bills_eur = []

    def step(self):
        self.bills_eur.append(self.bill_eur)
        super().step()


class CountingRule(abm.PaybackRule):
    calls = 0

    def choose(self, household, offers):
        self.calls += 1
        return super().choose(household, offers)


def test_a_fork_has_its_own_rules_agents_and_space():
    rule = CountingRule()
    parent = stepped(abm.SpiralModel("spiral-stress", rule, household_class=Remembering, **TINY), 1)
    calls = rule.calls
    assert parent.households[0].cell is parent.grid[0]
    fork = stepped(parent.fork(), 1)
    assert rule.calls == calls < fork.households[0].rule.calls
    assert (len(parent.households[0].bills_eur), len(fork.households[0].bills_eur)) == (1, 2)
    assert list(fork.grid[0].agents) == [fork.households[0]] and fork.households[0].model is fork
    assert [len(model.datacollector.get_model_vars_dataframe()) for model in (parent, fork)] == [1, 2]


def test_a_rule_that_cannot_be_copied_stops_a_fork_but_not_the_measure_of_the_loop():
    rule = abm.PaybackRule()
    rule.lock = threading.Lock()
    with pytest.raises(abm.InputError, match="cannot be copied"):
        abm.SpiralModel(rule=rule, **TINY).fork()
    assert len(abm.spiral("nl-baseline", TINY | {"end_year": 2027}, **LEAST_CURVE, window_years=1, rule=rule).gain) == 1


@pytest.mark.parametrize(("run", "blocks"), [("levers", 4), ("islands", 3), ("stress", 2), ("varying_weather", 2)])
def test_one_block_or_many_give_the_same_tables(request, monkeypatch, run, blocks):
    whole = request.getfixturevalue(run)
    monkeypatch.setattr("abm.model.HOMES_PER_BLOCK", whole.scenario.households // blocks + 1)
    model = abm.SpiralModel(whole.scenario)
    assert len(insides(model).blocks) == blocks
    assert_same(to_the_end(model), whole)

    last = whole.households.iloc[-1]
    home = model.households[-1]
    assert (home.number, home.neighbourhood, home.bill_eur) == (last.household, last.neighbourhood, last.bill_eur)
    assert model.households[model.communities[-1].homes][-1] is home
    assert model.home_hours(home.number).demand_kwh.sum() == pytest.approx(last.demand_kwh, rel=1e-4)

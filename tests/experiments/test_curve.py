"""The revenue curve: against a case solved on paper, and on formulas whose verdicts are known."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import abm
from abm.experiments.curve.design import CurveDesign
from abm.experiments.curve.report import curve_chart, curve_findings
from abm.experiments.curve.run import Held, keep, revenue_curve
from abm.experiments.runner import Failure, Runner
from abm.experiments.spiral.report import spiral_findings
from abm.experiments.sweep.report import sweep_page
from abm.reports.findings import findings
from tests.toy import FREE_TO_LEAVE, TOY_GRID, LeaveAbove

# Thresholds are uniform from 300 to 2300, so at m times a cost of 400 the share (2300 - 400 m) / 2000 stays.
HOMES = 100
TOY = FREE_TO_LEAVE | TOY_GRID | {"households": HOMES, "loads.shapes": 4, "feedback.price_ceiling": 100}
RULE = LeaveAbove(300 + 2000 / HOMES * (np.arange(HOMES) + 0.5))
SMALL = {"households": 100, "loads.shapes": 8}


@pytest.fixture(scope="module")
def toy():
    levels = [1, 1.5, 2, 2.5, 3, 4, 4.5, 5, 5.5]
    return abm.spiral("nl-frozen-demand", TOY | {"end_year": 2027}, seeds=1, levels=levels, window_years=1, rule=RULE)


def test_the_toy_curve_and_its_points_are_those_solved_on_paper(toy):
    """Each tolerance is what one household more or fewer does."""
    curve = toy.curve.query("year == 2027")
    assert (curve.cover_share / curve.level).tolist() == pytest.approx((2300 - 400 * curve.level) / 2000, abs=1 / HOMES)
    assert curve.cost_eur.tolist() == pytest.approx([400 * 8_274_506] * len(curve))

    last = toy.outlook.iloc[-1]
    settles, tips = (2300 + np.array([-1, 1]) * np.sqrt(2300**2 - 4 * 800_000)) / 800
    assert last.settles_level == pytest.approx(settles, rel=1 / 94)
    assert last.tipping_level == pytest.approx(tips, abs=20 / 400)
    assert last.headroom_share == pytest.approx(1150**2 / 800_000 - 1, rel=0, abs=3 / HOMES)
    assert 2.5 < last.peak_level < 3.5  # on paper 2.875
    assert last.loop_gain == pytest.approx(0.2 * settles**2, abs=0.02)
    assert toy.verdict == ("amplifying", 2026)


@pytest.mark.parametrize("of_tipping_cost", [0.95, 1.05])
def test_a_run_just_past_the_tipping_point_runs_away_and_one_just_short_of_it_settles(toy, of_tipping_cost):
    cost_eur = of_tipping_cost * 400 * (1 + toy.outlook.headroom_share.iloc[-1])
    pushed = TOY | {"network.cost_eur_per_household": cost_eur, "end_year": 2045}
    results = abm.run("nl-frozen-demand", pushed, rule=RULE)
    last = results.yearly.iloc[-1]
    runs_away = of_tipping_cost > 1
    assert last.offgrid_share == 1 if runs_away else last.offgrid_share < 0.425  # that share is gone at the peak
    assert last.network_revenue_eur == pytest.approx(0 if runs_away else last.network_cost_eur)
    assert ("runaway" in findings(results)[0].headline) == runs_away

    scenario = abm.load_scenario(results.scenario, {"end_year": 2026})
    curve = revenue_curve(scenario, CurveDesign.of(), own_code={"rule": RULE})
    assert curve.verdict[0] == ("runaway" if runs_away else "amplifying")


def test_making_up_deficits_at_once_can_throw_a_stable_tariff_over_and_the_report_says_so(toy):
    """On paper, that happens from 96.5 % of the tipping cost."""
    eager = {"network.cost_eur_per_household": 0.985 * 1150**2 / 2000, "network.correction_share": 1, "end_year": 2040}
    thrown = abm.run("nl-frozen-demand", TOY | eager, rule=RULE).yearly
    assert thrown.offgrid_share.iloc[-1] == 1

    def said(result):
        return " ".join(finding.headline for finding in spiral_findings(result))

    assert "overshot" in said(replace(toy, yearly=thrown)) and "overshot" not in said(toy)


@pytest.mark.parametrize(("from_year", "warns"), [(2027, False), (2032, True)])
def test_the_report_owns_up_to_a_policy_that_comes_late_for_the_curve(toy, from_year, warns):
    exit_fee = {"end_year": 2035, "policy": [{"from_year": from_year, "network.exit_fee_eur": 5000}]}
    found = spiral_findings(replace(toy, scenario=abm.load_scenario(toy.scenario, exit_fee)))
    assert any("before the policy" in finding.headline for finding in found) == warns


def test_the_report_leads_with_the_curve_and_saves_its_tables(toy, tmp_path):
    folder = toy.save(tmp_path / "out")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "before the tariff tips" in page and "rests on one seed" in page and "only 2 years" in page
    # Under a flat fee every connected home pays the same, however many of its group have left.
    fees_eur = re.search(r"poorest fifth pays €(\d+) .* richest €(\d+)", page).groups()
    assert list(map(int, fees_eur)) == pytest.approx([400 * toy.outlook.settles_level.iloc[-1]] * 2, rel=0.02)
    assert page.index("Does the tariff settle?") < page.index("How much is feedback?")
    assert pd.read_csv(folder / "outlook.csv").verdict.tolist() == toy.outlook.verdict.tolist()
    assert len(pd.read_csv(folder / "payers.csv")) == len(toy.payers) > 0


@pytest.mark.parametrize("name", ["spiral-stress", "nl-time-of-use-2029"])
def test_no_ceiling_reaches_the_runs_of_a_curve(name):
    """So the verdict cannot depend on it. At this level the stress test's suppliers would feel the lowest one too."""

    def held(ceiling):
        scenario = abm.load_scenario(name, SMALL | {"end_year": 2030, "feedback.price_ceiling": ceiling})
        (run,) = CurveDesign.of().runs(scenario, level=8)
        return keep(abm.run(run)).years

    assert held(1.3).equals(held(100))


def test_the_stress_test_runs_away_and_the_draft_tariff_settles_even_under_a_low_ceiling():
    def traced(name, levels):
        scenario = abm.load_scenario(name, SMALL | {"feedback.price_ceiling": 1.3, "end_year": 2042})
        return revenue_curve(scenario, CurveDesign(levels, seeds=1, households=100))

    assert traced("spiral-stress", (1.0, 3.0, 8.0)).verdict[0] == "runaway"
    draft = traced("nl-time-of-use-2029", (1.0, 2.0))
    assert draft.verdict[0] == "amplifying" and draft.outlook.settles_level.iloc[-1] > 1.1


def test_what_the_state_pays_is_no_part_of_the_loop():
    def outlook(share):
        scenario = abm.load_scenario("nl-frozen-demand", SMALL | {"end_year": 2026, "network.subsidy_share": share})
        return revenue_curve(scenario, CurveDesign((1.0, 2.0), seeds=1, households=30)).outlook.iloc[-1]

    for share in (0.5, 1):
        assert tuple(outlook(share)[["verdict", "settles_level", "loop_gain"]]) == ("damped", pytest.approx(1), 0)


class Formula(Runner):
    """In place of the model: the cover as a function of the level, the year, the seed and the subsidy on PV."""

    def __init__(self, cover):
        super().__init__()
        self.cover, self.runs = cover, []

    def run(self, scenarios, progress=None, measure=None, own_code=None):
        self.runs += scenarios
        return [self.held(run) if measure else self.yearly(run) for run in scenarios]

    def held(self, run):
        level = run.policy[-1].changes["network.held_level"]
        cover = [self.cover(level, year, run.seed, run.support.pv_share.at(year)) for year in run.years]
        if None in cover:
            return Failure("broke")
        shares = dict.fromkeys(["pv_share", "battery_share", "heat_pump_share", "pool_share", "offgrid_share"], 0.1)
        years = pd.DataFrame({"year": run.years, "revenue_eur": cover, "cost_eur": 1.0} | shares)
        payers = {"grouping": ["pv"], "group": "with_pv", "homes_share": 1, "network_eur": 1, "offgrid_share": 0}
        return Held(years, pd.DataFrame(payers))

    def yearly(self, run):
        columns = ["pv_share", "battery_share", "offgrid_share", "network_uplift_share", "standard_bill_eur"]
        table = dict.fromkeys([*columns, "system_cost_eur"], 0.0) | {"network_collapsed": False, "year": run.years}
        return pd.DataFrame(table)


def hump(level, height):
    return height * level / 3 * np.exp(1 - level / 3)


def curve_of(cover, seeds=3):
    return revenue_curve(abm.load_scenario("nl-baseline"), CurveDesign.of(seeds=seeds), Formula(cover))


@pytest.mark.parametrize(
    ("cover", "verdict", "said"),
    [
        (lambda level, year, seed, _: level * (1 + seed / 100), ("damped", None), "No tipping point is in sight"),
        (lambda level, year, seed, _: 0.8 * level ** (0.7 + seed / 100), ("amplifying", 2026), "but stable"),
        (lambda level, year, seed, _: 0.8 * level ** (0.8 + seed / 20), ("stable", None), "cannot tell whether"),
        (lambda level, year, *_: hump(level, 1.51 - (year - 2026) / 25), ("runaway", 2039), "Runaway from about 2039"),
        (lambda level, year, seed, _: hump(level, 0.9 + seed / 15), ("undecided", None), "runs away on 1 of 3"),
        (lambda level, year, seed, _: hump(level, 0.7 + seed / 11), ("undecided", None), "runs away on 3 of 3"),
        (lambda level, *_: 0.5 * level**0.1, ("undecided", None), "Try higher levels"),
        (lambda level, year, *_: hump(level, 0.9 if year == 2030 else 2), ("amplifying", 2026), "holds in 2030"),
    ],
)
def test_the_verdict_says_only_what_the_seeds_can_tell(cover, verdict, said):
    curve = curve_of(cover)
    assert curve.verdict == verdict
    text = " ".join(" ".join(finding) for finding in curve_findings(curve))
    assert said in text and "nan" not in text
    assert np.isfinite([y for series in curve_chart(curve, 2050, 1.2).series for y in series.y]).all()


def test_a_peak_is_looked_at_more_closely_and_a_straight_curve_is_not():
    assert curve_of(lambda level, *_: hump(level, 2)).levels == [1, 1.4, 2, 2.449, 3, 3.873, 5, 8, 16]
    assert curve_of(lambda level, *_: level).levels == [1, 1.4, 2, 3, 5, 8, 16]


def test_the_curves_runs_are_small_and_meet_the_same_seeds_at_every_level():
    model = Formula(lambda level, *_: level)
    revenue_curve(abm.load_scenario("nl-baseline", {"seed": 4}), CurveDesign.of([1, 2, 3], seeds=2), model)
    assert [(run.seed, run.households) for run in model.runs] == [(4, 1000), (5, 1000)] * 3


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_a_sweep_maps_the_verdicts_and_owns_up_to_a_curve_that_failed(tmp_path):
    model = Formula(lambda level, year, seed, share: None if share == 1 else hump(level, 2 - 2.5 * share))
    vary = {"support.pv_share": [0, 0.5, 1], "feedback.network": [True, False]}
    result = abm.sweep("nl-baseline", vary=vary, workers=model)
    points = result.points
    assert points.verdict.fillna("").tolist() == ["amplifying", "damped", "runaway", "damped", "", "damped"]
    assert points.headroom_share[[0, 2]].tolist() == pytest.approx([1, -0.25]) and set(result.curves.point) == {0, 2}
    page = sweep_page(result)
    assert (
        "runs away at 1 of the 6" in page.findings[0].headline and "at least 100% higher" in page.findings[1].headline
    )
    assert "no verdict at support.pv_share = 1" in page.warnings[0]
    assert (result.save(tmp_path / "out") / "curves.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"levels": [1, 2]}, "three or more different"),
        ({"levels": [1, 1.0, 2]}, "three or more different"),
        ({"levels": [1, 2, 500]}, "from 0.1 to 50"),
        ({"levels": [1, 2, float("nan")]}, "from 0.1 to 50"),
        ({"levels": "1,2,3"}, "three or more different"),
        ({"levels": [2, 3, 4]}, "must start at 1"),
        ({"levels": [0.1, 0.2, 0.3]}, "and end above it"),
        ({"seeds": 0}, "`seeds` must be 1"),
        ({"curve_households": 2.5}, "`curve_households` must be a whole"),
    ],
)
def test_a_design_that_cannot_give_a_curve_is_refused_before_any_run(arguments, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.spiral("nl-baseline", **arguments)

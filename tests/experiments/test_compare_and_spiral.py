from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
from abm.experiments.comparison.memo import memo_html
from abm.experiments.comparison.wording import INDICATORS
from abm.probes import faced_quotes, standard_bill, trial
from tests.toy import LEAST_CURVE

TINY = {"households": 150, "loads.shapes": 8, "end_year": 2030}


def test_a_policy_against_itself_differs_by_exactly_zero(tmp_path):
    same = abm.compare(["nl-volumetric", "nl-volumetric"], TINY, seeds=2)
    assert not same.differences[["difference", "low", "high"]].any(axis=None)
    assert not same.winners[["change_eur", "winner_share", "loser_share"]].any(axis=None)
    assert "exactly zero" in (same.save(tmp_path / "out") / "report.html").read_text(encoding="utf-8")


def test_differences_are_paired_by_seed_and_names_stay_text(tmp_path):
    per_kwh = {"from_year": 2029, "phase_in_years": 3, "network.volumetric_share": 1}
    policy = abm.load_scenario("nl-frozen-demand", {"name": "=1+1 <script>$a_$", "policy": [per_kwh]})
    result = abm.compare(["nl-frozen-demand", policy], TINY | {"seed": 7}, seeds=3)
    runs = [[abm.run(source, TINY | {"seed": seed}) for seed in (7, 8, 9)] for source in ("nl-frozen-demand", policy)]
    before, after = ([run.yearly.mean_bill_eur.iloc[-1] for run in own] for own in runs)
    row = result.differences.query("indicator == 'mean_bill_eur' and year == '2030'").iloc[0]
    assert (row.low, row.high) == pytest.approx(stats.ttest_rel(after, before).confidence_interval())

    groups = result.winners.set_index("group")
    whole = result.differences.query("indicator == 'mean_electricity_cost_eur' and year == 'mean'").difference
    assert groups.change_eur["all"] == pytest.approx(whole.item())
    assert groups.change_eur["quintile_1"] < 0 < groups.change_eur["quintile_5"]  # the rich use more

    assert groups.change_eur["flat"] < 0 < groups.change_eur["detached"] and "in_pool" not in groups.index
    parts = (groups.change_eur * groups.homes_share).groupby(groups.grouping).sum()
    assert parts[["income", "pv", "heat_pump", "car"]].tolist() == pytest.approx([whole.item()] * 4, abs=0.5)

    folder = result.save(tmp_path / "out")
    assert "<script>" not in (folder / "memo.html").read_text(encoding="utf-8")
    assert set(pd.read_csv(folder / "winners.csv").scenario) == {"'" + policy.name}
    assert "<script>" not in (folder / "report.html").read_text(encoding="utf-8")
    assert abm.load_scenario(folder / "scenario-2.toml") == result.scenarios[policy.name]
    with pytest.raises(abm.InputError, match="tables of `compare`"):
        abm.load_results(folder)


def test_the_need_for_investment_and_the_groups_by_appliance_are_those_of_the_runs():
    rush = TINY | {"cars.share": {2026: 0, 2028: 0.7}, "cars.charged_kwh": 6000, "grid.build_limit_share": 0}
    result = abm.compare(["nl-baseline", "nl-volumetric"], rush, seeds=2)
    run = result.runs.query("scenario == 'nl-baseline' and seed == 1")
    assert run.reinforcement_backlog_eur.iloc[-1] > 0
    assert run.grid_need_eur.iloc[-1] == pytest.approx(
        run.reinforcement_backlog_eur.iloc[-1] + run.upstream_investment_eur.sum()
    )
    change_eur = result.winners.set_index("group").change_eur
    assert change_eur["with_car"] > 0 > change_eur["without_car"]  # a rate per kWh falls on those who draw more
    assert result.winter_day.query("scenario == 'nl-baseline'").set_index("hour").kw_per_home.idxmax() in range(17, 23)

    def memo(clear):
        table = result.differences.assign(difference=-2e9, low=-3e9)
        table["high"] = np.where(table.indicator.isin(clear), -1e9, 1e9)
        return memo_html(replace(result, differences=table))

    assert "lowers the investment that the grid needs by €2.0 bn" in memo(["grid_need_eur"])
    assert "above the transformers by €2.0 bn, but the seeds cannot tell" in memo(["upstream_need_eur"])
    assert memo([]).count("makes no clear difference") == 2

    capped = replace(result, runs=result.runs.assign(network_owners_loss_eur=1e9))
    assert "under a price cap" in memo_html(capped) and "under a price cap" not in memo_html(result)

    higher = replace(result, differences=result.differences.assign(difference=2.0, low=1.0, high=3.0))
    timed = replace(
        higher, scenarios=result.scenarios | {"nl-volumetric": abm.load_scenario("nl-time-of-use-2029", rush)}
    )
    assert "battery.grid_charging" in memo_html(timed) and "battery.grid_charging" not in memo_html(higher)


@pytest.mark.parametrize(
    ("indicator", "difference", "margin", "written"),
    [
        ("grid_need_eur", 4e9, 5.66e8, "+€4.0 ± 0.6 bn"),
        ("grid_need_eur", -9.07e8, 4.4e9, "-€0.9 ± 4.4 bn"),
        ("system_cost_eur", 1.04e9, 5.6e7, "+€1.04 ± 0.06 bn"),
        ("mean_bill_eur", -0.2, 3, "€0 ± 3"),
        ("pv_share", 0.069, 0.004, "+6.9 ± 0.4 pt"),
        ("co2_kt", 0.25, 0.004, "+250 ± 4 t"),
    ],
)
def test_a_difference_and_its_margin_share_one_unit(indicator, difference, margin, written):
    assert INDICATORS[indicator].change(difference, margin) == written


def test_two_countries_compare_without_winners(tmp_path):
    result = abm.compare(["nl-baseline", "de-baseline"], TINY | {"end_year": 2026}, seeds=2)
    assert result.winners.empty and "other people" in result.warnings[-1] and result.save(tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("scenarios", "seeds", "cause"),
    [
        (["nl-baseline"], 2, "at least two"),
        ("nl-baseline", 2, "at least two"),
        (["nl-baseline"] * 2, [1, 2], "`seeds` must be a whole number"),
        (["nl-baseline"] * 2, 1, "interval needs two"),
        (["nl-baseline", abm.Scenario(end_year=2030)], 2, "different years"),
    ],
)
def test_what_cannot_be_compared_is_refused(scenarios, seeds, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.compare(scenarios, seeds=seeds)


def test_a_trial_at_the_same_prices_foretells_the_run_and_leaves_no_trace(levers):
    model, quotes, bills = abm.SpiralModel(levers.scenario), [], []
    for _ in range(4):
        model.step()
        quotes.append(faced_quotes(model))
        bills.append(standard_bill(model))
    model = abm.SpiralModel(abm.load_scenario(levers.scenario, {"end_year": 2029}))
    model.step()
    decisions = [home.decision for home in model.households]
    assert trial(model, quotes[1:]) == bills[-1]
    assert [home.decision for home in model.households] == decisions and faced_quotes(model)[0].rules_year == 2026
    while model.running:
        model.step()
    assert model.results().yearly.equals(levers.yearly[:4])


def test_with_all_channels_off_the_loop_gain_is_exactly_zero():
    result = abm.spiral("spiral-stress", TINY | {"feedback.network": False, "feedback.supply": False}, window_years=2)
    assert len(result.gain) == 3 and not result.gain.drop(columns="year").any(axis=None)
    assert not result.feedback.loop.any() and result.verdict == ("damped", None) and result.curve.empty


def test_the_channels_of_the_stress_test_add_up(tmp_path, small):
    result = abm.spiral(
        "spiral-stress", small | {"end_year": 2038, "feedback.tax": True}, **LEAST_CURVE, window_years=3, every_years=8
    )
    assert result.collapse_year and (result.gain.gain > 0.1).all()
    table = result.feedback
    assert np.allclose(table.cut + table.network + table.supply + table.tax + table.interaction, table.full)
    last = table.query("indicator == 'standard_bill_eur'").iloc[-1]
    # Alone, the supply channel lowers the bill: the fleet of batteries makes the suppliers' power cheaper.
    assert last.network > last.tax > 0 > last.supply
    assert f"the ceiling, which it reaches in {result.collapse_year}" in (
        result.save(tmp_path / "out") / "report.html"
    ).read_text(encoding="utf-8")


def test_a_window_longer_than_the_run_is_refused():
    with pytest.raises(abm.InputError, match="shorter than the run"):
        abm.spiral("nl-baseline", TINY)

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import abm
from abm.experiments.calibration.backcast import adoption
from abm.experiments.calibration.bass import bass_curve
from abm.experiments.calibration.fit import uncertainty
from abm.experiments.calibration.misses import misses
from abm.experiments.calibration.replay import Replay
from abm.experiments.calibration.report import calibration_findings
from abm.experiments.calibration.unknowns import PRIORS, Unknown, Unknowns
from abm.inputs.observed import read_observed
from tools.write_history import SCENARIOS

pytestmark = pytest.mark.filterwarnings("ignore::abm.InputWarning")

TINY = {"households": 40, "start_year": 2022, "loads.shapes": 4}
# Brisk, so that a few hundred homes show every kind of step.
TRUTH = {
    "behaviour.reconsider_share": 0.08,
    "behaviour.neighbour_pull": 0.2,
    "behaviour.sales_pull": 2.0,
    "behaviour.rush": 6.0,
    "behaviour.alarm": 2.0,
    "behaviour.patience": 1.8,
    "behaviour.budget_income_share": 0.4,
    "behaviour.enthusiast_share": 0.45,
    "behaviour.enthusiast_discount": 0.9,
}
SPAN = {"loads.shapes": 8, "start_year": 2014, "end_year": 2021}


def stocks(results):
    return adoption(results).drop(columns="province").groupby("year").sum()


def test_a_replay_of_one_population_buys_what_the_whole_model_buys():
    """They share their people and their luck. Only the rounded discount rates and the PV of a usual size differ."""
    no_start = {"households": 1000, "start.pv_share": 0, "end_year": 2019, "behaviour.reconsider_share": 0.2}
    scenario = abm.load_scenario("de-history", SPAN | TRUTH | no_start)
    whole = stocks(abm.run(scenario))
    replayed = Replay(scenario, populations=1).adoption(scenario).loc[whole.index]
    assert whole.batteries_thousand.iloc[-1] > 30 * whole.homes_thousand.iloc[-1] / 1000
    for column in ("systems_thousand", "pv_mwp", "batteries_thousand"):
        assert replayed[column].iloc[-1] == pytest.approx(whole[column].iloc[-1], rel=0.05)
    assert replayed.systems_thousand.to_numpy() == pytest.approx(whole.systems_thousand, rel=0.05)


@pytest.fixture(scope="module")
def recovery():
    """A fit to two histories that a replay made. Their last year is spoiled, and held out."""
    overrides = SPAN | {"households": 300}
    names = ["nl-history", "de-history"]
    observed = []
    for name in names:
        scenario = abm.load_scenario(name, overrides | TRUTH)
        made = Replay(scenario, populations=300).adoption(scenario).iloc[1:].drop(columns="balcony_thousand")
        made.loc[2021] *= 100
        observed.append(made.where(made > 10))  # fewer would be a handful of simulated homes
    return abm.calibrate(names, overrides, observed=observed, until_year=2020, rounds=12, starts=2)


def test_the_fit_recovers_each_setting_or_says_that_the_data_do_not_pin_it(recovery):
    settings = recovery.settings.set_index("key")
    assert set(settings.index) == set(TRUTH) and (settings.start != pd.Series(TRUTH)[settings.index]).all()
    off_by = np.exp(np.abs(np.log(settings.fitted / pd.Series(TRUTH))))[settings.index]
    assert (off_by < settings.uncertainty_factor).all()
    assert settings.pinned.sum() >= 2 and (off_by[settings.pinned] < 1.25).all()
    named = calibration_findings(recovery)[-1].detail
    assert all(key in named for key in settings.index[~settings.pinned])


def test_the_fit_repeats_and_never_sees_the_held_out_year(recovery):
    settings = recovery.settings
    apart = np.abs(np.log(settings.from_other_start / settings.fitted))
    assert (apart < np.log(settings.uncertainty_factor) / 2).all()  # within one standard error
    assert recovery.cost < 5
    assert all(recovery.errors(True, each.name)["homes"] > 0.9 for each in recovery.scenarios)


def test_draws_spread_as_the_fit_says_and_follow_a_curved_ridge():
    """The one observation pins the sum of two settings, which in their logs is a curve."""
    keys = ["behaviour.sales_pull", "behaviour.rush"]

    class Ridge:
        unknowns = Unknowns([Unknown(key, None, 1.0, (0, 100)) for key in keys])

        def __call__(self, points):
            return np.column_stack([np.log(np.exp(points).sum(axis=1) / 2) / 0.05, np.array(points) / 0.7])

        def cost(self, point):
            return np.square(self([point])).sum()

        def slopes(self, point):
            return np.vstack([[10, 10], np.eye(2) / 0.7])

    fitted = uncertainty(Ridge(), np.zeros(2), np.random.default_rng(1))
    assert fitted.covariance[0, 0] == pytest.approx((0.49 + 1 / (200 + 1 / 0.49)) / 2)  # along it, and across
    assert np.diff(fitted.draws).std() == pytest.approx(0.7 * 2**0.5, rel=0.3)
    assert np.square(Ridge()(fitted.draws)[:, 0]).mean() < 2  # straight steps would give about 17


def test_draws_begin_with_the_fit_and_can_be_handed_on(recovery, tmp_path):
    draws = recovery.draws.query("country == 'nl'").set_index("draw").drop(columns="country")
    assert draws.loc[0].tolist() == recovery.settings.fitted.tolist() and len(draws.drop_duplicates()) == 41
    folder = recovery.save(tmp_path / "out")
    assert abm.load_scenario(folder / "scenario-2.toml") == recovery.scenarios[1]
    assert pd.read_csv(folder / "draws.csv").equals(recovery.draws)


def test_a_setting_can_differ_by_scenario_and_an_unfitted_one_gets_the_mean():
    scenarios = [abm.load_scenario("nl-history", TINY | {"name": name}) for name in ("slow", "fast", "unseen")]
    years = [2022, 2023, 2024, 2025]
    observed = [pd.DataFrame({"year": years, "systems_thousand": pace * np.arange(1, 5)}) for pace in (100, 400, 1)]
    key = "behaviour.reconsider_share"
    result = abm.calibrate(scenarios[:2], observed=observed, fit=key, apart=key, check=scenarios[2], rounds=4)
    slow, fast, unseen = (each.behaviour.reconsider_share for each in result.scenarios)
    assert slow < unseen < fast and result.settings.scenario.tolist() == ["slow", "fast"]
    assert result.errors(False, "unseen") == {} and result.errors(True, "unseen")["homes"] > 1
    with pytest.raises(abm.InputError, match="Did you mean 'unseen'"):
        result.errors(True, "unsen")


def test_a_setting_that_changes_the_offers_can_be_fitted():
    """Fewer buyers than the start gives must mean dearer upkeep."""
    few = pd.DataFrame({"year": [2022, 2023, 2024], "systems_thousand": [40, 45, 50]})
    brisk = TINY | {"end_year": 2024, "behaviour.reconsider_share": 0.2}
    result = abm.calibrate("nl-history", brisk, observed=few, fit="pv.upkeep_share", rounds=2)
    assert result.scenario.pv.upkeep_share > 2 * abm.load_scenario("nl-history").pv.upkeep_share


def test_misses_go_by_additions_the_last_stock_and_the_size():
    model = pd.DataFrame(
        {"systems_thousand": [0, 100, 300, 400], "pv_mwp": [0, 300, 900, 1200]}, [2019, 2020, 2021, 2022]
    )
    assert not misses(model, model.loc[[2020, 2022]]).any()
    observed = pd.DataFrame({"systems_thousand": [100, 200, 400], "pv_mwp": [None, 800, None]}, [2020, 2021, 2022])
    more = np.log(204 / 104) / 0.2
    assert misses(model, observed) == pytest.approx([0, more, -more, 0, np.log(916 / 1216) / 0.05])


def test_no_more_than_ten_settings_are_fitted():
    assert sum(map(len, PRIORS.values())) <= 10


def test_the_bass_fit_recovers_a_curve_solved_step_by_step():
    stock, years = [0.0], np.arange(2010, 2025)
    for _ in range(len(years) * 1000):
        stock.append(stock[-1] + (0.01 + 0.4 * stock[-1] / 500) * (500 - stock[-1]) / 1000)
    series = pd.Series(stock[1000::1000], years)
    assert bass_curve(series[:10], 2000)(years) == pytest.approx(series, rel=0.002)
    assert bass_curve(series[1:10], 2000)(years) == pytest.approx(series, rel=0.002)  # counting began a year late


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,homes\n2020,1", "no column 'systems_thousand'"),
        ("year,systems_thousand\n2020,1\n2020,2", "2020 stands twice"),
        ("year,systems_thousand,pv_mwp\n2020,1,many\n2021,2,3", "line 2: pv_mwp is 'many'"),
    ],
)
def test_a_bad_series_is_refused(tmp_path, text, cause):
    (tmp_path / "seen.csv").write_text(text)
    with pytest.raises(abm.InputError, match=cause):
        read_observed(tmp_path / "seen.csv")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [(["behaviour.patiense"], "behaviour.patience'"), (["tax.vat_share"], "`fit` .* single number.* `overrides`")],
)
def test_what_cannot_be_fitted_is_refused(keys, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.calibrate(fit=keys)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"observed": pd.DataFrame({"year": [2020], "homes": [1]})}, "^`observed`.* no column 'systems_thousand'"),
        ({"observed": pd.DataFrame({"year": [2020, 2021], "systems_thousand": [1, None]})}, "^`observed`.*thousand"),
        ({"provinces": pd.DataFrame({"year": [2020], "systems_thousand": [1]})}, "^`provinces`.* 'province'"),
        ({"observed": {2020: 1}}, "a file or a data frame"),
        ({"scenario": ["nl-history", "de-history"], "observed": "one.csv"}, "one table for each of the 2 scenarios"),
        ({"scenario": "nl-baseline"}, "'nl-baseline' runs from 2026 to 2050, and no year of those is observed"),
        ({"scenario": []}, "at least one scenario"),
        ({"scenario": "waleson-2017"}, "only the payback rule"),
        ({"check": "nl-history"}, "two scenarios are called 'nl-history'"),
        ({"apart": "behaviour.patiense"}, "`apart` .* not among the fitted.*behaviour.patience"),
        ({"until_year": 2013}, "three observed years of 'nl-history'"),
        ({"rounds": 0}, "`rounds` must be 1 or more"),
        ({"until_year": "2020"}, "`until_year` must be a whole number"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.calibrate(**arguments)


def test_a_table_is_read_as_it_stands_and_a_failed_run_stops_the_fit(monkeypatch):
    tiny = {"households": 40, "start_year": 2023, "loads.shapes": 4}
    # Three decimals could be taken for thousands.
    seen = pd.DataFrame({"systems_thousand": [1.234, 2.345, 3.456]}, pd.Index([2023, 2024, 2025], name="year"))
    counts = []
    result = abm.calibrate(
        "nl-history", tiny, observed=seen, fit="behaviour.patience", rounds=1, progress=lambda *now: counts.append(now)
    )
    assert result.backcast.observed_systems_thousand.tolist() == [1.234, 2.345, 3.456]
    assert counts == sorted(counts) and counts[-1] == (7, 7)
    monkeypatch.setattr("abm.model.run", lambda *_: 1 / 0)
    with pytest.raises(ChildProcessError, match="cannot go on without it: ZeroDivisionError"):
        abm.calibrate("nl-history", tiny, observed=seen, fit="behaviour.patience", rounds=1)


def test_the_command_fits_a_users_own_series(tmp_path):
    (tmp_path / "seen.csv").write_text("year,systems_thousand\n2022,300\n2023,700\n2024,900\n2025,1000")
    options = [
        "--observed",
        tmp_path / "seen.csv",
        "--fit",
        "behaviour.patience",
        "--rounds",
        "2",
        "--until",
        "2024",
        "--workers",
        "0",
    ]
    small = ["--households", "80", "--set", "loads.shapes=4", "--set", "start_year=2022", "--out", tmp_path / "out"]
    done = subprocess.run(
        [sys.executable, "-m", "abm", "calibrate", *options, *small],
        capture_output=True,
        text=True,
        cwd=SCENARIOS.parent,
    )
    assert done.returncode == 0 and "never saw" in done.stdout and "can stall" in done.stderr, done.stderr
    assert pd.read_csv(tmp_path / "out" / "backcast.csv").observed_systems_thousand.tolist() == [300, 700, 900, 1000]


def test_blank_mwp_is_skipped_and_the_other_years_still_count(tmp_path):
    (tmp_path / "seen.csv").write_text("year,systems_thousand,pv_mwp\n2022,300,\n2023,700,2500\n2024,900,\n2025,990,\n")
    result = abm.calibrate(
        "nl-history", TINY, observed=tmp_path / "seen.csv", fit="behaviour.patience", until_year=2024, rounds=1
    )
    model_mwp = result.backcast.set_index("year").pv_mwp[2023]
    assert result.errors(False)["mwp"] == pytest.approx(abs(model_mwp / 2500 - 1))
    assert "mwp" not in result.errors(True)
    assert result.save(tmp_path / "out").is_dir()


def test_a_misspelt_province_is_named():
    seen = pd.DataFrame({"year": [2022, 2023, 2024], "systems_thousand": [300, 700, 900]})
    local = pd.DataFrame({"year": [2023], "province": ["Utrect"], "systems_thousand": [70]})
    with pytest.warns(abm.InputWarning, match="no 'Utrect'.*Utrecht"):
        abm.calibrate("nl-history", TINY, observed=seen, provinces=local, fit="behaviour.patience", rounds=1)


FEW = pd.DataFrame({"year": [2022, 2023, 2024, 2025], "systems_thousand": [60, 90, 110, 120]})


def test_a_fit_that_ends_at_a_limit_says_so():
    with pytest.warns(abm.InputWarning, match="patience ended at a limit"):
        result = abm.calibrate("nl-history", TINY | {"households": 200}, observed=FEW, fit="behaviour.patience")
    assert result.scenario.behaviour.patience == 0.1


def test_the_usual_fit_tells_what_it_replaces_keeps_and_doubts():
    odd = FEW.assign(systems_thousand=[344, 519_000, 474, 312], balcony_thousand=0)
    given = {"behaviour.patience": 3, "behaviour.national_pull": 0.5}
    with pytest.warns(abm.InputWarning) as caught:
        result = abm.calibrate("nl-history", TINY | given, observed=odd, until_year=2024, rounds=1)
    said = " ".join(str(each.message) for each in caught)
    for part in (
        "patience is fitted from its prior",
        "bears on behaviour.enthusiast_share",
        "falls in 2024",
        "in thousands",
    ):
        assert part in said
    assert result.scenario.behaviour.national_pull == 0.5 and np.isfinite(result.cost)


def test_an_area_needs_its_own_series_and_its_own_prices(tmp_path):
    (tmp_path / "homes.csv").write_text("demand_kwh,count\n3000,40\n")
    area = TINY | {"stock.file": tmp_path / "homes.csv"}
    with pytest.raises(abm.InputError, match="Give its series"):
        abm.calibrate("nl-history", area)
    with pytest.raises(abm.InputError, match="price_taker = false"):
        abm.calibrate("nl-history", area | {"stock.price_taker": True}, observed=FEW)

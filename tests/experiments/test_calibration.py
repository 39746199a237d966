import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import abm
from abm.experiments.calibration.fit import adoption, bass_curve, fit_settings
from abm.inputs.observed import read_observed
from abm.scenario.timeline import Timeline
from tools.write_history import HISTORIES, SCENARIOS

SMALL = {"loads.shapes": 8, "households": 1500}  # with a few hundred, the fit stalls on their noise
KEYS = ["behaviour.reconsider_share", "behaviour.budget_income_share"]


def run_many(scenarios):
    return [adoption(abm.run(scenario)) for scenario in scenarios]


@pytest.fixture(scope="module")
def made():
    """A short history that the model itself made. Its buyers run out, or attention and budget would look the same."""
    settings = {"start_year": 2019, "end_year": 2023, "behaviour.patience": 2, "behaviour.national_pull": 0}
    settings |= {"start.pv_share": 0.09, "start.pv_mean_kwp": 3.2}
    scenario = abm.load_scenario("nl-history", SMALL | settings | dict(zip(KEYS, (0.6, 0.06), strict=True)))
    return scenario, run_many([scenario])[0].groupby("year")[["systems_thousand", "pv_mwp"]].sum()


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_calibration_recovers_the_settings_of_a_run_without_seeing_its_last_years(made, tmp_path):
    scenario, observed = made
    start, ends = abm.load_scenario(scenario, dict(zip(KEYS, (0.3, 0.12), strict=True))), []

    def noting(scenarios):
        ends.extend(each.end_year for each in scenarios)
        return run_many(scenarios)

    spoiled = observed.mul(np.where(observed.index > 2022, 100, 1), axis=0)
    result = fit_settings(start, spoiled, noting, keys=KEYS, until_year=2022, rounds=5)
    assert result.settings.fitted.tolist() == pytest.approx([0.6, 0.06], rel=0.1)
    assert set(ends[:-3]) == {2022} and result.errors(True)["homes"] > 0.9
    assert abm.load_scenario(result.save(tmp_path / "out") / "scenario.toml") == result.scenario


def test_the_bass_fit_recovers_a_curve_solved_step_by_step():
    stock, years = [0.0], np.arange(2010, 2025)
    for _ in range(len(years) * 1000):
        stock.append(stock[-1] + (0.01 + 0.4 * stock[-1] / 500) * (500 - stock[-1]) / 1000)
    series = pd.Series(stock[1000::1000], years)
    assert bass_curve(series[:10], 2000)(years) == pytest.approx(series, rel=0.002)


def test_households_of_the_past_know_only_what_was_announced():
    timeline = Timeline(abm.load_scenario("nl-history"))
    netted = [timeline.at(2026, known).export.net_metering_share.at(2026) for known in (2018, 2021, 2023, 2025)]
    assert netted == pytest.approx([1, 0.64, 0.64, 1])
    assert timeline.at(2027, 2024).export.net_metering_share.at(2027) == 0
    assert timeline.at(2022, 2020).tax.energy_eur_per_kwh.at(2022) == timeline.scenario.tax.energy_eur_per_kwh.at(2020)


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_the_price_shock_is_billed_as_published_and_changes_nothing_before_it():
    settings = SMALL | {"households": 200, "start_year": 2018, "end_year": 2022}
    shocked = abm.run("nl-history", settings).yearly
    prices = abm.load_scenario("nl-history").supply.known_price_eur_per_kwh.plain()
    calm = abm.run("nl-history", settings | {"supply.known_price_eur_per_kwh": prices | {"2022": 0.07}}).yearly
    assert shocked[:4].equals(calm[:4])
    assert shocked.supply_eur_per_kwh[4] == pytest.approx(0.1851 * 1.038 * 1.033**2 * 1.027, rel=1e-3)


@pytest.mark.parametrize("name", HISTORIES)
def test_each_history_is_what_its_script_writes(name):
    assert (SCENARIOS / f"{name}.toml").read_text(encoding="utf-8") == HISTORIES[name]()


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


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
@pytest.mark.parametrize(
    ("keys", "cause"),
    [(["behaviour.patiense"], "behaviour.patience'"), (["tax.vat_share"], "`fit` .* single number.* `overrides`")],
)
def test_what_cannot_be_fitted_is_refused(made, keys, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.calibrate(made[0], observed=made[1], fit=keys)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"observed": pd.DataFrame({"year": [2020], "homes": [1]})}, "^`observed`.* no column 'systems_thousand'"),
        ({"observed": pd.DataFrame({"year": [2020, 2021], "systems_thousand": [1, None]})}, "^`observed`.*thousand"),
        ({"provinces": pd.DataFrame({"year": [2020], "systems_thousand": [1]})}, "^`provinces`.* 'province'"),
        ({"observed": {2020: 1}}, "a file or a data frame"),
        ({"rounds": 0}, "`rounds` must be 1 or more"),
        ({"until_year": "2020"}, "`until_year` must be a whole number"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.calibrate(**arguments)


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_a_table_is_read_as_it_stands_and_a_failed_run_stops_the_fit(monkeypatch):
    tiny = {"households": 40, "start_year": 2023, "loads.shapes": 4}
    # Three decimals could be taken for thousands.
    seen = pd.DataFrame({"systems_thousand": [1.234, 2.345, 3.456]}, pd.Index([2023, 2024, 2025], name="year"))
    counts = []
    result = abm.calibrate(
        "nl-history", tiny, observed=seen, fit="behaviour.patience", rounds=1, progress=lambda *now: counts.append(now)
    )
    assert result.backcast.observed_systems_thousand.tolist() == [1.234, 2.345, 3.456]
    assert counts == sorted(counts) and counts[-1] == (5, 5)
    monkeypatch.setattr("abm.model.run", lambda *_: 1 / 0)
    with pytest.raises(ChildProcessError, match="cannot go on without it: ZeroDivisionError"):
        abm.calibrate("nl-history", tiny, observed=seen)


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


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_blank_mwp_is_skipped_and_the_other_years_still_count(tmp_path):
    tiny = {"households": 40, "start_year": 2022, "loads.shapes": 4}
    (tmp_path / "seen.csv").write_text("year,systems_thousand,pv_mwp\n2022,300,\n2023,700,2500\n2024,900,\n2025,990,\n")
    result = abm.calibrate(
        "nl-history", tiny, observed=tmp_path / "seen.csv", fit="behaviour.patience", until_year=2024, rounds=1
    )
    model_mwp = result.backcast.set_index("year").pv_mwp[2023]
    assert result.errors(False)["mwp"] == pytest.approx(abs(model_mwp / 2500 - 1))
    assert "mwp" not in result.errors(True)
    assert result.save(tmp_path / "out").is_dir()


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_a_misspelt_province_is_named():
    tiny = {"households": 40, "start_year": 2022, "loads.shapes": 4}
    seen = pd.DataFrame({"year": [2022, 2023, 2024], "systems_thousand": [300, 700, 900]})
    local = pd.DataFrame({"year": [2023], "province": ["Utrect"], "systems_thousand": [70]})
    with pytest.warns(abm.InputWarning, match="no 'Utrect'.*Utrecht"):
        abm.calibrate("nl-history", tiny, observed=seen, provinces=local, fit="behaviour.patience", rounds=1)

"""What a release saved must open, whole, in every later one. Never change these files: add a folder for a new format.

Each saved run lacks its report, which is large and is never read back.
"""

import json
from pathlib import Path

import pandas as pd
import pytest

import abm
from abm.results.folder import FORMAT_VERSION

FOLDERS = [Path(__file__).parent / str(version) for version in range(1, FORMAT_VERSION + 1)]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_saved_run_opens_with_every_table_and_value(folder):
    results = abm.load_results(folder / "saved")
    files = json.loads((folder / "saved" / "manifest.json").read_text())["file_sha256"]
    tables = [folder / "saved" / name for name in files if name.endswith((".csv", ".parquet"))]
    assert len(tables) >= 9
    for path in tables:
        saved = pd.read_csv(path) if path.suffix == ".csv" else pd.read_parquet(path)
        pd.testing.assert_frame_equal(getattr(results, path.stem)[saved.columns], saved, check_dtype=False)
    assert results.cable_graph().number_of_nodes() > results.scenario.households == 20


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
@pytest.mark.parametrize("file", ["policy.toml", "saved/scenario.toml"])
def test_its_scenario_files_still_run_and_give_every_column(folder, file):
    saved, again = abm.load_results(folder / "saved"), abm.run(folder / file)
    assert again.scenario.policy == saved.scenario.policy
    assert again.scenario.network.volumetric_share.at(2028) == 0.25
    for table in ("yearly", "households", "neighbourhoods", "decisions", "ledger"):
        assert set(getattr(saved, table)) <= set(getattr(again, table))


@pytest.mark.parametrize("folder", FOLDERS[:-1], ids=lambda folder: folder.name)
def test_an_earlier_saved_scenario_keeps_its_meaning(folder):
    """Mechanisms that came later stay off, so its homes have the saved load and kit. Corrections may move its bills."""
    saved, again = abm.load_results(folder / "saved"), abm.run(folder / "saved" / "scenario.toml")
    columns = ["demand_kwh", "heat_pump_kwh", "car_kwh", "pv_kwp", "battery_kwh", "dynamic"]
    pd.testing.assert_frame_equal(again.households[columns], saved.households[columns])
    assert not again.yearly[["overload_cost_eur", "upstream_cost_eur", "network_owners_loss_eur"]].any(axis=None)
    if folder.name == "1":
        assert again.scenario.battery.control == "prices" and not again.scenario.wholesale.fleet_effect.at(2027)
        assert not again.households[["lost_comfort_eur", "heating_shift_eur"]].any(axis=None)
    else:
        pd.testing.assert_frame_equal(again.yearly[saved.yearly.columns], saved.yearly, check_dtype=False, rtol=1e-4)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_saved_run_can_be_saved_again_with_a_report(folder, tmp_path):
    saved = abm.load_results(folder / "saved")
    assert abm.load_results(saved.save(tmp_path / "again")).households.equals(saved.households)

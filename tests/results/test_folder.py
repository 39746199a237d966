import errno
import json
import re
import tomllib
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from unittest.mock import Mock

import pandas as pd
import pytest

import abm
from abm.reports import report
from abm.results import folder


@pytest.fixture
def quick(monkeypatch):
    """Drawing takes a second, and these tests are about files."""
    monkeypatch.setattr(report, "report_html", lambda results: "report")


def contents(path):
    return {file.relative_to(path): file.read_bytes() for file in path.rglob("*") if file.is_file()}


def test_a_saved_run_opens_whole_and_its_scenario_repeats_it(tmp_path, quick, stress):
    loaded = abm.load_results(stress.save(tmp_path / "a" / "b"))
    again = abm.run(tmp_path / "a" / "b" / "scenario.toml")
    for name in folder.TABLES:
        for other in (loaded, again):
            pd.testing.assert_frame_equal(getattr(other, name), getattr(stress, name), check_exact=True)
    assert (loaded.scenario, loaded.manifest) == (stress.scenario, stress.manifest)


def test_a_scenario_that_was_edited_does_not_label_the_tables(tmp_path, quick, baseline):
    scenario = baseline.save(tmp_path / "out") / "scenario.toml"
    saved = scenario.read_bytes()
    scenario.write_bytes(saved.replace(b"seed = 1", b"seed = 2"))
    with pytest.raises(abm.InputError, match=r"scenario\.toml: changed"):
        abm.load_results(scenario.parent)
    scenario.write_bytes(saved)
    assert abm.load_results(scenario.parent).scenario == baseline.scenario


@pytest.mark.parametrize(
    ("writer", "file"),
    [("pandas.DataFrame.to_parquet", "households.parquet"), ("networkx.write_graphml", "cables.graphml")],
)
def test_a_full_disk_names_the_file_and_leaves_the_earlier_run(tmp_path, monkeypatch, quick, baseline, writer, file):
    out = baseline.save(tmp_path / "out")
    before = contents(tmp_path)
    monkeypatch.setattr(writer, Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))
    with pytest.raises(OSError, match=rf"{file}: could not be written \(No space"):
        baseline.save(out)
    assert contents(tmp_path) == before and list(tmp_path.iterdir()) == [out]


def test_the_manifest_has_the_version_of_every_library_that_can_change_a_number():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    libraries = {re.match(r"[\w-]+", requirement)[0] for requirement in project["dependencies"]}
    showing = {"altair", "ipyvue", "ipyvuetify", "jinja2", "matplotlib", "rich", "solara", "typer"}
    carrying = {"dask", "et-xmlfile", "filelock", "platformdirs", "pydantic", "tomli-w"}
    versions = folder.manifest_head("sensitivity")["versions"]
    assert libraries - showing - carrying <= set(versions)
    assert versions["SALib"] == version("SALib")


def test_a_folder_that_cannot_be_trusted_says_why(tmp_path, quick, baseline):
    out = baseline.save(tmp_path / "out")
    manifest = json.loads((out / "manifest.json").read_text())
    for name, text, cause in (
        ("ledger.csv", "year", "ledger.csv: changed or damaged"),
        ("manifest.json", json.dumps(manifest | {"format_version": 99}), "Upgrade gridspiral"),
        ("manifest.json", "[]", "damaged"),
    ):
        (out / name).write_text(text)
        with pytest.raises(abm.InputError, match=cause):
            abm.load_results(out)
    with pytest.raises(abm.InputError, match="not a result folder"):
        abm.load_results(tmp_path)


def test_the_report_is_self_contained_and_keeps_names_as_text(stress):
    page = report.report_html(replace(stress, scenario=abm.load_scenario(stress.scenario, {"name": "<script>x"})))
    assert "<script" not in page and "&lt;script&gt;x" in page
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert page.index("every sign of a runaway") < page.index("<img")


def test_groups_and_neighbourhoods_add_up_to_the_nation(results):
    groups, places = results.who_pays, results.neighbourhoods
    by_grouping = (groups.bill_eur * groups.homes_share).groupby([groups.grouping, groups.year]).sum()
    by_place = (places.mean_bill_eur * places.homes).groupby(places.year).sum() / results.scenario.households
    for means in (*(by_grouping[grouping] for grouping in ("tenure", "income", "pv")), by_place):
        assert means.tolist() == pytest.approx(results.yearly.mean_bill_eur)

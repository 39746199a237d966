"""The manual says what the product does."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import abm
from abm.cli import options
from abm.cli.main import app
from abm.results.folder import TABLES
from abm.scenario.loading import shipped_names
from abm.scenario.writing import reference_markdown

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_settings_page_is_current():
    assert page("settings.md") == reference_markdown()


def test_every_column_and_scenario_is_explained(baseline):
    for table, file in TABLES.items():
        section = page("outputs.md").split(f"## {file}")[-1].split("\n## ")[0] if table != "ledger" else None
        columns = getattr(baseline, table).columns
        assert [column for column in columns if f"`{column}`" not in (section or page("outputs.md"))] == []
    assert [name for name in shipped_names() if f"`{name}`" not in page("scenarios.md")] == []


def test_the_python_examples_run_and_name_the_whole_interface(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(
        "\n".join(block for path in PAGES[::-1] for block in blocks(path.read_text(encoding="utf-8"), "python")), names
    )
    assert names["results"].manifest["decision_rule"] == "BestAffordableNpv"
    assert [name for name in abm.__all__ if f"`{name}" not in page("python.md")] == []


class Started(Exception):
    """A command has checked its arguments, and is about to work."""


@pytest.mark.parametrize("path", [path for path in PAGES if path.name != "tutorial.md"], ids=lambda path: path.name)
def test_every_command_is_accepted_as_written(path, tmp_path, monkeypatch):
    def start(*_):
        raise Started

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(options, "Target", start)
    commands = typer.main.get_command(app).commands
    for line in "".join(blocks(path.read_text(encoding="utf-8"), "sh")).replace("\\\n", "").splitlines():
        words = shlex.split(re.sub(r"^(python run.py|gridspiral)", "gridspiral", line), comments=True)
        if words[0] != "gridspiral":
            named = [word for word in words if word.startswith(("tools", "tests", "examples"))]
            places = [ROOT / (word if "/" in word else word.replace(".", "/")) for word in named]
            assert (named or words[0] in ("dask", "pip")) and all(
                place.exists() or place.with_suffix(".py").exists() for place in places
            ), line
        elif words[1:] != ["test"]:
            name, *arguments = words[1:] or ["run"]
            with commands[name].make_context(name, arguments) as context:
                if name not in ("serve", "scenarios", "inspect", "download", "household"):
                    with pytest.raises(Started):
                        commands[name].invoke(context)


def test_the_tutorial_works_as_written(tmp_path):
    text = page("tutorial.md")
    (tmp_path / "my-policy.toml").write_text(blocks(text, "toml")[0], encoding="utf-8")
    small = shlex.split("--households 50 --set end_year=2031 --set loads.shapes=4 --workers 0")
    smaller = {"compare": [*small, "--seeds", "2"], "spiral": [*small, "--seeds", "1", "--levels", "1,2,3"]}
    for line in "".join(blocks(text, "sh")).splitlines():
        words = shlex.split(line, comments=True)
        assert words[:2] == ["python", "run.py"]
        arguments = words[2:] + smaller.get(words[2], [])
        done = subprocess.run([sys.executable, ROOT / "run.py", *arguments], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0 and b"Warning" not in done.stderr, done.stderr
    reports = re.findall(r"`(results/\S+)`", text)
    assert len(reports) == 3 and all((tmp_path / report).exists() for report in reports)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere_and_scenarios_load(path, tmp_path):
    text = path.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    for block in blocks(text, "toml"):
        (tmp_path / "example.toml").write_text(block, encoding="utf-8")
        assert abm.load_scenario(tmp_path / "example.toml").name == "example"

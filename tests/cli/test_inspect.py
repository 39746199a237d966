import json
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from abm.cli.main import app
from abm.errors import InputError

LINES = "time,=1+1 kWh,<script>\x1b[2J kWh\n03/04/2024 00:00,1,0.5\n03/04/2024 01:00,2,0.25\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "homes.csv").write_text(LINES)
    return str(tmp_path / "homes.csv")


def test_the_json_has_the_promised_form_and_names_stay_text(file):
    shown = json.loads(CliRunner().invoke(app, ["inspect", file, "--json", "--date-order", "mdy"]).stdout)
    assert (shown["kind"], shown["step_minutes"], shown["years"]) == ("load", 60, {"2024": {"import_kwh": 3.75}})
    assert shown["details"]["start"] == "2024-03-04T00:00:00+01:00" and "local time" in shown["warnings"][0]
    assert shown["columns"]["=1+1 kWh"] == {"2024": {"import_kwh": 3}}
    text = CliRunner().invoke(app, ["inspect", file, "--date-order", "mdy"], color=True).stdout
    assert "'=1+1 kWh' 2024: import_kwh 3.00" in text and "\x1b" not in text


def test_a_bad_option_is_named_as_a_flag(file):
    with pytest.raises(InputError, match=r"^--timezone: 'Mars' is no time zone"):
        CliRunner().invoke(app, ["inspect", file, "--timezone", "Mars"], catch_exceptions=False)


def test_an_ambiguous_file_ends_in_exit_2_with_the_option(file):
    command = [sys.executable, "-m", "abm", "inspect", file]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert done.returncode == 2 and "--date-order" in done.stderr and "Traceback" not in done.stderr

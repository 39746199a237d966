"""The example, and a bare `SolaraViz`, in Mesa's own server behind a real Chromium."""

import os
import re
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from tests.app.browser import PATIENCE_MS

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples/solara_app.py"
BARE = """
from mesa.visualization import SolaraViz
import abm
page = SolaraViz(abm.SpiralModel(households=60, **{"loads.shapes": 4}))
"""


@contextmanager
def shown(browser, script):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    environment = {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "1", "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False"}
    command = ["-m", "solara", "run", script, "--host", "127.0.0.1", "--port", str(port), "--no-open", "--production"]
    server = subprocess.Popen(
        [sys.executable, *command, "--log-level-uvicorn", "info"],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    try:
        assert any("Uvicorn running" in line for line in server.stdout)
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"http://127.0.0.1:{port}")
        yield page
        page.close()
    finally:
        server.terminate()
        log = server.communicate(timeout=60)[0]
    assert "Traceback" not in log, log


def press(page, name, step):
    page.get_by_role("button", name=name).click()
    expect(page.get_by_text(re.compile(f"(Step|Time): {step}"))).to_be_visible()  # Mesa 3.5 counts time


def test_the_example_shows_a_network_and_a_plot_steps_and_resets(browser):
    assert len(EXAMPLE.read_text(encoding="utf-8").splitlines()) <= 30
    with shown(browser, EXAMPLE) as page:
        pictures = page.locator("img.widget-image")
        expect(pictures).to_have_count(2)
        press(page, "Step", 1)
        press(page, "Step", 2)
        press(page, "Reset", 0)
        press(page, "Step", 1)
        expect(pictures).to_have_count(2)


def test_a_bare_solara_viz_steps(browser, tmp_path):
    (tmp_path / "bare.py").write_text(BARE, encoding="utf-8")
    with shown(browser, tmp_path / "bare.py") as page:
        press(page, "Step", 1)

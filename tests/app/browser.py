"""The real command behind a real Chromium."""

import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

LAUNCHER = Path(__file__).parents[2] / "run.py"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
QUIET += ["--disable-gpu"]
WINDOW = {"width": 1366, "height": 768}
PATIENCE_MS = 90_000  # a step may have to compile its kernels first
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def serving(*arguments, launcher=(LAUNCHER,)):
    """Yield the address of a server on a free port, and its process."""
    process = subprocess.Popen(
        [sys.executable, *launcher, "serve", "--port", "0", *arguments],
        cwd=LAUNCHER.parent,
        stdout=subprocess.PIPE,
        text=True,
    )
    try:
        yield re.search(r"http\S+", process.stdout.readline())[0], process
    finally:
        process.send_signal(signal.SIGTERM)
        process.communicate(timeout=60)


@contextmanager
def chromium(**context):
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not path:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        # Pages of one context share the cache of scripts.
        launched = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield launched.new_context(viewport=WINDOW, **context)


@contextmanager
def opened(browser, address, query=""):
    """Yield a loaded page. On leaving, no error may have reached its console, and no request another host."""
    page, faults = browser.new_page(), []
    page.set_default_timeout(PATIENCE_MS)
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on(
        "request", lambda sent: None if sent.url.startswith((address, "data:", "blob:")) else faults.append(sent.url)
    )
    page.goto(address + query)
    settle(page)
    try:
        yield page
    finally:
        page.close()
    assert faults == []


@pytest.fixture(scope="module")
def browser():
    with chromium(reduced_motion="reduce") as launched:
        yield launched


def settle(page):
    """Wait until every action has been answered and the worker has caught up."""
    page.wait_for_selector(".gs[data-busy=false]")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()
    expect(page.get_by_role("tab", name=name, exact=True)).to_have_attribute("aria-selected", "true")


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")

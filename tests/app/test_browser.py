"""The app as a visitor meets it. Within `busy()`, the worker is held in the middle of its job."""

import io
import random
import re
import socket
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

import abm
from abm.app import address
from abm.app.wish import TABS
from abm.reports.wording import euros
from tests.app.browser import LAUNCHER, enter, open_tab, opened, press, settle, slider

SMALL = "\nhouseholds = 30\nloads.shapes = 4\nend_year = 2030\n"
MARKUP = "<img src=x onerror=alert(1)>"


def upload(page, name, text):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def answered(page):
    """Wait for the session's answer to the last action, but not for the worker."""
    page.wait_for_selector(".gs[data-waiting=false]")


def shows(page, facts, year):
    """The figures on the screen are of this run and this year, and the controls say so too."""
    settle(page)
    expect(page.locator(".run.shown")).to_contain_text(facts)
    expect(page.locator(".tab")).to_have_attribute("data-year", str(year))
    expect(page.locator(".year")).to_have_text(str(year))


def test_the_last_file_wins(page, busy):
    problem = page.get_by_role("alert")
    with busy():
        press(page, "Step")
        upload(page, "bad.toml", "wrong = 1")
        upload(page, "good.toml", "seed = 5" + SMALL)
        expect(page.locator(".busy")).to_contain_text("…")
    shows(page, "good.toml 30 households, seed 5", 2026)
    expect(problem).to_have_count(0)

    # The browser takes its time over the first of two files.
    page.evaluate(
        """() => {
            const read = Blob.prototype.arrayBuffer;
            Blob.prototype.arrayBuffer = function () {
                Blob.prototype.arrayBuffer = read;
                return new Promise((resolve) => (window.finishReading = () => resolve(read.call(this))));
            };
        }"""
    )
    with busy():
        upload(page, "slow.toml", "seed = 6" + SMALL)
        upload(page, "quick.toml", "seed = 7" + SMALL)
        page.evaluate("finishReading()")
    shows(page, "quick.toml 30 households, seed 7", 2026)

    upload(page, "faults.toml", "\n".join(f"wrong_{number} = 1" for number in range(5)))
    expect(problem).to_contain_text("wrong_4")
    assert problem.evaluate("box => box.scrollHeight <= box.clientHeight && box.scrollWidth <= box.clientWidth")
    upload(page, "idle.toml", "community.batteries = true" + SMALL)
    expect(page.locator(".caution")).to_contain_text("“Community batteries” has no effect")
    expect(page.locator(".caution")).to_contain_text("it needs “Local markets”")


def test_a_number_is_taken_whole_and_a_refused_one_goes_back(page, busy):
    box = page.get_by_label("Households", exact=True)
    with busy():
        press(page, "Step")
        box.fill("4")
    shows(page, "40 households", 2027)  # the page was redrawn in the middle of the typing
    with busy():
        page.keyboard.type("5\n")
    shows(page, "45 households", 2026)
    expect(box).to_have_value("45")

    with busy():
        press(page, "Step")
        enter(page, "Households", "2000000")
        expect(page.get_by_role("alert")).to_contain_text("Households must be a whole number from 1 to 50,000")
        expect(box).to_have_value("45")
        slider(page, "Per kWh").fill("80")
        slider(page, "On the peak").fill("80")
        expect(page.get_by_role("alert")).to_contain_text("Per kWh (80%) and On the peak (80%) would raise 160%")
        expect(slider(page, "On the peak")).to_have_value("0")
        enter(page, "Seed", "2")
    shows(page, "45 households, seed 2", 2026)
    expect(page.locator("#network-volumetric_share .moves")).to_contain_text("80% from 2028")


def test_a_change_during_play_stops_it_and_a_reform_outlives_a_lever_put_back(page, busy):
    changes = {
        "35 households": lambda: enter(page, "Households", "35"),
        "mine.toml": lambda: upload(page, "mine.toml", SMALL),
        "Time-of-use tariff": lambda: page.get_by_label("Scenario").select_option("nl-time-of-use-2029"),
    }
    for facts, change in changes.items():
        with busy():
            press(page, "Step")
            press(page, "Play")
            expect(page.get_by_role("button", name="Pause")).to_be_visible()
            change()
            expect(page.get_by_role("button", name="Play")).to_be_visible()
        shows(page, facts, 2026)

    lever = page.locator("#network-time_of_use_share")
    expect(lever).to_contain_text("then 66.7% from 2029")
    with busy():
        slider(page, "Time of use").fill("30")
        expect(lever).to_contain_text("Moved: 30% from 2027")
        slider(page, "Time of use").fill("0")
        expect(lever).not_to_contain_text("Moved")
        press(page, "Step")
        press(page, "Step")
        expect(lever.locator(".amount")).to_have_text("66.7%")
        press(page, "Stop")
    shows(page, "to 2026", 2026)
    press(page, "Play")
    expect(page.locator(".year")).not_to_have_text("2026")
    press(page, "Pause")
    settle(page)
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert int(page.locator(".year").inner_text()) < 2050


def test_downloads_are_current_repeat_the_run_and_load_back(page, busy, tmp_path):
    slider(page, "Per kWh").fill("50")
    open_tab(page, "Download")
    with page.expect_download() as results, busy():
        press(page, "Download the results")
        open_tab(page, "Tariffs")
        press(page, "Step")
        answered(page)
    open_tab(page, "Download")
    with page.expect_download() as scenario:
        press(page, "Download the scenario")
    scenario.value.save_as(tmp_path / "scenario.toml")
    repeated = abm.run(tmp_path / "scenario.toml", {"end_year": 2027}).yearly
    with zipfile.ZipFile(io.BytesIO(Path(results.value.path()).read_bytes())) as archive:
        pd.testing.assert_frame_equal(pd.read_csv(archive.open("yearly.csv")), repeated, check_dtype=False)
        assert "report.html" in archive.namelist()
        ended = archive.read("scenario.toml").decode()
    assert repeated.network_eur_per_kwh.gt(0).tolist() == [False, True]

    open_tab(page, "Overview")
    with busy():
        page.locator("input[type=file]").set_input_files(tmp_path / "scenario.toml")
        expect(page.locator(".sidebar option:checked")).to_have_text("Your file: scenario.toml")
        press(page, "Step")
    shows(page, "scenario.toml", 2027)
    expect(page.locator(".figure.mean_bill_eur")).to_have_text(euros(repeated.mean_bill_eur[1]))
    expect(page.get_by_role("button", name="Step")).to_be_enabled()

    # The one in the zip ends where the run stood, until it is given a later year.
    with busy():
        upload(page, "ended.toml", ended)
        expect(page.get_by_label("Last year")).to_have_value("2027")
        enter(page, "Last year", "2028")
        expect(slider(page, "Year")).to_have_attribute("max", "2028")
        slider(page, "Year").fill("2028")
    shows(page, "ended.toml", 2028)


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_random_actions_leave_the_screen_with_the_run_that_its_link_brings_back(page, busy, served, browser, server):
    luck = random.Random(4)
    actions = [
        lambda: slider(page, "Year").fill(str(luck.randint(2026, 2029))),
        lambda: slider(page, luck.choice(["Per kWh", "On the peak"])).fill(luck.choice(["0", "40", "80"])),
        lambda: slider(page, "Prosumer fee").fill(luck.choice(["0", "200"])),
        lambda: enter(page, "Seed", luck.choice(["1", "2", "x"])),
        lambda: enter(page, "Households", luck.choice(["25", "40", "0"])),
        lambda: press(page, luck.choice(["Reset", "Pin this run"])),
    ]
    for _ in range(3):
        with busy():
            for action in luck.choices(actions, weights=[3, 3, 2, 1, 1, 2], k=5):
                action()
        luck.choice(actions)()
    settle(page)

    def on_screen(page):
        boxes = [page.get_by_label(label, exact=True).input_value() for label in ("Households", "Seed", "Year")]
        levers = [slider(page, name).input_value() for name in ("Per kWh", "On the peak", "Prosumer fee")]
        return boxes, levers, page.locator(".runs").inner_text(), page.locator(".tiles").inner_text()

    boxes, levers, runs, tiles = before = on_screen(page)
    query = urlsplit(page.evaluate("location.href")).query
    wish = address.wish_of(query, served)
    assert wish.recipe.moves and wish.pin, "this seed no longer tries much"
    assert boxes == [str(wish.recipe.households), str(wish.recipe.seed), str(wish.year)]
    keys = {"network.volumetric_share": 100, "network.peak_share": 100, "network.prosumer_fee_eur": 1}
    assert levers == [f"{factor * wish.recipe.value(key, wish.year + 1):g}" for key, factor in keys.items()]
    yearly = abm.run(wish.recipe.scenario, {"end_year": wish.year}).yearly
    assert f"Mean bill\n{euros(yearly.mean_bill_eur.iloc[-1])}" in tiles and "Pinned" in runs
    with opened(browser, server, f"/?{query}") as other:
        assert on_screen(other) == before
        # After the last year there is none to simulate ahead, which would be the job that is held.
        slider(other, "Year").fill("2030")
        shows(other, "to 2030", 2030)
        with busy():
            enter(other, "Seed", "99")
            expect(other.locator(".busy")).to_contain_text("Drawing")
            with other.expect_response(re.compile("/close/")):  # the server has then let go of the page
                other.evaluate("dispatchEvent(new Event('beforeunload'))")
    assert on_screen(page) == before, "two browser tabs share a run"

    # A tab that was left in the middle of a job must not hold up the others.
    enter(page, "Seed", "3")
    shows(page, "seed 3", 2026)


def test_every_tab_fills_the_window_with_the_pin_and_the_year_in_view(page):
    enter(page, "Last year", "2028")
    slider(page, "Year").fill("2028")
    settle(page)
    press(page, "Pin this run")
    slider(page, "Year").fill("2026")
    slider(page, "On the peak").fill("50")
    slider(page, "Year").fill("2027")
    widths = [1920, 800]
    for name in list(TABS.values())[1:]:
        open_tab(page, name)
        shows(page, "On the peak 50% from 2027", 2027)
        expect(page.locator(".run.pinned")).to_contain_text("40 households, seed 1, to 2028")
        if name == "The loop":
            expect(page.locator(".reading")).to_contain_text("Pinned run.")
            expect(page.locator(".loop-parts .chart")).to_contain_text(re.compile("curve in 2027.*this run", re.S))
        if name == "Who pays":
            expect(page.locator(".groups .all .difference").first).to_contain_text("€")
        expect(page.locator(".chart:not([data-drawn]), .problem")).to_have_count(0)
        widths.reverse()  # each tab begins at the width that the last one ended with
        for width in widths:
            page.set_viewport_size({"width": width, "height": 800})
            page.wait_for_function(
                """() => {
                    const main = document.querySelector("main");
                    return main.getBoundingClientRect().right === innerWidth
                        && [main, ...document.querySelectorAll(".card, .sidebar")].every(
                            (box) => box.scrollWidth <= box.clientWidth);
                }"""
            )


def test_the_keyboard_reaches_everything_and_text_stays_text(page):
    upload(page, f"{MARKUP}.toml", f'description = "{MARKUP} {{{{ 1 + 1 }}}}"' + SMALL)
    shows(page, MARKUP, 2026)
    expect(page.locator(".description")).to_have_text(MARKUP + " {{ 1 + 1 }}")

    slider(page, "Per kWh").press("ArrowRight")
    page.keyboard.press("ArrowRight")
    page.get_by_role("button", name="Step").press("Enter")
    shows(page, "Per kWh 10% from 2027", 2027)
    slider(page, "Year").press("ArrowLeft")
    shows(page, "to 2027", 2026)

    # No chart has a user's text today, so one is given some.
    chart = page.locator(".chart[data-drawn]").first
    chart.evaluate("(card, name) => { card.__vue__.chart.options.series[0].name = name; card.__vue__.draw() }", MARKUP)
    box = chart.locator(".canvas").bounding_box()
    page.mouse.move(box["x"] + 55, box["y"] + box["height"] / 2)
    expect(chart.locator(".chart-tip")).to_contain_text(re.compile(f"2026.*{re.escape(MARKUP)}.*Battery"))
    chart.get_by_role("button", name="Battery").press("Enter")
    page.mouse.move(box["x"] + 56, box["y"] + box["height"] / 2)
    expect(chart.locator(".chart-tip")).not_to_contain_text("Battery")
    expect(page.locator(".gs img")).to_have_count(0)

    page.get_by_role("tab", name="Overview").focus()
    for _ in range(list(TABS).index("network") - 1):
        page.keyboard.press("ArrowRight")
    page.locator(".transformer").hover()
    expect(page.locator(".map-tip")).to_contain_text("kVA")
    page.locator(".cable .reach").last.dispatch_event("pointermove")
    expect(page.locator(".map-tip")).to_contain_text("of its rating")
    home = page.locator("[data-home='1']")
    width = home.bounding_box()["width"]
    page.get_by_role("button", name="Zoom in").press("Enter")
    assert home.bounding_box()["width"] == pytest.approx(1.6 * width, rel=0.05)
    page.mouse.move(0, 0)
    page.get_by_role("application").press("ArrowRight")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".map-tip")).to_contain_text("Home 1:")
    page.keyboard.press("Enter")
    expect(page.locator(".who select").last).to_have_value("1")
    expect(page.locator(".weeks .chart")).to_have_count(2)


def test_a_question_sets_up_its_run_from_the_start_tab(page, busy, server):
    assert server.startswith("http://127.0.0.1:")
    with busy():
        press(page, "Step")
        open_tab(page, "Start")
        expect(page.get_by_text("who pays for the grid?")).to_be_visible()
        page.get_by_role("button", name="Does an exit fee hold the spiral back?").press("Enter")
        expect(page.locator("#network-exit_fee_eur")).to_contain_text("Moved: €5,000 from 2027")
        expect(page.locator(".description")).to_contain_text("A stress test, not a forecast")
        page.get_by_label("Scenario").select_option("served")
        press(page, "Unpin")
    shows(page, "40 households", 2026)


def test_a_busy_port_is_an_input_error():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        done = subprocess.run(
            [sys.executable, LAUNCHER, "serve", "--port", port], capture_output=True, text=True, timeout=60
        )
    assert done.returncode == 2 and f"port {port} is in use" in done.stderr and "Traceback" not in done.stderr

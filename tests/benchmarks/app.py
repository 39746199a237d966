"""The time from a click on Step to the redrawn page at 2,000 households, and the server's memory over fifty resets.

Run it from the project's root, with Chromium on the PATH: python -m tests.benchmarks.app
With a path, as in python -m tests.benchmarks.app docs/images/app.png, it takes the README's picture instead.
"""

import statistics
import sys
import time

import psutil

from tests.app.browser import chromium, open_tab, opened, press, serving, settle, slider

# The app simulates a year ahead while a visitor looks, so the time of a step depends on the pause before it.
LOOKING_SECONDS = 2
PICTURE = "/?scenario=spiral-stress&lever=2032:network.exit_fee_eur:5000&until=2044&pin.scenario=spiral-stress"


def step_seconds(page, year, pause_seconds):
    time.sleep(pause_seconds)
    start = time.perf_counter()
    page.evaluate(
        """async (year) => {
            [...document.querySelectorAll("button")].find((button) => button.textContent === "Step").click();
            const drawn = () => document.querySelectorAll(`.chart[data-drawn="${year}"]`).length;
            while (drawn() < document.querySelectorAll(".chart").length) await new Promise(requestAnimationFrame);
            await new Promise(requestAnimationFrame);
        }""",
        year,
    )
    return time.perf_counter() - start


def steps(browser, address, pause_seconds):
    with opened(browser, address, "/?tab=overview") as page:
        seconds = [step_seconds(page, year, pause_seconds) for year in range(2027, 2046)]
        time.sleep(LOOKING_SECONDS)
        slider(page, "Per kWh").fill("50")
        after_move = step_seconds(page, 2046, pause_seconds)
    print(
        f"A step with redraw after a pause of {pause_seconds} s: median {statistics.median(seconds):.2f} s, "
        f"longest {max(seconds):.2f} s, and {after_move:.2f} s after a lever was moved in 2045"
    )


def resets(browser, address, server):
    megabytes = {}
    with opened(browser, address, "/?tab=overview") as page:
        for count in range(1, 51):
            slider(page, "Prosumer fee").fill(str(10 * count))  # so that each reset makes another run
            press(page, "Reset")
            press(page, "Step")
            settle(page)
            megabytes[count] = server.memory_info().rss >> 20
    print("Memory after a reset:", ", ".join(f"no. {count} {megabytes[count]} MB" for count in (1, 10, 20, 30, 40, 50)))


def picture(browser, address, path):
    with opened(browser, address, PICTURE) as page:
        page.set_viewport_size({"width": 1600, "height": 900})
        open_tab(page, "Overview")
        page.mouse.move(0, 0)
        page.wait_for_timeout(1000)
        page.screenshot(path=path)


def main():
    with chromium() as browser, serving("--households", "2000") as (address, process):
        if sys.argv[1:]:
            picture(browser, address, sys.argv[1])
            return
        resets(browser, address, psutil.Process(process.pid))
        for pause_seconds in (LOOKING_SECONDS, 0):
            steps(browser, address, pause_seconds)


if __name__ == "__main__":
    main()

"""The time from a click on Step to the redrawn page at 2,000 households, and the server's memory over fifty resets.

Run it from the project's root, with Chromium on the PATH: python -m tests.benchmarks.app
With a path, as in python -m tests.benchmarks.app docs/images/app.png, it takes the README's picture instead.
"""

import io
import statistics
import sys
import time
from typing import NamedTuple

import psutil
from PIL import Image

from tests.app.browser import chromium, opened, press, serving, settle, slider

# The app simulates a year ahead while a visitor looks, so the time of a step depends on the pause before it.
LOOKING_SECONDS = 2
PICTURE = (
    "/?scenario=spiral-stress&lever=2028:network.exit_fee_eur:5000&until=2038&tab=network"
    "&pin.scenario=spiral-stress&pin.until=2038"
)


class Step(NamedTuple):
    seconds: float  # from the click to the redrawn page
    cpu_seconds: float  # of the server, with what it did in the pause before

    def __str__(self):
        return f"{self.seconds:.2f} s ({self.cpu_seconds:.2f} s of CPU)"


def step(page, server, year, pause_seconds):
    cpu_before = sum(server.cpu_times()[:2])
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
    return Step(time.perf_counter() - start, sum(server.cpu_times()[:2]) - cpu_before)


def steps(browser, address, server, pause_seconds):
    with opened(browser, address, "/?tab=overview") as page:
        taken = [step(page, server, year, pause_seconds) for year in range(2027, 2046)]
        time.sleep(LOOKING_SECONDS)
        slider(page, "Per kWh").fill("50")
        after_move = step(page, server, 2046, pause_seconds)
    median = Step(*map(statistics.median, zip(*taken, strict=True)))
    print(
        f"A step with redraw after a pause of {pause_seconds} s: median {median}, longest {max(taken)}, "
        f"and {after_move} after a lever was moved in 2045. The machine's load was {psutil.getloadavg()[0]:.1f}."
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
        page.set_viewport_size({"width": 1760, "height": 880})
        page.mouse.move(0, 0)
        page.wait_for_timeout(1000)
        Image.open(io.BytesIO(page.screenshot())).quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main():
    with chromium() as browser, serving("--households", "2000") as (address, process):
        if sys.argv[1:]:
            picture(browser, address, sys.argv[1])
            return
        server = psutil.Process(process.pid)
        resets(browser, address, server)
        for pause_seconds in (LOOKING_SECONDS, 0):
            steps(browser, address, server, pause_seconds)


if __name__ == "__main__":
    main()

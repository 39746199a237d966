"""The real command, whose workers stay in their jobs for as long as a file exists. Its path is the first argument."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from abm.app import session, tracer
from abm.cli.main import main
from abm.experiments.curve.design import CurveDesign

gate = Path(sys.argv.pop(1))
perform = session.perform


def held(job):
    change = perform(job)
    while gate.exists():
        time.sleep(0.01)
    with ThreadPoolExecutor(1) as pool:  # as a step does on more than one core
        return pool.submit(lambda: change).result()


session.perform = held
tracer.DESIGN = CurveDesign.of(levels=[1, 2, 4])
main()

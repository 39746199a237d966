"""The real command, whose workers stay in their jobs for as long as a file exists. Its path is the first argument."""

import sys
import threading
import time
from pathlib import Path

from abm.app import session, tracer
from abm.cli.main import main
from abm.experiments.curve.design import CurveDesign

gate = Path(sys.argv.pop(1))
perform = session.perform
starting = threading.Lock()


def held(job):
    # A step makes threads, and its page may close before one has started. Pools start theirs under one lock.
    thread = threading.Thread()
    change = perform(job)
    while gate.exists():
        time.sleep(0.01)
    with starting:
        thread.start()
    return change


session.perform = held
tracer.DESIGN = CurveDesign.of(levels=[1, 2, 4])
main()

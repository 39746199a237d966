"""One browser tab's run: its model, the changes made along the way, and a pinned earlier run."""

import io
import tempfile
import zipfile
from pathlib import Path
from threading import RLock
from typing import Any

import pandas as pd

from abm.errors import InputError, held_warnings
from abm.model import SpiralModel
from abm.reports.results import Results
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline

# A larger run belongs on the command line: a page would seem to hang, and every tab holds its own.
MAX_HOUSEHOLDS = 50_000


class Session:
    """A run with its first year done. Mesa's controls step it, and reset it by calling ``Session(previous=...)``.

    A reset keeps the levers where they stand, and applies them from the start year.
    """

    def __init__(self, base: Scenario | None = None, previous: "Session | None" = None) -> None:
        self.base: Scenario = base or (previous.base if previous else load_scenario())
        if self.base.households > MAX_HOUSEHOLDS:
            raise InputError(f"households: the app takes up to {MAX_HOUSEHOLDS:,}. Use the command `run` for more.")
        self.pinned: Results | None = previous.pinned if previous else None
        self.changes: dict[int, dict[str, Any]] = {}  # by the year from which they apply
        self._lock = RLock()
        if previous and not base and previous.changes:
            self.changes[self.base.start_year] = previous.levers
        with held_warnings():  # the page shows them
            self._model = SpiralModel(self._with(self.changes))
        self._timeline = Timeline(self._model.settings)
        self.step()

    @property
    def running(self) -> bool:
        """Whether years are left."""
        return self.results.scenario.end_year < self.base.end_year

    @property
    def year(self) -> int:
        """The last simulated year."""
        return self.results.scenario.end_year

    @property
    def levers(self) -> dict[str, Any]:
        """Every lever that was moved, at its latest value."""
        return {key: value for changes in self.changes.values() for key, value in changes.items()}

    def value(self, key: str) -> Any:
        """Return a setting as it stands for next year."""
        return self._timeline.value(key, self.year + 1)

    def change(self, key: str, value: Any) -> None:
        """Move a lever, from next year on. Raise `InputError`, and change nothing, if that cannot be run."""
        with self._lock:
            changes = self.changes | {self.year + 1: self.changes.get(self.year + 1, {}) | {key: value}}
            scenario = self._with(changes)
            # A reset applies all levers from the start, so that must be possible too.
            self._with({self.base.start_year: self.levers | {key: value}})
            self.changes, self._timeline = changes, Timeline(scenario)

    def step(self) -> None:
        """Simulate the next year."""
        with self._lock:
            if self._model.running:
                with held_warnings():
                    if self._model.settings is not self._timeline.scenario:
                        self._model = self._model.fork(self.changes[self._model.year])
                        self._timeline = Timeline(self._model.settings)
                    self._model.step()
                self.results: Results = self._model.results()

    def hours(self, household: int) -> pd.DataFrame:
        """Return one home's hours in the last simulated year."""
        with self._lock:
            return self._model.home_hours(household)

    def archive(self) -> bytes:
        """Return the result folder as a zip file."""
        packed = io.BytesIO()
        with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(self.results.save(Path(scratch) / "results").iterdir()):
                archive.write(file, file.name)
        return packed.getvalue()

    def _with(self, changes: dict[int, dict[str, Any]]) -> Scenario:
        policies = [{"from_year": year, "announced_year": year, **levers} for year, levers in changes.items()]
        return load_scenario(self.base, {"policy": policies} if policies else {})

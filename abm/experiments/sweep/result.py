"""What `sweep` gives its caller: the tables, which can be saved with their report."""

from dataclasses import dataclass
from pathlib import Path

from abm.experiments.sweep.report import sweep_page
from abm.experiments.sweep.tables import SweepTables
from abm.reports.savable import Savable


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(SweepTables, Savable):
    """What `sweep` gave. ``docs/many-runs.md`` explains every column.

    Attributes
    ----------
    points : pandas.DataFrame
        A row for each point: its settings, the `verdict` of its revenue curve with where the tariff settles and how
        much more cost it could bear [share], the highest uplift of that tariff [share], and when it reaches its
        ceiling.
    curves : pandas.DataFrame
        Each point's revenue curve in the last year, by `level` and `seed`. It is empty with ``curves=False``.
    runs : pandas.DataFrame
        The yearly table of every run, by `point` and `seed`, with the varied settings.
    failures : pandas.DataFrame
        The `point`, `seed` and `error` of each run that failed.
    scenario : Scenario
        The scenario in which the settings were varied.
    seeds : list of int
        The seeds that every point was run on.
    warnings : list of str
        What was repaired or left out.

    Examples
    --------
    >>> import abm
    >>> tiny = {"households": 40, "end_year": 2027, "loads.shapes": 4}
    >>> result = abm.sweep("nl-baseline", tiny, vary={"network.volumetric_share": [0, 1]}, levels=[1, 2, 3])
    >>> result
    <Sweep of 'nl-baseline': 2 points on 1 seed. Tables: points, curves, runs>
    >>> sorted(file.name for file in result.save("sweep").iterdir())
    ['curves.csv', 'manifest.json', 'points.csv', 'report.html', 'runs.csv', 'scenario.toml']
    """

    def __repr__(self) -> str:
        return self._one_line(self._own_tables)

    @property
    def _own_tables(self) -> list[str]:
        return ["points", "curves"] if len(self.curves) else ["points"]

    def _write(self, path: Path) -> Path:
        return self._save(path, "sweep", sweep_page(self), self._own_tables)

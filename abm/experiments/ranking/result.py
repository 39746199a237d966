"""What `rank` gives its caller: the tables, which can be saved with their report."""

from dataclasses import dataclass
from pathlib import Path

from abm.experiments.ranking.report import ranking_page
from abm.experiments.ranking.tables import RankingTables
from abm.reports.one_line import counted, one_line
from abm.reports.page import save_page
from abm.reports.savable import Savable

_TABLES = ("places", "districts", "left_out", "runs", "failures")


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(RankingTables, Savable):
    """What `rank` gave. ``docs/town.md`` explains every column.

    Attributes
    ----------
    places, districts : pandas.DataFrame
        A row for each, with the fastest growth of the peak first. Each measure has its 95 % interval over the seeds.
    left_out : pandas.DataFrame
        The places that were not simulated, as they have too few homes or all their runs failed.
    runs : pandas.DataFrame
        The measures of every simulated transformer, by `seed`.
    failures : pandas.DataFrame
        The `seed` and `error` of each run that failed.
    scenario : Scenario
        The area's scenario.
    year : int
        The year of the measures.
    seeds : list of int
        The seeds that every place was run on.
    warnings : list of str
        What was assumed, repaired or left out.

    Examples
    --------
    >>> import warnings
    >>> from pathlib import Path
    >>> import abm
    >>> _ = Path("homes.csv").write_text("place,count,demand_kwh\\nDijk,400,4000\\nHof,300,1800\\n")
    >>> tiny = {"stock.file": "homes.csv", "stock.homes_per_neighbourhood": 15, "loads.shapes": 4}
    >>> with warnings.catch_warnings(action="ignore"):  # of all that this table leaves open
    ...     abm.rank("nl-baseline", tiny, year=2027, seeds=1)
    <Ranking of 'nl-baseline': 2 places on 1 seed. Tables: places, runs>
    """

    def __repr__(self) -> str:
        size = f"{counted(len(self.places), 'place')} on {counted(len(self.seeds), 'seed')}"
        return one_line(self, [self.scenario.name], size, self._filled_tables)

    @property
    def _filled_tables(self) -> list[str]:
        return [name for name in _TABLES if len(getattr(self, name))]

    def _write(self, path: Path) -> Path:
        tables = {name: getattr(self, name) for name in self._filled_tables}
        page = ranking_page(self)
        return save_page(
            path,
            "rank",
            page,
            tables,
            [self.scenario],
            year=self.year,
            seeds=self.seeds,
            failed_runs=len(self.failures),
        )

"""What `compare` gives its caller: the tables, which can be saved with their report."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from abm.experiments.comparison.report import comparison_page
from abm.experiments.comparison.tables import ComparisonTables
from abm.reports.one_line import counted, one_line
from abm.reports.page import save_page
from abm.reports.savable import Savable

_TABLES = ("differences", "winners", "winter_day", "runs")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(ComparisonTables, Savable):
    """What `compare` gave. ``docs/policies.md`` explains every column.

    Attributes
    ----------
    differences : pandas.DataFrame
        For each `scenario`, `indicator` and `year`: the `reference`, the scenario's `value` and their `difference`,
        with its 95 % interval from `low` to `high`. All are in the indicator's unit. The year is text, and ``"mean"``
        stands for all years.
    winners : pandas.DataFrame
        For each scenario and group of homes: the change in full cost [EUR/year], and the shares that gain and lose.
    winter_day : pandas.DataFrame
        For each scenario and local hour: what the transformers carry on the last year's mean winter day [kW a home].
    runs : pandas.DataFrame
        The yearly table of every run, by `scenario` and `seed`.
    behaviour : pandas.DataFrame
        With `draw_behaviour`: the `draw` and the settings that each `scenario` had on each `seed`. Otherwise empty.
    scenarios : dict of str to Scenario
        The scenarios by label. The first is the reference.
    seeds : list of int
        The seeds on which every scenario finished.
    failures : list of str
        A sentence for each run that failed.
    warnings : list of str
        What was repaired or left out, the failures included.

    Examples
    --------
    >>> import abm
    >>> tiny = {"households": 40, "end_year": 2027, "loads.shapes": 4}
    >>> result = abm.compare(["nl-baseline", "nl-volumetric"], tiny, seeds=2)
    >>> result
    <Comparison of 'nl-baseline', 'nl-volumetric': 2 seeds. Tables: differences, winners, winter_day, runs>
    >>> sorted(file.name for file in result.save("comparison").glob("*.csv"))
    ['differences.csv', 'runs.csv', 'winners.csv', 'winter_day.csv']
    """

    def __repr__(self) -> str:
        return one_line(self, self.scenarios, counted(len(self.seeds), "seed"), self._tables)

    @property
    def _tables(self) -> list[str]:
        return [*_TABLES, "behaviour"] if self.drawn else list(_TABLES)

    def _write(self, path: Path) -> Path:
        tables = {name: getattr(self, name) for name in self._tables}
        facts: dict[str, Any] = {"seeds": self.seeds, "draw_behaviour": self.drawn, **self.own_code}
        return save_page(path, "compare", comparison_page(self), tables, list(self.scenarios.values()), **facts)

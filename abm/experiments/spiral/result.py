"""What `spiral` gives its caller: the tables, which can be saved with their report."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from abm.experiments.spiral.tables import SpiralTables
from abm.reports.one_line import one_line
from abm.reports.savable import Savable


@dataclass(frozen=True, eq=False, repr=False)
class Spiral(SpiralTables, Savable):
    """What `spiral` gave. ``docs/spiral.md`` explains every column.

    Attributes
    ----------
    verdict : tuple of str and int
        What the revenue curve says of the network tariff in the last year. It settles and is ``"damped"`` or
        ``"amplifying"``, or just ``"stable"`` if the seeds cannot tell those apart. Or it is a ``"runaway"``, or
        ``"undecided"``. Only ``"amplifying"`` and ``"runaway"`` come with the year from which; the others have None.
    outlook : pandas.DataFrame
        By year: the verdict, where the tariff settles and tips [times the plain tariff], and how much more cost it
        could bear [share].
    curve, payers : pandas.DataFrame
        What each `level` of the tariff raises, by seed and year [EUR], and what each group of homes then pays. These
        two and `outlook` are empty where ``feedback.network`` is off.
    feedback : pandas.DataFrame
        By `year` and `indicator`: the `full` run, the run with its feedback `cut`, and each channel's part of the
        difference. All are in the indicator's unit.
    gain : pandas.DataFrame
        By year: the part of a nudge to prices that comes back in them [EUR/EUR].
    behaviour : pandas.DataFrame
        With `draw_behaviour`: the `draw` and the settings that each `scenario` had on each `seed`. Otherwise empty.
    amplifying_year, collapse_year : int or None
        The year from which the loop amplifies, and the first in which the network tariff reaches its ceiling.
    window_years : int
        How long each nudge was given to come back [years].
    scenario : Scenario
        The scenario that was run.
    warnings : list of str
        What was repaired or left out.

    Examples
    --------
    >>> import abm
    >>> tiny = {"households": 40, "end_year": 2027, "loads.shapes": 4}
    >>> no_loop = {"feedback.network": False, "feedback.supply": False, "feedback.tax": False}
    >>> result = abm.spiral("nl-baseline", tiny | no_loop, window_years=1)
    >>> result
    <Spiral of 'nl-baseline': damped. Tables: feedback, gain>
    >>> sorted(file.name for file in result.save("spiral").glob("*.csv"))
    ['feedback.csv', 'gain.csv']
    """

    def __repr__(self) -> str:
        verdict, year = self.verdict
        return one_line(self, [self.scenario.name], f"{verdict} from {year}" if year else verdict, self._tables)

    @property
    def _tables(self) -> list[str]:
        of_curve = ["outlook", "curve", "payers"] if self.traced else []
        of_draws = [] if self.behaviour.empty else ["behaviour"]
        return [*of_curve, "feedback", "gain", *of_draws]

    def _write(self, path: Path) -> Path:
        from abm.experiments.spiral.report import spiral_page  # only saving needs matplotlib
        from abm.reports.page import save_page

        verdict, year = self.verdict
        facts: dict[str, Any] = {"verdict": verdict, "from_year": year, "window_years": self.window_years}
        if self.traced:
            facts |= {"levels": self.traced.levels, "seeds": self.traced.seeds}
            facts["curve_households"] = self.traced.households
            facts["draw_behaviour"] = self.traced.drawn
        tables = {name: getattr(self, name) for name in self._tables}
        return save_page(path, "spiral", spiral_page(self), tables, [self.scenario], **facts)

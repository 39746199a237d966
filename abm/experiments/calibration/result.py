"""What `calibrate` gives its caller: the tables, which can be saved with their report."""

from dataclasses import dataclass
from pathlib import Path

from abm.experiments.calibration.report import calibration_page
from abm.experiments.calibration.tables import CalibrationTables
from abm.reports.one_line import counted, one_line
from abm.reports.page import save_page
from abm.reports.savable import Savable

_TABLES = ("settings", "backcast", "provinces", "draws")


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(CalibrationTables, Savable):
    """What `calibrate` gave. ``docs/calibrate.md`` explains every column.

    Attributes
    ----------
    scenarios : tuple of Scenario
        The scenarios with the fitted settings, ready for `run`. The checked ones come last.
    scenario : Scenario
        The first of those.
    settings : pandas.DataFrame
        For each `key`: its `start`, its `fitted` value, and the factor up or down within which the data pin it.
    draws : pandas.DataFrame
        Other sets of values that fit about as well, for `draw_behaviour` in `compare` and `spiral`.
    cost : float
        The sum of the squared misses, each over its tolerance.
    backcast : pandas.DataFrame
        By scenario and year: modelled and observed stocks [thousands] and power [MWp], and Bass curves.
    provinces : pandas.DataFrame
        Homes with PV by year and province [thousands], for the first scenario.
    until_year : int
        The last year that the fit saw.
    seeds : int
        How many hundreds of populations stood behind each step of the fit.

    Examples
    --------
    >>> import abm
    >>> tiny = {"households": 40, "start_year": 2022, "loads.shapes": 4}
    >>> result = abm.calibrate("nl-history", tiny, fit="behaviour.patience", until_year=2024, rounds=1)
    >>> result
    <Calibration of 'nl-history': 1 setting fitted up to 2024. Tables: settings, backcast, provinces, draws>
    >>> sorted(result.errors(held_out=True))
    ['added', 'bass', 'bass_added', 'homes', 'mwp']
    >>> abm.load_scenario(result.save("calibration") / "scenario.toml") == result.scenario
    True
    """

    def __repr__(self) -> str:
        fitted = f"{counted(len(self.settings), 'setting')} fitted up to {self.until_year}"
        return one_line(self, [each.name for each in self.scenarios], fitted, _TABLES)

    def _write(self, path: Path) -> Path:
        tables = {name: getattr(self, name) for name in _TABLES}
        return save_page(path, "calibrate", calibration_page(self), tables, self.scenarios)

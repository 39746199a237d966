"""The tables that `calibrate` gives."""

from dataclasses import dataclass

import pandas as pd

from abm.errors import InputError, did_you_mean
from abm.scenario.settings import Scenario

# Each error's column of the model, and the observed one that it is held against.
_STOCKS = {
    "homes": ("systems_thousand", "observed_systems_thousand"),
    "bass": ("bass_systems_thousand", "observed_systems_thousand"),
    "mwp": ("pv_mwp", "observed_pv_mwp"),
    "batteries": ("batteries_thousand", "observed_batteries_thousand"),
    "bass_batteries": ("bass_batteries_thousand", "observed_batteries_thousand"),
    "balcony": ("balcony_thousand", "observed_balcony_thousand"),
}
_ADDITIONS = {"added": _STOCKS["homes"], "bass_added": _STOCKS["bass"]}


@dataclass(frozen=True, eq=False, repr=False)
class CalibrationTables:
    """What `calibrate` gave. ``docs/calibrate.md`` explains the tables."""

    scenarios: tuple[Scenario, ...]  # with the fitted settings
    checked: tuple[str, ...]  # the names of those that the fit did not see
    until_year: int
    seeds: int
    cost: float
    settings: pd.DataFrame
    draws: pd.DataFrame
    backcast: pd.DataFrame
    provinces: pd.DataFrame

    @property
    def scenario(self) -> Scenario:
        """The first of the `scenarios`."""
        return self.scenarios[0]

    def backcast_of(self, scenario: str) -> pd.DataFrame:
        """Return one scenario's rows of the `backcast` by year, without the series that it lacks."""
        names = [each.name for each in self.scenarios]
        if scenario not in names:
            raise InputError(f"'{scenario}' is not among the scenarios {names}.{did_you_mean(scenario, names)}")
        rows = self.backcast[self.backcast.scenario == scenario]
        return rows.drop(columns="scenario").set_index("year").dropna(axis=1, how="all")

    def errors(self, held_out: bool, scenario: str | None = None) -> dict[str, float]:
        """Return the mean absolute relative errors over the fitted or the held-out years.

        Parameters
        ----------
        held_out : bool
            Take the years after `until_year`, and not those up to it. Of a checked scenario, all are held out.
        scenario : str, optional
            Its name. The default is the first.

        Returns
        -------
        dict of str to float
            The errors [share] in the number of PV `homes`, in those `added` each year, in their power (`mwp`), in the
            homes of the `provinces`, in `batteries` and in `balcony` sets. `bass`, `bass_added` and `bass_batteries`
            are those of a Bass curve. One without observations is left out.
        """
        name = self.scenario.name if scenario is None else scenario
        stocks = self.backcast_of(name)
        compared = {error: (stocks, *columns) for error, columns in _STOCKS.items()}
        compared |= {error: (stocks.diff(), *columns) for error, columns in _ADDITIONS.items()}
        if name == self.scenario.name:
            compared["provinces"] = (self.provinces.set_index("year"), *_STOCKS["homes"])
        errors = {}
        for error, (table, model, seen) in compared.items():
            if model in table and seen in table:
                is_held_out = (table.index > self.until_year) | (name in self.checked)
                rows = table[(is_held_out == held_out) & (table[seen] > 0)]
                if len(rows):
                    errors[error] = float((rows[model] / rows[seen] - 1).abs().mean())
        return errors

"""A run's years so far, as the page reads them. A snapshot never changes, and holds no model."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from abm.app.recipe import Run
from abm.reports.charts.chart import Chart
from abm.reports.results import Results
from abm.results.indicators import who_pays

# The results hold the cables of the last year only. Their routes stay, and these columns change.
_CABLE_STATE = ["cables", "voltage_rise_share", "voltage_drop_share", "cable_load_share"]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The tables, and the state of the cables in each year."""

    run: Run
    results: Results
    joints: Mapping[int, pd.DataFrame]  # by year, with the index of the table of cables
    _charts: dict[Hashable, Chart] = field(default_factory=dict)

    @classmethod
    def after(cls, earlier: "Snapshot | None", run: Run, results: Results) -> "Snapshot":
        """Return the snapshot that is one year further than another, or the first."""
        joints = results.cables.loc[results.cables.kind == "joint", _CABLE_STATE]
        snapshot = cls(run, results, {**(earlier.joints if earlier else {}), run.year: joints})
        # Grouping all years anew would take a third as long as simulating one.
        groups = [*([earlier.results.who_pays] if earlier else []), who_pays(snapshot.homes(run.year))]
        vars(results)["who_pays"] = pd.concat(groups, ignore_index=True)
        return snapshot

    def has(self, year: int) -> bool:
        """Tell whether a year was simulated."""
        return year in self.joints

    def homes(self, year: int) -> pd.DataFrame:
        """Return a year's rows of the households, in the order of their numbers."""
        count = self.run.recipe.households
        first = (year - self.run.recipe.start_year) * count
        return self.results.households.iloc[first : first + count]

    def places(self, year: int) -> pd.DataFrame:
        """Return a year's rows of the neighbourhoods, in the order of their numbers."""
        places = self.results.neighbourhoods
        return places[places.year == year]

    def figures(self, year: int) -> pd.Series:
        """Return the nation's row."""
        return self.results.yearly.iloc[year - self.run.recipe.start_year]

    def nodes(self, neighbourhood: int, year: int) -> pd.DataFrame:
        """Return a neighbourhood's rows of the cables, with its joints as they were in a year."""
        cables = self.results.cables
        nodes = cables[cables.neighbourhood == neighbourhood].copy()
        joints = nodes.index[nodes.kind == "joint"]
        nodes.loc[joints, _CABLE_STATE] = self.joints[year].loc[joints]
        return nodes

    def chart(self, describe: Callable[..., Chart], *arguments: Any) -> Chart:
        """Return one of the run's charts, which is described only once."""
        key = (describe, *arguments)
        if key not in self._charts:
            self._charts[key] = describe(self.results, *arguments)
        return self._charts[key]

    def has_the_homes_of(self, other: "Snapshot") -> bool:
        """Tell whether two runs follow the same people in the same streets."""
        columns = ["neighbourhood", "income_eur", "tenure"]
        own, others = (each.homes(each.run.recipe.start_year)[columns] for each in (self, other))
        return own.equals(others)

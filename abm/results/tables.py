"""The tables of a run."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import networkx as nx
import pandas as pd

from abm.results import graphs
from abm.results.indicators import who_pays
from abm.scenario.settings import Scenario

DAYS = ("mean_winter", "mean_summer", "worst_import", "worst_export")


@dataclass(frozen=True, eq=False, repr=False)
class RunTables:
    """What a run gave. ``docs/outputs.md`` explains every column."""

    scenario: Scenario
    manifest: dict[str, Any]
    yearly: pd.DataFrame
    households: pd.DataFrame
    neighbourhoods: pd.DataFrame
    decisions: pd.DataFrame
    meetings: pd.DataFrame
    ledger: pd.DataFrame
    cables: pd.DataFrame
    neighbours: pd.DataFrame
    days: pd.DataFrame = field(default_factory=pd.DataFrame)  # empty in results of format 1

    def __repr__(self) -> str:
        run = self.scenario
        return f"<Results of {run.name!r}: {run.households:,} households, {run.start_year}-{run.end_year}>"

    @cached_property
    def who_pays(self) -> pd.DataFrame:
        """Yearly means by tenure, by income quintile, and with and without PV."""
        return who_pays(self.households)

    @cached_property
    def winter_days(self) -> pd.DataFrame:
        """The mean winter days among the `days`."""
        if self.days.empty:
            return self.days
        winter = self.days[self.days.day == "mean_winter"]
        return winter.drop(columns=["day", "day_of_year"]).reset_index(drop=True)

    def cable_graph(self) -> nx.Graph:
        """Return the low-voltage grids as they stood in the last year: one tree for each neighbourhood."""
        return graphs.cable_graph(self.cables)

    def neighbour_graph(self) -> nx.Graph:
        """Return who keeps an eye on whom, with each home's state in the last year."""
        return graphs.neighbour_graph(self.neighbours, self.households[self.households.year == self.scenario.end_year])

"""The tables that `rank` gives."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from abm.inputs.boundaries import Boundaries
from abm.inputs.stock_file import PLACE_NAMES, place_keys
from abm.results.intervals import mean_with_interval
from abm.results.places import MEASURES, means_by
from abm.scenario.settings import Scenario

FIRST_MEASURE = MEASURES[0]


@dataclass(frozen=True, eq=False, repr=False)
class RankingTables:
    """What `rank` gave. ``docs/town.md`` explains the tables."""

    scenario: Scenario
    year: int
    seeds: list[int]
    given: pd.DataFrame  # every place of the table, by its key: its names, its homes and its traits
    runs: pd.DataFrame
    failures: pd.DataFrame
    boundaries: Boundaries | None
    warnings: list[str]

    @cached_property
    def by_seed(self) -> pd.DataFrame:
        """A row for each place and seed, with all the place's homes."""
        means = means_by(self.runs.assign(key=place_keys(self.runs)), ["key", "seed"]).drop(columns="homes")
        return means.reset_index().join(self.given, on="key")

    @cached_property
    def places(self) -> pd.DataFrame:
        """The ranking."""
        ranked = self.ranked("key")
        return ranked[["rank"]].join(self.given).join(ranked.drop(columns=["rank", "homes"])).reset_index(drop=True)

    @cached_property
    def districts(self) -> pd.DataFrame:
        """The same of the districts. It is empty if the table names none."""
        names = self.given.filter(["district_code", "district"])
        if names.columns.empty:
            return pd.DataFrame()
        level = names.columns[0]
        ranked = self.ranked(level)
        return ranked[["rank"]].join(names.groupby(level).first()).join(ranked.drop(columns="rank")).reset_index()

    @cached_property
    def left_out(self) -> pd.DataFrame:
        """The places that were not simulated."""
        return self.given.drop(index=self.by_seed.key.unique()).filter([*PLACE_NAMES, "homes"]).reset_index(drop=True)

    @cached_property
    def whole(self) -> pd.Series:
        """The measures of all ranked places together, weighed by their homes."""
        return self.ranked("all").iloc[0]

    def ranked(self, level: str) -> pd.DataFrame:
        """Return the mean of each measure over the seeds, with its interval, by a column of `by_seed`."""
        means = means_by(self.by_seed.assign(all=0), [level, "seed"]).reset_index()
        table = means.groupby(level)[["homes"]].max()
        for measure in MEASURES:
            own = mean_with_interval(means, [level], measure)
            own = own if measure.endswith("_kw_per_home") else own.clip(0, 1)
            table = table.join(own.rename(columns={end: f"{measure}_{end}" for end in ("low", "high")}))
        table = table.sort_values(FIRST_MEASURE, ascending=False, kind="stable")
        return table.assign(rank=range(1, len(table) + 1))

    def agreement(self, measure: str) -> float:
        """Return the rank correlation between the places' means on odd seeds and on even ones, or NaN without one."""
        is_odd = self.runs.seed % 2 == 1
        halves = self.runs[measure].astype(float).groupby([place_keys(self.runs), is_odd]).mean().unstack()
        return float(halves.reindex(columns=[False, True]).corr(method="spearman").iloc[0, 1])

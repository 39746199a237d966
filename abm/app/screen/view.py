"""What every tab goes by: a run, the year in view and the pinned run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from abm.app.recipe import Recipe, Run
from abm.app.snapshot import Snapshot
from abm.app.state import Hours, State
from abm.app.tracer import Traced
from abm.experiments.curve.tables import Curve
from abm.reports.charts.chart import Chart, Mark
from abm.reports.charts.common import against
from abm.reports.charts.echarts import options

Json = dict[str, Any]
PINNED = "pinned"
_MOST_MARKED_POLICIES = 2


@dataclass(frozen=True)
class View:
    """A tab is made anew only when this changes."""

    tab: str
    snapshot: Snapshot
    pinned: Snapshot | None
    year: int
    household: int
    hours: Hours | None  # only if they are of this run, year and home
    traced: Traced | None
    pinned_traced: Traced | None

    @classmethod
    def of(cls, state: State, snapshot: Snapshot) -> "View":
        """Return the nearest to the wish that a snapshot can show."""
        wish, run = state.wish, snapshot.run
        year = min(max(wish.year, run.recipe.start_year), run.year)
        household = wish.household if wish.household < run.recipe.households else 0
        hours, pinned = state.hours, state.pinned_snapshot
        if hours and (hours.run, hours.household) != (Run.of(run.recipe, year), household):
            hours = None
        traced = state.curves.get(run.recipe)
        pinned_traced = state.curves.get(pinned.run.recipe) if pinned else None
        return cls(wish.tab, snapshot, pinned, year, household, hours, traced, pinned_traced)

    @property
    def recipe(self) -> Recipe:
        """That of the run on the screen."""
        return self.snapshot.run.recipe

    @property
    def curve(self) -> Curve | None:
        """The run's revenue curve, once it is whole."""
        return self.traced.curve if self.traced and self.traced.is_done else None

    @property
    def pinned_curve(self) -> Curve | None:
        """The same of the pinned run."""
        return self.pinned_traced.curve if self.pinned_traced and self.pinned_traced.is_done else None

    @property
    def pinned_now(self) -> Snapshot | None:
        """The pinned run, if it has the year in view."""
        return self.pinned if self.pinned and self.pinned.has(self.year) else None

    @property
    def pinned_twin(self) -> Snapshot | None:
        """The same, if it also has the same homes, so that they can be compared one by one."""
        pinned = self.pinned_now
        return pinned if pinned and pinned.has_the_homes_of(self.snapshot) else None

    def pin_remark(self, by_home: bool = False) -> str:
        """Return what stands in the way of comparing with the pinned run, if anything."""
        if not self.pinned or self.pinned_twin:
            return ""
        if not self.pinned_now:
            run = self.pinned.run
            return f"The pinned run covers {run.recipe.start_year} to {run.year}, so it has no figures for {self.year}."
        if by_home:
            return "The pinned run has other homes, so it cannot be compared home by home."
        return "The pinned run has other homes, so a part of each difference is due to the sample."

    def over_the_years(self, describe: Callable[..., Chart], *arguments: Any) -> Json:
        """Return one of the run's charts, with the pinned run and the marks."""
        pinned = self.pinned.chart(describe, *arguments) if self.pinned else None
        return self.marked(self.snapshot.chart(describe, *arguments), pinned)

    def marked(self, chart: Chart, pinned: Chart | None) -> Json:
        """Return a chart over the years on the whole run's axis."""
        chart = against(chart, pinned, PINNED) if pinned else chart
        years = (self.recipe.start_year, self.recipe.end_year)
        return plot(replace(chart, x_range=years, marks=self._marks())) | {"cursor": str(self.year)}

    def _marks(self) -> tuple[Mark, ...]:
        labels: dict[int, list[str]] = {}
        policy_years = {policy.from_year for policy in self.recipe.source.scenario.policy}
        for year in policy_years if len(policy_years) <= _MOST_MARKED_POLICIES else ():
            labels[year] = ["Policy"]
        for year, of_year in groupby(self.recipe.moves, lambda move: move.year):
            first, *others = of_year
            labels[year] = [f"{len(others) + 1} levers" if others else str(first)]
        yearly = self.snapshot.results.yearly
        for year in yearly.year[yearly.network_collapsed].head(1):
            labels.setdefault(year, []).append("Tariff at its ceiling")
        if self.curve and self.curve.tipping_year:
            labels.setdefault(self.curve.tipping_year, []).append("Tipping year")
        return tuple(Mark(year, ", ".join(words)) for year, words in sorted(labels.items()))


def plot(chart: Chart) -> Json:
    """Return a chart for the page."""
    legend = {series.label: series for series in reversed(chart.series)}
    return {
        "title": chart.title,
        "unit": chart.unit,
        "note": chart.note,
        "legend": [
            {"label": label, "colour": legend[label].colour, "kind": legend[label].kind}
            for label in dict.fromkeys(series.label for series in chart.series)
        ],
        "options": options(chart),
    }


def facts_of(run: Run) -> Json:
    """Return all that tells a run from another."""
    recipe = run.recipe
    return {
        "title": recipe.source.title,
        "facts": f"{recipe.households:,} households, seed {recipe.seed}, to {run.year}",
        "moves": [f"{move} from {move.year}" for move in recipe.moves],
    }

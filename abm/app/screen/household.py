"""The tab on one home: what it pays, why it chose as it did, and two of its weeks."""

from dataclasses import replace

import pandas as pd

from abm.app.screen.view import Json, View, plot
from abm.app.snapshot import Snapshot
from abm.reports import maps, story
from abm.reports.charts import of_home


def household(view: View) -> Json:
    """The home in the year in view, beside its twin in the pinned run."""
    snapshot, twin, number = view.snapshot, view.pinned_twin, view.household
    homes = snapshot.homes(view.year)
    home = homes.iloc[number]
    pinned_home = twin.homes(view.year).iloc[number] if twin else None
    neighbours = homes[homes.neighbourhood == home.neighbourhood]
    places = snapshot.places(view.year)
    first_homes = (places.homes.cumsum() - places.homes).tolist()
    pinned_costs = of_home.costs(twin.results, number) if twin else None
    return {
        "remark": view.pin_remark(by_home=True),
        "household": {
            "number": number,
            "first_home": first_homes[home.neighbourhood],
            "places": first_homes,
            "neighbours": [{"number": row.household, "name": story.short_name(row)} for row in neighbours.itertuples()],
            "portrait": f"{story.portrait(home)} {story.microgrid(places.connection.iloc[home.neighbourhood])}".strip(),
            "pinned_portrait": "" if pinned_home is None else story.short_name(pinned_home).partition(": ")[2],
            "costs": _costs(home, pinned_home),
            "cost_notes": story.cost_notes(home),
            "reasons": _reasons(snapshot, number, view.year),
        },
        "weeks": _weeks(view, home),
        "charts": [view.marked(of_home.costs(snapshot.results, number), pinned_costs)],
    }


def _costs(home: pd.Series, pinned_home: pd.Series | None) -> list[Json]:
    """Return the lines that either home has, in their order."""
    own = story.cost_lines(home)
    pinned = own if pinned_home is None else story.cost_lines(pinned_home)
    return [
        {"label": line.label, "is_sum": line.is_sum, "text": _written(line.cents), "pinned": _written(other.cents)}
        for line, other in zip(own, pinned, strict=True)
        if line.cents or other.cents or line.is_sum
    ]


def _written(cents: int) -> str:
    return f"{'-' * (cents < 0)}€{abs(cents) / 100:,.2f}"


def _reasons(snapshot: Snapshot, number: int, year: int) -> list[Json]:
    decisions = snapshot.results.decisions
    own = decisions[(decisions.household == number) & (decisions.year <= year)]
    return [reason._asdict() for reason in story.reasons(own, snapshot.results.scenario.behaviour.rule)]


def _weeks(view: View, home: pd.Series) -> list[Json] | None:
    if not view.hours:
        return None
    weeks = of_home.weeks(view.hours.table, on_cables=bool(maps.on_cables(home)))
    return [plot(replace(week, title=f"{week.title} of {view.year}")) | {"slots": of_home.HOUR_NAMES} for week in weeks]

"""All that a page shows: the wish, and what the worker has made of it so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from abm.app.recipe import Recipe, Run
from abm.app.snapshot import Snapshot
from abm.app.tracer import Traced
from abm.app.wish import Wish


@dataclass(frozen=True, eq=False)
class Hours:
    """One home's hours in the last year of a run."""

    run: Run
    household: int
    table: pd.DataFrame


class Parcel(NamedTuple):
    """A file on its way to the visitor."""

    name: str
    content: bytes


@dataclass(frozen=True, eq=False)
class State:
    """It is replaced whole, so a reader never sees half a change."""

    served: Recipe
    wish: Wish
    problem: str = ""
    handled: int = 0  # the page's number of the last action
    doing: str = ""
    snapshot: Snapshot | None = None
    pinned: Snapshot | None = None
    hours: Hours | None = None
    curves: Mapping[Recipe, Traced] = field(default_factory=dict)  # the latest few
    parcels: tuple[Parcel, ...] = ()
    failed: Run | None = None  # it broke off, and there was nothing to go back to

    @property
    def valid_until(self) -> int:
        """The last year in which the snapshot is of the run that is wished for, or 0."""
        return self.snapshot.run.shares_until(self.wish.run) if self.snapshot else 0

    @property
    def is_outdated(self) -> bool:
        """Whether the snapshot holds years that the wish has done away with."""
        return self.snapshot is not None and self.valid_until < self.snapshot.run.year

    @property
    def pinned_snapshot(self) -> Snapshot | None:
        """That of the wish's pin, once it is there."""
        return self.pinned if self.pinned and self.pinned.run == self.wish.pin else None

    @property
    def lacks_years(self) -> bool:
        """Whether the snapshot is not yet that of the wish."""
        run = self.wish.run
        return self.failed != run and not (self.snapshot and self.snapshot.run == run)

    @property
    def lacks_hours(self) -> bool:
        """Whether a home is in view whose hours are not there yet."""
        wish = self.wish
        at_hand = self.hours and (self.hours.run, self.hours.household) == (wish.run_in_view, wish.household)
        return wish.tab == "household" and not at_hand

    @property
    def lacks_pin(self) -> bool:
        """Whether the pinned run has yet to be simulated."""
        return self.wish.pin is not None and not self.pinned_snapshot

    @property
    def is_busy(self) -> bool:
        """Whether the visitor is waiting for anything. A revenue curve takes too long to be waited for."""
        lacks = self.lacks_years or self.lacks_hours or self.lacks_pin or self.wish.downloads
        return bool(lacks) and self.failed != self.wish.run

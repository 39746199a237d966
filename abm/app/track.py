"""The models of one sample, from which any year of any of its runs is reached in a few steps."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

from abm.app.recipe import Recipe, Run
from abm.app.snapshot import Snapshot
from abm.app.sweeper import SWEEPER
from abm.model import SpiralModel

# Besides the start, models are kept at even distances: so many, and with so many homes in all, at most.
_MOST_KEPT = 4
_MOST_KEPT_HOMES = 40_000
_BEFORE_THE_LAST_MOVE = "before the last move"


@dataclass(frozen=True, eq=False)
class Position:
    """A model, with the moves that it has taken in and the years that it has simulated."""

    recipe: Recipe
    model: SpiralModel
    snapshot: Snapshot | None  # None before the first year

    @property
    def year(self) -> int:
        """The last simulated year."""
        return self.snapshot.run.year if self.snapshot else self.recipe.start_year - 1

    def leads_to(self, recipe: Recipe, year: int) -> bool:
        """Tell whether it lies on the way to a year of a recipe. It may already hold the moves of its next year."""
        return self.year <= year and self.recipe in (recipe.until(self.year), recipe.until(self.year + 1))


class Stride(NamedTuple):
    """One piece of work on the way to a year."""

    doing: str
    take: Callable[[], None]


class Track:
    """Holds a bounded number of positions, each in a slot. A purpose, such as "run", moves its own slot along."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, Position] = {}

    def nearest(self, recipe: Recipe, year: int) -> Position | None:
        """Return the position that is furthest along the way to a year."""
        on_the_way = [position for position in self._slots.values() if position.leads_to(recipe, year)]
        return max(on_the_way, key=lambda position: (position.year, len(position.recipe.moves)), default=None)

    def stride(self, purpose: str, recipe: Recipe, year: int) -> Stride | None:
        """Return what to do next to reach a year and take in the next year's moves, or None once that is done."""
        here = self.nearest(recipe, year)
        if here is None:
            return Stride(f"Drawing {recipe.households:,} households", lambda: self._build(recipe))
        self._slots[purpose] = here
        coming = here.year + 1
        if here.recipe != recipe.until(coming):
            return Stride(f"Applying the levers of {coming}", lambda: self._fork(purpose, here, recipe))
        if here.year < year:
            return Stride(f"Simulating {coming}", lambda: self._step(purpose, here))
        return None

    def _build(self, recipe: Recipe) -> None:
        start = Position(recipe.unmoved(), SpiralModel(recipe.unmoved().scenario), None)
        self._slots = {start.year: start}
        SWEEPER.note(start.model)

    def _fork(self, purpose: str, here: Position, recipe: Recipe) -> None:
        coming = here.year + 1
        fork = here.model.fork(recipe.fork_overrides(coming))
        self._slots[purpose] = Position(recipe.until(coming), fork, here.snapshot)
        if purpose == "run":
            self._slots[_BEFORE_THE_LAST_MOVE] = here
        SWEEPER.note(fork)

    def _step(self, purpose: str, here: Position) -> None:
        del self._slots[purpose]  # a step that fails leaves its model half done
        model = here.model.fork() if here in self._slots.values() else here.model
        if model is not here.model:
            SWEEPER.note(model)
        model.step()
        run = Run(here.recipe, here.year + 1)
        reached = Position(here.recipe, model, Snapshot.after(here.snapshot, run, model.results()))
        self._slots[purpose] = reached
        if _is_kept(run):
            self._slots[run.year] = reached


def _is_kept(run: Run) -> bool:
    recipe = run.recipe
    count = min(_MOST_KEPT, _MOST_KEPT_HOMES // recipe.households)
    distance = math.ceil((recipe.end_year - recipe.start_year + 1) / (count + 1))
    return run.year < recipe.end_year and (run.year - recipe.start_year + 1) % distance == 0

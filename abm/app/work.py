"""What the worker does next to meet the wish. Each job is short, so that the latest wish soon has its turn."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from abm.app.downloads import FILE_NAMES, archive
from abm.app.recipe import Recipe, Run
from abm.app.snapshot import Snapshot
from abm.app.state import Hours, Parcel, State
from abm.app.tracer import Traced, tracing
from abm.app.track import Stride, Track
from abm.app.wish import Wish
from abm.scenario.writing import scenario_toml

Change = Callable[[State], State]
# With more homes, a year that nobody asked for would keep the next wish waiting too long.
_MOST_HOMES_TO_RUN_AHEAD = 10_000
_MOST_KEPT_CURVES = 12


class Job(NamedTuple):
    """Work that is done without the session's lock. Its outcome is a change to whatever the state is by then."""

    doing: str
    do: Callable[[], Change]
    give_up: Callable[[State, str], State]  # takes the reason


class Work:
    """Holds the models. Only the worker's thread may use it."""

    def __init__(self) -> None:
        self._track = Track()
        self._pin_track = Track()
        self._failed_ahead: Run | None = None
        self._tracings: dict[Recipe, Iterator[Traced]] = {}  # begun, and not yet done

    def next_job(self, state: State) -> Job | None:
        """Return the most urgent work, if there is any."""
        return self._awaited(state) or self._ahead(state) or self._curve(state)

    def _awaited(self, state: State) -> Job | None:
        """Return the first of the things that the visitor waits for."""
        wish = state.wish
        if not state.lacks_pin:
            self._pin_track = Track()
        if not state.is_busy:
            return None
        if "scenario" in wish.downloads:
            return _scenario_file(wish.recipe)
        if state.lacks_years or not state.snapshot:
            return self._years(wish)
        if state.lacks_hours:
            return self._hours(wish)
        if wish.downloads:
            return _results_file(state.snapshot)
        if wish.pin and state.lacks_pin:
            return self._pin(wish.pin)
        return None

    def _ahead(self, state: State) -> Job | None:
        """Return work that makes the next step quick: taking in a moved lever, and simulating one year ahead."""
        wish = state.wish
        if state.failed == wish.run:
            return None
        if stride := self._track.stride("run", wish.recipe, wish.last_year):
            return _job_of(stride, _back_from(wish.recipe))
        ahead = Run.of(wish.recipe, wish.last_year + 1)
        worthwhile = wish.recipe.households <= _MOST_HOMES_TO_RUN_AHEAD and ahead.year <= wish.recipe.end_year
        if not worthwhile or ahead == self._failed_ahead:
            return None

        def leave_it(state: State, _reason: str) -> State:
            self._failed_ahead = ahead  # a real step will meet the fault again, and show it
            return state

        stride = self._track.stride("ahead", ahead.recipe, ahead.year)
        return _job_of(stride, leave_it) if stride else None

    def _curve(self, state: State) -> Job | None:
        """Return a year's work on the run's revenue curve, or else the pinned run's.

        Only the tab on the loop begins one. It goes on under any tab, for as long as its run is wanted.
        """
        wish = state.wish
        recipes = [run.recipe for run in (wish.run, wish.pin) if run]
        lacking = [recipe for recipe in recipes if not state.curves.get(recipe, Traced()).is_done]
        wanted = [recipe for recipe in lacking if wish.tab == "loop" or recipe in self._tracings]
        self._tracings = {recipe: self._tracings.get(recipe) or tracing(recipe) for recipe in wanted}
        if not wanted:
            return None
        recipe = wanted[0]

        def do() -> Change:
            traced = next(self._tracings[recipe])
            return lambda state: _with_curve(state, recipe, traced)

        return Job("", do, lambda state, reason: _with_curve(state, recipe, Traced(problem=reason)))

    def _years(self, wish: Wish) -> Job:
        run = wish.run
        nearest = self._track.nearest(wish.recipe, run.year)
        arrived = nearest is not None and nearest.year == run.year
        stride = None if arrived else self._track.stride("run", wish.recipe, run.year)

        def do() -> Change:
            if stride:
                stride.take()
            reached = self._track.nearest(wish.recipe, run.year)
            snapshot = reached.snapshot if reached else None
            return lambda state: _with_snapshot(state, snapshot) if snapshot else state

        return Job(stride.doing if stride else "", do, _back_from(wish.recipe))

    def _hours(self, wish: Wish) -> Job:
        """A year's hours are not kept, so a past year is simulated again from the nearest kept model."""

        def give_up(state: State, reason: str) -> State:
            return replace(state, wish=replace(state.wish, tab="overview"), problem=reason)

        here = self._track.nearest(wish.recipe, wish.year)
        if here and here.year == wish.year:

            def do() -> Change:
                hours = Hours(wish.run_in_view, wish.household, here.model.home_hours(wish.household))
                return lambda state: replace(state, hours=hours)

            return Job("Working out the home's hours", do, give_up)
        stride = self._track.stride("past", wish.recipe, wish.year)
        return _job_of(stride, give_up)._replace(doing=f"Working out the hours of {wish.year} again")

    def _pin(self, pin: Run) -> Job:
        stride = self._pin_track.stride("pin", *pin)
        reached = self._pin_track.nearest(*pin)

        def give_up(state: State, reason: str) -> State:
            if state.wish.pin != pin:
                return state
            return replace(state, wish=replace(state.wish, pin=None), problem=f"The pinned run failed. {reason}")

        if stride or not reached:
            job = _job_of(stride, give_up)
            return job._replace(doing=f"Pinned run: {job.doing.lower()}")
        return Job("", lambda: lambda state: replace(state, pinned=reached.snapshot), give_up)


def _job_of(stride: Stride | None, give_up: Callable[[State, str], State]) -> Job:
    def do() -> Change:
        if stride:
            stride.take()
        return lambda state: state

    return Job(stride.doing if stride else "", do, give_up)


def _with_snapshot(state: State, snapshot: Snapshot) -> State:
    """Show a snapshot, unless the wish has moved on or the one in view has more of the wished years."""
    fits = snapshot.run.shares_until(state.wish.run) == snapshot.run.year
    return replace(state, snapshot=snapshot) if fits and snapshot.run.year >= state.valid_until else state


def _with_curve(state: State, recipe: Recipe, traced: Traced) -> State:
    others = [(key, curve) for key, curve in state.curves.items() if key != recipe]
    return replace(state, curves=dict([*others, (recipe, traced)][-_MOST_KEPT_CURVES:]))


def _back_from(recipe: Recipe) -> Callable[[State, str], State]:
    """Return how to give a recipe up: the controls go back to the run on the screen."""

    def give_up(state: State, reason: str) -> State:
        wish = state.wish
        if wish.recipe != recipe:
            return state
        good = state.snapshot.run if state.snapshot else Run(state.served, state.served.start_year)
        if (good.recipe, good.year) == (wish.recipe, wish.last_year):
            return replace(state, wish=replace(wish, playing=False), failed=wish.run, problem=reason)
        year = min(max(wish.year, good.recipe.start_year), good.year)
        household = wish.household if wish.household < good.recipe.households else 0
        back = Wish(good.recipe, year, good.year, pin=wish.pin, tab=wish.tab, household=household)
        return replace(state, wish=back, problem=reason)

    return give_up


def _scenario_file(recipe: Recipe) -> Job:
    return _file("scenario", lambda: scenario_toml(recipe.scenario).encode(), lambda wish: wish.recipe == recipe)


def _results_file(snapshot: Snapshot) -> Job:
    return _file("results", lambda: archive(snapshot.results), lambda wish: wish.run == snapshot.run)


def _file(kind: str, make: Callable[[], bytes], still_fits: Callable[[Wish], bool]) -> Job:
    """A file that the wish has overtaken is dropped. It is still wanted, so it is made again."""

    def settled(state: State) -> State:
        return replace(state, wish=replace(state.wish, downloads=state.wish.downloads - {kind}))

    def do() -> Change:
        parcel = Parcel(FILE_NAMES[kind], make())

        def hand_over(state: State) -> State:
            if kind not in state.wish.downloads or not still_fits(state.wish):
                return state
            return replace(settled(state), parcels=(*state.parcels, parcel))

        return hand_over

    return Job(f"Packing {FILE_NAMES[kind]}", do, lambda state, reason: replace(settled(state), problem=reason))

"""One browser tab's run. Actions change the wish at once, in their order, and one worker follows the latest."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from abm.app import address
from abm.app.actions import ACTIONS, LOOKING, viewing
from abm.app.levers import in_words
from abm.app.recipe import Recipe
from abm.app.state import Parcel, State
from abm.app.trouble import reason_of
from abm.app.wish import Wish
from abm.app.work import Change, Job, Work
from abm.errors import InputError, held_warnings

# Play shows each year for at least this long.
PLAY_SECONDS = 0.45


class Session:
    """`show` is called with the latest state after each change, and `hand_over` with each file. Calls never overlap."""

    def __init__(
        self, served: Recipe, query: str, show: Callable[[State], None], hand_over: Callable[[Parcel], None]
    ) -> None:
        try:
            self.state = State(served, address.wish_of(query, served))
        except InputError as error:
            self.state = State(served, Wish.of(served), problem=f"This address could not be used. {error}")
        self._show = show
        self._hand_over = hand_over
        self._changed = threading.Condition()  # guards the state
        self._showing = threading.Lock()
        self._closed = False
        self._next_year_at = 0.0
        self._worker = threading.Thread(target=self._work, name="gridspiral session", daemon=True)

    def start(self) -> None:
        """Show the wish, and set the worker going."""
        self._publish()
        self._worker.start()

    def act(self, action: str, serial: int = 0, **arguments: Any) -> None:
        """Take one of the `ACTIONS`. A refused one leaves the wish as it was, and says why."""
        with self._changed:
            state = self.state
            if action not in LOOKING:
                state = replace(state, wish=replace(state.wish, notice=""), problem="")
            try:
                state = replace(state, wish=ACTIONS[action](state, **arguments))
            except Exception as error:
                state = replace(state, problem=reason_of(error))
            if action == "play":
                self._next_year_at = time.monotonic() + PLAY_SECONDS
            self._become(replace(state, handled=serial))
        self._publish()

    def wait(self, seconds: float) -> bool:
        """Wait until the wish is met and play has ended. Tell whether that happened in time."""
        with self._changed:
            met = self._changed.wait_for(lambda: not (self.state.is_busy or self.state.wish.playing), seconds)
        self._publish()
        return met

    def close(self) -> None:
        """Let the worker end after its present job, which frees the models."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _become(self, state: State) -> None:
        """Call it with the lock held."""
        if state.snapshot and state.snapshot.run == state.wish.pin:
            state = replace(state, pinned=state.snapshot)
        self.state = replace(state, pinned=state.pinned_snapshot)
        self._changed.notify_all()

    def _publish(self) -> None:
        with self._showing:
            with self._changed:
                state = self.state
                self.state = replace(state, parcels=())
                if self._closed:
                    return
            self._show(state)
            for parcel in state.parcels:
                self._hand_over(parcel)

    def _work(self) -> None:
        work = Work()
        while True:
            with self._changed:
                if self._closed:
                    return
                self._play_on()
                job = work.next_job(self.state)
                self.state = replace(self.state, doing=job.doing if job else "")
                planned_for = self.state.wish
            self._publish()
            change = perform(job) if job else None
            with self._changed:
                if change:
                    self._become(change(self.state))
                elif self.state.wish == planned_for and not self._closed:
                    self._changed.wait(self._next_year_at - time.monotonic() if planned_for.playing else None)

    def _play_on(self) -> None:
        """Ask for the next year once the one in view has been seen. Call it with the lock held."""
        wish = self.state.wish
        if not wish.playing or self.state.is_busy:
            return
        if not wish.at_the_end and time.monotonic() >= self._next_year_at:
            self._next_year_at = time.monotonic() + PLAY_SECONDS
            wish = viewing(wish, wish.year + 1)
        self._become(replace(self.state, wish=replace(wish, playing=not wish.at_the_end)))


def perform(job: Job) -> Change:
    """Do a job. Whatever goes wrong ends up on the page, and the worker lives on."""
    try:
        with held_warnings():  # the results keep them, and the page shows them from there
            return job.do()
    except Exception as error:
        reason = reason_of(error)
        return lambda state: job.give_up(state, in_words(reason))

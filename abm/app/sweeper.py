"""Freeing the models that the app has dropped.

A model and its agents point at each other, so only Python's collector can free them. It goes by the number of objects
and not by the size of their arrays, so by itself it comes far too late.
"""

import gc

from abm.model import SpiralModel

_HOMES_BETWEEN_SWEEPS = 4000


class Sweeper:
    """Runs the collector whenever so many homes have been made anew, as about as many were then dropped."""

    def __init__(self) -> None:
        self._homes = 0

    def note(self, made: SpiralModel) -> None:
        """Count a model that was just built or forked."""
        self._homes += len(made.households)
        if self._homes >= _HOMES_BETWEEN_SWEEPS:
            self._homes = 0
            gc.collect()


SWEEPER = Sweeper()  # one for all sessions, so that a closed one's models go too

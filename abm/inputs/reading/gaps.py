"""Missing values: how many may be filled, and how."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from abm.arrays import Bools, Floats, Ints
from abm.errors import InputError
from abm.inputs.reading.source import Source

STRAIGHT_HOURS = 2  # a longer gap would lose the shape of the day under a straight line
_IDLE_DAYS = 3


class GapError(InputError):
    """A well-formed series with too much missing to repair."""


@dataclass(frozen=True)
class GapLimit:
    """The longest gap that is filled, and the share of a series that all gaps may cover."""

    hours: float
    share: float = 0.05

    def chosen(self, source: Source) -> "GapLimit":
        """Return the user's own limit, if there is one."""
        return self if source.options.max_gap_hours is None else GapLimit(source.options.max_gap_hours, 1)

    def breach(self, missing: Bools, step_hours: float) -> tuple[int, str] | None:
        """Return the step at which the gaps pass this limit, and how. None if they can be filled."""
        start, length = longest_run(missing)
        if missing.all():
            return 0, "no values at all."
        if length * step_hours > self.hours:
            return start, f"a gap of {length * step_hours:g} hours; at most {self.hours:g} are repaired."
        if missing.mean() > self.share and missing.sum() * step_hours > self.hours:
            return int(
                missing.argmax()
            ), f"gaps cover {missing.mean():.1%} of the time; at most {self.share:.0%} is repaired."
        return None


def longest_run(flags: Bools) -> tuple[int, int]:
    """Return the start and length of the longest run of true values."""
    starts, ends = _runs(flags)
    if not len(starts):
        return 0, 0
    longest = (ends - starts).argmax()
    return int(starts[longest]), int(ends[longest] - starts[longest])


def idle_spells(use: Floats, step_hours: float) -> tuple[int, str] | None:
    """Return the first step of the long runs of zeros, and what to say of them. Even an empty home uses something."""
    starts, ends = _runs(use == 0)
    days = (ends - starts) * step_hours / 24
    if not (is_long := days >= _IDLE_DAYS).any():
        return None
    spells = f", in {is_long.sum()} spells," * int(is_long.sum() > 1)
    return int(starts[is_long][0]), (
        f"{int(days[is_long].sum())} days of zeros{spells} are read as no use. If the logger was off, the year's use "
        "is too low: leave those values empty, or take another year."
    )


def _runs(flags: Bools) -> Ints:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).T


def interpolated(values: Floats) -> Floats:
    """Fill every gap with a straight line."""
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known])


def filled(values: Floats, step_hours: float, straight_hours: float = STRAIGHT_HOURS) -> Floats:
    """Fill short gaps with a straight line, and longer ones from the same time on the days around them."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    starts, ends = _runs(missing)
    is_long = missing.copy()
    is_long[missing] = np.repeat((ends - starts) * step_hours > straight_hours, ends - starts)
    per_day = round(24 / step_hours)
    days = pd.DataFrame(np.pad(values, (0, -len(values) % per_day), constant_values=np.nan).reshape(-1, per_day))
    like_other_days = ((days.ffill().bfill() + days.bfill().ffill()) / 2).to_numpy().ravel()[: len(values)]
    return interpolated(np.where(is_long, like_other_days, values))

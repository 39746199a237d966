"""Values over intervals of any length, and their place on a regular grid."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from abm.arrays import Bools, Floats, Ints, ratio
from abm.inputs.reading.dates import HOUR_S
from abm.inputs.reading.zones import as_index

QUARTER_S = 900
_USUAL_STEPS_S = np.array([60, 300, 600, QUARTER_S, 1800, HOUR_S])
# So many equal steps in a row are a change of step, and not a run of gaps.
_STEADY_STEPS = 24


@dataclass(frozen=True, eq=False)
class Spans:
    """One column, in order of time. Values are amounts if `summed`, and else means.

    Those that do not `exist` count in a year's figures, but are not put on the grid: they stand in the hour that the
    clock skips in spring, or span a long gap between readings.
    """

    starts_s: Ints
    ends_s: Ints
    values: Floats
    exist: Bools
    step_s: int
    is_regular: bool
    summed: bool = False

    @property
    def hours(self) -> Floats:
        """The length of each interval."""
        return (self.ends_s - self.starts_s) / HOUR_S

    @property
    def grid_step_s(self) -> int:
        """The regular step that suits these intervals."""
        if self.step_s >= HOUR_S:
            return HOUR_S
        return self.step_s if self.is_regular and self.step_s % 60 == 0 == HOUR_S % self.step_s else QUARTER_S

    def scaled(self, factor: float | Floats, summed: bool | None = None) -> "Spans":
        """Return the values in another unit."""
        return replace(self, values=self.values * factor, summed=self.summed if summed is None else summed)

    def by_year(self, zone: tzinfo) -> dict[int, float]:
        """Return each calendar year's sum or mean, over the values that the file has."""
        known = ~np.isnan(self.values)
        years, year_of = np.unique(as_index(self.starts_s[known]).tz_convert(zone).year, return_inverse=True)
        values, hours = self.values[known], self.hours[known]
        figures = (
            np.bincount(year_of, values)
            if self.summed
            else np.bincount(year_of, values * hours) / np.bincount(year_of, hours)
        )
        return dict(zip(years.tolist(), figures.tolist(), strict=True))

    def on_grid(self, first_s: int, step_s: int, count: int) -> Floats:
        """Return the amount or the mean in each step, NaN where no value reaches."""
        known = self.exist & ~np.isnan(self.values)
        starts_s, ends_s, values = self.starts_s[known] - first_s, self.ends_s[known] - first_s, self.values[known]
        if not (starts_s % step_s).any() and not (ends_s % step_s).any():
            steps = (ends_s - starts_s) // step_s
            within = np.arange(steps.sum()) - np.repeat(np.cumsum(steps) - steps, steps)
            gridded = np.full(count, np.nan)
            gridded[np.repeat(starts_s // step_s, steps) + within] = np.repeat(
                values / steps if self.summed else values, steps
            )
            return gridded
        # Cut the intervals at the grid's edges, so that each piece lies in one step.
        cuts_s = np.unique(np.concatenate([starts_s, ends_s, np.arange(count + 1) * step_s]))
        owner = np.searchsorted(starts_s, cuts_s[:-1], side="right") - 1
        inside = (owner >= 0) & (cuts_s[:-1] < ends_s[owner])
        owner, lengths_s, step = owner[inside], np.diff(cuts_s)[inside], cuts_s[:-1][inside] // step_s
        rates = values / (ends_s - starts_s) if self.summed else values
        amounts, covered_s = np.bincount(step, rates[owner] * lengths_s, count), np.bincount(step, lengths_s, count)
        return np.where(covered_s > 0, amounts, np.nan) if self.summed else ratio(amounts, covered_s, np.nan)


def usual_step_s(instants_s: Ints) -> int:
    """Return the commonest time between two neighbours."""
    gaps_s = np.diff(np.sort(instants_s))
    lengths_s, counts = np.unique(gaps_s[gaps_s > 0], return_counts=True)
    return int(lengths_s[counts.argmax()]) if len(counts) else HOUR_S


def snapped(instants_s: Ints) -> Ints:
    """Return the times of a logger that fires a few seconds early or late, as it meant them."""
    if len(instants_s) < 3 or not (instants_s % 60).any():
        return instants_s
    step_s = _USUAL_STEPS_S[np.abs(_USUAL_STEPS_S - np.median(np.diff(np.sort(instants_s)))).argmin()]
    rounded_s = (instants_s + step_s // 2) // step_s * step_s
    is_near = np.abs(rounded_s - instants_s).max() <= min(step_s / 10, 60)
    return rounded_s if is_near and len(np.unique(rounded_s)) == len(np.unique(instants_s)) else instants_s


def lengths_s(instants_s: Ints) -> tuple[Ints, int, bool]:
    """Return how long each value holds from its time on, the file's step, and whether it keeps to one."""
    if len(instants_s) < 2:
        return np.full(len(instants_s), HOUR_S), HOUR_S, True
    gaps_s = np.diff(instants_s)
    usual_s = usual_step_s(instants_s)
    run = np.cumsum(np.diff(gaps_s, prepend=-1) != 0)
    is_steady = np.bincount(run)[run] >= _STEADY_STEPS
    own_s = pd.Series(np.where(is_steady, gaps_s, np.nan)).ffill().bfill().fillna(usual_s).to_numpy(np.int64)
    if (gaps_s % own_s == 0).mean() > 0.9 and (gaps_s == own_s).mean() > 0.4:
        # Days and blocks of hours are an hour longer when the clock goes back.
        holds_s = np.where((own_s > HOUR_S) & (gaps_s == own_s + HOUR_S), gaps_s, np.minimum(gaps_s, own_s))
        return np.append(holds_s, own_s[-1]), int(own_s.min()), True
    # A log of changes: each value holds until the next, unless the logger fell silent.
    median_s = int(np.median(gaps_s))
    return np.append(np.where(gaps_s > max(3 * median_s, HOUR_S), median_s, gaps_s), median_s), median_s, False

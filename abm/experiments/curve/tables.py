"""A revenue curve over years and seeds, and the verdict that follows from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log
from typing import Any

import pandas as pd

from abm.economics.revenue_curve import Reading, read_curve
from abm.results.intervals import half_width

# From this gain on, a shock ends up more than a ninth larger than it began.
AMPLIFYING_GAIN = 0.1
SETTLING = ("damped", "amplifying", "stable")
_LEAST_COVER = 1e-6  # so that it has a logarithm


@dataclass(frozen=True, eq=False)
class Curve:
    """What each level of the tariff raised in each year, after it was held from the start."""

    points: pd.DataFrame  # by level, seed and year
    payers: pd.DataFrame  # by level and group, in the last year
    households: int
    drawn: bool = False  # each seed has its own draw of the behaviour

    @property
    def levels(self) -> list[float]:
        """Those that were tried, from the lowest."""
        return sorted(set(self.points.level))

    @property
    def seeds(self) -> int:
        """How many each was tried on."""
        return int(self.points.seed.nunique())

    @property
    def last_year(self) -> int:
        """The year that the verdict is about."""
        return int(self.points.year.max())

    def cover(self, year: int) -> pd.DataFrame:
        """Return a year's revenue over its cost, with a row for each level and a column for each seed."""
        return self.points[self.points.year == year].pivot(index="level", columns="seed", values="cover_share")

    def reading(self, year: int) -> Reading:
        """Read a year's mean curve."""
        return _read(self.cover(year).mean(axis=1))

    def readings(self, year: int) -> list[Reading]:
        """Read each seed's curve."""
        return [_read(cover) for _, cover in self.cover(year).items()]

    @cached_property
    def outlook(self) -> pd.DataFrame:
        """A row for each year. ``docs/spiral.md`` explains the columns."""
        years = sorted(set(self.points.year))
        rows = [{"year": year, **_judged(self.reading(year), self.readings(year), self.drawn)} for year in years]
        return pd.DataFrame(rows)

    @property
    def verdict(self) -> tuple[str, int | None]:
        """The last year's verdict. If the tariff runs away or amplifies, also the year from which it does."""
        word = self.outlook.verdict.iloc[-1]
        return word, {"runaway": self.tipping_year, "amplifying": self.amplifying_year}.get(word)

    @property
    def tipping_year(self) -> int | None:
        """For a runaway, the year from which the mean curve's revenue stays short of the cost."""
        return self._since(("runaway",), lambda outlook: outlook.settles_level.isna())

    @property
    def amplifying_year(self) -> int | None:
        """For a tariff that amplifies or runs away, the year from which the mean curve's loop is no longer damped."""
        return self._since(("runaway", "amplifying"), lambda outlook: ~(outlook.loop_gain < AMPLIFYING_GAIN))

    def _since(self, verdicts: Sequence[str], holds: Callable[[pd.DataFrame], pd.Series]) -> int | None:
        outlook = self.outlook
        if outlook.verdict.iloc[-1] not in verdicts:
            return None
        ever_after = holds(outlook)[::-1].cummin()[::-1]
        return int(outlook.year[ever_after].min()) if ever_after.any() else self.last_year


def _read(cover: pd.Series) -> Reading:
    return read_curve(cover.index.to_numpy(), cover.to_numpy())


def _judged(mean: Reading, seeds: Sequence[Reading], drawn: bool) -> dict[str, Any]:
    """Figures are those of the mean curve, and their margins come from the seeds' own curves."""
    # Covers differ between seeds by a factor, and a large one by much, so their margin is taken on the logarithm.
    peak_margin = half_width([log(max(each.peak_cover, _LEAST_COVER)) for each in seeds], drawn)
    gain_margin = half_width([each.loop_gain for each in seeds], drawn)
    return {
        "verdict": _verdict(mean, seeds, peak_margin, gain_margin),
        "settles_level": mean.settles_level,
        "settles_margin": half_width([each.settles_level for each in seeds], drawn),
        "loop_gain": mean.loop_gain,
        "loop_gain_margin": gain_margin,
        "headroom_share": mean.peak_cover - 1,
        "headroom_margin": half_width([each.peak_cover for each in seeds], drawn),
        "peak_level": mean.peak_level,
        "tipping_level": mean.tipping_level,
        "stops_level": mean.stops_level,
    }


def _verdict(mean: Reading, seeds: Sequence[Reading], peak_margin: float, gain_margin: float) -> str:
    """One seed gives no margin, so it is taken at its word."""
    if len(seeds) == 1:
        peak_margin = gain_margin = 0.0
    all_agree = all(each.course == mean.course for each in seeds)
    is_clear = abs(log(max(mean.peak_cover, _LEAST_COVER))) >= peak_margin
    if mean.course == "beyond" or not (all_agree and is_clear):
        return "undecided"
    if mean.course == "runs away":
        return "runaway"
    if mean.loop_gain - gain_margin >= AMPLIFYING_GAIN:
        return "amplifying"
    return "damped" if mean.loop_gain + gain_margin < AMPLIFYING_GAIN else "stable"

"""What a revenue curve says about a tariff that is reset each year to cover its cost.

The *cover* is the revenue over the cost, at some level of the tariff. Next year's level is this year's over its cover,
so the tariff rises where the cover is below one and falls where it is above.
"""

from math import nan
from typing import Literal, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from abm.arrays import Floats

_ROUNDING = 1e-9


class Reading(NamedTuple):
    """What does not exist on a curve is NaN."""

    # It "runs away" if the revenue peaks short of the cost. It is "beyond" if the curve ends short of it, still rising.
    course: Literal["settles", "runs away", "beyond"]
    settles_level: float  # where the rising revenue meets the cost
    loop_gain: float  # there: the part of a small rise in the tariff that comes back as a further rise
    peak_level: float  # where the cover first stops rising
    peak_cover: float  # the cover there, or else at the highest level
    tipping_level: float  # past the peak, where the revenue falls below the cost again
    stops_level: float  # where a runaway ends, because those who are left cannot flee


def read_curve(levels: Floats, cover: Floats) -> Reading:
    """Read a curve that is known at two or more rising levels."""
    curve = PchipInterpolator(levels, cover)
    covers = cover >= 1 - _ROUNDING
    falls = np.flatnonzero(np.diff(cover) < -_ROUNDING)
    peak = int(falls[0]) if len(falls) else len(levels) - 1

    def crossing(first: int, upward: bool) -> float:
        """The first level, from one of the known ones on, at which the cover passes one."""
        for step in range(first, len(levels) - 1):
            if covers[step] != upward and covers[step + 1] == upward:
                return float(brentq(lambda level: curve(level) - 1 + _ROUNDING, levels[step], levels[step + 1]))
        return nan

    unsettled = Reading(
        course="runs away" if len(falls) else "beyond",
        settles_level=nan,
        loop_gain=nan,
        peak_level=float(levels[peak]) if len(falls) else nan,
        peak_cover=float(cover[peak]),
        tipping_level=nan,
        stops_level=nan,
    )
    if not covers[peak]:
        return unsettled._replace(stops_level=crossing(peak, upward=True))

    # Below the lowest level nothing is known, so nobody is taken to answer there.
    settles_level = float(levels[0] / cover[0]) if covers[0] else crossing(0, upward=True)
    known_level = max(settles_level, float(levels[0]))
    elasticity = known_level * curve(known_level, nu=1) / curve(known_level)
    return unsettled._replace(
        course="settles",
        settles_level=settles_level,
        loop_gain=round(float(1 - elasticity), 9) + 0.0,
        tipping_level=crossing(peak, upward=False),
    )

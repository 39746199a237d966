"""The settings that a fit may move, and the one vector in which it moves them."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from abm.arrays import Floats
from abm.errors import InputError, did_you_mean
from abm.experiments.arguments import named
from abm.experiments.behaviour_draws import Bounds, bounded, unbounded
from abm.scenario.settings import Scenario

# The usual fit starts from these priors and not from the scenario, whose values may have seen the held-out years.
# The neighbours' pull is dGen's median Bass q, the enthusiasts are Rogers' innovators and early adopters, and the
# rest is assumed. Each stands under the series without which it cannot be fitted.
PRIORS = {
    "systems_thousand": {
        "behaviour.reconsider_share": 0.03,
        "behaviour.neighbour_pull": 0.38,
        "behaviour.sales_pull": 3.0,
        "behaviour.rush": 2.0,
        "behaviour.alarm": 1.0,
        "behaviour.patience": 1.0,
        "behaviour.budget_income_share": 0.25,
    },
    "batteries_thousand": {"behaviour.enthusiast_share": 0.16, "behaviour.enthusiast_discount": 0.8},
    "balcony_thousand": {"behaviour.balcony_weight": 0.5},
}
# Beside the installers' reach, the pull of the national stock explains nothing.
USUALLY_OFF = {"behaviour.national_pull": 0.0}
# An assumption: a setting is known beforehand to within a factor of five.
PRIOR_SIGMA = np.log(5)
_WIDEST = np.log(100)
_RAREST_SHARE = 0.0001


class Unknown(NamedTuple):
    """One number of the fit."""

    key: str
    history: int | None  # the only one that has this value, or None for all
    start: float
    bounds: Bounds


class Unknowns:
    """A point holds the log of each, or the logit of a share."""

    def __init__(self, members: Sequence[Unknown]) -> None:
        self.members = members
        self.start = np.array([unbounded(each.start, each.bounds) for each in members])
        lowest, highest = np.array([[unbounded(end, each.bounds) for end in each.bounds] for each in members]).T
        is_share = np.isinf(highest)
        edge = -unbounded(_RAREST_SHARE, (0, 1))
        self.lowest = np.where(is_share, np.minimum(-edge, self.start), np.maximum(lowest, self.start - _WIDEST))
        self.highest = np.where(is_share, np.maximum(edge, self.start), np.minimum(highest, self.start + _WIDEST))

    def at_a_limit(self, point: Floats) -> list[str]:
        """Return the keys that could go no further."""
        is_there = np.isclose(point, self.lowest) | np.isclose(point, self.highest)
        return [member.key for member, there in zip(self.members, is_there, strict=True) if there]

    @classmethod
    def of(cls, scenarios: Sequence[Scenario], starts: Mapping[str, float], apart: Collection[str]) -> "Unknowns":
        """Return one unknown for each key, and for a key that is fitted `apart`, one for each scenario."""
        bounds = {key: about.bounds for key, _, about in scenarios[0].walk() if about.bounds}
        for key in apart:
            if key not in starts:
                raise InputError(f"{named('apart')} {key}: not among the fitted settings.{did_you_mean(key, starts)}")
        members = []
        for key, start in starts.items():
            histories: Sequence[int | None] = range(len(scenarios)) if key in apart else [None]
            members += [Unknown(key, history, start, bounds[key]) for history in histories]
        return cls(members)

    def values(self, point: Floats, history: int | None) -> dict[str, float]:
        """Return the settings of one history. One that was not fitted gets the mean of the values that differ."""
        own: dict[tuple[str, Bounds], list[float]] = {}
        for member, x in zip(self.members, point, strict=True):
            if history is None or member.history in (None, history):
                own.setdefault((member.key, member.bounds), []).append(x)
        return {key: float(f"{bounded(float(np.mean(xs)), bounds):.4g}") for (key, bounds), xs in own.items()}


def usual_starts(observed_series: Collection[str]) -> dict[str, float]:
    """Return the priors of the settings that these series can bear on."""
    return {
        key: prior for series, priors in PRIORS.items() if series in observed_series for key, prior in priors.items()
    }


def own_starts(scenario: Scenario, keys: Sequence[str]) -> dict[str, float]:
    """Return the scenario's values of settings that a user wants fitted."""
    known = {key: (value, about.bounds) for key, value, about in scenario.walk()}
    starts = {}
    for key in keys:
        if key not in known or key in starts:
            hint = did_you_mean(key, known.keys() - {key})
            raise InputError(f"{named('fit')} {key}: an unknown setting, or given twice.{hint}")
        value, bounds = known[key]
        if not (isinstance(value, float) and bounds and value > 0):
            raise InputError(
                f"{named('fit')} {key}: only a single number above zero can be fitted, and no count, word or table. "
                f"If it is zero, give it a start with {named('overrides')}."
            )
        starts[key] = 0.9 if bounds == (0, 1) and value == 1 else value  # the logit of one is infinite
    return starts

"""Least squares on the misses of some histories, and how sure its outcome is."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from abm.arrays import Floats
from abm.errors import InputError, held_warnings
from abm.experiments.arguments import named
from abm.experiments.calibration.bass import LEAST_YEARS
from abm.experiments.calibration.misses import misses
from abm.experiments.calibration.replay import REPLAYABLE, Replay
from abm.experiments.calibration.unknowns import PRIOR_SIGMA, Unknowns
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario
from abm.threads import in_threads

DRAWS = 40
_MOST_REPLAYED_HOMES = 4000
# In the log of a setting. Homes decide one by one, so a smaller step would measure little but their noise.
_STEP = 0.1
_OTHER_START = np.log(2)
_CORRECTIONS = 2


class History(NamedTuple):
    """A scenario that ends with the last fitted year, and what was observed until then."""

    scenario: Scenario
    observed: pd.DataFrame

    @classmethod
    def until(cls, until_year: int | None, scenario: Scenario, observed: pd.DataFrame) -> "History":
        """Return what the fit may see. What was announced after the fitted years is left out."""
        seen = observed.loc[:until_year].dropna(axis=1, how="all")
        if len(seen) < LEAST_YEARS:
            raise InputError(
                f"the fit needs three observed years of '{scenario.name}' from {scenario.start_year} to "
                f"{until_year or scenario.end_year}. See {named('until_year')} and {named('observed')}."
            )
        last_year = int(seen.index[-1])
        known = [policy.model_dump() for policy in scenario.policy if (policy.announced_year or 0) <= last_year]
        households = (
            scenario.households if scenario.stock.is_own_area else min(scenario.households, _MOST_REPLAYED_HOMES)
        )
        without_policies = load_scenario(scenario, {"policy": []})
        past = load_scenario(without_policies, {"end_year": last_year, "households": households, "policy": known})
        return cls(past, seen)


class Fitted(NamedTuple):
    """Points are those of `Unknowns`."""

    point: Floats
    cost: float  # the sum of the squared misses, priors included
    covariance: Floats
    draws: Floats  # [draw, unknown]


class Objective:
    """The misses of all histories at a point, followed by how far that lies from the priors."""

    def __init__(self, histories: Sequence[History], unknowns: Unknowns, populations: int) -> None:
        self._histories = histories
        self.unknowns = unknowns
        self._populations = populations
        self.price_along(unknowns.start)

    def price_along(self, point: Floats) -> None:
        """From now on, go by the tariffs of runs with these settings."""
        self._along = [self.unknowns.values(point, number) for number in range(len(self._histories))]
        self._replays: dict[int, tuple[dict[str, float], Replay]] = {}
        self._known: dict[tuple[int, str], Floats] = {}

    def with_unknowns(self, unknowns: Unknowns) -> "Objective":
        """Return one for other settings, on the same tariffs."""
        other = copy(self)
        other.unknowns = unknowns
        return other

    def cost(self, point: Floats) -> float:
        """Return the sum of the squares."""
        return float(np.square(self([point])).sum())

    def __call__(self, points: Sequence[Floats]) -> Floats:
        """Return [point, miss]."""
        of_histories = [self._misses(number, points) for number in range(len(self._histories))]
        return np.hstack([*of_histories, (np.array(points) - self.unknowns.start) / PRIOR_SIGMA])

    def slopes(self, point: Floats) -> Floats:
        """Return [miss, unknown]."""
        steps = np.diag(np.where(point + _STEP <= self.unknowns.highest, _STEP, -_STEP))
        here, *moved = self([point, *(point + steps)])
        return (np.array(moved) - here).T / steps.diagonal()

    def replayed(self, point: Floats, number: int) -> pd.DataFrame:
        """Return one history's stocks."""
        values = self.unknowns.values(point, number)
        return self._replay(number, values).adoption(self._histories[number].scenario.changed(values))

    def _misses(self, number: int, points: Sequence[Floats]) -> Floats:
        scenario, observed = self._histories[number]
        settings = [self.unknowns.values(point, number) for point in points]
        by_price_list: dict[str, list[dict[str, float]]] = {}
        for values in {str(each): each for each in settings if (number, str(each)) not in self._known}.values():
            by_price_list.setdefault(str(_repriced(values)), []).append(values)
        for alike in by_price_list.values():
            replay = self._replay(number, alike[0])
            for values, stocks in zip(alike, in_threads(replay.adoption, map(scenario.changed, alike)), strict=True):
                self._known[number, str(values)] = misses(stocks, observed)
        return np.array([self._known[number, str(values)] for values in settings])

    def _replay(self, number: int, values: dict[str, float]) -> Replay:
        """Only each history's latest is kept, as one can take hundreds of megabytes."""
        repriced = _repriced(values)
        if number not in self._replays or self._replays[number][0] != repriced:
            self._replays.pop(number, None)
            scenario = self._histories[number].scenario.changed(self._along[number] | repriced)
            with held_warnings():  # the runs of the backcast give them again
                self._replays[number] = repriced, Replay(scenario, self._populations)
        return self._replays[number][1]


def _repriced(values: dict[str, float]) -> dict[str, float]:
    return {key: value for key, value in values.items() if key not in REPLAYABLE}


def fit(objective: Objective, rounds: int, starts: int, on_round: Callable[[], None]) -> list[Floats]:
    """Return the point at which each start ends, the best first.

    The tariffs follow a little from the behaviour. So the first descent only finds those that the others go by.
    """
    unknowns = objective.unknowns
    near = descend(objective, unknowns.start, rounds, on_round)
    objective.price_along(near)
    rng = np.random.default_rng(0)
    others = unknowns.start + _OTHER_START * rng.choice([-1, 1], (starts - 1, len(near)))
    firsts = [near, *others.clip(unknowns.lowest, unknowns.highest)]
    ends = [descend(objective, first, rounds, on_round) for first in firsts]
    return sorted(ends, key=objective.cost)


def descend(objective: Objective, first: Floats, rounds: int, on_round: Callable[[], None]) -> Floats:
    """Return the best point that at most `rounds` steps reach."""

    def at(shift: Floats) -> Floats:
        on_round()
        return objective([first + shift])[0]

    unknowns = objective.unknowns
    best = least_squares(
        at,
        np.zeros(len(first)),
        lambda shift: objective.slopes(first + shift),
        bounds=(unknowns.lowest - first, unknowns.highest - first),
        method="dogbox",
        ftol=1e-3,
        xtol=1e-2,
        max_nfev=rounds + 1,
    )
    return (first + best.x).clip(unknowns.lowest, unknowns.highest)  # the sum may round past a limit


def uncertainty(objective: Objective, point: Floats, rng: np.random.Generator) -> Fitted:
    """Return the fit with its spread. Where the misses exceed their tolerances, the spread widens as much."""
    unknowns = objective.unknowns
    here = objective([point])[0]
    observations = len(here) - len(point)
    mean_square = np.square(here[:observations]).sum() / max(observations - len(point), 1)
    scale = np.where(np.arange(len(here)) < observations, np.sqrt(max(mean_square, 1.0)), 1.0)
    slopes = objective.slopes(point) / scale[:, None]
    to_step = np.linalg.pinv(slopes).T

    # Each draw is the fit to data that were shaken by their own error.
    shaken = rng.standard_normal((DRAWS, len(here)))
    draws = (point + shaken @ to_step).clip(unknowns.lowest, unknowns.highest)
    # Settings that make up for each other do so along a curve, which a straight step leaves.
    if len(point) > 1 and all(member.key in REPLAYABLE for member in unknowns.members):

        def left_over(points: Floats) -> Floats:
            return shaken - (objective(list(points)) - here) / scale

        left = left_over(draws)
        for attempt in range(_CORRECTIONS):
            tried = (draws + left @ to_step / (attempt + 1)).clip(unknowns.lowest, unknowns.highest)
            left_then = left_over(tried)
            is_better = np.square(left_then).sum(axis=1) < np.square(left).sum(axis=1)
            draws[is_better], left[is_better] = tried[is_better], left_then[is_better]
    return Fitted(point, objective.cost(point), np.linalg.inv(slopes.T @ slopes), draws)

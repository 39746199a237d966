"""Behaviour that is drawn from the uncertainty of its fit, and the scale on which it is fitted and drawn."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import exp, isinf, log
from pathlib import Path
from typing import TypeAlias

import pandas as pd
from scipy.special import expit, logit

from abm.errors import InputError, warn
from abm.experiments.arguments import named
from abm.experiments.given_table import read_given
from abm.inputs.behaviour_file import FIT, drawable, read_draws
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario
from abm.shipped import DATA

SHIPPED_DRAWS = DATA / "behaviour_draws.csv"
DrawBehaviour: TypeAlias = bool | str | Path | pd.DataFrame
Bounds = tuple[float, float]
_SHARE: Bounds = (0, 1)


def unbounded(value: float, bounds: Bounds) -> float:
    """Return the logit of a setting whose bounds are 0 and 1, and the log of any other.

    Zero gives minus infinity, and a share of one gives infinity. So no finite shift moves those.
    """
    if tuple(bounds) == _SHARE:
        return float(logit(value))
    return log(value) if value else float("-inf")


def bounded(x: float, bounds: Bounds) -> float:
    """Return the setting whose `unbounded` value is `x`, held within its bounds."""
    if tuple(bounds) == _SHARE:
        return float(expit(x))
    low, high = bounds
    return float(high if x >= log(high) else max(exp(x), low))


@dataclass(frozen=True, eq=False)
class BehaviourDraws:
    """How far each draw lies from the fit, on the `unbounded` scale. A seed takes one draw, in whatever scenario."""

    shifts: dict[str, pd.DataFrame]  # by country, with a row for each draw and a column for each setting

    @classmethod
    def of(cls, given: DrawBehaviour) -> "BehaviourDraws | None":
        """Read an experiment's `draw_behaviour`. Return None if nothing is to be drawn."""
        if given is False:
            return None
        if given is True and not SHIPPED_DRAWS.exists():
            raise InputError(
                f"{named('draw_behaviour')}: this installation has no {SHIPPED_DRAWS.name}. Give a file of draws, "
                "such as the draws.csv that calibrate writes."
            )
        return cls(read_given(SHIPPED_DRAWS if given is True else given, "draw_behaviour", _read_shifts))

    def warn_of_borrowing(self, scenarios: Iterable[Scenario]) -> list[str]:
        """Warn of each country that has no draws of its own, and return those warnings."""
        lender = next(iter(self.shifts))
        lacking = dict.fromkeys(scenario.country for scenario in scenarios if scenario.country not in self.shifts)
        notes = [f"The draws of behaviour have no rows for {name}, so it takes those of {lender}." for name in lacking]
        for note in notes:
            warn(note)
        return notes

    def applied(self, scenario: Scenario) -> Scenario:
        """Return a scenario with the draw of its own seed."""
        _, values = self._drawn(scenario, scenario.seed)
        return load_scenario(scenario, values)

    def table(self, scenarios: Mapping[str, Scenario], seeds: Sequence[int]) -> pd.DataFrame:
        """Return the values that each scenario takes on each seed."""
        rows = []
        for label, scenario in scenarios.items():
            for seed in seeds:
                draw, values = self._drawn(scenario, seed)
                rows.append({"scenario": label, "seed": seed, "draw": draw, **values})
        return pd.DataFrame(rows)

    def _drawn(self, scenario: Scenario, seed: int) -> tuple[int, dict[str, float]]:
        """Return the number of a seed's draw, and the scenario's own values after its shifts."""
        shifts = self.shifts.get(scenario.country, next(iter(self.shifts.values())))
        draw = int(shifts.index[seed % len(shifts)])
        own = {key: value for key, value, _ in scenario.walk()}
        return draw, {key: _shifted(own[key], shifts[key][draw], drawable()[key]) for key in shifts.columns}


def _shifted(value: float, shift: float, bounds: Bounds) -> float:
    x = unbounded(value, bounds)
    return value if isinf(x) or not shift else bounded(x + shift, bounds)


def _read_shifts(path: Path) -> dict[str, pd.DataFrame]:
    shifts = {}
    for country, draws in read_draws(path).items():
        columns = {}
        for key in draws.columns:
            bounds = drawable()[key]
            fit = draws[key][FIT]
            samples = draws[key].drop(FIT)
            fit_x = unbounded(fit, bounds)
            if isinf(fit_x) and (samples != fit).any():
                raise InputError(
                    f"{path}: {key} is {fit:g} in draw {FIT} of {country}, and no shift can be measured from there. "
                    "Leave that column out."
                )
            columns[key] = [0.0 if value == fit else unbounded(value, bounds) - fit_x for value in samples]
        shifts[country] = pd.DataFrame(columns, index=draws.index.drop(FIT))
    return shifts

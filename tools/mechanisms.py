"""Find what each mechanism earns: the cost of the fit with all of them, and with each left out in turn.

Run it from the project's root: python -m tools.mechanisms test|refit
"""

import sys
from collections.abc import Collection

import numpy as np

import abm
from abm.experiments.behaviour_draws import unbounded
from abm.experiments.calibration import observations
from abm.experiments.calibration.fit import History, Objective, descend, fit
from abm.experiments.calibration.unknowns import PRIORS, Unknowns, usual_starts
from tools.backcast import APART, FITTED, LAST_FITTED_YEAR, TEST_OFF, TEST_STARTS

_MECHANISMS = ("national_pull", "sales_pull", "rush", "enthusiast_share", "alarm")
_OFF = {f"behaviour.{name}": 0.0 for name in _MECHANISMS} | {"behaviour.balcony_weight": 1.0}
_POPULATIONS = 100
_ROUNDS = 15


def main() -> None:
    """Print the costs."""
    is_test = {"test": True, "refit": False}[sys.argv[1]]
    until_year = LAST_FITTED_YEAR if is_test else None
    scenarios = [abm.load_scenario(name, _OFF | (TEST_OFF if is_test else {})) for name in FITTED]
    series = observations.national(scenarios, None)
    histories = [History.until(until_year, *each) for each in zip(scenarios, series, strict=True)]
    starts = TEST_STARTS if is_test else usual_starts(PRIORS)
    whole = Objective(histories, Unknowns.of(scenarios, starts, APART), _POPULATIONS)
    (best,) = fit(whole, _ROUNDS, starts=1, on_round=lambda: None)
    print(f"all: {whole.cost(best):.1f}", flush=True)

    def refit(left_out: str | None, apart: Collection[str]) -> float:
        unknowns = Unknowns.of(scenarios, {key: start for key, start in starts.items() if key != left_out}, apart)
        near = [
            unbounded(whole.unknowns.values(best, each.history)[each.key], each.bounds) for each in unknowns.members
        ]
        objective = whole.with_unknowns(unknowns)
        return objective.cost(descend(objective, np.array(near), _ROUNDS, lambda: None))

    for key in sorted(_OFF.keys() & starts.keys()):
        print(f"without {key}: {refit(key, APART):.1f}", flush=True)
    for key in APART:
        print(f"one {key} for all: {refit(None, set(APART) - {key}):.1f}", flush=True)


if __name__ == "__main__":
    main()

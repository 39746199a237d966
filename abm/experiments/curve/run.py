"""Tracing revenue curves: the scenario runs once for each level at which its network tariff is held."""

from collections.abc import Mapping, Sequence
from math import isnan, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import ratio
from abm.errors import held_warnings
from abm.experiments.batch import run_error
from abm.experiments.curve.design import CurveDesign
from abm.experiments.curve.tables import Curve
from abm.experiments.own_code import OwnCode
from abm.experiments.runner import Failure, Progress, Runner
from abm.reports.results import Results
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline

_ANSWERS = ["pv_share", "battery_share", "heat_pump_share", "pool_share", "offgrid_share"]
_OF_PAYERS = ["grouping", "group", "homes_share", "network_eur", "offgrid_share"]
_HALF_A_CENT = 0.005


class Held(NamedTuple):
    """What a curve keeps of a run."""

    years: pd.DataFrame
    payers: pd.DataFrame  # in the last year


Outcomes = dict[float, list[Held | Failure]]  # by level, with one for each seed


def revenue_curve(
    scenario: Scenario,
    design: CurveDesign,
    runner: Runner | None = None,
    own_code: OwnCode | None = None,
    progress: Progress | None = None,
) -> Curve | None:
    """Return a scenario's curve, or None if its tariff does not answer households at all."""
    (curve,) = revenue_curves([scenario], design, runner or Runner(), own_code, progress)
    if isinstance(curve, Failure):
        raise run_error(curve, "A run of the revenue curve failed.")
    return curve


def revenue_curves(
    scenarios: Sequence[Scenario],
    design: CurveDesign,
    runner: Runner,
    own_code: OwnCode | None = None,
    progress: Progress | None = None,
) -> list[Curve | Failure | None]:
    """Return the curves of several scenarios. A second round of runs looks closer at each curve's peak."""
    outcomes: dict[int, Outcomes] = {number: {} for number, each in enumerate(scenarios) if has_curve(each)}

    def run(levels: Mapping[int, Sequence[float]]) -> dict[int, Curve | Failure]:
        jobs = [(number, level) for number, own in levels.items() for level in own]
        runs = [run for number, level in jobs for run in design.runs(scenarios[number], level)]
        before = sum(design.seeds * len(own) for own in outcomes.values())
        counted = progress and (lambda done, total: progress(before + done, before + total))
        with held_warnings():  # the scenario's own run gives those that count
            done = iter(runner.run(runs, counted, keep, own_code))
        for number, level in jobs:
            outcomes[number][level] = [next(done) for _ in range(design.seeds)]
        return {number: curve_of(scenarios[number], design, own) for number, own in outcomes.items()}

    coarse = run(dict.fromkeys(outcomes, design.levels))
    curves = run({number: beside_peak(curve) for number, curve in coarse.items() if isinstance(curve, Curve)})
    return [curves.get(number) for number in range(len(scenarios))]


def has_curve(scenario: Scenario) -> bool:
    """Tell whether the network's channel of the loop is on at the end."""
    return bool(Timeline(scenario).value("feedback.network", scenario.end_year))


def keep(results: Results) -> Held:
    """Return what a run's tariff raised and had to raise. What the state pays is part of neither."""
    yearly = results.yearly.set_index("year")
    subsidies = results.ledger[results.ledger["item"] == "network_subsidy"]
    subsidy_eur = subsidies.groupby("year").eur.sum().reindex(yearly.index, fill_value=0.0)
    money = {"revenue_eur": yearly.network_revenue_eur - subsidy_eur, "cost_eur": yearly.network_cost_eur - subsidy_eur}
    payers = results.who_pays[results.who_pays.year == results.scenario.end_year]
    return Held(pd.DataFrame(money).join(yearly[_ANSWERS]).reset_index(), payers[_OF_PAYERS])


def curve_of(scenario: Scenario, design: CurveDesign, outcomes: Outcomes) -> Curve | Failure:
    """Return the curve that the runs so far give, or the first of them that failed."""
    runs = {}
    for level, by_seed in sorted(outcomes.items()):
        for seed, outcome in enumerate(by_seed, scenario.seed):
            if isinstance(outcome, Failure):
                return outcome
            runs[level, seed] = outcome

    def stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(tables, keys=list(runs), names=["level", "seed", None]).reset_index(["level", "seed"])

    points = stacked([run.years for run in runs.values()]).reset_index(drop=True)
    # Where the state pays all, any level is as good as the plain one.
    is_paid = points.cost_eur < _HALF_A_CENT
    points.insert(5, "cover_share", np.where(is_paid, points.level, ratio(points.revenue_eur, points.cost_eur)))
    payers = stacked([run.payers for run in runs.values()]).drop(columns="seed")
    mean_payers = payers.groupby(["level", "grouping", "group"], sort=False).mean().reset_index()
    return Curve(points, mean_payers, design.households_of(scenario), drawn=design.draws is not None)


def beside_peak(curve: Curve) -> list[float]:
    """Return a level on either side of the last year's peak, halfway to the next that is known."""
    peak_level = curve.reading(curve.last_year).peak_level
    if isnan(peak_level):
        return []
    place = curve.levels.index(peak_level)
    beside = [*curve.levels[max(place - 1, 0) : place], curve.levels[place + 1]]
    return [round(sqrt(level * peak_level), 3) for level in beside]

"""Whether a scenario's tariff settles or runs away, how much of its run is feedback, and how fast the loop is."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.agents.household import Household
from abm.agents.rules import DecisionRule
from abm.agents.tariff_rules import TariffRule
from abm.errors import InputError, held_warnings
from abm.experiments.arguments import check_whole, named
from abm.experiments.behaviour_draws import BehaviourDraws, DrawBehaviour
from abm.experiments.curve.design import CurveDesign
from abm.experiments.curve.run import has_curve, revenue_curve
from abm.experiments.own_code import shared_where_needed
from abm.experiments.runner import Workers, runner_on
from abm.experiments.spiral.gain import GAIN_COLUMNS, gains
from abm.experiments.spiral.result import Spiral
from abm.experiments.spiral.tables import CHANNELS, MEASURES
from abm.model import SpiralModel
from abm.probes import faced_quotes, fork_of, standard_bill
from abm.scenario.country import takes_prices
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline


def spiral(
    scenario: str | Path | Scenario,
    overrides: Mapping[str, Any] | None = None,
    *,
    seeds: int = 3,
    draw_behaviour: DrawBehaviour = False,
    levels: Iterable[float] | None = None,
    curve_households: int | None = None,
    window_years: int = 5,
    every_years: int = 1,
    rule: DecisionRule | None = None,
    tariff_rule: TariffRule | None = None,
    household_class: type[Household] = Household,
    workers: Workers = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Spiral:
    """Tell from its revenue curve whether a scenario's network tariff settles, and how far off its tipping point is.

    The scenario also runs with its feedback cut, and with small nudges to its prices. The gain is the part of such a
    nudge that has come back in them after some years.

    Parameters
    ----------
    scenario : str, Path or Scenario
        A shipped name, a TOML file or a `Scenario`.
    overrides : dict
        Settings by their dotted keys, which replace the scenario's.
    seeds : int, default 3
        How many seeds the curve is traced on, from the scenario's own on. With one, the verdict has no margin.
    draw_behaviour : bool, str, Path or pandas.DataFrame, default False
        As for `compare`. The verdict's margins then cover the fitted behaviour as well as luck. The runs behind
        `feedback` and `gain` all take the draw of the scenario's own seed.
    levels : list of float, optional
        The multiples of the plain tariff to try. The default is 1, 1.4, 2, 3, 5, 8 and 16. Two more follow at a peak.
    curve_households : int, default 1000
        The most households in each run of the curve.
    window_years : int
        The years that a nudge has to come back.
    every_years : int
        The years between two measurements of the gain.
    rule : DecisionRule
        As for `run`.
    tariff_rule : TariffRule
        As for `run`.
    household_class : type
        As for `run`.
    workers : int or None, default 0
        How many processes make the curve's runs, as for `compare`.
    progress : callable
        Is called with the years simulated so far, and their total.

    Returns
    -------
    Spiral
        The `verdict`, and the tables `outlook`, `curve`, `payers`, `feedback` and `gain`.

    Raises
    ------
    InputError
        If a setting cannot be used, or the window is not shorter than the run.
    ChildProcessError
        If a run of the curve fails.

    Examples
    --------
    >>> import abm
    >>> small = {"households": 30, "end_year": 2028, "loads.shapes": 4}
    >>> result = abm.spiral("nl-baseline", small, seeds=1, levels=[1, 2, 3], window_years=2)
    >>> result.verdict, result.outlook.year.tolist()
    (('damped', None), [2026, 2027, 2028])
    """
    scenario = load_scenario(scenario, overrides)
    if takes_prices(scenario):
        raise InputError(
            "stock.price_taker: this area cannot move its tariff. Give the country's scenario, or turn it off."
        )
    design = CurveDesign.of(levels, seeds, curve_households)
    check_whole("window_years", window_years)
    check_whole("every_years", every_years)
    if not 1 <= window_years < len(scenario.years) or every_years < 1:
        raise InputError(
            f"the window must be at least a year and shorter than the run's {len(scenario.years)} years, and the "
            f"step at least a year; got {window_years} and {every_years}."
        )
    draws = BehaviourDraws.of(draw_behaviour)
    borrowing = []
    if draws:
        _check_margins(scenario, design)
        borrowing = draws.warn_of_borrowing([scenario])
        design = replace(design, draws=draws)
    on = [channel for channel in CHANNELS if any(Timeline(scenario).ever(f"feedback.{channel}"))]
    years = scenario.years[:-window_years:every_years]
    own_years = len(scenario.years) * (2 + len(on)) + (2 * window_years + every_years) * len(years)
    curve_years = len(scenario.years) * design.seeds * len(design.levels) * has_curve(scenario)
    done = 0

    def advance(steps: int) -> None:
        nonlocal done
        done = min(done + steps, own_years)
        if progress:
            progress(done, own_years + curve_years)

    def advance_curve(runs: int, of_runs: int) -> None:
        if progress:
            progress(own_years + runs * len(scenario.years), own_years + of_runs * len(scenario.years))

    own = draws.applied(scenario) if draws else scenario
    start = SpiralModel(own, rule, tariff_rule=tariff_rule, household_class=household_class)
    model = fork_of(start)
    quotes = {}
    bills = {}
    while model.running:
        year = model.year
        bills[year] = standard_bill(model)
        model.step()
        quotes[year] = faced_quotes(model)
        advance(1)
    full = model.results()

    runs = {"full": full.yearly}
    for name, kept in {"cut": [], **{channel: [channel] for channel in on}}.items():
        runs[name] = full.yearly if kept == on else _with_only(start, kept)
        advance(len(scenario.years))
    collapsed = full.yearly.year[full.yearly.network_collapsed]
    collapse_year = int(collapsed.iloc[0]) if len(collapsed) else None
    # A tariff at its ceiling cannot answer a nudge, so the gain means nothing there.
    years = years[: sum(year + window_years < (collapse_year or np.inf) for year in years)]
    with held_warnings():  # the full run gave those that count
        gain = pd.DataFrame(gains(start, years, window_years, quotes, bills, advance), columns=GAIN_COLUMNS)

    keywords = {"rule": rule, "tariff_rule": tariff_rule, "household_class": household_class}
    own_code = {keyword: code for keyword, code in keywords.items() if code is not None and code is not Household}
    with runner_on(workers) as runner:
        curve = revenue_curve(scenario, design, runner, shared_where_needed(own_code), advance_curve)
    warnings = borrowing + full.manifest["warnings"]
    curve_seeds = range(scenario.seed, scenario.seed + design.seeds)
    behaviour = draws.table({scenario.name: scenario}, curve_seeds) if draws else pd.DataFrame()
    return Spiral(scenario, window_years, _feedback(runs), gain, collapse_year, warnings, full.yearly, curve, behaviour)


def _check_margins(scenario: Scenario, design: CurveDesign) -> None:
    """Without a margin to widen, a draw would only move the answer away from the fit's."""
    if design.seeds < 2:
        raise InputError(
            f"{named('draw_behaviour')} needs {named('seeds')} of 2 or more. Each seed takes one draw, and one draw "
            "gives no interval."
        )
    if not has_curve(scenario):
        raise InputError(
            f"{named('draw_behaviour')} widens the margins of the revenue curve, and there is no curve where "
            "feedback.network is off. Leave it out."
        )


def _with_only(start: SpiralModel, channels: Sequence[str]) -> pd.DataFrame:
    """Return the yearly table with the other channels off, whatever the scenario's own policies do."""
    with held_warnings():
        model = fork_of(start, {f"feedback.{channel}": False for channel in CHANNELS if channel not in channels})
        model.run_model()
    return model.results().yearly


def _feedback(runs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each channel's effect is what it does alone. What they add only together is the interaction."""
    values = pd.DataFrame({name: run.set_index("year")[list(MEASURES)].stack() for name, run in runs.items()})
    alone = values.reindex(columns=list(CHANNELS)).sub(values.cut, axis=0).fillna(0.0)
    table = values[["full", "cut"]].assign(loop=values.full - values.cut).join(alone)
    return table.assign(interaction=table.loop - alone.sum(axis=1)).rename_axis(["year", "indicator"]).reset_index()

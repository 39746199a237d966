"""A calibration from its arguments: the fit, and then the runs of the backcast."""

from collections.abc import Collection, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from abm.errors import InputError, warn
from abm.experiments.arguments import check_count, check_whole, named
from abm.experiments.batch import run_error
from abm.experiments.calibration import fit as fitting
from abm.experiments.calibration import observations
from abm.experiments.calibration.backcast import adoption, national_table, province_table
from abm.experiments.calibration.estimates import draws_table, settings_table
from abm.experiments.calibration.observations import Observations
from abm.experiments.calibration.result import Calibration
from abm.experiments.calibration.unknowns import PRIORS, USUALLY_OFF, Unknowns, own_starts, usual_starts
from abm.experiments.runner import Failure, Progress, Runner, Workers, runner_on
from abm.scenario.country import takes_prices
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario

Source: TypeAlias = str | Path | Scenario

_POPULATIONS_PER_SEED = 100
_ENOUGH_HOMES = 1000
# The backcast is the mean of this many seeds that the fit did not use.
_LAST_RUNS = 3


def calibrate(
    scenario: Source | Sequence[Source] = "nl-history",
    overrides: Mapping[str, Any] | None = None,
    *,
    observed: Observations | Sequence[Observations] | None = None,
    provinces: Observations | None = None,
    fit: str | Sequence[str] | None = None,
    apart: str | Sequence[str] | None = None,
    check: Source | Sequence[Source] | None = None,
    until_year: int | None = None,
    rounds: int = 8,
    seeds: int = 1,
    starts: int = 1,
    workers: Workers = 0,
    progress: Progress | None = None,
) -> Calibration:
    """Fit one behaviour to the observed adoption of some histories, and check it on what the fit never saw.

    Parameters
    ----------
    scenario : str, Path, Scenario or a list of those, default "nl-history"
        Shipped names, TOML files or loaded scenarios that cover the observed years.
    overrides : dict, optional
        Settings to change in every run, by dotted key, such as ``{"households": 5000}``.
    observed : str, Path, pandas.DataFrame or a list of those, optional
        A CSV file or a table for each scenario, the checked ones last. It holds `year`, `systems_thousand` (homes with
        rooftop PV at the year's end, in thousands) and, where known, `pv_mwp`, `batteries_thousand` and
        `balcony_thousand`. By default it is the country's own history.
    provinces : str, Path or pandas.DataFrame, optional
        The same with `year`, `province` and `systems_thousand`, for the first scenario. It is checked, and not fitted.
    fit : str or list of str, optional
        The dotted keys of the settings to fit, which start from the first scenario's values. By default up to ten
        settings of ``behaviour`` are fitted, from priors that have not seen the observations, and
        ``behaviour.national_pull`` is set to zero.
    apart : str or list of str, optional
        Those of the fitted settings that get a value of their own in each scenario.
    check : str, Path, Scenario or a list of those, optional
        Further histories, which are run with the fitted behaviour and never fitted.
    until_year : int, optional
        Fit up to this year, and hold out the later ones.
    rounds : int, default 8
        The most steps that each descent of the fit takes.
    seeds : int, default 1
        Each puts a hundred more populations behind every step.
    starts : int, default 1
        From how many points the fit sets out. With two, the result shows whether it repeats.
    workers : int or None, default 0
        How many processes make the last runs: 0 makes them in this one, and None starts one for each core. A script
        that starts workers must make this call under ``if __name__ == "__main__":``.
    progress : callable, optional
        Is called with the number of finished steps and runs, and the most that there can be.

    Returns
    -------
    Calibration
        The fitted `scenarios` and `settings`, and the `backcast` beside the observations.

    Raises
    ------
    InputError
        If the observations are faulty or cover fewer than three fitted years, or a setting cannot be fitted.
    ChildProcessError
        If one of the last runs fails.

    Examples
    --------
    >>> import abm
    >>> tiny = {"households": 40, "start_year": 2022, "loads.shapes": 4}
    >>> import pandas as pd
    >>> seen = pd.DataFrame({"year": [2022, 2023, 2024, 2025], "systems_thousand": [300, 700, 900, 1000]})
    >>> result = abm.calibrate("nl-history", tiny, observed=seen, fit="behaviour.patience", until_year=2024, rounds=1)
    >>> result.settings.key.tolist()
    ['behaviour.patience']
    >>> result.backcast.observed_systems_thousand.tolist()
    [300, 700, 900, 1000]
    """
    keys = _listed(fit)
    off = {} if keys else USUALLY_OFF
    to_fit = [load_scenario(load_scenario(source, off), overrides) for source in _listed(scenario)]
    to_check = [load_scenario(load_scenario(source, off), overrides) for source in _listed(check)]
    rounds = check_count("rounds", rounds, least=1)
    seeds = check_count("seeds", seeds, least=1)
    starts = check_count("starts", starts, least=1)
    if until_year is not None:
        check_whole("until_year", until_year)
    _check_scenarios(to_fit, to_check)
    series = observations.national([*to_fit, *to_check], observed)
    local = None if provinces is None else observations.by_province(provinces, to_fit[0].country)

    histories = [fitting.History.until(until_year, each, seen) for each, seen in zip(to_fit, series, strict=False)]
    until_year = max(history.scenario.end_year for history in histories)
    seen_series = {column for history in histories for column in history.observed}
    first_values = own_starts(to_fit[0], keys) if keys else usual_starts(seen_series)
    if not keys:
        holds_out = any(seen.index[-1] > until_year for seen in series)
        _warn_of_usual_settings(to_fit[0], first_values, overrides or {}, holds_out)
    unknowns = Unknowns.of(to_fit, first_values, _listed(apart))
    most_steps = (starts + 1) * (rounds + 1)
    most = most_steps + _LAST_RUNS * len(series)
    report = progress or (lambda done, total: None)

    with runner_on(workers) as runner:
        objective = fitting.Objective(histories, unknowns, _POPULATIONS_PER_SEED * seeds)
        steps = count(1)
        best, *others = fitting.fit(objective, rounds, starts, lambda: report(min(next(steps), most_steps), most))
        for key in unknowns.at_a_limit(best):
            warn(f"{key} ended at a limit of its range, so no value within it explains the observations.")
        fitted = fitting.uncertainty(objective, best, np.random.default_rng(to_fit[0].seed))
        numbers: list[int | None] = [*range(len(to_fit)), *[None] * len(to_check)]
        replays = [None if number is None else objective.replayed(best, number) for number in numbers]
        del objective  # its price lists are large
        scenarios = tuple(
            load_scenario(each, unknowns.values(best, number))
            for each, number in zip([*to_fit, *to_check], numbers, strict=True)
        )
        runs = _last_runs(runner, scenarios, seeds, lambda done, _: report(most_steps + done, most))

    backcasts = [
        national_table(own_runs, seen, until_year, replay).assign(scenario=each.name)
        for each, own_runs, seen, replay in zip(scenarios, runs, series, replays, strict=True)
    ]
    history_of_country: dict[str, int | None] = {}
    for each, number in zip(scenarios, numbers, strict=True):
        history_of_country.setdefault(each.country, number)
    return Calibration(
        scenarios=scenarios,
        checked=tuple(each.name for each in to_check),
        until_year=until_year,
        seeds=seeds,
        cost=fitted.cost,
        settings=settings_table(unknowns, fitted, [each.name for each in to_fit], others[-1] if others else None),
        draws=draws_table(unknowns, fitted, history_of_country),
        backcast=pd.concat(backcasts, ignore_index=True),
        provinces=province_table(scenarios[0], runs[0], local),
    )


def _listed(given: Any) -> list[Any]:
    if given is None:
        return []
    return [given] if isinstance(given, str | Path | Scenario) else list(given)


def _check_scenarios(to_fit: Sequence[Scenario], to_check: Sequence[Scenario]) -> None:
    if not to_fit:
        raise InputError("give at least one scenario to fit.")
    names = [each.name for each in (*to_fit, *to_check)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two scenarios are called '{twice[0]}'. Give each once, and a `name` of its own.")
    for each in to_fit:
        if each.behaviour.rule != "payback":
            raise InputError(f"'{each.name}': only the payback rule can be fitted, and behaviour.rule is another.")
        if takes_prices(each):
            raise InputError(
                f"'{each.name}' takes its prices and its example from the country, and a fit cannot follow both. "
                "Set stock.price_taker = false, or check the area against a fit of the country."
            )
    if min(each.households for each in to_fit) < _ENOUGH_HOMES:
        warn(f"with fewer than {_ENOUGH_HOMES:,} households the fit can stall, or follow the luck of its sample.")


def _warn_of_usual_settings(
    scenario: Scenario, fitted: Collection[str], overrides: Mapping[str, Any], holds_out: bool
) -> None:
    for key in fitted:
        if key in overrides:
            warn(f"{key} is fitted from its prior, not your value. To start from yours, name it in {named('fit')}.")
    defaults = {key: value for key, value, _ in Scenario().walk()}
    unfitted = usual_starts(PRIORS).keys() - fitted - overrides.keys()
    kept = [key for key, value, _ in scenario.walk() if key in unfitted and value != defaults[key]]
    if holds_out and kept:
        warn(
            f"no fitted year bears on {', '.join(kept)}, so the scenario's values stay. In a shipped scenario those "
            "have seen the held-out years."
        )


def _last_runs(
    runner: Runner, scenarios: Sequence[Scenario], seeds: int, progress: Progress
) -> list[list[pd.DataFrame]]:
    """Return the `adoption` of each scenario's runs."""
    jobs = [each.changed({"seed": each.seed + seeds + number}) for each in scenarios for number in range(_LAST_RUNS)]
    tables = []
    for outcome in runner.run(jobs, progress, adoption):
        if isinstance(outcome, Failure):
            raise run_error(outcome, "A run failed, and the backcast cannot go on without it:")
        tables.append(outcome)
    return [tables[first : first + _LAST_RUNS] for first in range(0, len(tables), _LAST_RUNS)]

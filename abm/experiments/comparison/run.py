"""Policies side by side, on the same people with the same luck."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from abm.agents.household import Household
from abm.agents.rules import DecisionRule
from abm.agents.tariff_rules import TariffRule
from abm.errors import InputError
from abm.experiments.arguments import check_whole, named
from abm.experiments.batch import too_few
from abm.experiments.behaviour_draws import BehaviourDraws, DrawBehaviour
from abm.experiments.comparison.result import Comparison
from abm.experiments.comparison.summary import Summary, summarise
from abm.experiments.comparison.tables import NOTICED_EUR
from abm.experiments.own_code import OwnCode, code_names
from abm.experiments.runner import Failure, Progress, Runner, Workers, runner_on
from abm.results.intervals import mean_with_interval
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario

MAX_SEEDS = 1000
_PEOPLE = ("country", "households", "stock")


def compare(
    scenarios: Sequence[str | Path | Scenario],
    overrides: Mapping[str, Any] | None = None,
    *,
    seeds: int = 5,
    draw_behaviour: DrawBehaviour = False,
    rule: DecisionRule | None = None,
    tariff_rule: TariffRule | None = None,
    household_class: type[Household] | None = None,
    workers: Workers = 0,
    progress: Progress | None = None,
    runner: Runner | None = None,
) -> Comparison:
    """Run scenarios on the same people with the same luck, and set each against the first.

    Parameters
    ----------
    scenarios : list of str, Path or Scenario
        Two or more shipped names, TOML files or loaded scenarios, over the same years. The first is the reference.
    overrides : dict, optional
        Settings to change in all of them, by dotted key, such as ``{"households": 500}``.
    seeds : int, default 5
        How many seeds each is run on, from the reference's own on. An interval needs at least two.
    draw_behaviour : bool, str, Path or pandas.DataFrame, default False
        Give each seed its own draw from the uncertainty of the fitted behaviour, so that the intervals cover that as
        well as luck. True takes the shipped draws. A file or a table takes your own, as `calibrate` writes them.
    rule, tariff_rule, household_class : optional
        Your own decision rule, tariff rule and subclass of `Household`, as `run` takes them. They hold for all
        scenarios. Each run gets its own copy of a rule, so yours stays as it was. Keep a rule's state on the object:
        its class and its module are not copied.
    workers : int or None, default 0
        How many processes make the runs: 0 makes them in this one, and None starts one for each core. A script that
        starts workers must make this call under ``if __name__ == "__main__":``.
    progress : callable, optional
        Is called with the number of finished runs and their total.
    runner : optional
        An open runner, which takes the place of `workers`.

    Returns
    -------
    Comparison
        The `differences` with their intervals, the `winners` and losers, and every year of every run in `runs`.

    Raises
    ------
    InputError
        If a scenario or the draws are faulty, the years differ, or a rule cannot be copied or sent to the workers.
    ChildProcessError
        If so many runs fail that too few are left. Fewer failures give an `InputWarning`, and stand in `failures`.

    Examples
    --------
    >>> import abm
    >>> tiny = {"households": 40, "end_year": 2027, "loads.shapes": 4}
    >>> class NeverBuy:
    ...     def choose(self, household, offers):
    ...         return 0
    >>> cheap_pv = abm.load_scenario("nl-baseline", {"name": "cheap-pv", "pv.price_eur_per_kwp": 300})
    >>> result = abm.compare(["nl-baseline", cheap_pv], tiny, seeds=2, rule=NeverBuy())
    >>> result.differences.query("indicator == 'pv_share'")[["scenario", "year", "difference"]].to_numpy().tolist()
    [['cheap-pv', '2026', 0.0], ['cheap-pv', '2027', 0.0], ['cheap-pv', 'mean', 0.0]]
    """
    if isinstance(scenarios, str | Path | Scenario):
        raise InputError("compare takes a list of at least two scenarios, such as ['nl-baseline', 'nl-volumetric'].")
    labelled = _labelled([load_scenario(source, overrides) for source in scenarios], seeds)
    draws = BehaviourDraws.of(draw_behaviour)
    keywords = {"rule": rule, "tariff_rule": tariff_rule, "household_class": household_class}
    own_code = {keyword: code for keyword, code in keywords.items() if code is not None}
    with runner_on(runner or workers) as opened:
        return _compared(labelled, seeds, draws, own_code, opened, progress)


def _compared(
    labelled: dict[str, Scenario],
    seeds: int,
    draws: BehaviourDraws | None,
    own_code: OwnCode,
    runner: Runner,
    progress: Progress | None,
) -> Comparison:
    (reference, first), *others = labelled.items()
    seed_list = list(range(first.seed, first.seed + seeds))
    jobs = [(label, seed) for seed in seed_list for label in labelled]
    seeded = [load_scenario(labelled[label], {"seed": seed}) for label, seed in jobs]
    borrowing = []
    if draws:
        borrowing = draws.warn_of_borrowing(labelled.values())
        seeded = [draws.applied(scenario) for scenario in seeded]
    outcomes = dict(zip(jobs, runner.run(seeded, progress, summarise, own_code), strict=True))
    done = {job: outcome for job, outcome in outcomes.items() if not isinstance(outcome, Failure)}
    failed = {job: outcome for job, outcome in outcomes.items() if isinstance(outcome, Failure)}
    # Differences are paired, so a seed counts for all scenarios or for none.
    seed_list = [seed for seed in seed_list if all((label, seed) in done for label in labelled)]
    if len(seed_list) < 2:
        raise too_few(list(failed.values()))
    jobs = [(label, seed) for label, seed in jobs if seed in seed_list]
    failures = [
        f"Seed {seed} is left out, as {label} failed on it: {why.message}" for (label, seed), why in failed.items()
    ]

    paired = [label for label, other in others if all(getattr(other, key) == getattr(first, key) for key in _PEOPLE)]
    warnings = failures + borrowing
    warnings += [f"{label}: {text}" for label in labelled for text in done[label, seed_list[0]].warnings]
    warnings += [
        f"{label} has other people than {reference}, so its winners and losers cannot be named."
        for label, _ in others
        if label not in paired
    ]
    runs = pd.concat({job: done[job].yearly.set_index("year") for job in jobs}, names=["scenario", "seed"])
    winners = [
        _winners(done[reference, seed], done[label, seed]).assign(scenario=label)
        for label in paired
        for seed in seed_list
    ]
    days = pd.concat([done[label, seed].winter_day.assign(scenario=label) for label, seed in jobs])
    return Comparison(
        scenarios=labelled,
        seeds=seed_list,
        runs=runs.reset_index(),
        differences=_differences(runs, reference, drawn=bool(draws)),
        winners=_over_seeds(winners, drawn=bool(draws)),
        winter_day=days.groupby(["scenario", "hour"], sort=False).mean().reset_index(),
        behaviour=draws.table(labelled, seed_list) if draws else pd.DataFrame(),
        warnings=warnings,
        failures=failures,
        own_code=code_names(own_code),
    )


def _labelled(scenarios: list[Scenario], seeds: int) -> dict[str, Scenario]:
    if len(scenarios) < 2:
        raise InputError("compare needs at least two scenarios. The first is the reference.")
    check_whole("seeds", seeds)
    if not 2 <= seeds <= MAX_SEEDS:
        raise InputError(f"{named('seeds')} must be from 2 to {MAX_SEEDS:,}, since an interval needs two; got {seeds}.")
    labelled: dict[str, Scenario] = {}
    for number, scenario in enumerate(scenarios, 1):
        if scenario.years != scenarios[0].years:
            raise InputError(
                f"{scenario.name} and {scenarios[0].name} cover different years. Set start_year and end_year alike."
            )
        label = scenario.name
        while label in labelled:
            label += f" ({number})"
        labelled[label] = scenario
    return labelled


def _differences(runs: pd.DataFrame, reference: str, drawn: bool) -> pd.DataFrame:
    """Return each indicator's paired difference by year, and as the mean over all years."""
    values = runs.astype(float).reset_index()
    whole = values.drop(columns="year").groupby(["scenario", "seed"], sort=False).mean().reset_index()
    values = pd.concat([values.astype({"year": "str"}), whole.assign(year="mean")])
    long = values.melt(["scenario", "seed", "year"], var_name="indicator")
    base = long[long.scenario == reference].drop(columns="scenario").rename(columns={"value": "reference"})
    pairs = long[long.scenario != reference].merge(base)
    by = ["scenario", "indicator", "year"]
    levels = pairs.groupby(by, sort=False)[["reference", "value"]].mean()
    return levels.join(
        mean_with_interval(pairs.assign(difference=pairs.value - pairs.reference), by, "difference", drawn)
    ).reset_index()


def _winners(reference: Summary, policy: Summary) -> pd.DataFrame:
    """Groups are those of the reference, so that no policy picks its own winners. A pool counts in either run."""
    change = policy.money - reference.money
    outcomes = {
        "change_eur": change.cost_eur,
        "winner_share": change.cost_eur < -NOTICED_EUR,
        "loser_share": change.cost_eur > NOTICED_EUR,
        "last_network_change_eur": change.last_network_eur,
    }
    groups = reference.groups.assign(pool=reference.groups.pool.mask(policy.groups.pool == "in_pool", "in_pool"))
    if "in_pool" not in set(groups.pool):
        groups = groups.drop(columns="pool")
    long = groups.assign(**outcomes).melt(list(outcomes), var_name="grouping", value_name="group")
    by_group = long.groupby(["grouping", "group"])
    return by_group.mean().assign(homes_share=by_group.size() / len(groups)).reset_index()


def _over_seeds(winners: list[pd.DataFrame], drawn: bool) -> pd.DataFrame:
    by = ["scenario", "grouping", "group"]
    means = ["winner_share", "loser_share", "homes_share", "last_network_change_eur"]
    if not winners:
        return pd.DataFrame(columns=[*by, "change_eur", "low", "high", *means])
    table = pd.concat(winners)
    # In a tiny sample a group may exist for one seed only, and then has no interval.
    changes = mean_with_interval(table, by, "change_eur", drawn)
    return changes.join(table.groupby(by)[means].mean()).dropna().reset_index()

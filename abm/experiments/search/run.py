"""The tariffs that no other beats on cost, fairness and stability together."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from abm.arrays import Bools, Floats
from abm.errors import InputError
from abm.experiments.arguments import check_count, named
from abm.experiments.batch import Batch, check_size
from abm.experiments.outputs import Output
from abm.experiments.runner import Progress, Workers, runner_on
from abm.experiments.search.result import Search
from abm.experiments.space import Point, Space, Vary
from abm.results.intervals import mean_with_interval
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario

FAIRNESS = {"cross-subsidy": "cross_subsidy_eur", "poverty": "energy_poverty_share"}
# Draws for each tariff wanted, since some mixes of levers cannot exist and others have been tried.
_DRAWS = 64


def unbeaten(scores: Floats) -> Bools:
    """Tell for each row whether no other is as low in every column, and lower in one."""
    return np.array([not ((scores <= row).all(axis=1) & (scores < row).any(axis=1)).any() for row in scores], bool)


def search(
    scenario: str | Path | Scenario,
    overrides: Mapping[str, Any] | None = None,
    *,
    vary: Vary,
    fairness: str = "cross-subsidy",
    samples: int = 16,
    rounds: int = 3,
    from_year: int | None = None,
    seeds: int = 3,
    workers: Workers = 0,
    progress: Progress | None = None,
) -> Search:
    """Find the tariffs that no other beats on cost, fairness and stability together.

    A tariff is one point of the varied settings. Cost is the mean yearly system cost [EUR/year], and stability the
    highest uplift of the network tariff [share]. The result is the best of those tried, on these seeds.

    Parameters
    ----------
    scenario : str, Path or Scenario
        A shipped name, a TOML file or a loaded scenario.
    overrides : dict, optional
        Settings to change in every run, by dotted key, such as ``{"households": 500}``.
    vary : dict
        The settings to vary, by dotted key and each in its own unit. A tuple ``(low, high)`` is a range. A list or an
        array holds the values to try, which may be words or switches.
    fairness : {"cross-subsidy", "poverty"}, default "cross-subsidy"
        Measure it by the size of the cross-subsidy [EUR/year], or by the share of homes in energy poverty.
    samples : int, default 16
        How many tariffs to try in each round.
    rounds : int, default 3
        The first round looks over the whole ranges, and each later one closer around the best so far.
    from_year : int, optional
        Apply the varied settings as a policy from this year on. By default they hold for the whole run.
    seeds : int, default 3
        How many seeds each point is run on, from the scenario's own on.
    workers : int or None, default 0
        How many processes make the runs: 0 makes them in this one, and None starts one for each core. A script that
        starts workers must make this call under ``if __name__ == "__main__":``.
    progress : callable, optional
        Is called with the number of finished runs and their total, anew in each round.

    Returns
    -------
    Search
        All `tariffs` that were tried, and the `front` of those that no other beats.

    Raises
    ------
    InputError
        If a setting is unknown or out of bounds, or no mix of the settings can exist.
    ChildProcessError
        If so many runs fail that too few are left. Fewer failures give an `InputWarning`, and stand in `failures`.

    Examples
    --------
    >>> import abm
    >>> tiny = {"households": 40, "end_year": 2027, "loads.shapes": 4}
    >>> vary = {"network.volumetric_share": (0, 1)}
    >>> result = abm.search("nl-baseline", tiny, vary=vary, samples=2, rounds=1, seeds=1)
    >>> result.tariffs.point.tolist()  # point 0 is the scenario as it is
    [0, 1, 2]
    >>> result.front.system_cost_eur.is_monotonic_increasing
    True
    """
    space = Space(load_scenario(scenario, overrides), vary, from_year)
    samples = check_count("samples", samples, least=2)
    rounds = check_count("rounds", rounds, least=1)
    seeds = check_count("seeds", seeds, least=1)
    check_size((samples * rounds + 1) * seeds)
    if fairness not in FAIRNESS:
        raise InputError(f"{named('fairness')} must be {' or '.join(FAIRNESS)}, got {fairness!r}.")
    measures = (
        Output("system_cost_eur", "mean"),
        Output(FAIRNESS[fairness], "mean"),
        Output("network_uplift_share", "max"),
    )
    design = {"samples": samples, "rounds": rounds, "fairness": fairness, "seeds": seeds}
    batch = Batch(space, seeds)
    sampler = qmc.Sobol(len(space.keys), seed=space.scenario.seed)
    places: dict[int, Floats] = {}  # of each tariff in the unit cube
    centres = np.zeros((0, len(space.keys)))
    with runner_on(workers) as runner:
        for number in range(rounds):
            draws = sampler.random(2 ** (_DRAWS * samples - 1).bit_length())
            if len(centres):
                # Clipping lets the search reach the ends of a range, where the best tariffs often lie.
                draws = (np.resize(centres, draws.shape) + (2 * draws - 1) / 2**number).clip(0, 1)
            untried = _untried(batch, draws, samples)
            if not untried and not places:
                raise InputError(f"{named('vary')}: no tariff can be run: {space.fault(space.point(draws[-1]))}")
            as_it_is: list[Point] = [{}] if number == 0 else []
            places.update(enumerate(untried, start=len(batch.points) + len(as_it_is)))
            batch.add([*as_it_is, *map(space.point, untried)], runner, progress)
            result = Search(batch, design, measures, _scored(batch, measures))
            leaders = [places[point] for point in result.front.point if point in places]
            centres = np.random.default_rng([space.scenario.seed, number]).permutation(leaders or centres)
    return result


def _untried(batch: Batch, draws: Floats, samples: int) -> list[Floats]:
    """Return the first `samples` draws whose tariffs can exist and are new."""
    tried = list(batch.points)
    places: list[Floats] = []
    for place in draws:
        point = batch.space.point(place)
        if point not in tried and not batch.space.fault(point):
            tried.append(point)
            places.append(place)
            if len(places) == samples:
                break
    return places


def _scored(batch: Batch, measures: tuple[Output, ...]) -> pd.DataFrame:
    """Return each tariff's measures over the seeds. One with a failed run has met other luck, and is left out."""
    runs = batch.runs
    runs = runs[~runs.point.isin(batch.failures.point)]
    if runs.empty:
        raise batch.too_few()
    # A subsidy from homes with PV to those without is no fairer than the reverse.
    runs = runs.assign(cross_subsidy_eur=runs.cross_subsidy_eur.abs())
    table = batch.settings
    for measure in measures:
        name = measure.column
        means = mean_with_interval(measure.of(runs).reset_index(), ["point"], name).round(9)  # noise must win no place
        means = means.rename(columns={"low": f"{name}_low", "high": f"{name}_high"})
        table = table.join(means if len(batch.seeds) > 1 else means[[name]], how="inner")
    return table.assign(
        collapsed_share=Output("network_collapsed", "max").of(runs).groupby("point").mean(),
        on_front=unbeaten(table[[measure.column for measure in measures]].to_numpy()),
    ).reset_index()

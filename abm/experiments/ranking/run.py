"""Every named place is simulated on every seed, in batches that the runner keeps."""

from collections.abc import Mapping
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError, noting_warnings, warn
from abm.experiments.arguments import check_count, check_whole, named
from abm.experiments.batch import check_size, too_few
from abm.experiments.ranking.result import Ranking
from abm.experiments.runner import Failure, Progress, Workers, runner_on
from abm.inputs.area import table_of_places
from abm.inputs.boundaries import read_boundaries
from abm.inputs.places import FEWEST_SURVEYED_HOMES, mean_traits, places_of, surveyed_sizes
from abm.inputs.stock_file import PLACE_NAMES, home_counts
from abm.results.places import transformer_measures
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario

_USUAL_YEARS = 10
# Each batch has a run of the country beside it, so it should be much larger than that.
_BATCH_HOMES = 20_000
_TRAITS = ["house_share", "owner_share", "district_heat_share", "income_eur", "demand_kwh"]
_OWN_ZONE = (
    "stock.price_taker is off, so each batch of places is a tariff zone of its own, and follows the paths of heat "
    "pumps and cars by itself. Turn it on to rank under the country's prices."
)


def rank(
    scenario: str | Path | Scenario,
    overrides: Mapping[str, Any] | None = None,
    *,
    year: int | None = None,
    seeds: int = 4,
    workers: Workers = 0,
    progress: Progress | None = None,
) -> Ranking:
    """Rank an area's named places by the growth of their peak, and give their overload, adoption and energy poverty.

    Each seed simulates one transformer of every place, whatever the scenario's `households`.

    Parameters
    ----------
    scenario : str, Path or Scenario
        One whose ``stock.file`` has the column ``place``, such as `area` writes.
    overrides : dict
        Settings by their dotted keys, which replace the scenario's.
    year : int, optional
        The year of the measures. The default is the scenario's tenth, or its last if that comes first.
    seeds : int, default 4
        How many seeds, from the scenario's own on. With one there are no intervals.
    workers : int or None, default 0
        How many processes make the runs, as for `compare`.
    progress : callable
        Is called with the runs made so far, and their total.

    Returns
    -------
    Ranking
        The tables, which `save` writes with a report. With ``stock.boundaries_file`` that has maps.

    Raises
    ------
    InputError
        If a setting or a file cannot be used, or the scenario names no places.
    ChildProcessError
        If every run fails.

    Examples
    --------
    >>> import warnings
    >>> from pathlib import Path
    >>> import abm
    >>> _ = Path("homes.csv").write_text("place,count,demand_kwh\\nDijk,400,4000\\nHof,300,1800\\n")
    >>> tiny = {"stock.file": "homes.csv", "stock.homes_per_neighbourhood": 15, "loads.shapes": 4}
    >>> with warnings.catch_warnings(action="ignore"):  # of all that this table leaves open
    ...     ranking = abm.rank("nl-baseline", tiny, year=2027, seeds=1)
    >>> ranking.places.set_index("place").start_peak_kw_per_home.idxmax()
    'Dijk'
    """
    scenario = load_scenario(scenario, overrides)
    all_seeds = list(range(scenario.seed, scenario.seed + check_count("seeds", seeds, least=1)))
    check_size(seeds)
    year = _checked_year(scenario, year)
    noted: list[str] = []
    with noting_warnings(noted):
        table = table_of_places(scenario)
        places = places_of(table, scenario.stock.homes_per_neighbourhood)
        given = places.filter([*table.filter(PLACE_NAMES), "homes"]).join(mean_traits(table).filter(_TRAITS))
        outlines = (
            read_boundaries(Path(scenario.stock.boundaries_file), given) if scenario.stock.boundaries_file else None
        )
        if not scenario.stock.price_taker and _is_surveyed(scenario, table):
            warn(_OWN_ZONE)

    common = scenario.changed({"end_year": year, "stock.boundaries_file": ""})
    jobs = [job for seed in all_seeds for job in _batches(common.changed({"seed": seed}), table)]
    with runner_on(workers) as runner:
        outcomes = runner.run(jobs, progress, partial(transformer_measures, year=year))
        noted += [text for text in runner.warnings if text not in noted]
    by_seed = [(job.seed, outcome) for job, outcome in zip(jobs, outcomes, strict=True)]
    failed = [(seed, outcome) for seed, outcome in by_seed if isinstance(outcome, Failure)]
    if len(failed) == len(jobs):
        raise too_few([failure for _, failure in failed])
    if failed:
        first = failed[0][1].message
        noted.insert(
            0, f"{len(failed):,} of {len(jobs):,} runs failed, so some places have fewer seeds. The first: {first}"
        )
    runs = pd.concat([rows.assign(seed=seed) for seed, rows in by_seed if not isinstance(rows, Failure)])
    failures = pd.DataFrame([(seed, failure.message) for seed, failure in failed], columns=["seed", "error"])
    return Ranking(scenario, year, all_seeds, given, runs.reset_index(drop=True), failures, outlines, noted)


def _checked_year(scenario: Scenario, year: int | None) -> int:
    year = scenario.years[:_USUAL_YEARS][-1] if year is None else year
    check_whole("year", year)
    if not scenario.start_year < year <= scenario.end_year:
        raise InputError(
            f"{named('year')} must lie after start_year ({scenario.start_year}), and not after end_year "
            f"({scenario.end_year}); got {year}."
        )
    return int(year)


def _is_surveyed(scenario: Scenario, table: pd.DataFrame) -> bool:
    """Homes that are tied to their own transformers are run whole instead."""
    return "neighbourhood" not in table and not scenario.stock.grid_file


def _batches(scenario: Scenario, table: pd.DataFrame) -> list[Scenario]:
    if not _is_surveyed(scenario, table):
        return [load_scenario(scenario, {"households": int(home_counts(table).sum())})]
    sizes = surveyed_sizes(table, scenario).to_numpy()
    if not len(sizes):
        raise InputError(
            f"{scenario.stock.file}: no place has {FEWEST_SURVEYED_HOMES} homes. Join some, or give their transformers."
        )
    parts = np.array_split(np.arange(len(sizes)), ceil(sizes.sum() / _BATCH_HOMES))
    return [
        load_scenario(scenario, {"stock.survey_from": int(part[0]), "households": int(sizes[part].sum())})
        for part in parts
    ]

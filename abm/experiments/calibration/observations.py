"""The observations that a user gives, or that come with a country."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from abm.errors import InputError, did_you_mean, warn
from abm.experiments.arguments import named
from abm.experiments.calibration.misses import COUNTS
from abm.experiments.given_table import read_given
from abm.inputs.observed import read_observed
from abm.inputs.stock import household_types
from abm.inputs.tables import country_file, shipped_table
from abm.scenario.settings import Scenario

Observations: TypeAlias = str | Path | pd.DataFrame


def national(scenarios: Sequence[Scenario], given: Observations | Sequence[Observations] | None) -> list[pd.DataFrame]:
    """Return each scenario's series, within its years. By default they are its country's own."""
    if given is None:
        for scenario in scenarios:
            if scenario.stock.is_own_area:
                raise InputError(f"'{scenario.name}' is an area of your own. Give its series with {named('observed')}.")
        given = [country_file(scenario.country, "pv_history.csv") for scenario in scenarios]
    sources = list(given) if isinstance(given, list | tuple) else [given]
    if len(sources) != len(scenarios):
        raise InputError(
            f"{named('observed')} takes one table for each of the {len(scenarios)} scenarios, in their order; "
            f"got {len(sources)}."
        )
    tables = [read_given(source, "observed", read_observed) for source in sources]
    within = [table[table.index.isin(scenario.years)] for table, scenario in zip(tables, scenarios, strict=True)]
    for table, scenario in zip(within, scenarios, strict=True):
        if table.empty:
            raise InputError(
                f"'{scenario.name}' runs from {scenario.start_year} to {scenario.end_year}, and no year of those is "
                f"observed. Give a history, such as nl-history, or your own series with {named('observed')}."
            )
        _warn_if_unlikely(table, scenario)
    return [table.dropna(axis=1, how="all") for table in within]


def _warn_if_unlikely(table: pd.DataFrame, scenario: Scenario) -> None:
    homes_thousand = household_types(scenario.country).homes.sum() / 1000
    for column in table.columns.intersection(COUNTS):
        stock = table[column].dropna()
        if len(falls := stock.index[stock.diff() < 0]):
            warn(f"'{scenario.name}': the observed {column} falls in {falls[0]}. It must be a stock, not additions.")
        if stock.max() > homes_thousand:
            warn(f"'{scenario.name}': the observed {column} exceeds the country's homes. It must be in thousands.")


def by_province(given: Observations, country: str) -> pd.DataFrame:
    """Return homes with PV by year and province."""
    observed = read_given(given, "provinces", partial(read_observed, by_province=True))
    known = shipped_table(country, "provinces").province.tolist()
    for name in observed.index.unique("province").difference(known):
        warn(f"provinces: the country has no '{name}', so its rows are left out.{did_you_mean(name, known)}")
    return observed

"""A table of draws from the uncertainty of a fit: for each country the fit itself, and then samples around it."""

from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import Field, NonNegativeInt, create_model

from abm.errors import InputError
from abm.inputs.country_format import Row
from abm.inputs.tables import known_columns, read_table
from abm.scenario.settings import Scenario

FIT = 0  # the number of the draw that is the fit itself
_LEAST_SAMPLES = 2


@cache
def drawable() -> dict[str, tuple[float, float]]:
    """Return the bounds of each setting that can be drawn: a plain number that is never negative."""
    return {
        key: about.bounds
        for key, value, about in Scenario().walk()
        if isinstance(value, float) and about.bounds and about.bounds[0] >= 0
    }


@cache
def _row() -> type[Row]:
    settings: dict[str, Any] = {key: (float, Field(low, ge=low, le=high)) for key, (low, high) in drawable().items()}
    return create_model("_Draw", __base__=Row, country=(str, ...), draw=(NonNegativeInt, ...), **settings)


def read_draws(path: Path) -> dict[str, pd.DataFrame]:
    """Return each country's settings by draw. The countries keep the order of the file."""
    table = known_columns(path, read_table(path, _row()), _row())
    keys = [column for column in table if column in drawable()]
    if not keys:
        raise InputError(f"{path}: no column is named after a setting that can be drawn, such as behaviour.patience.")
    table["country"] = table.country.str.lower()
    twice = table[table.duplicated(["country", "draw"])]
    if len(twice):
        raise InputError(f"{path}: draw {twice.draw.iloc[0]} of {twice.country.iloc[0]} stands twice. Keep one row.")

    numbers = {FIT, *table.draw}
    if len(numbers) <= _LEAST_SAMPLES:
        raise InputError(f"{path}: needs at least {_LEAST_SAMPLES} draws besides draw {FIT}, which is the fit itself.")
    by_country = {}
    for country, rows in table.groupby("country", sort=False):
        if lacking := sorted(numbers - set(rows.draw)):
            raise InputError(
                f"{path}: {country} has no draw {lacking[0]}. Every country needs the same draws, of which draw {FIT} "
                "is the fit itself."
            )
        by_country[str(country)] = rows.set_index("draw")[keys].sort_index().astype(float)
    return by_country

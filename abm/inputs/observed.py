"""Observed adoption, to calibrate on or to check against."""

from pathlib import Path

import pandas as pd
from pydantic import NonNegativeFloat, PositiveFloat

from abm.errors import InputError
from abm.inputs.tables import SparseRow, known_columns, read_table


class _National(SparseRow):
    year: int
    systems_thousand: PositiveFloat
    pv_mwp: PositiveFloat | None = None
    batteries_thousand: NonNegativeFloat | None = None
    balcony_thousand: NonNegativeFloat | None = None


class _Provincial(SparseRow):
    year: int
    province: str
    systems_thousand: PositiveFloat


def read_observed(path: Path, by_province: bool = False) -> pd.DataFrame:
    """Return homes with rooftop PV at the end of each year, and any other series in the file: NaN where it is blank."""
    row, keys = (_Provincial, ["year", "province"]) if by_province else (_National, ["year"])
    table = known_columns(path, read_table(path, row), row, notes=["mark", "basis"]).dropna(axis=1, how="all")
    if table.duplicated(keys).any():
        twice = ", ".join(map(str, table.loc[table.duplicated(keys), keys].iloc[0]))
        raise InputError(f"{path}: {twice} stands twice. Keep one row.")
    return table.set_index(keys).sort_index()

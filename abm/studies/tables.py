"""A study's table as a report shows it."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd


def shown(table: pd.DataFrame, heading: str, columns: Mapping[str, tuple[str, Callable[[Any], str]]]) -> pd.DataFrame:
    """Return some columns as text, under their labels. What does not apply stays empty."""
    cells = {label: table[name].map(write, na_action="ignore").fillna("") for name, (label, write) in columns.items()}
    return pd.DataFrame(cells).rename_axis(heading)

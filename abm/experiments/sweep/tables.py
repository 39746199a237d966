"""The tables that `sweep` gives."""

from dataclasses import dataclass

import pandas as pd

from abm.experiments.batch import BatchTables


@dataclass(frozen=True, eq=False, repr=False)
class SweepTables(BatchTables):
    """What `sweep` gave. ``docs/many-runs.md`` explains the tables."""

    points: pd.DataFrame
    is_grid: bool
    curves: pd.DataFrame  # empty if none were traced

"""What earlier formats of a result folder held, and how their tables become today's."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_LATER_ITEMS = ("network_discount_eur", "generation_support_eur")
_LATER_MOTIVES = ("enthusiasm_eur", "alarm_eur", "best_enthusiasm_eur", "best_alarm_eur")


def saved_files(format_version: int, todays: Mapping[str, str]) -> dict[str, str]:
    """Return the file of each table that a format saved."""
    files = dict(todays)
    if format_version < 3:
        del files["days"]
    if format_version == 2:
        files["winter_days"] = "winter_days.parquet"
    return files


def migrated(tables: Mapping[str, "pd.DataFrame"]) -> dict[str, "pd.DataFrame"]:
    """Return saved tables under today's names, with every line of today's bill. No saved value changes."""
    tables = dict(tables)
    if "winter_days" in tables:
        tables["days"] = tables.pop("winter_days").assign(day="mean_winter", day_of_year=0)
    lacking = [column for column in _LATER_ITEMS if column not in tables["households"]]
    tables["households"] = tables["households"].assign(**dict.fromkeys(lacking, 0.0))
    lacking = [column for column in _LATER_MOTIVES if column not in tables["decisions"]]
    tables["decisions"] = tables["decisions"].assign(**dict.fromkeys(lacking, 0.0))
    return tables

"""A saved ranking, opened again for the app's maps."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from abm.errors import InputError
from abm.inputs.stock_file import PLACE_NAMES
from abm.reports.page import read_csv
from abm.results.folder import unchanged_manifest

_PLACES = "places.csv"


class SavedRanking(NamedTuple):
    """Its table of places, and what it is of."""

    places: pd.DataFrame
    year: int
    seeds: int


def saved_ranking(folder: Path) -> SavedRanking:
    """Open the folder that `rank` wrote."""
    manifest = unchanged_manifest(folder, _PLACES)
    if manifest.get("kind") != "rank":
        raise InputError(f"{folder}: not the folder of a ranking. Give one that `rank` wrote.")
    return SavedRanking(read_csv(folder / _PLACES, PLACE_NAMES), manifest["year"], len(manifest["seeds"]))

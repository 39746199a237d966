"""What the server reads once for the maps of an area."""

from pathlib import Path
from typing import NamedTuple

from abm.errors import InputError
from abm.experiments.ranking.saved import SavedRanking, saved_ranking
from abm.inputs.area import table_of_places
from abm.inputs.boundaries import Boundaries, read_boundaries
from abm.scenario.settings import Scenario


class Atlas(NamedTuple):
    """The outlines, and any saved ranking to draw on them."""

    boundaries: Boundaries
    ranking: SavedRanking | None


def read_atlas(scenario: Scenario, ranking_folder: Path | None) -> Atlas | None:
    """Return that of a scenario with boundaries."""
    if not scenario.stock.boundaries_file:
        if ranking_folder:
            raise InputError("--ranking is shown on a map. Give --boundaries too.")
        return None
    boundaries = read_boundaries(Path(scenario.stock.boundaries_file), table_of_places(scenario))
    if not ranking_folder:
        return Atlas(boundaries, None)
    ranking = saved_ranking(ranking_folder)
    if boundaries.level not in ranking.places or not ranking.places[boundaries.level].isin(boundaries.rings).any():
        raise InputError(
            f"{ranking_folder}: ranks the places of another area. Give the scenario that it was made from."
        )
    return Atlas(boundaries, ranking)

"""The maps of an area with named places: those of the run in view, and those of a saved ranking."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from abm.app.screen.view import Json, View
from abm.arrays import Floats
from abm.reports.charts.of_places import MAIN, place_maps
from abm.results.places import means_by, transformer_measures

_WIDTH = 1000


def area_maps(view: View) -> Json | None:
    """Return the outlines and the rows of maps, if the scenario has boundaries."""
    if not (atlas := view.recipe.source.atlas):
        return None
    boundaries = atlas.boundaries

    def row(about: str, places: pd.DataFrame, year: int) -> Json:
        maps = place_maps(boundaries, means_by(places, [boundaries.level]), MAIN, year)
        return {
            "about": about,
            "maps": [
                {
                    "title": each.title,
                    "regions": [{"colour": one.colour, "tip": f"{one.name}: {one.text}"} for one in each.regions],
                    "legend": [{"label": label, "colour": colour} for label, colour in each.legend.items()],
                }
                for each in maps
            ],
        }

    measures = transformer_measures(view.snapshot.results, view.year)
    about = f"This run: one seed and {len(measures):,} transformers, so any one outline is much a matter of luck."
    rows = [row(about, measures, view.year)]
    if ranking := atlas.ranking:
        about = f"The saved ranking: every place, on {ranking.seeds:,} seeds. The levers and the year do not move it."
        rows.insert(0, row(about, ranking.places, ranking.year))
    return _drawing(list(boundaries.rings.values())) | {"rows": rows}


def _drawing(outlines: Sequence[Sequence[Floats]]) -> Json:
    """Return an SVG path for each outline, which all maps share."""
    points = np.concatenate([ring for rings in outlines for ring in rings])
    north_west = np.array([points[:, 0].min(), points[:, 1].max()])
    scale = _WIDTH / np.ptp(points, axis=0).max()

    def path(ring: Floats) -> str:
        steps = (f"{east:.0f} {south:.0f}" for east, south in np.abs(ring - north_west) * scale)
        return f"M{'L'.join(step for step, _ in groupby(steps))}Z"

    width, height = np.ptp(points, axis=0) * scale
    return {"box": f"0 0 {width:.0f} {height:.0f}", "paths": ["".join(map(path, rings)) for rings in outlines]}

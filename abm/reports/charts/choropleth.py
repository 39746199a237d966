"""A map whose regions are coloured by a value, in plain values that know nothing of how it is drawn."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from math import isnan
from typing import NamedTuple

import numpy as np

from abm.arrays import Floats

# ColorBrewer's YlGnBu, which also reads in grey.
_COLOURS = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494")
_NO_VALUE = "#d9d9d9"


class Region(NamedTuple):
    """An outline, as rings of [point, east and north], with its value in words."""

    name: str
    rings: Sequence[Floats]
    text: str
    colour: str


class Choropleth(NamedTuple):
    """A title over some regions. The legend gives each colour by its label."""

    title: str
    regions: Sequence[Region]
    legend: Mapping[str, str]


def choropleth(
    title: str, outlines: Sequence[tuple[str, Sequence[Floats], float]], write: Callable[[float], str], lacking: str
) -> Choropleth:
    """Colour names, rings and values by fifths of the values that occur. NaN gets the words `lacking`."""
    known = [value for _, _, value in outlines if not isnan(value)]
    values = np.unique(known)
    # Classes that would read the same are joined.
    edges = (
        {write(edge): edge for edge in np.quantile(values, np.linspace(0, 1, len(_COLOURS) + 1))} if len(values) else {}
    )
    labels = [f"{low} to {high}" for low, high in pairwise(edges)] or list(edges)
    colours = [_COLOURS[at] for at in np.linspace(0, len(_COLOURS) - 1, len(labels)).round().astype(int)]
    inner_edges = list(edges.values())[1:-1]
    regions = [
        Region(name, rings, lacking, _NO_VALUE)
        if isnan(value)
        else Region(name, rings, write(value), colours[np.searchsorted(inner_edges, value)])
        for name, rings, value in outlines
    ]
    legend = dict(zip(labels, colours, strict=True))
    return Choropleth(title, regions, legend | ({lacking: _NO_VALUE} if len(known) < len(outlines) else {}))

"""Where a network's nodes lie on the map, in metres."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from abm.arrays import Floats
from abm.errors import warn
from abm.inputs.networks.elements import Bus, Line
from abm.inputs.networks.graph import Attributes, some

_M_PER_DEGREE = 111_200
# The straight distances between the ends of lines, over their lengths, in units that are the right ones.
_LEAST_STRAIGHTNESS, _MOST_STRAIGHTNESS = 0.2, 5.0
_FROM_BUS_M = 5.0


def places_m(path: Path, buses: Sequence[Bus], lines: Sequence[Line]) -> dict[int, Attributes]:
    """Return ``x_m`` and ``y_m`` of each bus that has a place.

    Files do not say whether they hold degrees, metres or a drawing. The lengths of the lines tell.
    """
    placed = {bus.buses[0]: bus.xy for bus in buses if bus.xy}
    row = {bus: number for number, bus in enumerate(placed)}
    spanned = [line for line in lines if all(bus in placed for bus in line.buses)]
    length_m = sum(line.cable["length_m"] for line in spanned)
    if not length_m > 0:
        return {}
    if unplaced := [bus.label for bus in buses if not bus.xy]:
        warn(f"{path}: {some(unplaced)} has no coordinates, so the map of its transformer is a scheme.")
    starts, ends = np.array([[row[bus] for bus in line.buses] for line in spanned]).T

    def straightness(xy: Floats) -> float:
        return float(np.linalg.norm(xy[starts] - xy[ends], axis=1).sum()) / length_m

    def fits(xy: Floats) -> bool:
        return _LEAST_STRAIGHTNESS < straightness(xy) < _MOST_STRAIGHTNESS

    given = np.array(list(placed.values()))
    centred = given - given.mean(axis=0)
    from_degrees = centred * _M_PER_DEGREE * [math.cos(math.radians(given[:, 1].mean())), 1]
    if not straightness(centred):
        return {}
    if (abs(given) <= [180, 90]).all() and fits(from_degrees):
        xy_m = from_degrees
    else:
        xy_m = centred if fits(centred) else centred / straightness(centred)
    return {bus: {"x_m": x_m, "y_m": y_m} for bus, (x_m, y_m) in zip(placed, xy_m.tolist(), strict=True)}


def around(node: Attributes, count: int) -> list[Attributes]:
    """Return places for what stands on one bus. Several stand in a ring, so that none hides another."""
    if "x_m" not in node:
        return [{}] * count
    radius_m = _FROM_BUS_M if count > 1 else 0.0
    angles = [2 * math.pi * number / count for number in range(count)]
    return [
        {"x_m": node["x_m"] + radius_m * math.cos(angle), "y_m": node["y_m"] + radius_m * math.sin(angle)}
        for angle in angles
    ]

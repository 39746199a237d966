"""The outlines of an area's places, or of its districts, from GeoJSON."""

import json
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Floats
from abm.errors import InputError, warn
from abm.inputs.reading.source import listed
from abm.inputs.reading.words import plain
from abm.textfile import read_text

# A place may be named after its district, so the codes of either level go before any name.
_LEVELS = ("place_code", "district_code", "place", "district")
_ENOUGH_SHARE = 0.5
_METRES_PER_DEGREE = 111_200


class Boundaries(NamedTuple):
    """Outlines by the values of one column of the table of homes. A ring is [point, east and north] in metres."""

    level: str
    rings: dict[str, list[Floats]]
    names: dict[str, str]
    geojson: dict[str, Any]  # the features that were used, as they were given


def read_boundaries(path: Path, places: pd.DataFrame) -> Boundaries:
    """Return the outlines at the finest level for which some property of the features names these `places`."""
    document = _collection(path)
    features = [each for each in document["features"] if isinstance(each, dict) and each.get("geometry")]
    level, found = _matched(path, features, places)
    if lacking := sorted(set(places[level]) - found.keys()):
        warn(f"{path}: has no outline for {len(lacking):,} of {places[level].nunique():,}: {listed(lacking, 3)}.")
    rings = {key: [ring for each in own for ring in _rings(path, key, each["geometry"])] for key, own in found.items()}
    points = np.concatenate([ring for own in rings.values() for ring in own])
    if (np.abs(points) <= (180, 90)).all():  # degrees; a town is small enough to be taken as flat
        scale = _METRES_PER_DEGREE * np.array([np.cos(np.radians(points[:, 1].mean())), 1])
        rings = {key: [scale * ring for ring in own] for key, own in rings.items()}
    used = [each for own in found.values() for each in own]
    names = dict(zip(places[level], places.get(level.removesuffix("_code"), places[level]), strict=True))
    return Boundaries(level, rings, names, document | {"features": used})


def _collection(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(read_text(path, words_matter=True))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid GeoJSON ({error}). Export the map as GeoJSON.") from None
    if not isinstance(document, dict) or not isinstance(document.get("features"), list):
        raise InputError(f"{path}: not a GeoJSON FeatureCollection, as it has no list of features. Export it as one.")
    return {key: value for key, value in document.items() if key != "bbox"}


def _labels(feature: dict[str, Any]) -> dict[str, str]:
    properties = feature.get("properties")
    given = {"id": feature.get("id")} | (properties if isinstance(properties, dict) else {})
    return {name: plain(str(value)) for name, value in given.items() if isinstance(value, str | int)}


def _matched(path: Path, features: list[Any], places: pd.DataFrame) -> tuple[str, dict[str, list[Any]]]:
    labels = [_labels(feature) for feature in features]
    given = {pair for own in labels for pair in own.items()}
    levels = [level for level in _LEVELS if level in places]
    for level in levels:
        keys = {plain(key): key for key in places[level].unique()}
        hits = Counter(sorted(name for name, label in given if label in keys)).most_common(1)
        if not hits or hits[0][1] < _ENOUGH_SHARE * len(keys):
            continue
        found = defaultdict(list)
        for feature, own in zip(features, labels, strict=True):
            if (label := own.get(hits[0][0])) in keys:
                found[keys[label]].append(feature)
        if not level.endswith("_code") and (twice := [key for key, own in found.items() if len(own) > 1]):
            raise InputError(f"{path}: several features are called {listed(twice, 3)}. Keep those of this area alone.")
        return level, dict(found)
    examples = listed([places[level].iloc[0] for level in levels])
    raise InputError(
        f"{path}: no property of its features names half of the area's places or districts, such as {examples}. CBS "
        "changes its codes, so take the map of the table's year."
    )


def _rings(path: Path, key: str, geometry: Any) -> list[Floats]:
    try:
        coordinates = geometry["coordinates"]
        polygons = {"Polygon": [coordinates], "MultiPolygon": coordinates}[geometry["type"]]
        rings = [(np.array(ring, float)[:, :2], at == 0) for own in polygons for at, ring in enumerate(own)]
        if rings and all(len(ring) >= 3 and np.isfinite(ring).all() for ring, _ in rings):
            return [_turned(ring, is_outer) for ring, is_outer in rings]
    except (KeyError, TypeError, ValueError, IndexError):
        pass
    raise InputError(f"{path}: the outline of '{key}' is not a whole Polygon or MultiPolygon. Export the areas again.")


def _turned(ring: Floats, is_outer: bool) -> Floats:
    """A hole is drawn as one only if it runs against its outer ring, which not all files see to."""
    east, north = (ring - ring[0]).T
    is_anticlockwise = east @ np.roll(north, -1) > north @ np.roll(east, -1)
    return ring if is_anticlockwise == is_outer else ring[::-1]

"""Feeders must be radial. Here lines are opened as the user asks, and any loop that remains is named."""

import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import networkx as nx

from abm.errors import InputError, did_you_mean, warn
from abm.inputs.networks.graph import Edge, some
from abm.inputs.reading.source import listed

_MOST_LINES_NAMED = 40
# So that every line has some length, and the nearest way is the one of fewest lines where lengths are all zero.
_STEP_M = 1e-6


def radial_cables(path: Path, hubs: Sequence[str], cables: Sequence[Edge], open_lines: str) -> list[Edge]:
    """Return the cables that stay closed, with equal ones side by side as one. `hubs` are the transformers."""
    names = dict.fromkeys(map(_name, cables))
    opened = [_plain(name) for name in open_lines.split(",") if name.strip()]
    for name in opened:
        if name not in names:
            hint = did_you_mean(name, names) or f" Its lines are called {some(names)}."
            raise InputError(f"stock.open_lines: {path} has no closed line {name!r}.{hint}")
    if opened:
        warn(f"{path}: opened by stock.open_lines: {some(opened)}.")
    closed = _side_by_side(path, [cable for cable in cables if _name(cable) not in opened])
    _refuse_loops(path, hubs, closed, opened)
    return closed


def _plain(name: str) -> str:
    """Commas part the names in the setting, so none can hold one."""
    return unicodedata.normalize("NFC", " ".join(name.replace(",", " ").split()))


def _name(cable: Edge) -> str:
    return _plain(cable.name or f"{cable.source} to {cable.target}")


def _side_by_side(path: Path, cables: Sequence[Edge]) -> list[Edge]:
    """Named lines of one make and length between the same ends become one. Unlike ones stay, and form a loop."""
    kept: dict[object, Edge] = {}
    spans = set()
    for cable in cables:
        ends = frozenset([cable.source, cable.target])
        if ends in spans and not cable.name:
            raise InputError(
                f"{path}: the cable from '{cable.source}' to '{cable.target}' stands twice. Give cables that lie "
                "side by side as one edge, with cables = 2."
            )
        spans.add(ends)
        key = (ends, *(value for name, value in cable.attributes.items() if name != "cables"))
        if twin := kept.get(key):
            count = twin.attributes["cables"] + cable.attributes["cables"]
            kept[key] = twin._replace(attributes=twin.attributes | {"cables": count})
        else:
            kept[key] = cable
    return list(kept.values())


def _refuse_loops(path: Path, hubs: Sequence[str], cables: Sequence[Edge], opened: Sequence[str]) -> None:
    """Feed each node along its shortest way from a transformer. Each line that is then spare closes a loop."""
    graph = nx.Graph()
    graph.add_nodes_from(hubs)
    for cable in sorted(cables, key=lambda cable: -cable.attributes["length_m"]):  # of two lines, the shorter stays
        graph.add_edge(cable.source, cable.target, cable=cable, weight=cable.attributes["length_m"] + _STEP_M)
    ways = nx.multi_source_dijkstra_path(graph, hubs) if hubs else {}
    feeding = {id(graph.edges[way[-2:]]["cable"]) for way in ways.values() if len(way) > 1}
    spare = [cable for cable in cables if cable.source in ways and id(cable) not in feeding]
    if not spare:
        return

    first = spare[0]
    there, back = ways[first.source], ways[first.target]
    shared = sum(one == other for one, other in zip(there, back, strict=False))
    fork = max(shared - 1, 0)
    out, home = ([_name(graph.edges[ends]["cable"]) for ends in pairwise(way[fork:])] for way in (there, back))
    lines = listed([*out, _name(first), *reversed(home)], _MOST_LINES_NAMED)
    what = "closes a loop" if shared else f"joins the transformers '{there[0]}' and '{back[0]}'"
    more = f" It is the first of {len(spare):,} such lines." if len(spare) > 1 else ""
    setting = ", ".join([*opened, *map(_name, spare)])
    raise InputError(
        f"{path}: the line {_name(first)!r} {what}, by way of {lines}.{more} Feeders must be radial, so name a line of "
        f"each loop that is normally open. This feeds every node by its shortest way:\n"
        f'--set "stock.open_lines={setting}"'
    )

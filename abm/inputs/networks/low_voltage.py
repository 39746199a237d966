"""From a tool's elements to the graph: the low-voltage part that has power, with the switches as they stand."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import networkx as nx

from abm.errors import InputError, warn
from abm.inputs.networks.connections import connections
from abm.inputs.networks.elements import Bus, Element, Elements, Line, Transformer, unique_names
from abm.inputs.networks.graph import Attributes, Edge, Graph, some
from abm.inputs.networks.places import around, places_m

Kind = TypeVar("Kind", bound=Element)

_LOW_VOLTAGE_V = 1000
# No low-voltage cable carries more. Tools give a higher rating to a line whose rating is not known.
_MOST_AMPERES = 10_000
# What stands on a bus has no cable of its own. On a transformer's bus this link is a feeder, and must limit nothing.
_NO_CABLE = {"length_m": 0.0, "ohm_per_km": 0.005, "reactance_ohm_per_km": 0.0, "amperes": _MOST_AMPERES}


def low_voltage_graph(path: Path, found: Elements, homes: Collection[str] | None) -> Graph:
    """Return the graph, and say what became of the rest. `homes` names the loads that are homes, if a table does."""
    grid = _Switched(path, found)
    names = unique_names(found.devices, found.transformers, found.buses)
    nodes: dict[str, Attributes] = {}
    node_of: dict[int, str] = {}
    xy_m = places_m(path, [grid.buses[bus] for bus in sorted(grid.live)], grid.serving(found.lines))
    for fused in grid.fused_buses():
        attributes: Attributes = {"kind": "joint"}
        name = names[grid.buses[fused[0]].label]
        if feeding := [transformer for bus in fused for transformer in grid.feeding.get(bus, [])]:
            name = names[feeding[0].label]
            rating_kva = sum(transformer.rating_kva for transformer in feeding)
            # Files that passed through single precision hold 416.00001 V.
            volts = round(grid.buses[fused[0]].volts, 2)
            attributes = {"kind": "transformer", "rating_kva": round(rating_kva, 2), "volts": volts}
        nodes[name] = attributes | next((xy_m[bus] for bus in fused if bus in xy_m), {})
        node_of |= dict.fromkeys(fused, name)

    edges = _cables(path, grid.serving(found.lines), unique_names(found.lines), node_of)
    _say_what_was_read(path, found, grid, names)
    for node, ends in connections(path, grid.serving(found.devices), names, node_of, homes).items():
        for (name, attributes), place in zip(ends.items(), around(nodes[node], len(ends)), strict=True):
            nodes[name] = attributes | place
            edges.append(Edge(node, name, _NO_CABLE))
    return Graph(nodes, edges)


class _Switched:
    """Which low-voltage buses have power, and from which transformers."""

    def __init__(self, path: Path, found: Elements) -> None:
        self._path = path
        self._found = found
        self.buses: dict[int, Bus] = {bus.buses[0]: bus for bus in found.buses}
        self._check()
        joined = nx.Graph()
        joined.add_nodes_from(self.buses)
        step_downs = [each for each in self._on(found.transformers) if self.is_low(each)]
        higher = [each for each in self._on(found.transformers) if not self.is_low(each)]
        for branch in self._on([*found.lines, *found.couplers, *found.other_branches, *higher]):
            nx.add_path(joined, branch.buses)

        # A file that was cut out of a larger grid may have no source at all.
        sources = [source.buses[0] for source in self._on(found.sources)]
        supplied = _reached(joined, sources) if found.sources else set(self.buses)
        self.feeding: dict[int, list[Transformer]] = {}
        for transformer in step_downs:
            low, high = sorted(transformer.buses, key=lambda bus: self.buses[bus].volts)
            if high in supplied:
                self.feeding.setdefault(low, []).append(transformer)
        if not self.feeding:
            raise InputError(
                f"{path}: no transformer that is switched on and has a source feeds a bus of up to "
                f"{_LOW_VOLTAGE_V:,} V. Give the low-voltage network with its transformer."
            )
        self.live = _reached(joined, self.feeding)

    def is_on(self, element: Element) -> bool:
        return element.is_on and all(self.buses[bus].is_on for bus in element.buses)

    def is_low(self, element: Element) -> bool:
        return any(self.buses[bus].volts <= _LOW_VOLTAGE_V for bus in element.buses)

    def serving(self, elements: Iterable[Kind]) -> list[Kind]:
        """Return those that are switched on at a low-voltage bus with power."""
        return [element for element in self._on(elements) if self.live.issuperset(element.buses)]

    def fused_buses(self) -> list[list[int]]:
        """Return the buses with power, in the groups that closed switches make into one."""
        coupled = nx.Graph()
        coupled.add_nodes_from(bus for bus in self.buses if bus in self.live)
        coupled.add_edges_from(coupler.buses for coupler in self.serving(self._found.couplers))
        return [sorted(group) for group in nx.connected_components(coupled)]

    def _on(self, elements: Iterable[Kind]) -> list[Kind]:
        return [element for element in elements if self.is_on(element)]

    def _check(self) -> None:
        found = self._found
        for element in found.on_buses():
            if unknown := [bus for bus in element.buses if bus not in self.buses]:
                raise self._error(element, f"there is no bus or node {unknown[0]}")
        for branch in filter(self.is_low, self._on([*found.lines, *found.couplers])):
            first, second = (self.buses[bus].volts for bus in branch.buses)
            if round(first) != round(second):
                raise self._error(branch, f"joins {first:g} V to {second:g} V. Give its ends one rated voltage")
        for branch in filter(self.is_low, self._on(found.other_branches)):
            raise self._error(branch, "not supported at low voltage. Give it as a line or a two-winding transformer")
        for transformer in self._on(found.transformers):
            if all(self.buses[bus].volts <= _LOW_VOLTAGE_V for bus in transformer.buses):
                raise self._error(transformer, "both its sides are at low voltage. Give it as a line")
        for source in filter(self.is_low, self._on(found.sources)):
            raise self._error(source, "a source at low voltage has no rating. Put it behind a transformer")

    def _error(self, element: Element, cause: str) -> InputError:
        return InputError(f"{self._path}: element '{element.label}': {cause}.")


def _reached(joined: nx.Graph, starts: Collection[int]) -> set[int]:
    return set().union(*(part for part in nx.connected_components(joined) if not part.isdisjoint(starts)))


def _cables(path: Path, lines: Sequence[Line], names: dict[str, str], node_of: dict[int, str]) -> list[Edge]:
    edges, bridged, unrated = [], [], []
    for line in lines:
        source, target = (node_of[bus] for bus in line.buses)
        name, cable = names[line.label], line.cable
        if source == target:
            bridged.append(name)
            continue
        if (cable["amperes"] or 0) > _MOST_AMPERES:
            unrated.append(name)
            cable = cable | {"amperes": None}
        edges.append(Edge(source, target, cable, name))
    if bridged:
        warn(f"{path}: lines left out, as closed switches join their ends: {some(bridged)}.")
    if unrated:
        warn(f"{path}: lines whose rating of over {_MOST_AMPERES:,} A is taken as unknown: {some(unrated)}.")
    return edges


def _say_what_was_read(path: Path, found: Elements, grid: _Switched, names: dict[str, str]) -> None:
    loads = [device for device in found.devices if device.role == "load"]
    generators = [device for device in found.devices if device.role == "generator"]
    groups: dict[str, Sequence[Element]] = {
        "buses": found.buses,
        "lines": found.lines,
        "transformers": found.transformers,
        "loads": loads,
        "generators": generators,
    }
    feeding = {transformer for each in grid.feeding.values() for transformer in each}
    names = names | unique_names(found.lines)
    left_out: dict[str, dict[str, list[str]]] = {}
    for group, elements in groups.items():
        for element in elements:
            if not grid.is_on(element):
                cause = "Open or out of service"
            elif not grid.is_low(element):
                cause = "Above low voltage"
            elif not (grid.live.issuperset(element.buses) or (group == "transformers" and element in feeding)):
                cause = "Without power"
            else:
                continue
            left_out.setdefault(cause, {}).setdefault(group, []).append(names[element.label])

    held = ", ".join(f"{group}: {len(elements):,}" for group, elements in groups.items())
    length_km = sum(line.cable["length_m"] for line in found.lines) / 1000
    sentences = [f"{path}: holds {length_km:,.3f} km of line ({held})."]
    for cause, by_group in left_out.items():
        parts = [f"{group} {some(own)}" for group, own in by_group.items()]
        sentences.append(f"{cause}, and so left out: {'; '.join(parts)}.")
    if unread := [element.label for element in found.unread if grid.is_on(element)]:
        sentences.append(f"Not modelled, and so idle: {some(unread)}.")
    warn(" ".join(sentences))
    for note in found.notes:
        warn(f"{path}: {note}")

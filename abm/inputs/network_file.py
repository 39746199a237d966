"""A user's own low-voltage network: one checked tree for each transformer. ``docs/own-area.md`` gives the form."""

from pathlib import Path
from typing import Any, Literal

import networkx as nx
import pandas as pd
from pydantic import BaseModel, Field, ValidationError

from abm.errors import InputError, warn
from abm.inputs.country_format import Row
from abm.inputs.graphml import Attributes, read_graphml
from abm.inputs.reading.source import listed


class _Node(Row):
    kind: Literal["transformer", "joint", "home"]
    household: str | None = None
    x_m: float | None = Field(None, ge=-1e8, le=1e8)
    y_m: float | None = Field(None, ge=-1e8, le=1e8)


class _Transformer(_Node):
    rating_kva: float = Field(ge=5, le=10_000)


# The bounds catch the usual wrong units: millimetres, ohms per metre, kiloamperes.
class _Cable(Row):
    length_m: float = Field(ge=0, le=20_000)
    cables: int = Field(1, ge=1, le=1000)
    ohm_per_km: float | None = Field(None, ge=0.005, le=30)
    reactance_ohm_per_km: float | None = Field(None, ge=0, le=2)
    amperes: float | None = Field(None, ge=5, le=10_000)


# Up to this length, the cable to a single home is a service cable, which the power flow leaves out.
_SERVICE_CABLE_M = 25.0
_MAKE = ["ohm_per_km", "reactance_ohm_per_km", "amperes"]
_NUMBERS = ["x_m", "y_m", "rating_kva", *_Cable.model_fields]


def read_network(path: Path) -> list[pd.DataFrame]:
    """Return each transformer's nodes by id, depth first, each with its `parent` and the cable to it.

    Homes hang on joints, and come before the joints beyond theirs. What the file leaves open is NaN. Branches
    without a home carry nothing, and are left out.
    """
    graph = _checked_graph(path)
    hubs = [node for node, kind in graph.nodes(data="kind") if kind == "transformer"]
    place = {node: number for number, node in enumerate(graph)}
    trees, reached, idle = [], set(), []  # type: ignore[var-annotated]
    for hub in hubs:
        edges = nx.dfs_edges(graph, hub, sort_neighbors=lambda nodes: sorted(nodes, key=place.__getitem__))
        parent = {hub: ""} | {node: before for before, node in edges}
        if joined := [node for node in parent if node != hub and graph.nodes[node]["kind"] == "transformer"]:
            raise InputError(
                f"{path}: cables join the transformers '{hub}' and '{joined[0]}'. Remove the cable that is normally "
                "open."
            )
        live = {node for node in parent if graph.nodes[node]["kind"] == "home"}
        for node in reversed(parent):
            if node in live:
                live.add(parent[node])
        reached.update(parent)
        idle += [node for node in parent if node not in live]
        rows = {
            node: {"parent": before, **graph.nodes[node], **graph.get_edge_data(before, node, {})}
            for node, before in parent.items()
            if node in live
        }
        if rows:
            trees.append(_table(_with_joints(rows, graph)))
    if orphans := [node for node in graph if node not in reached]:
        raise InputError(f"{path}: no cable leads from a transformer to {some(orphans)}. Connect or remove them.")
    if not trees:
        raise InputError(f"{path}: holds no node whose kind is 'home'.")
    if idle:
        warn(f"{path}: left out, as they serve no home: {some(idle)}.")
    joints = pd.concat([tree[tree.kind == "joint"] for tree in trees])
    if unknown := [f"{name} for {count:,}" for name, count in joints[_MAKE].isna().sum().items() if count]:
        warn(f"{path}: of its {len(joints):,} feeder cables, assumed the country's usual {', '.join(unknown)}.")
    return trees


def some(names: Any) -> str:
    """Write the first few names, and how many more there are."""
    return listed(list(map(str, names)), 3)


def _with_joints(rows: dict[str, dict[str, Any]], graph: nx.Graph) -> dict[str, dict[str, Any]]:
    """Give a joint of its own to each home whose cable is part of a feeder."""
    parents, joint_at, whole = {row["parent"] for row in rows.values()}, {}, {}  # type: ignore[var-annotated]
    for node, row in rows.items():
        row = row | {"parent": joint_at.get(row["parent"], row["parent"])}
        if row["kind"] == "home" and (
            node in parents or row["length_m"] > _SERVICE_CABLE_M or whole[row["parent"]]["kind"] == "transformer"
        ):
            joint = f"joint at {node}"
            while joint in graph:
                joint += "'"
            joint_at[node], whole[joint] = joint, row | {"kind": "joint"}
            row = row | {"parent": joint, "length_m": 0.0}
        whole[node] = row
    return whole


def _table(rows: dict[str, dict[str, Any]]) -> pd.DataFrame:
    place = {node: number for number, node in enumerate(rows)}
    order = sorted(rows, key=lambda node: place[rows[node]["parent"] if rows[node]["kind"] == "home" else node])
    return pd.DataFrame([rows[node] for node in order], order).astype(dict.fromkeys(_NUMBERS, float))


def _checked_graph(path: Path) -> nx.Graph:
    nodes, edges = read_graphml(path)
    graph, connected = nx.Graph(), nx.utils.UnionFind()
    for node, given in nodes.items():
        given = given | {"kind": given["kind"].lower()} if "kind" in given else given
        form = _Transformer if given.get("kind") == "transformer" else _Node
        graph.add_node(node, **_values(form, given, f"{path}: node '{node}'"))
    for source, target, given in edges:
        label = f"{path}: the cable from '{source}' to '{target}'"
        if graph.has_edge(source, target):
            raise InputError(f"{label} stands twice. Give cables that lie side by side as one edge, with cables = 2.")
        if connected[source] == connected[target]:
            raise InputError(
                f"{label} closes a loop, and feeders must be radial. Remove the cable that is normally open."
            )
        connected.union(source, target)
        graph.add_edge(source, target, **_values(_Cable, given, label))
    return graph


def _values(form: type[BaseModel], given: Attributes, label: str) -> dict[str, Any]:
    try:
        return form.model_validate(given).model_dump()
    except ValidationError as error:
        fault = error.errors()[0]
        name, cause = fault["loc"][0], fault["msg"].replace("Input should be", "must be")
        if fault["type"] == "missing":
            raise InputError(f"{label}: {name} is missing. It has {list(given) or 'no attributes'}.") from None
        raise InputError(f"{label}: {name} {cause}, got {str(fault['input'])[:60]!r}.") from None

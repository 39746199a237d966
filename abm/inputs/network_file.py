"""A user's own low-voltage network: one checked tree for each transformer. ``docs/own-network.md`` gives the form."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal

import networkx as nx
import pandas as pd
from pydantic import Field

from abm.energy.other_loads import Profile
from abm.errors import InputError, warn
from abm.inputs.country_format import Row
from abm.inputs.networks.formats import read_graph
from abm.inputs.networks.graph import checked, some
from abm.inputs.networks.radial import radial_cables


class _Node(Row):
    kind: Literal["transformer", "joint", "home", "other"]
    household: str | None = None
    x_m: float | None = Field(None, ge=-1e8, le=1e8)
    y_m: float | None = Field(None, ge=-1e8, le=1e8)


class _Transformer(_Node):
    rating_kva: float = Field(ge=5, le=10_000)
    volts: float | None = Field(None, ge=100, le=1000)


class _Home(_Node):
    pv_kwp: float | None = Field(None, ge=0, le=200)


class _Other(_Node):
    size_kw: float = Field(ge=0, le=10_000)
    profile: Profile = "business"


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
_FORMS: dict[str, type[_Node]] = {"transformer": _Transformer, "home": _Home, "other": _Other}
_ENDS = ("home", "other")
_NUMBERS = ["x_m", "y_m", "rating_kva", "volts", "pv_kwp", "size_kw", *_Cable.model_fields]


def read_network(path: Path, open_lines: str = "", homes: Collection[str] | None = None) -> list[pd.DataFrame]:
    """Return each transformer's nodes by id, depth first, each with its `parent` and the cable to it.

    Homes and other loads hang on joints, and come before the joints beyond theirs. What the file leaves open is NaN.
    Branches that carry nothing are left out, and so are transformers without a home. `homes` holds the ids of a table
    of homes, which decide which loads of a JSON file are homes.
    """
    graph = _checked_graph(path, open_lines, homes)
    place = {node: number for number, node in enumerate(graph)}
    trees, reached, idle = [], set(), []  # type: ignore[var-annotated]
    for hub in _hubs(graph):
        edges = nx.dfs_edges(graph, hub, sort_neighbors=lambda nodes: sorted(nodes, key=place.__getitem__))
        parent = {hub: ""} | {node: before for before, node in edges}
        has_homes = any(graph.nodes[node]["kind"] == "home" for node in parent)
        live = {node for node in parent if has_homes and graph.nodes[node]["kind"] in _ENDS}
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
        mend = "Open only one line of each loop in stock.open_lines" if open_lines else "Connect or remove them"
        raise InputError(f"{path}: no cable leads from a transformer to {some(orphans)}. {mend}.")
    if not trees:
        raise InputError(f"{path}: holds no node whose kind is 'home'.")
    if unused := [node for node in idle if graph.nodes[node]["kind"] != "other"]:
        warn(f"{path}: left out, as they serve no home: {some(unused)}.")
    if unserved := [node for node in idle if graph.nodes[node]["kind"] == "other"]:
        warn(f"{path}: loads left out with their transformer, which serves no home: {some(unserved)}.")
    nodes = pd.concat(trees)
    _warn_of_others(path, nodes[nodes.kind == "other"])
    joints = nodes[nodes.kind == "joint"]
    if unknown := [f"{name} for {count:,}" for name, count in joints[_MAKE].isna().sum().items() if count]:
        warn(f"{path}: of its {len(joints):,} feeder cables, assumed the country's usual {', '.join(unknown)}.")
    return trees


def _with_joints(rows: dict[str, dict[str, Any]], graph: nx.Graph) -> dict[str, dict[str, Any]]:
    """Give a joint of its own to each home or other load whose cable is part of a feeder."""
    parents, joint_at, whole = {row["parent"] for row in rows.values()}, {}, {}  # type: ignore[var-annotated]
    for node, row in rows.items():
        row = row | {"parent": joint_at.get(row["parent"], row["parent"])}
        if row["kind"] in _ENDS and (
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
    order = sorted(rows, key=lambda node: place[rows[node]["parent"] if rows[node]["kind"] in _ENDS else node])
    table = pd.DataFrame([rows[node] for node in order], order)
    return table.reindex(columns=table.columns.union(["profile", *_NUMBERS], sort=False)).astype(
        dict.fromkeys(_NUMBERS, float)
    )


def _checked_graph(path: Path, open_lines: str, homes: Collection[str] | None) -> nx.Graph:
    nodes, edges = read_graph(path, homes)
    graph = nx.Graph()
    for node, given in nodes.items():
        given = given | {name: given[name].lower() for name in ("kind", "profile") if name in given}
        form = _FORMS.get(given.get("kind", ""), _Node)
        graph.add_node(node, **checked(form, given, f"{path}: node '{node}'").model_dump())
    cables = []
    for edge in edges:
        label = f"the line '{edge.name}'" if edge.name else f"the cable from '{edge.source}' to '{edge.target}'"
        cables.append(edge._replace(attributes=checked(_Cable, edge.attributes, f"{path}: {label}").model_dump()))
    for cable in radial_cables(path, _hubs(graph), cables, open_lines):
        graph.add_edge(cable.source, cable.target, **cable.attributes)
    return graph


def _hubs(graph: nx.Graph) -> list[str]:
    return [node for node, kind in graph.nodes(data="kind") if kind == "transformer"]


def _warn_of_others(path: Path, others: pd.DataFrame) -> None:
    if others.empty:
        return
    parts = [
        f"{profile}, {own.size_kw.sum():,.1f} kW in all ({some(own.index)})"
        for profile, own in others.groupby("profile", sort=False)
    ]
    text = f"{path}: beside the homes, these load the grid and pay no bill. By their profile: {'; '.join(parts)}."
    for profile, setting in {"heat_pump": "heat_pumps.share", "car": "cars.share"}.items():
        if (others.profile == profile).any():
            text += f" The homes gain their own on top of each {profile} here, unless {setting} is 0."
    warn(text)

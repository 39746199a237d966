"""The two graphs of a run, built from its tables."""

import networkx as nx
import pandas as pd

_OF_CABLE = ["length_m", "cables", "ohm_per_km", "reactance_ohm_per_km", "amperes", "cable_load_share"]
_OF_SERVICE_CABLE = ["length_m", "cables", "cable_load_share"]
_OF_KIND = {"transformer": ["rating_kva", "volts"], "other": ["size_kw", "profile"]}
_OF_HOME = ["neighbourhood", "tenure", "dwelling", "state", "trading", "pv_kwp", "battery_kwh"]


def cable_graph(cables: pd.DataFrame) -> nx.Graph:
    """Return a forest: each row of `cables` is a node, with the cable to its parent. ``stock.grid_file`` accepts it."""
    graph, nodes = nx.Graph(), cables.set_index("node")
    of_some = [column for columns in _OF_KIND.values() for column in columns]
    graph.add_nodes_from(nodes.drop(columns=["parent", *of_some, *_OF_CABLE], errors="ignore").to_dict("index").items())
    for kind, columns in _OF_KIND.items():
        graph.add_nodes_from(nodes[nodes.kind == kind].filter(columns).to_dict("index").items())
    for kind, columns in (("joint", _OF_CABLE), ("home", _OF_SERVICE_CABLE), ("other", _OF_SERVICE_CABLE)):
        fed = nodes[nodes.kind == kind]
        graph.add_edges_from(zip(fed.parent, fed.index, fed.filter(columns).to_dict("records"), strict=True))
    return graph


def neighbour_graph(neighbours: pd.DataFrame, homes: pd.DataFrame) -> nx.Graph:
    """Return the graph of influence, with one year's households as its nodes."""
    graph = nx.Graph()
    graph.add_nodes_from(homes.set_index("household")[_OF_HOME].to_dict("index").items())
    graph.add_edges_from(neighbours.to_numpy().tolist())
    return graph

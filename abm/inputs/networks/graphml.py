"""GraphML as plain records of text.

networkx's reader merges nodes that share an id, invents those that an edge names, leaves defaults unapplied and
cannot say which node holds a bad value. A network that is typed or exported wrongly needs each of those named.
"""

import re
import unicodedata
from pathlib import Path
from xml.etree import ElementTree

from abm.errors import InputError
from abm.inputs.networks.graph import Attributes, Edge, Graph


def read_graphml(path: Path, text: str) -> Graph:
    """Return the graph in a file's text. Directions and empty values are ignored, and so is the case of attributes."""
    if declared := re.search(r"<!(ENTITY|ATTLIST)\s+\S{0,40}", text):
        raise InputError(f"{path}: holds the declaration '{declared[0]}', which can expand without limit. Remove it.")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: not GraphML, as it is not well-formed XML ({error}).") from None
    if root.tag.rpartition("}")[2] != "graphml" or root.find(".//{*}hyperedge") is not None:
        raise InputError(f"{path}: not GraphML of plain nodes and edges. Export the network as such.")
    keys = root.findall("{*}key")
    names = {key.get("id"): key.get("attr.name", key.get("id", "")).strip().lower() for key in keys}
    node_defaults, edge_defaults = (
        {names[key.get("id")]: key.findtext("{*}default", "") for key in keys if key.get("for", "all") in (of, "all")}
        for of in ("node", "edge")
    )

    def attributes(element: ElementTree.Element, defaults: Attributes, label: str) -> Attributes:
        given = {}
        for data in element.iterfind("{*}data"):
            name = names.get(data.get("key"))
            if name is None or name in given:
                cause = "is given twice" if name else "has no <key> that declares it"
                raise InputError(f"{path}: {label}: '{name or data.get('key')}' {cause}.")
            given[name] = data.text or ""
        return {name: value.strip() for name, value in (*defaults.items(), *given.items()) if value.strip()}

    graph, node_defaults, edge_defaults = Graph({}, []), _filled(node_defaults), _filled(edge_defaults)
    for node in root.iterfind(".//{*}node"):
        name = _name(node.get("id", ""))
        if not name or name in graph.nodes:
            cause = f"two nodes are called '{name}'" if name else f"node number {len(graph.nodes) + 1} has no id"
            raise InputError(f"{path}: {cause}. Give each node an id of its own.")
        graph.nodes[name] = attributes(node, node_defaults, f"node '{name}'")
    for edge in root.iterfind(".//{*}edge"):
        source, target = (_name(edge.get(end, "")) for end in ("source", "target"))
        label = f"the edge from '{source}' to '{target}'"
        if unknown := [end for end in (source, target) if end not in graph.nodes]:
            raise InputError(f"{path}: {label}: there is no node '{unknown[0]}'.")
        graph.edges.append(Edge(source, target, attributes(edge, edge_defaults, label)))
    return graph


def _name(text: str) -> str:
    """An accent may be stored apart from its letter, and is then still the same name."""
    return unicodedata.normalize("NFC", text.strip())


def _filled(attributes: Attributes) -> Attributes:
    return {name: value for name, value in attributes.items() if value.strip()}

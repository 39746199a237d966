"""A network file of any format, told by its content."""

import json
from collections.abc import Collection
from pathlib import Path

from abm.errors import InputError
from abm.inputs.networks.elements import Elements
from abm.inputs.networks.graph import Graph
from abm.inputs.networks.graphml import read_graphml
from abm.inputs.networks.low_voltage import low_voltage_graph
from abm.inputs.networks.pandapower_json import is_pandapower, read_pandapower
from abm.inputs.networks.pgm_json import is_pgm, read_pgm
from abm.textfile import read_text

MAX_BYTES = 100_000_000
_FORMATS = "Give GraphML, the JSON of pandapower.to_json, or power-grid-model's JSON of the type 'input'."


def read_graph(path: Path, homes: Collection[str] | None = None) -> Graph:
    """Return the file's graph. `homes` names the loads that are homes, for a format that does not say so itself."""
    text = read_text(path, MAX_BYTES, words_matter=True).strip()
    if text.startswith("<"):
        return read_graphml(path, text)
    return low_voltage_graph(path, read_elements(path, text), homes)


def read_elements(path: Path, text: str) -> Elements:
    """Return all that the JSON of a power flow tool holds."""
    if not text.startswith(("{", "[")):
        raise InputError(f"{path}: neither XML nor JSON. {_FORMATS}")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error}). Save the network again.") from None
    if isinstance(document, dict) and is_pandapower(document):
        return read_pandapower(path, document)
    if isinstance(document, dict) and is_pgm(document):
        return read_pgm(path, document)
    raise InputError(f"{path}: this JSON holds no network in a known format. {_FORMATS}")

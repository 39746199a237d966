"""The JSON of power-grid-model: an input dataset, with its components as records or as compact rows."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import Field

from abm.errors import InputError
from abm.inputs.networks.elements import Bus, Device, Element, Elements, Line, Record, Transformer, filled
from abm.inputs.networks.graph import Attributes, checked, some

# Assumptions. A low-voltage cable has about this reactance whatever its thickness, so its reactance tells its length.
_REACTANCE_OHM_PER_KM = 0.08
# Where the reactance is too small for even the thinnest cable, the line is taken for one of 150 mm2 of aluminium.
_THINNEST_OHM_PER_KM, _USUAL_OHM_PER_KM = 5.0, 0.206
# These change nothing in a power flow at a fixed busbar voltage.
_WITHOUT_EFFECT = ("_sensor", "_regulator", "fault")


class _Component(Record):
    id: int


class _Node(_Component):
    u_rated: float = Field(gt=0)


class _Branch(_Component):
    from_node: int
    to_node: int
    from_status: bool
    to_status: bool

    def element(self) -> tuple[str, str, tuple[int, ...], bool]:
        return str(self.id), self.name, (self.from_node, self.to_node), self.from_status and self.to_status


class _Line(_Branch):
    r1: float = Field(ge=0)
    x1: float = Field(ge=0)
    i_n: float | None = Field(None, allow_inf_nan=True)


class _Transformer(_Branch):
    sn: float


class _ThreeWindings(_Component):
    node_1: int
    node_2: int
    node_3: int
    status_1: bool
    status_2: bool
    status_3: bool


class _Appliance(_Component):
    node: int
    status: bool

    def element(self) -> tuple[str, str, tuple[int, ...], bool]:
        return str(self.id), self.name, (self.node,), self.status


class _Device(_Appliance):
    # The format lets an update give the power, so it may be blank here.
    p_specified: float | list[float | None] = 0.0

    def kw(self) -> float:
        phases_w = self.p_specified if isinstance(self.p_specified, list) else [self.p_specified]
        return sum(watts or 0.0 for watts in phases_w) / 1000


Form = TypeVar("Form", bound=_Component)
_DEVICES: dict[str, Literal["load", "generator"]] = {
    "sym_load": "load",
    "asym_load": "load",
    "sym_gen": "generator",
    "asym_gen": "generator",
}


def is_pgm(document: dict[str, Any]) -> bool:
    """Tell it by its content. Early versions wrote the components without a wrapper."""
    return {"version", "type", "data"} <= set(document) or isinstance(document.get("node"), list)


def read_pgm(path: Path, document: dict[str, Any]) -> Elements:
    """Return the elements of a parsed file. Each is labelled by its id, which no other component shares."""
    dataset = _Dataset(path, document)
    found = Elements()
    found.buses += [Bus(str(row.id), row.name, (row.id,), True, row.u_rated) for row in dataset.take("node", _Node)]
    for line in dataset.take("line", _Line):
        if line.r1 or line.x1:
            found.lines.append(Line(*line.element(), _cable(line)))
        else:
            found.couplers.append(Element(*line.element()))
    found.couplers += [Element(*row.element()) for row in dataset.take("link", _Branch)]
    found.transformers += [
        Transformer(*row.element(), row.sn / 1000) for row in dataset.take("transformer", _Transformer)
    ]
    for component, role in _DEVICES.items():
        found.devices += [Device(*row.element(), role, row.kw()) for row in dataset.take(component, _Device)]
    found.sources += [Element(*row.element()) for row in dataset.take("source", _Appliance)]

    found.unread += [
        Element(f"shunt {row.id}", row.name, (row.node,), row.status) for row in dataset.take("shunt", _Appliance)
    ]
    for component in ("asym_line", "generic_branch"):
        for branch in dataset.take(component, _Branch):
            _, name, ends, is_on = branch.element()
            found.other_branches.append(Element(f"{component} {branch.id}", name, ends, is_on))
    for row in dataset.take("three_winding_transformer", _ThreeWindings):
        sides = {row.node_1: row.status_1, row.node_2: row.status_2, row.node_3: row.status_3}
        ends = tuple(node for node, is_closed in sides.items() if is_closed)
        found.other_branches.append(Element(f"three_winding_transformer {row.id}", row.name, ends, len(ends) > 1))
    dataset.check_all_is_taken()
    found.notes.append(
        f"its lines have no length, so each is taken to be as long as a cable of {_REACTANCE_OHM_PER_KM} ohm/km of "
        "reactance would be. That sets the cost of reinforcing them, and leaves their ohms as they are."
    )
    return found


def _cable(line: _Line) -> Attributes:
    length_km = line.x1 / _REACTANCE_OHM_PER_KM
    if line.r1 > _THINNEST_OHM_PER_KM * length_km:
        length_km = line.r1 / _USUAL_OHM_PER_KM
    return {
        "length_m": 1000 * length_km,
        "ohm_per_km": line.r1 / length_km,
        "reactance_ohm_per_km": line.x1 / length_km,
        "amperes": line.i_n,
    }


class _Dataset:
    """The components of one file that are yet to be read."""

    def __init__(self, path: Path, document: dict[str, Any]) -> None:
        kind = "batch" if document.get("is_batch") else document.get("type", "input")
        components = document.get("data", document)
        if kind != "input" or not isinstance(components, dict):
            raise InputError(
                f"{path}: a power-grid-model dataset of the type {str(kind)[:30]!r}. Give the one of the type 'input', "
                "which holds the network."
            )
        self._path = path
        self._left = dict(components)
        self._attributes = document.get("attributes") or {}
        self._ids = Counter[int]()

    def take(self, component: str, form: type[Form]) -> Iterator[Form]:
        try:
            records = [
                row if isinstance(row, dict) else dict(zip(self._attributes[component], row, strict=True))
                for row in self._left.pop(component, [])
            ]
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{self._path}: '{component}' must be a list of records, or of rows that match its 'attributes'."
            ) from None
        for number, record in enumerate(records, 1):
            label = record["id"] if isinstance(record.get("id"), int) else f"number {number}"
            row = checked(form, filled(record), f"{self._path}: {component} {label}")
            self._ids[row.id] += 1
            yield row

    def check_all_is_taken(self) -> None:
        if unknown := [name for name, rows in self._left.items() if rows and not name.endswith(_WITHOUT_EFFECT)]:
            raise InputError(f"{self._path}: holds components of an unknown kind: {some(unknown)}. Remove them.")
        if twice := [number for number, uses in self._ids.items() if uses > 1]:
            raise InputError(f"{self._path}: two components have the id {some(twice)}. Give each an id of its own.")

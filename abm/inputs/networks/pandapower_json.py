"""The JSON of ``pandapower.to_json``, from version 2 on.

Its tables are JSON texts within the JSON. The file also names Python modules and classes, which are never looked up.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import Field

from abm.errors import InputError
from abm.inputs.networks.elements import Bus, Device, Element, Elements, Line, Record, Transformer, filled
from abm.inputs.networks.graph import Attributes, checked

Form = TypeVar("Form", bound=Record)

# Tables that are not modelled, with their columns that name a bus.
_OTHER_BRANCHES = {
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    **dict.fromkeys(["impedance", "tcsc", "dcline"], ("from_bus", "to_bus")),
}
_UNREAD = ("storage", "shunt", "ward", "xward", "svc", "ssc", "vsc")
# These say how a load is wired, not what it is.
_WIRINGS = ("wye", "delta")


class _InService(Record):
    in_service: bool


class _Bus(_InService):
    vn_kv: float = Field(gt=0, le=2000)
    geo: Any = None


class _Place(Record):
    x: float | None = None
    y: float | None = None


class _Switch(Record):
    bus: int
    element: int
    et: Literal["b", "l", "t", "t3"]
    closed: bool


class _Line(_InService):
    from_bus: int
    to_bus: int
    length_km: float
    r_ohm_per_km: float
    x_ohm_per_km: float
    max_i_ka: float | None = None
    df: float = Field(1, gt=0)
    parallel: int = Field(1, ge=1)


class _Trafo(_InService):
    hv_bus: int
    lv_bus: int
    sn_mva: float
    df: float = Field(1, gt=0)
    parallel: int = Field(1, ge=1)


class _AtBus(_InService):
    bus: int


class _Device(_AtBus):
    scaling: float = 1
    sn_mva: float = 0
    profile: str = ""  # SimBench's column
    type: str = ""

    def mw(self) -> float:
        raise NotImplementedError

    def mark(self) -> str:
        return self.profile.strip() or ("" if self.type.lower() in _WIRINGS else self.type.strip())


class _Balanced(_Device):
    p_mw: float

    def mw(self) -> float:
        return self.p_mw


class _ByPhase(_Device):
    p_a_mw: float
    p_b_mw: float
    p_c_mw: float

    def mw(self) -> float:
        return self.p_a_mw + self.p_b_mw + self.p_c_mw


class _Motor(_Device):
    pn_mech_mw: float
    loading_percent: float = 100
    efficiency_percent: float = Field(100, gt=0)

    def mw(self) -> float:
        return self.pn_mech_mw * self.loading_percent / self.efficiency_percent

    def mark(self) -> str:
        return "motor"


class _Machine(_Balanced):
    def mark(self) -> str:
        return super().mark() or "machine"


_DEVICES: dict[str, tuple[type[_Device], Literal["load", "generator"]]] = {
    "load": (_Balanced, "load"),
    "asymmetric_load": (_ByPhase, "load"),
    "motor": (_Motor, "load"),
    "sgen": (_Balanced, "generator"),
    "asymmetric_sgen": (_ByPhase, "generator"),
    "gen": (_Machine, "generator"),
}


def is_pandapower(document: dict[str, Any]) -> bool:
    """Tell it by its content. Early versions wrote the tables without a wrapper."""
    return document.get("_class") == "pandapowerNet" or isinstance(document.get("bus"), dict)


def read_pandapower(path: Path, document: dict[str, Any]) -> Elements:
    """Return the elements of a parsed file."""
    net = _Net(path, document)
    found = Elements(buses=list(_buses(net)))
    switches = list(net.rows("switch", _Switch))
    opened = {(switch.et, switch.element) for _, switch in switches if not switch.closed}
    for index, switch in switches:
        if switch.et == "b":
            found.couplers.append(Element(f"switch {index}", switch.name, (switch.bus, switch.element), switch.closed))

    for index, line in net.rows("line", _Line):
        cable = {
            "length_m": 1000 * line.length_km,
            "ohm_per_km": line.r_ohm_per_km,
            "reactance_ohm_per_km": line.x_ohm_per_km,
            "amperes": None if line.max_i_ka is None else 1000 * line.max_i_ka * line.df,
            "cables": line.parallel,
        }
        is_on = line.in_service and ("l", index) not in opened
        found.lines.append(Line(f"line {index}", line.name, (line.from_bus, line.to_bus), is_on, cable))
    for index, trafo in net.rows("trafo", _Trafo):
        is_on = trafo.in_service and ("t", index) not in opened
        rating_kva = 1000 * trafo.sn_mva * trafo.parallel * trafo.df
        buses = (trafo.hv_bus, trafo.lv_bus)
        found.transformers.append(Transformer(f"trafo {index}", trafo.name, buses, is_on, rating_kva))

    for table, (form, role) in _DEVICES.items():
        for index, row in net.rows(table, form):
            kw = 1000 * row.mw() * row.scaling
            rated_kw = 1000 * row.sn_mva
            device = Device(f"{table} {index}", row.name, (row.bus,), row.in_service, role, kw, row.mark(), rated_kw)
            found.devices.append(device)
    found.sources += net.unmodelled("ext_grid", ("bus",))
    for table, ends in _OTHER_BRANCHES.items():
        found.other_branches += net.unmodelled(table, ends)
    for table in _UNREAD:
        found.unread += net.unmodelled(table, ("bus",))
    return found


class _Net:
    """The tables of one file."""

    def __init__(self, path: Path, document: dict[str, Any]) -> None:
        self._path = path
        self._tables = _unpacked(document.get("_object", document))
        if not isinstance(self._tables, dict) or "bus" not in self._tables:
            raise InputError(f"{path}: this pandapower file has no table of buses. Save it with pandapower.to_json.")

    def records(self, table: str) -> dict[int, Attributes]:
        if table not in self._tables:
            return {}
        try:
            frame = _unpacked(self._tables[table]["_object"])
            rows = zip(frame["index"], frame["data"], strict=True)
            records = {int(index): filled(dict(zip(frame["columns"], row, strict=True))) for index, row in rows}
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError(
                f"{self._path}: the table '{table}' is damaged, or not as pandapower 2 and 3 write it. Save the "
                "network again with pandapower.to_json."
            ) from None
        if len(records) < len(frame["index"]):
            raise InputError(f"{self._path}: two rows of the table '{table}' have the same index. Give each its own.")
        return records

    def rows(self, table: str, form: type[Form]) -> Iterator[tuple[int, Form]]:
        for index, record in self.records(table).items():
            yield index, checked(form, record, f"{self._path}: {table} {index}")

    def unmodelled(self, table: str, ends: tuple[str, ...]) -> Iterator[Element]:
        """Yield the elements of which only the place matters."""
        for index, record in self.records(table).items():
            label = f"{table} {index}"
            rows = [checked(_AtBus, record | {"bus": record.get(end)}, f"{self._path}: {label}") for end in ends]
            yield Element(label, rows[0].name, tuple(row.bus for row in rows), rows[0].in_service)


def _unpacked(value: Any) -> Any:
    """Return the JSON within a text, or nothing if it holds none. Any other value is unpacked already."""
    try:
        return json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return None


def _buses(net: _Net) -> Iterator[Bus]:
    """Version 3 gives a bus a GeoJSON point, and version 2 a row in a table of places."""
    places = {index: [place.x, place.y] for index, place in net.rows("bus_geodata", _Place)}
    for index, bus in net.rows("bus", _Bus):
        point = _unpacked(bus.geo)
        xy = None
        match point.get("coordinates") if isinstance(point, dict) else places.get(index):
            case [int() | float() as x, int() | float() as y, *_] if abs(x) < 1e8 and abs(y) < 1e8:
                xy = (float(x), float(y))
        yield Bus(f"bus {index}", bus.name, (index,), bus.in_service, 1000 * bus.vn_kv, xy)

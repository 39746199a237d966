"""The elements of a power flow tool's network, in one set of words and units."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import ConfigDict

from abm.inputs.country_format import Row
from abm.inputs.networks.graph import Attributes


class Record(Row):
    """One element as a file holds it. A name may be a number."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = ""


def filled(record: dict[str, Any]) -> Attributes:
    """Leave out what is blank: both formats write null or NaN for that."""
    return {
        key: value
        for key, value in record.items()
        if value is not None and not (isinstance(value, float) and math.isnan(value))
    }


@dataclass(frozen=True)
class Element:
    """`label` finds it in the file, as in ``line 18``. Its `name` may be blank, or shared with others."""

    label: str
    name: str
    buses: tuple[int, ...]
    is_on: bool  # in service, and with no open switch


@dataclass(frozen=True)
class Bus(Element):
    """Its one entry in `buses` is its own number."""

    volts: float
    xy: tuple[float, float] | None = None  # in degrees, metres or the units of a drawing


@dataclass(frozen=True)
class Line(Element):
    """`cable` holds the attributes of an edge."""

    cable: Attributes


@dataclass(frozen=True)
class Transformer(Element):
    """A transformer with two windings."""

    rating_kva: float


@dataclass(frozen=True)
class Device(Element):
    """A load or a generator. Its `mark` is what the file calls its kind, if anything."""

    role: Literal["load", "generator"]
    kw: float
    mark: str = ""
    rated_kw: float = 0.0


@dataclass
class Elements:
    """All that a file holds, in service or not."""

    buses: list[Bus] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    couplers: list[Element] = field(default_factory=list)  # switches and links between two buses
    transformers: list[Transformer] = field(default_factory=list)
    other_branches: list[Element] = field(default_factory=list)  # these can stand above low voltage only
    sources: list[Element] = field(default_factory=list)
    devices: list[Device] = field(default_factory=list)
    unread: list[Element] = field(default_factory=list)  # such as shunts and storage
    notes: list[str] = field(default_factory=list)  # what the reader had to assume

    def on_buses(self) -> list[Element]:
        """Return all but the buses."""
        branches = [*self.lines, *self.couplers, *self.transformers, *self.other_branches]
        return [*branches, *self.sources, *self.devices, *self.unread]


def unique_names(*groups: Iterable[Element]) -> dict[str, str]:
    """Return each element's name by its label. The label stands in for a name that is blank, shared or unprintable.

    Where two groups use one name, as a load and its bus may, the earlier group keeps it.
    """
    members = [list(group) for group in groups]
    taken = {element.label for group in members for element in group}
    names = {}
    for group in members:
        own = {element.label: unicodedata.normalize("NFC", " ".join(element.name.split())) for element in group}
        uses = Counter(own.values())
        for label, name in own.items():
            is_fit = name and name.isprintable() and uses[name] == 1 and name not in taken
            names[label] = name if is_fit else label
        taken.update(names.values())
    return names

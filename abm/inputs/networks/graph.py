"""A network as plain records, which is what every format gives."""

from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from abm.errors import InputError
from abm.inputs.reading.source import listed

Attributes = dict[str, Any]
Form = TypeVar("Form", bound=BaseModel)


class Edge(NamedTuple):
    """A cable. Its `name` is what ``stock.open_lines`` calls it, where the format gives it one."""

    source: str
    target: str
    attributes: Attributes
    name: str = ""


class Graph(NamedTuple):
    """Nodes by id and edges by their ends, in the file's order, with the attributes of ``docs/own-network.md``."""

    nodes: dict[str, Attributes]
    edges: list[Edge]


def checked(form: type[Form], given: Attributes, label: str) -> Form:
    """Return a record in its form, or raise an error that begins with `label` and names the first fault."""
    try:
        return form.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        name, cause = fault["loc"][0], fault["msg"].replace("Input should be", "must be")
        if fault["type"] == "missing":
            raise InputError(f"{label}: {name} is missing. It has {list(given)[:20] or 'no attributes'}.") from None
        raise InputError(f"{label}: {name} {cause}, got {str(fault['input'])[:60]!r}.") from None


def some(names: Any) -> str:
    """Write the first few names, and how many more there are."""
    return listed(list(map(str, names)), 3)

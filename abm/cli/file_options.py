"""The flags that say how to read a file. They are the keys of [weather], [loads] and [prices] in a scenario."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer
from pydantic import ValidationError

from abm.errors import InputError
from abm.scenario.files import FileOptions
from abm.scenario.keys import causes

Options = TypeVar("Options", bound=FileOptions)
Command = Callable[..., None]
_NUMBERS = {"year": int, "max_gap_hours": int, "latitude": float, "longitude": float}


def with_file_options(kind: type[FileOptions]) -> Callable[[Command], Command]:
    """Give a command a flag for each option of `kind`. It receives them, checked, as its parameter ``reading``."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**given: Any) -> None:
            flags = {name: value for name in kind.model_fields if (value := given.pop(name)) is not None}
            command(reading=_checked(kind, flags), **given)

        own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "reading"]
        parameters = [*own, *(_flag(name, str(field.description)) for name, field in kind.model_fields.items())]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate


def _flag(name: str, description: str) -> inspect.Parameter:
    option = typer.Option(help=f"{description.replace('`', '')}.")
    annotation = Annotated[_NUMBERS.get(name, str) | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _checked(kind: type[Options], flags: dict[str, Any]) -> Options:
    try:
        return kind.model_validate(flags)
    except ValidationError as error:
        faults = [
            f"--{key.replace('_', '-')}{cause.removeprefix(key)}" if key else cause for key, cause in causes(error)
        ]
        raise InputError("\n".join(faults)) from None

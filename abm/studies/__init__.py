"""The five published studies, redone with the library's own parts.

Each is a package with a light `settings` module that holds `Settings`, and a `study` module that holds `run`.
"""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from abm.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from abm.scenario.keys import Keys
    from abm.studies.outcome import Outcome

NAMES = ("waleson", "sabadini", "schram", "litjens", "van-der-werff")


def study_keys(name: str) -> "Keys[Any]":
    """Return the keys of a study's settings."""
    from abm.scenario.keys import Keys

    return Keys(_part(name, "settings").Settings, f"study {name} --settings")


def study_function(name: str) -> Callable[[Any], "Outcome"]:
    """Return the function that runs a study on its settings."""
    return _part(name, "study").run


def _part(name: str, module: str) -> Any:
    if name not in NAMES:
        raise InputError(f"'{name}' is not a study ({', '.join(NAMES)}).{did_you_mean(name, NAMES)}")
    return import_module(f"abm.studies.{name.replace('-', '_')}.{module}")

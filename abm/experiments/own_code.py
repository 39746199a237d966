"""A user's own rules and household class, on their way into many runs."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

import cloudpickle

from abm.errors import InputError
from abm.experiments.arguments import named

OwnCode = Mapping[str, Any]  # keywords of `abm.run`, such as `rule`


def check_copies(own_code: OwnCode) -> None:
    """Refuse what cannot be copied, before any run is made."""
    _check(own_code, deepcopy, "cannot be copied, and each run needs its own", "Keep open files and locks out of it.")


def shared_where_needed(own_code: OwnCode) -> dict[str, Any]:
    """Return the code, with any rule that cannot be copied made to serve all runs."""
    return {keyword: code if _can_be_copied(code) else _Shared(code) for keyword, code in own_code.items()}


class _Shared:
    """Stands in for a rule, and is its own copy."""

    def __init__(self, rule: Any) -> None:
        self._rule = rule

    def __deepcopy__(self, _memo: Any) -> "_Shared":
        return self

    def __getattr__(self, name: str) -> Any:
        return getattr(self._rule, name)


def _can_be_copied(code: Any) -> bool:
    try:
        deepcopy(code)
    except TypeError:
        return False
    return True


def check_travels(own_code: OwnCode) -> None:
    """Refuse what cannot be sent to another process, before any worker is started."""
    _check(own_code, cloudpickle.dumps, "cannot be sent to workers", f"Set {named('workers')} to 0.")


def code_names(own_code: OwnCode) -> dict[str, str]:
    """Return the name of each class or function, for a report."""
    return {keyword: getattr(code, "__qualname__", type(code).__qualname__) for keyword, code in own_code.items()}


def _check(own_code: OwnCode, attempt: Callable[[Any], Any], cause: str, mend: str) -> None:
    for keyword, code in own_code.items():
        try:
            attempt(code)
        except Exception as error:  # the user's class may raise anything
            raise InputError(f"{named(keyword)} {cause} ({error}). {mend}") from error

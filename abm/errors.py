"""The one error that means the user can mend it."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(ValueError):
    """Bad input. The message names the file or key, the cause and the mend."""


class InputWarning(UserWarning):
    """Input was usable, but something in it was repaired or left out."""


def warn(message: str) -> None:
    """Tell the user what was repaired, assumed or left out."""
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def noting_warnings(noted: list[str]) -> Iterator[None]:
    """Add what was repaired or left out of the input to `noted`, for a report, and still warn of it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield
    for warning in caught:
        warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
    noted += dict.fromkeys(str(warning.message) for warning in caught if warning.category is InputWarning)


def did_you_mean(name: str, valid: Iterable[str]) -> str:
    """Return a sentence that offers the nearest valid name, or nothing when none is near."""
    by_lower = {option.lower(): option for option in valid}
    nearest = difflib.get_close_matches(name.lower(), by_lower, n=1, cutoff=0.5)
    return f" Did you mean '{by_lower[nearest[0]]}'?" if nearest else ""


def missing_file(path: Path) -> InputError:
    """Return the error for a file that is not there, with its nearest sibling as a hint."""
    try:
        siblings = [entry.name for entry in path.parent.iterdir()]
    except OSError:
        return InputError(f"{path}: no such file, and its folder cannot be opened. Check the path.")
    return InputError(f"{path}: no such file.{did_you_mean(path.name, siblings) or ' Check the path.'}")

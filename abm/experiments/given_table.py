"""An argument that is a file or a data frame."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import pandas as pd

from abm.errors import InputError, held_warnings, warn
from abm.experiments.arguments import named

T = TypeVar("T")


def read_given(given: object, argument: str, read: Callable[[Path], T]) -> T:
    """Read a file or a data frame. A frame goes through a file, so that one reader checks both."""
    if isinstance(given, str | Path):
        return read(Path(given))
    if not isinstance(given, pd.DataFrame):
        raise InputError(f"{named(argument)} must be a file or a data frame, got a {type(given).__name__}.")
    with tempfile.TemporaryDirectory(prefix="gridspiral-") as scratch, held_warnings() as noted:
        file = Path(scratch) / "table.csv"
        given.to_csv(file, index=any(given.index.names))
        try:
            result = read(file)
        except InputError as error:
            raise InputError(str(error).replace(str(file), named(argument))) from None
    for text in noted:
        warn(text.replace(str(file), named(argument)))
    return result

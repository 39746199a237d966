"""The options that commands share."""

import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from abm.experiments.runner import Runner
    from abm.scenario.settings import Scenario

Source = Annotated[str, typer.Argument(help="A shipped name or a TOML file.")]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a setting, such as network.volumetric_share=0.5. Repeatable.",
    ),
]
Households = Annotated[int | None, typer.Option(metavar="N", help="Households in the sample.")]
Seed = Annotated[int | None, typer.Option(metavar="S", help="Seed of every random draw.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The result folder. Default: a new one in results/.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler's workers, and not this machine.")
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Worker processes. Default: one for each core; 0 uses this process.")
]
Levels = Annotated[
    str | None,
    typer.Option(
        metavar="A,B,C", help="Multiples of the plain tariff for the revenue curve. Default: 1,1.4,2,3,5,8,16."
    ),
]
CurveHouseholds = Annotated[
    int | None, typer.Option(metavar="N", help="The most households in each run of that curve. Default: 1000.")
]


def read_levels(text: str | None) -> list[float] | None:
    """Return the numbers of ``--levels``."""
    from abm.errors import InputError

    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--levels {text}: give numbers with commas between them, such as 1,1.5,2,4.") from None


def chosen_scenario(
    source: str, assignments: list[str] | None, households: int | None = None, seed: int | None = None
) -> "Scenario":
    """Load a scenario with the command line's changes."""
    from abm.scenario.loading import KEYS, load_scenario

    flags = {key: value for key, value in {"households": households, "seed": seed}.items() if value is not None}
    return load_scenario(source, KEYS.parse(assignments or []) | flags)


class Target:
    """Where results will go. It is checked at once, so that no work is lost on a folder that cannot be used."""

    def __init__(self, out: Path | None, name: str) -> None:
        from abm.results.staging import check_target

        self._out, self._name = out, name
        check_target(self.folder)

    @property
    def folder(self) -> Path:
        """The folder that was asked for, or else one that is free now."""
        from abm.results.staging import unused_folder

        return self._out or unused_folder(Path("results"), self._name)

    @contextmanager
    def runner(self, identity: Mapping[str, Any], scheduler: str | None, workers: int | None) -> Iterator["Runner"]:
        """Open a runner that keeps its runs beside the folder. Save within this: the runs go once all is well."""
        from pydantic_core import to_json

        from abm.experiments.runner import runner
        from abm.experiments.store import discard

        if self._out:
            store = Path(f"{self._out.resolve()}.runs")
        else:  # the folder's name is not settled yet, so the same command finds its runs by its settings
            store = Path("results", f"unfinished-{hashlib.sha256(to_json(identity)).hexdigest()[:12]}.runs")
        _remove_if_only_litter(store)
        with runner(store, identity, scheduler=scheduler, workers=workers) as opened:
            try:
                yield opened
                if not opened.counts["failed"]:
                    discard(store)
                    _remove_if_only_litter(store)
            finally:
                if store.exists():
                    print(f"Finished runs are kept in {store}. The same command goes on from them.", file=sys.stderr)


def _remove_if_only_litter(store: Path) -> None:
    """A file such as .DS_Store must not keep an empty folder of runs in being, or block the next command."""
    from abm.results.folder import is_litter

    with suppress(OSError):  # most often there is no such folder
        files = list(store.iterdir())
        if all(map(is_litter, files)):
            for file in files:
                file.unlink()
            store.rmdir()

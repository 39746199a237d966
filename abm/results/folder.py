"""What a result folder holds, and how it is read back. `staging` puts it on the disk."""

import hashlib
import json
import platform
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fnmatch import fnmatchcase
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from abm import __version__
from abm.errors import InputError, missing_file
from abm.results.migration import migrated, saved_files
from abm.scenario.loading import load_scenario
from abm.scenario.settings import PRICE_YEAR, Scenario
from abm.scenario.writing import scenario_toml
from abm.textfile import read_text

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 3
MANIFEST, SCENARIO, REPORT = "manifest.json", "scenario.toml", "report.html"
TABLES = {
    "yearly": "yearly.csv",
    "who_pays": "who_pays.csv",
    "ledger": "ledger.csv",
    "households": "households.parquet",
    "neighbourhoods": "neighbourhoods.parquet",
    "decisions": "decisions.parquet",
    "meetings": "meetings.parquet",
    "cables": "cables.parquet",
    "neighbours": "neighbours.parquet",
    "days": "days.parquet",
}

# Those whose version can change a number: by their draws, their arithmetic or their reading of a file.
_LIBRARIES = (
    *("mesa", "numpy", "numba", "pandas", "scipy", "networkx", "pvlib", "demandlib", "power-grid-model"),
    *("SALib", "pyarrow", "openpyxl", "tzdata"),
)
# What file managers and office programs leave in a folder that was only looked at. In lower case.
_LITTER = (
    *(".ds_store", "._*", ".localized", "icon\r"),  # macOS
    *("thumbs.db", "ehthumbs.db", "desktop.ini", "*:zone.identifier"),  # Windows
    *(".directory", "~$*", ".~lock.*#"),  # KDE, and the locks of Excel and LibreOffice
)


def manifest_head(kind: str) -> dict[str, Any]:
    """Return what every manifest begins with."""
    versions = {"gridspiral": __version__, "python": platform.python_version()}
    versions |= _library_versions()
    return {"format_version": FORMAT_VERSION, "kind": kind, "versions": versions, "price_year": PRICE_YEAR}


@cache
def _library_versions() -> dict[str, str]:
    return {library: version(library) for library in _LIBRARIES}


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Name the file if a write fails. The error of a full disk does not."""
    try:
        yield path
    except OSError as error:
        raise OSError(f"{path}: could not be written ({error.strerror or error}).") from error


def write_text(path: Path, text: str) -> None:
    """Write a file in UTF-8."""
    with writing(path):
        path.write_text(text, encoding="utf-8")


def write_run(folder: Path, scenario: Scenario, tables: Mapping[str, "pd.DataFrame"], report: str) -> None:
    """Write a run's files."""
    for name, file in TABLES.items():
        write = tables[name].to_csv if file.endswith(".csv") else tables[name].to_parquet
        with writing(folder / file) as path:
            write(path, index=False)
    write_text(folder / SCENARIO, scenario_toml(scenario))
    write_text(folder / REPORT, report)


def write_manifest(folder: Path, manifest: Mapping[str, Any]) -> None:
    """Finish a folder with its manifest, which holds the hash of every other file."""
    hashes = {file.name: _sha256(file) for file in sorted(folder.iterdir()) if not is_litter(file)}
    # A folder with a manifest counts as finished, so half a manifest must not bear its name.
    draft = folder / f"{MANIFEST}.partial"
    write_text(draft, json.dumps({**manifest, "file_sha256": hashes}, indent=2) + "\n")
    draft.replace(folder / MANIFEST)


def read_run(folder: Path) -> tuple[Scenario, dict[str, Any], dict[str, "pd.DataFrame"]]:
    """Return the scenario, the manifest and the tables of a saved run."""
    import pandas as pd  # the command line checks its target before it loads pandas

    if not folder.exists():
        raise missing_file(folder)
    manifest = _manifest(folder)
    if manifest["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{folder}: saved in format {manifest['format_version']}, and this gridspiral reads up to "
            f"{FORMAT_VERSION}. Upgrade gridspiral."
        )
    if manifest.get("kind", "run") != "run":
        raise InputError(f"{folder}: holds the tables of `{manifest['kind']}`, not one run. Open them with pandas.")
    hashes, tables = manifest.pop("file_sha256"), {}
    _check_unchanged(folder / SCENARIO, hashes, "Only the saved one describes these tables, so put that back.")
    for name, file in saved_files(manifest["format_version"], TABLES).items():
        path = folder / file
        _check_unchanged(path, hashes, f"Run {SCENARIO} again to restore it.")
        # pyarrow reads every float back exactly.
        tables[name] = pd.read_csv(path, engine="pyarrow") if file.endswith(".csv") else pd.read_parquet(path)
    return load_scenario(folder / SCENARIO), manifest, migrated(tables)


def unchanged_manifest(folder: Path, file: str) -> dict[str, Any]:
    """Return a folder's manifest, if one of its files is as it was saved."""
    manifest = _manifest(folder)
    _check_unchanged(folder / file, manifest["file_sha256"], "Give the folder that the command wrote, as it was.")
    return manifest


def foreign_files(folder: Path) -> list[str]:
    """Return the names of what would be lost with a folder: all but untouched results and litter."""
    entries = [entry for entry in sorted(folder.iterdir()) if not is_litter(entry)]
    try:
        hashes = _manifest(folder)["file_sha256"]
    except InputError:
        return [entry.name for entry in entries]
    return [
        entry.name
        for entry in entries
        if entry.name != MANIFEST and not (entry.is_file() and hashes.get(entry.name) == _sha256(entry))
    ]


def is_litter(path: Path) -> bool:
    """Tell whether a file is one that a file manager or an office program leaves behind unasked."""
    return any(fnmatchcase(path.name.lower(), pattern) for pattern in _LITTER) and not path.is_dir()


def _check_unchanged(path: Path, hashes: Mapping[str, str], mend: str) -> None:
    if not path.is_file():
        raise InputError(f"{path}: missing from the results. {mend}")
    if _sha256(path) != hashes.get(path.name):
        raise InputError(f"{path}: changed or damaged since it was saved. {mend}")


def _manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder}: not a result folder, as it has no {MANIFEST}.")
    try:
        manifest = json.loads(read_text(folder / MANIFEST))
        if isinstance(manifest["format_version"], int) and isinstance(manifest["file_sha256"], dict):
            return manifest
    except (json.JSONDecodeError, KeyError, TypeError):
        pass
    raise InputError(f"{folder / MANIFEST}: damaged, or not written by gridspiral.")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

"""Scenario files and overrides become a checked `Scenario`."""

import os
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from abm.errors import InputError, did_you_mean, warn
from abm.scenario.fields import YearTable
from abm.scenario.keys import Given, Keys, absolute, causes, lower_keys
from abm.scenario.policy import Policy, can_change
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline
from abm.shipped import SCENARIOS, is_country_path
from abm.textfile import decoded, read_text

DEFAULT_SCENARIO = "nl-baseline"
MAX_SCENARIO_BYTES = 1_000_000
KEYS = Keys(Scenario, "scenarios nl-baseline")
_POLICY_KEY = "policy"
_TIMING_KEYS = [key for key in Policy.model_fields if key != "changes"]
# What text copied from a page or a word processor brings along.
_PASTED = {
    "\N{NO-BREAK SPACE}": "It holds no-break spaces: retype them.",
    "\N{LEFT DOUBLE QUOTATION MARK}": "It holds curly quotes: use straight ones.",
    "```": "Remove the lines with ```.",
}


def shipped_names() -> list[str]:
    """Return the names of the scenarios that come with gridspiral."""
    return sorted(path.stem for path in SCENARIOS.glob("*.toml"))


@cache
def baselines() -> list[Scenario]:
    """Return each shipped country's law in force."""
    return [load_scenario(name) for name in shipped_names() if name.endswith("-baseline")]


def load_scenario(
    source: str | Path | Scenario = DEFAULT_SCENARIO, overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Return a shipped scenario or a TOML file, with `overrides` such as ``{"pv.life_years": 25}`` on top.

    A path in a file is relative to that file; one in `overrides`, to the working directory. Raises
    `InputError` with every fault that was found.
    """
    if isinstance(source, Scenario):
        given = _entries(source.model_dump(), "", None)
    else:
        given = _from_file(_locate(str(source), Path()), ())
    return _checked(_merged(given, _entries(overrides or {}, "", Path())))


def load_upload(name: str, content: bytes) -> Scenario:
    """Return a scenario that someone else sent. It cannot make this machine open any file but the shipped ones."""
    table = _table(decoded(content, name), name)
    parent = table.pop("extends", None)
    if parent is not None and parent not in shipped_names():
        raise InputError(f"{name}: an uploaded scenario can extend only a shipped one ({', '.join(shipped_names())}).")
    given = _entries({"name": name.removesuffix(".toml"), "description": ""} | table, f"{name}: ", None)
    scenario = _checked(_merged(_from_file(SCENARIOS / f"{parent}.toml", ()) if parent else {}, given))
    if named := list(KEYS.given_paths(scenario)) + ["country"] * is_country_path(scenario.country):
        raise InputError(
            f"{name}: {named[0]} names a file, which an upload may not. Give the scenario to `serve` instead."
        )
    return scenario


def _locate(name: str, folder: Path) -> Path:
    if name in shipped_names():
        return SCENARIOS / f"{name}.toml"
    path = folder / os.path.expanduser(name)
    if path.suffix or len(Path(name).parts) > 1 or os.path.isfile(path):
        return path
    hint = did_you_mean(name, [*shipped_names(), *(file.name for file in folder.glob("*.toml"))])
    raise InputError(f"'{name}' is neither a file nor a shipped scenario ({', '.join(shipped_names())}).{hint}")


def _table(text: str, path: Path | str) -> dict[str, Any]:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hints = "".join(f" {hint}" for sign, hint in _PASTED.items() if sign in text)
        raise InputError(f"{path}: not valid TOML: {error}.{hints}") from None
    if not table:
        raise InputError(f'{path}: holds no settings. Begin with: extends = "{DEFAULT_SCENARIO}"')
    return lower_keys(table, f"{path}: ")


def _from_file(path: Path, children: tuple[Path, ...]) -> dict[str, Given]:
    text = read_text(path, MAX_SCENARIO_BYTES, words_matter=True)
    if path.resolve() in children:
        raise InputError(f"{path}: extends itself, directly or through other files.")
    table = _table(text, path)
    inherited = {}
    if "extends" in table:
        parent = table.pop("extends")
        if not isinstance(parent, str):
            raise InputError(f"{path}: extends must name one scenario or file, got {parent!r}.")
        try:
            inherited = _from_file(_locate(parent, path.parent), (*children, path.resolve()))
        except InputError as error:
            raise InputError(f"{path}: extends: {error}") from None
    # A child is another scenario, so it does not go by its parent's name.
    return _merged(inherited, _entries({"name": path.stem, "description": ""} | table, f"{path}: ", path.parent))


def _merged(earlier: dict[str, Given], later: dict[str, Given]) -> dict[str, Given]:
    """Settings replace earlier ones. Policies are added to them, unless an empty list clears them."""
    for block, _ in (
        earlier.get(_POLICY_KEY, Given([], "")).value if later.get(_POLICY_KEY, Given(True, "")).value else []
    ):
        for key in later.keys() & dict(KEYS.flattened(block)).keys():
            overruled = (
                f"{later[key].origin}{key} holds only until an inherited policy changes it in {block.get('from_year')}."
            )
            warn(f"{overruled} Change it in a policy of your own to have the last word.")
    if _POLICY_KEY in earlier and later.get(_POLICY_KEY, Given([], "")).value:
        later[_POLICY_KEY] = Given(earlier[_POLICY_KEY].value + later[_POLICY_KEY].value, "")
    return earlier | later


def _entries(table: Mapping[str, Any], origin: str, folder: Path | None) -> dict[str, Given]:
    entries, table = {}, lower_keys(table, origin)
    if _POLICY_KEY in table:
        blocks = table.pop(_POLICY_KEY)
        blocks = [blocks] if isinstance(blocks, Mapping) else blocks
        if not isinstance(blocks, list | tuple) or not all(isinstance(block, Mapping) for block in blocks):
            raise InputError(f"{origin}policy must be a list of tables: begin each with the line [[policy]].")
        numbered = enumerate(blocks, 1)
        entries[_POLICY_KEY] = Given([Given(block, f"{origin}policy {number}: ") for number, block in numbered], origin)
    country = table.get("country")
    if folder and (isinstance(country, Path) or (isinstance(country, str) and is_country_path(country))):
        table["country"] = absolute(country, folder)
    return entries | KEYS.entries(table, origin, folder)


def _checked(given: dict[str, Given]) -> Scenario:
    blocks = given.pop(_POLICY_KEY, Given([], "")).value
    faults: list[str] = []
    scenario = KEYS.checked(given, faults, ("extends", _POLICY_KEY))
    policies = tuple(_policy(block, origin, faults) for block, origin in blocks)
    if scenario is None or faults:
        raise InputError("\n".join(faults))
    scenario = scenario.model_copy(update={_POLICY_KEY: policies})
    _check_years(scenario)
    return scenario


def _policy(block: Mapping[str, Any], origin: str, faults: list[str]) -> Policy | None:
    """Return one block as a policy, or add what is wrong with it to `faults`."""
    changes = {key: given.value for key, given in KEYS.entries(block, origin, None).items()}
    timing = {key: changes.pop(key) for key in _TIMING_KEYS if key in changes}
    found = [
        KEYS.unknown(key, _TIMING_KEYS)
        if key not in KEYS.defaults
        else f"{key} cannot change during a run. Set it above the policies."
        for key in changes
        if key not in KEYS.defaults or not can_change(key, isinstance(KEYS.defaults[key], YearTable))
    ]
    try:
        KEYS.validated(changes)
    except ValidationError as error:  # how values go together is checked year by year
        found += [cause for key, cause in causes(error) if key in changes]
    try:
        policy = Policy.model_validate(timing | {"changes": changes})
    except ValidationError as error:
        policy = None
        found += [cause for _, cause in causes(error)]
    faults += [origin + fault for fault in found]
    return policy


def _check_years(scenario: Scenario) -> None:
    timeline, foresight = Timeline(scenario), scenario.behaviour.foresight_years
    for known_in in range(scenario.start_year, scenario.end_year + 2):
        for year in range(known_in, known_in + foresight + 1):
            try:
                timeline.at(year, known_in)
            except ValidationError as error:
                raise InputError("\n".join(f"with the policies, {cause}" for _, cause in causes(error))) from None

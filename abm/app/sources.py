"""Where a run's scenario comes from: the shipped ones, the one that was served, or a visitor's file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from abm.app.atlas import Atlas
from abm.errors import InputError, did_you_mean, held_warnings
from abm.scenario.loading import MAX_SCENARIO_BYTES, load_scenario, load_upload, shipped_names
from abm.scenario.settings import Scenario
from abm.scenario.writing import toml_value

SERVED, FILE = "served", "file"
TITLES = {
    "nl-baseline": "Netherlands: the law in force",
    "nl-frozen-demand": "Netherlands: demand stays as it is",
    "nl-electrification": "Netherlands: fast electrification",
    "nl-time-of-use-2029": "Time-of-use tariff from 2029",
    "nl-volumetric": "Network cost per kWh",
    "nl-peak-tariff": "Peak tariff",
    "nl-net-metering-kept": "Net metering stays",
    "nl-price-cap": "The 2029 tariff under a price cap",
    "nl-throttling": "Throttled chargers and heat pumps",
    "nl-exit-fee": "Exit fee",
    "nl-fair-transition": "A fair transition",
    "nl-p2p": "Neighbours trade power",
    "nl-community-batteries": "Community batteries",
    "nl-microgrids": "Microgrids",
    "spiral-stress": "Stress test of the spiral",
    "de-baseline": "Germany: the law in force",
    "de-reform-2029": "Germany: the reform of 2029",
    "flanders-baseline": "Flanders: the law in force",
    "nl-history": "Netherlands, 2012 to 2025",
    "de-history": "Germany, 2010 to 2025",
    "flanders-history": "Flanders, 2009 to 2025",
    "waleson-2017": "The rules of Waleson (2017)",
}
_LONGEST_FILE_NAME = 80


@dataclass(frozen=True)
class Source:
    """A scenario as it was chosen, before any change in the page."""

    key: str  # a shipped name, `SERVED` or `FILE`
    title: str
    toml: str  # the settings that are not the default, by which two sources are told apart
    scenario: Scenario = field(compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    atlas: Atlas | None = field(default=None, compare=False)


def shipped_keys() -> list[str]:
    """Return the shipped names, in the order of the menu."""
    names = shipped_names()
    return [name for name in TITLES if name in names] + [name for name in names if name not in TITLES]


@cache
def shipped(name: str) -> Source:
    """Return a shipped scenario. The name may be a visitor's, so it is never taken for a path."""
    if name not in shipped_names():
        raise InputError(f"There is no shipped scenario '{name[:60]}'.{did_you_mean(name[:60], shipped_names())}")
    scenario = load_scenario(name)
    return Source(name, TITLES.get(name, name), _short_toml(scenario), scenario)


def served(scenario: Scenario, warnings: Sequence[str] = (), atlas: Atlas | None = None) -> Source:
    """Return what `serve` was given. It goes by a shipped title only if no more than the page's numbers differ."""
    if scenario.name in shipped_names():
        original = shipped(scenario.name)
        numbers = {key: getattr(original.scenario, key) for key in ("households", "seed", "end_year")}
        if scenario.changed(numbers) == original.scenario:
            return Source(original.key, original.title, original.toml, original.scenario, tuple(warnings))
    return Source(SERVED, f"{scenario.name}, as served", _short_toml(scenario), scenario, tuple(warnings), atlas)


def uploaded(file_name: str, content: bytes) -> Source:
    """Return a visitor's file. It goes by the file's name, whatever the scenario in it calls itself."""
    file_name = file_name[:_LONGEST_FILE_NAME]
    if len(content) > MAX_SCENARIO_BYTES:
        raise InputError(f"{file_name}: larger than the limit of {MAX_SCENARIO_BYTES / 1e6:g} MB.")
    with held_warnings() as warnings:
        scenario = load_upload(file_name, content)
    return Source(FILE, file_name, _short_toml(scenario), scenario, tuple(dict.fromkeys(warnings)))


def _short_toml(scenario: Scenario) -> str:
    defaults = {key: value for key, value, _ in Scenario().walk()}
    settings = [(key, value) for key, value, _ in scenario.walk() if key == "name" or value != defaults[key]]
    lines = [f"{key} = {toml_value(value)}" for key, value in settings]
    for policy in scenario.policy:
        lines += ["[[policy]]", *(f"{key} = {toml_value(value)}" for key, value in policy.model_dump().items())]
    return "\n".join(lines)

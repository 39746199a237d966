"""All that decides a run in the app: a scenario, a few numbers, and the levers that were moved."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from abm.app.levers import LEVERS, NETWORK_SHARES, Lever, Value, in_words
from abm.app.sources import Source
from abm.errors import InputError
from abm.scenario.fields import LAST_YEAR
from abm.scenario.idle import idle_settings
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline

# A larger run belongs on the command line: a page would seem to hang, and every tab holds its own.
MAX_HOUSEHOLDS = 50_000
MAX_MOVES = 200
NUMBERS = {"households": "Households", "seed": "Seed", "end_year": "Last year"}
_MAX_SEED = 2**63 - 1
_CHANGED = "-changed"


class Move(NamedTuple):
    """A lever's value from a year on. None hands the lever back to the scenario."""

    year: int
    key: str
    value: Value | None

    def __str__(self) -> str:
        lever = LEVERS[self.key]
        return f"{lever.label} {'as the scenario' if self.value is None else lever.written(self.value)}"


@dataclass(frozen=True)
class Recipe:
    """Equal recipes give equal runs."""

    source: Source
    households: int
    seed: int
    end_year: int
    moves: tuple[Move, ...] = ()  # sorted

    @classmethod
    def of(cls, source: Source, numbers: Scenario | None = None) -> "Recipe":
        """Return a source with its own numbers, or with those of another scenario."""
        numbers = numbers or source.scenario
        return cls(source, numbers.households, numbers.seed, numbers.end_year)

    @property
    def start_year(self) -> int:
        """The first simulated year."""
        return self.source.scenario.start_year

    @property
    def scenario(self) -> Scenario:
        """What repeats the whole run on the command line."""
        return _timeline(self).scenario

    @property
    def idle_settings(self) -> tuple[str, ...]:
        """A sentence for each setting or lever that can have no effect."""
        return _idle_settings(self)

    def until(self, year: int) -> "Recipe":
        """Return it without the moves that apply only after a year."""
        return replace(self, moves=tuple(move for move in self.moves if move.year <= year))

    def unmoved(self) -> "Recipe":
        """Return it without any move."""
        return replace(self, moves=())

    def planned(self, key: str, year: int) -> Value:
        """Return what the scenario itself has for a lever."""
        return _timeline(self.unmoved()).value(key, year)

    def held(self, key: str, year: int) -> Value | None:
        """Return the value at which a move holds a lever, or None where the lever follows the scenario."""
        values = [move.value for move in self.moves if move.key == key and move.year <= year]
        return values[-1] if values else None

    def value(self, key: str, year: int) -> Value:
        """Return where a lever stands."""
        held = self.held(key, year)
        return self.planned(key, year) if held is None else held

    def moved(self, lever: Lever, year: int, value: Value) -> "Recipe":
        """Return it with a lever moved from a year on. One that is put back follows the scenario again."""
        earlier = [move for move in self.moves if move.key != lever.key or move.year < year]
        held = None if lever.alike(value, self.planned(lever.key, year)) else value
        added = [] if held == self.held(lever.key, year - 1) else [Move(year, lever.key, held)]
        return self.with_moves(earlier + added)

    def with_moves(self, moves: list[Move]) -> "Recipe":
        """Return it with other moves."""
        return replace(self, moves=tuple(sorted(moves, key=lambda move: (move.year, move.key))))

    def with_number(self, key: str, text: str) -> "Recipe":
        """Return it with one of the `NUMBERS` as a visitor typed it."""
        low, high = self._bounds(key)
        digits = text.strip()
        if not (digits.isascii() and digits.isdecimal() and len(digits) < 20 and low <= int(digits) <= high):
            raise InputError(f"{self._limits(key)}, and “{text[:30]}” is not.")
        changes: dict[str, Any] = {key: int(digits)}
        return replace(self, **changes)

    def fork_overrides(self, year: int) -> dict[str, Any]:
        """Return what `SpiralModel.fork` needs for the moves of one year."""
        name = self.source.scenario.name.removesuffix(_CHANGED) + _CHANGED
        return {"name": name, "policy": self._policies(year)}

    def checked(self) -> "Recipe":
        """Return it, or say in the controls' words why it cannot be run."""
        if self.households > MAX_HOUSEHOLDS:
            raise InputError(f"{self._limits('households')} in the app. Use the command `run` for more.")
        if len(self.moves) > MAX_MOVES:
            raise InputError(f"A run takes up to {MAX_MOVES} moves of the levers. Clear some.")
        for move in self.moves:
            if not self.start_year <= move.year <= self.end_year:
                years = f"{self.start_year} to {self.end_year}"
                raise InputError(f"{move} applies from {move.year}, which lies outside the run of {years}.")
        # A move is made without knowing the later ones, so each must hold up by itself.
        for year in sorted({move.year for move in self.moves}):
            self.until(year)._check_network_shares(year)
        try:
            _timeline(self)
        except InputError as error:
            raise InputError(in_words(str(error))) from None
        return self

    def _bounds(self, key: str) -> tuple[int, int]:
        bounds = {"households": (1, MAX_HOUSEHOLDS), "seed": (0, _MAX_SEED), "end_year": (self.start_year, LAST_YEAR)}
        return bounds[key]

    def _limits(self, key: str) -> str:
        low, high = self._bounds(key)
        return f"{NUMBERS[key]} must be a whole number from {low} to {high if key == 'end_year' else f'{high:,}'}"

    def _check_network_shares(self, from_year: int) -> None:
        for year in range(from_year, self.end_year + 1):
            shares = {lever: self.value(lever.key, year) for lever in NETWORK_SHARES}
            if sum(shares.values()) > 1 + 1e-9:
                parts = [self._standing(lever, year) for lever, share in shares.items() if share]
                raise InputError(
                    f"In {year}, {' and '.join(parts)} would raise {sum(shares.values()):.0%} of the network cost. "
                    "Together they can raise 100% at most, so lower one of them first."
                )

    def _standing(self, lever: Lever, year: int) -> str:
        """Return where a lever stands, and whether the scenario put it there."""
        origin = ", as the scenario has it" if self.held(lever.key, year) is None else ""
        return f"{lever.label} ({lever.written(self.value(lever.key, year))}{origin})"

    def _policies(self, year: int) -> list[dict[str, Any]]:
        """Return one year's moves as policies that nobody foresaw."""
        changes: dict[int, dict[str, Any]] = {year: {}}  # by the year from which they apply
        for move in self.moves:
            if move.year != year:
                continue
            if move.value is not None:
                changes[year][move.key] = move.value
            elif LEVERS[move.key].scale:
                changes[year][move.key] = self._planned_table(move.key, year)
            else:  # a switch takes no table of years
                for later, value in self._planned_table(move.key, year).items():
                    changes.setdefault(later, {})[move.key] = value
        return [{"from_year": start, "announced_year": year, **changes[start]} for start in sorted(changes)]

    def _planned_table(self, key: str, from_year: int) -> dict[int, Value]:
        """Return the scenario's course of a lever as far as households look ahead, by the years around its changes."""
        last_year = min(self.end_year + self.source.scenario.behaviour.foresight_years + 1, LAST_YEAR)
        course = {year: self.planned(key, year) for year in range(from_year, last_year + 1)}
        return {
            year: value
            for year, value in course.items()
            if value != course.get(year - 1) or value != course.get(year + 1, value)
        }


class Run(NamedTuple):
    """A recipe, as far as a year. It holds no move that applies later."""

    recipe: Recipe
    year: int

    @classmethod
    def of(cls, recipe: Recipe, year: int) -> "Run":
        """Return the first years of a recipe."""
        return cls(recipe.until(year), year)

    def shares_until(self, other: "Run") -> int:
        """Return the last year that two runs have in common, or 0."""
        if self.recipe.unmoved() != other.recipe.unmoved():
            return 0
        differing = set(self.recipe.moves) ^ set(other.recipe.moves)
        return min(self.year, other.year, *(move.year - 1 for move in differing))


@lru_cache(maxsize=16)
def _timeline(recipe: Recipe) -> Timeline:
    overrides: dict[str, Any] = {key: getattr(recipe, key) for key in NUMBERS}
    for year in sorted({move.year for move in recipe.moves}):
        of_year = recipe.fork_overrides(year)
        overrides |= of_year | {"policy": overrides.get("policy", []) + of_year["policy"]}
    return Timeline(load_scenario(recipe.source.scenario, overrides))


@lru_cache(maxsize=16)
def _idle_settings(recipe: Recipe) -> tuple[str, ...]:
    return tuple(idle_settings(_timeline(recipe)))

"""The wish as the query of the page's address, so that a reload or a link brings the run back.

An address is a visitor's input. It can name a shipped scenario or carry one, but never a path.
"""

import base64
import json
import zlib
from dataclasses import replace
from urllib.parse import parse_qs, urlencode

from abm.app import sources
from abm.app.levers import lever_of
from abm.app.recipe import NUMBERS, Move, Recipe, Run
from abm.app.wish import TABS, Wish
from abm.errors import InputError, did_you_mean
from abm.scenario.loading import MAX_SCENARIO_BYTES

_PIN = "pin."
_FOLLOWS = "scenario"
_OF_A_RUN = ("scenario", "file", "toml", *NUMBERS, "lever", "until")
_KEYS = (*_OF_A_RUN, *(_PIN + key for key in _OF_A_RUN), "year", "tab", "home")
_LONGEST_PACKED = 12_000  # two of these still fit in a request's head

Fields = dict[str, list[str]]


def query_of(wish: Wish) -> str:
    """Return the query, without its question mark."""
    fields = _fields_of(wish.recipe, wish.last_year)
    fields += [("year", str(wish.year)), ("tab", wish.tab), ("home", str(wish.household))]
    if wish.pin:
        fields += [(_PIN + key, value) for key, value in _fields_of(*wish.pin)]
    return urlencode(fields, safe=":")


def wish_of(query: str, served: Recipe) -> Wish:
    """Return what a query asks for. What it leaves out is as served."""
    fields = parse_qs(query, keep_blank_values=True)
    if not fields:
        return Wish.of(served)
    for key, values in fields.items():
        if key not in _KEYS:
            raise InputError(f"It has an unknown part '{key[:60]}'.{did_you_mean(key[:60], _KEYS)}")
        if len(values) > 1 and not key.endswith("lever"):
            raise InputError(f"It has {key} more than once.")
    recipe = _recipe_of(fields, served)
    until = _whole(fields, "until", recipe.start_year, recipe.end_year, default=recipe.start_year)
    year = _whole(fields, "year", recipe.start_year, recipe.end_year, default=until)
    household = _whole(fields, "home", 0, recipe.households - 1, default=0)
    (tab,) = fields.get("tab", ["overview"])
    if tab not in TABS:
        raise InputError(f"tab must be one of {', '.join(TABS)}.")
    return Wish(recipe, year, max(year, until), pin=_pin_of(fields, served), tab=tab, household=household)


def _fields_of(recipe: Recipe, until: int) -> list[tuple[str, str]]:
    source = recipe.source
    if source.key == sources.FILE:
        packed = base64.urlsafe_b64encode(zlib.compress(source.toml.encode(), 9)).decode().rstrip("=")
        fields = [("file", source.title), *([("toml", packed)] if len(packed) <= _LONGEST_PACKED else [])]
    else:
        fields = [("scenario", source.key)]
    fields += [(key, str(getattr(recipe, key))) for key in NUMBERS]
    for move in recipe.moves:
        fields.append(("lever", f"{move.year}:{move.key}:{_FOLLOWS if move.value is None else json.dumps(move.value)}"))
    return [*fields, ("until", str(until))]


def _pin_of(fields: Fields, served: Recipe) -> Run | None:
    own = {key.removeprefix(_PIN): values for key, values in fields.items() if key.startswith(_PIN)}
    if not own:
        return None
    try:
        recipe = _recipe_of(own, served)
        return Run.of(recipe, _whole(own, "until", recipe.start_year, recipe.end_year, default=recipe.end_year))
    except InputError as error:
        raise InputError(f"In its pinned run: {error}") from None


def _recipe_of(fields: Fields, served: Recipe) -> Recipe:
    (key,) = fields.get("scenario", [served.source.key])
    if "file" in fields or "toml" in fields:
        if "scenario" in fields:
            raise InputError("It has both a scenario and a file.")
        recipe = Recipe.of(_unpacked(fields))
    elif key == served.source.key:
        recipe = served
    elif key == sources.SERVED:
        raise InputError("It is of a scenario that was given to `serve`, and this server was started with another.")
    else:
        recipe = replace(Recipe.of(sources.shipped(key)), households=served.households, seed=served.seed)
    for number in NUMBERS.keys() & fields.keys():
        recipe = recipe.with_number(number, fields[number][0])
    moves = [_move_of(text) for text in fields.get("lever", [])]
    if len({(move.year, move.key) for move in moves}) < len(moves):
        raise InputError("It moves a lever twice in one year.")
    return recipe.with_moves(moves).checked()


def _unpacked(fields: Fields) -> sources.Source:
    (name,) = fields.get("file", ["scenario.toml"])
    if "toml" not in fields:
        raise InputError(f"{name[:60]} was too large to go into an address. Load the file again.")
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(base64.urlsafe_b64decode(fields["toml"][0] + "=="), MAX_SCENARIO_BYTES + 1)
    except (ValueError, zlib.error):
        content = b""
    if not unpacker.eof and len(content) <= MAX_SCENARIO_BYTES:
        raise InputError("The scenario in it is damaged or cut short. Copy the whole address.")
    return sources.uploaded(name, content)


def _move_of(text: str) -> Move:
    try:
        year, key, written = text.split(":")
        move = Move(int(year), key, None if written == _FOLLOWS else json.loads(written))
    except (ValueError, RecursionError):
        example = "2030:network.volumetric_share:0.5"
        raise InputError(f"A lever is written as in {example}, and '{text[:60]}' is not.") from None
    lever = lever_of(key)
    return move if written == _FOLLOWS else move._replace(value=lever.checked(move.value))


def _whole(fields: Fields, key: str, low: int, high: int, default: int) -> int:
    (text,) = fields.get(key, [str(default)])
    if not (text.isascii() and text.isdecimal() and len(text) < 10 and low <= int(text) <= high):
        raise InputError(f"{key} must be a whole number from {low} to {high}, and '{text[:30]}' is not.")
    return int(text)

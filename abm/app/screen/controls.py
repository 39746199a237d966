"""The controls. They show the wish, so they are right at once, whatever the worker is doing."""

from itertools import pairwise

from abm.app import address, sources
from abm.app.levers import GROUPS, Lever, in_words
from abm.app.recipe import NUMBERS, Recipe
from abm.app.screen.view import Json, facts_of
from abm.app.state import State
from abm.app.wish import TABS, Wish
from abm.scenario.loading import MAX_SCENARIO_BYTES

# The results' warnings of this kind stay when a later lever mends the cause, so the recipe's own are shown.
_IDLE = " has no effect"


def controls(state: State) -> Json:
    """Return all of the page but the tab in view."""
    wish, recipe = state.wish, state.wish.recipe
    return {
        "handled": state.handled,
        "address": address.query_of(wish),
        "busy": (state.doing or "Working") if state.is_busy else "",
        "outdated": state.is_outdated,
        "problem": state.problem,
        "notice": wish.notice,
        "warnings": _warnings(state),
        "tab": wish.tab,
        "tabs": [{"key": key, "label": label} for key, label in TABS.items()],
        "time": {
            "start": recipe.start_year,
            "end": recipe.end_year,
            "year": wish.year,
            "reached": max(state.valid_until, recipe.start_year),
            "playing": wish.playing,
            "moves": sorted({move.year for move in recipe.moves}),
        },
        "shown": facts_of(state.snapshot.run) if state.snapshot else None,
        "pin": facts_of(wish.pin) if wish.pin else None,
        "downloads": sorted(wish.downloads),
        "scenario": {
            "key": recipe.source.key,
            "description": recipe.source.scenario.description,
            "choices": _choices(state),
            "most_bytes": MAX_SCENARIO_BYTES,
        },
        "numbers": [{"key": key, "label": label, "text": str(getattr(recipe, key))} for key, label in NUMBERS.items()],
        "levers": _levers(wish),
    }


def _choices(state: State) -> list[Json]:
    titles = {key: sources.TITLES.get(key, key) for key in sources.shipped_keys()}
    own = {source.key: source.title for source in (state.wish.recipe.source, state.served.source)}
    own = {key: f"Your file: {title}" if key == sources.FILE else title for key, title in own.items()}
    listed = {key: title for key, title in own.items() if key not in titles} | titles
    return [{"key": key, "title": title} for key, title in listed.items()]


def _warnings(state: State) -> list[str]:
    recipe = state.wish.recipe
    of_run = state.snapshot.results.manifest["warnings"] if state.snapshot and state.valid_until else []
    warnings = [*recipe.source.warnings, *(text for text in of_run if _IDLE not in text), *recipe.idle_settings]
    return [in_words(text) for text in dict.fromkeys(warnings)]


def _levers(wish: Wish) -> Json:
    year = min(wish.year + 1, wish.recipe.end_year)
    return {
        "from_year": None if wish.at_the_end else year,
        "any_moved": bool(wish.recipe.moves),
        "groups": [
            {"title": title, "levers": [_lever(wish.recipe, lever, year) for lever in levers]}
            for title, levers in GROUPS.items()
        ],
    }


def _lever(recipe: Recipe, lever: Lever, year: int) -> Json:
    value, planned = recipe.value(lever.key, year), recipe.planned(lever.key, year)
    moves = [
        f"{'back to the scenario' if move.value is None else lever.written(move.value)} from {move.year}"
        for move in recipe.moves
        if move.key == lever.key
    ]
    plan = _plan(recipe, lever, year) or (f"Scenario: {lever.written(planned)}" if moves else "")
    shown: Json = {"key": lever.key, "label": lever.label, "help": f"{lever.description} ({lever.key})", "plan": plan}
    shown |= {"moved": f"Moved: {', '.join(moves)}" if moves else "", "text": lever.written(value), "value": value}
    if scale := lever.scale:
        top = max(scale.top, scale.factor * value, scale.factor * planned)
        shown |= {"value": scale.factor * value, "planned": scale.factor * planned}
        shown |= {"scale": scale._replace(top=top)._asdict()}
    return shown


def _plan(recipe: Recipe, lever: Lever, year: int) -> str:
    """Return the changes that the scenario still has in store for a lever."""
    years = range(year, recipe.end_year + 1)
    texts = {later: lever.written(recipe.planned(lever.key, later)) for later in years}
    changes = [later for earlier, later in pairwise(years) if texts[earlier] != texts[later]]
    if not changes:
        return ""
    last = changes[-1]
    if len(changes) == 1:
        return f"Scenario: {texts[year]}, then {texts[last]} from {last}"
    return f"Scenario: {texts[year]}, changing from {changes[0]} to reach {texts[last]} in {last}"

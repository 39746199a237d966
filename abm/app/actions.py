"""What a visitor can do. Each action turns the state into a new wish at once, or raises `InputError`."""

from collections.abc import Callable
from dataclasses import replace

from abm.app import sources
from abm.app.downloads import FILE_NAMES
from abm.app.levers import LEVERS, lever_of
from abm.app.questions import QUESTIONS
from abm.app.recipe import NUMBERS, Move, Recipe, Run
from abm.app.state import State
from abm.app.wish import TABS, Wish
from abm.errors import InputError

ACTIONS: dict[str, Callable[..., Wish]] = {}
# These only look around, so a message stays in view.
LOOKING = ("open_tab", "visit", "download")


def _action(function: Callable[..., Wish]) -> Callable[..., Wish]:
    ACTIONS[function.__name__] = function
    return function


@_action
def go_to(state: State, year: int) -> Wish:
    """Show a year, and simulate up to it if need be."""
    return replace(viewing(_off_the_start_tab(state.wish), year), playing=False)


@_action
def step(state: State) -> Wish:
    """Go to the next year."""
    return go_to(state, state.wish.year + 1)


@_action
def play(state: State) -> Wish:
    """Go on year by year. At the end, begin again with the first."""
    wish = _off_the_start_tab(state.wish)
    return replace(viewing(wish, wish.recipe.start_year if wish.at_the_end else wish.year), playing=True)


@_action
def pause(state: State) -> Wish:
    """Stay with the year in view."""
    return replace(state.wish, playing=False)


@_action
def stop(state: State) -> Wish:
    """Give up all work that is not done yet."""
    wish = state.wish
    last_year = max(state.valid_until, wish.recipe.start_year)
    return replace(
        wish,
        year=min(wish.year, last_year),
        last_year=last_year,
        playing=False,
        pin=wish.pin if state.pinned_snapshot else None,
        downloads=frozenset(),
    )


@_action
def reset(state: State) -> Wish:
    """Start again, with each lever's last move applied from the first year."""
    recipe = state.wish.recipe
    held = {key: recipe.held(key, recipe.end_year) for key in LEVERS}
    moves = [Move(recipe.start_year, key, value) for key, value in held.items() if value is not None]
    changed = recipe.with_moves(moves)
    notice = f"Your levers now apply from {recipe.start_year}." if moves and changed != recipe else ""
    return _restarted(state.wish, changed, notice)


@_action
def choose_scenario(state: State, key: str) -> Wish:
    """Start another scenario, with the same size and seed."""
    recipe = state.wish.recipe
    if key == recipe.source.key:
        return state.wish
    start = state.served if key == state.served.source.key else Recipe.of(sources.shipped(key))
    return _with_another_source(state.wish, replace(start, households=recipe.households, seed=recipe.seed))


@_action
def load_file(state: State, name: str, content: bytes) -> Wish:
    """Start a visitor's scenario, with its own size and seed."""
    return _with_another_source(state.wish, Recipe.of(sources.uploaded(name, content)))


@_action
def fail_to_read(state: State, name: str) -> Wish:
    """Say that the browser could not get at a file."""
    raise InputError(f"{name[:80]}: the browser could not read it. It may have changed or moved; choose it again.")


@_action
def set_number(state: State, key: str, text: str) -> Wish:
    """Change one of the `NUMBERS`. The levers stay, and a new last year also keeps the year in view."""
    wish = state.wish
    recipe = wish.recipe.with_number(_one_of(key, NUMBERS), text)
    if recipe == wish.recipe:
        return wish
    if key != "end_year":
        return _restarted(wish, recipe, "Your levers stay, each with its year." if recipe.moves else "")
    kept = recipe.until(recipe.end_year)
    notice = f"Moves of the levers after {recipe.end_year} were dropped." if kept != recipe else ""
    return viewing(_restarted(wish, kept, notice), wish.year)


@_action
def move(state: State, key: str, shown: float | bool) -> Wish:
    """Move a lever from the year after the one in view. The value is in the control's unit."""
    wish, lever = state.wish, lever_of(key)
    if wish.at_the_end:
        raise InputError(f"The run ends with {wish.year}. Go back to an earlier year to move {lever.label}.")
    value = lever.checked(round(shown / lever.scale.factor, 10) if lever.scale else shown)
    return replace(wish, recipe=wish.recipe.moved(lever, wish.year + 1, value).checked())


@_action
def clear(state: State, key: str | None = None) -> Wish:
    """Undo every move of one lever, or of all."""
    recipe = state.wish.recipe
    kept = [move for move in recipe.moves if key not in (None, move.key)]
    return replace(state.wish, recipe=recipe.with_moves(kept).checked())


@_action
def pin(state: State) -> Wish:
    """Keep the run on the screen to compare with."""
    return replace(state.wish, pin=state.snapshot.run if state.snapshot else None)


@_action
def unpin(state: State) -> Wish:
    """Compare with nothing."""
    return replace(state.wish, pin=None)


@_action
def open_tab(state: State, tab: str) -> Wish:
    """Show another tab."""
    return replace(state.wish, tab=_one_of(tab, TABS))


@_action
def visit(state: State, household: int, tab: str) -> Wish:
    """Show a home, or its neighbourhood."""
    wish = open_tab(state, tab)
    # The picture may still be that of a larger run.
    return replace(wish, household=int(household)) if 0 <= household < wish.recipe.households else wish


@_action
def download(state: State, kind: str) -> Wish:
    """Ask for one of the `FILE_NAMES`."""
    return replace(state.wish, downloads=state.wish.downloads | {_one_of(kind, FILE_NAMES)})


@_action
def ask(state: State, number: int) -> Wish:
    """Set up one of the `QUESTIONS`, with the present size and seed."""
    question, present = QUESTIONS[number], state.wish.recipe

    def recipe(name: str) -> Recipe:
        return replace(Recipe.of(sources.shipped(name)), households=present.households, seed=present.seed)

    wish = _restarted(state.wish, recipe(question.scenario).with_moves(list(question.moves)))
    wish = viewing(wish, question.year or wish.year)
    against = Run.of(recipe(question.against), wish.year) if question.against else None
    return replace(wish, tab=question.tab, playing=question.year is None, pin=against)


@_action
def dismiss(state: State) -> Wish:
    """Change nothing, which clears the message."""
    return state.wish


def viewing(wish: Wish, year: int) -> Wish:
    """Return the wish with the nearest year of the run in view."""
    year = min(max(int(year), wish.recipe.start_year), wish.recipe.end_year)
    return replace(wish, year=year, last_year=max(wish.last_year, year))


def _restarted(wish: Wish, recipe: Recipe, notice: str = "") -> Wish:
    household = wish.household if wish.household < recipe.households else 0
    fresh = Wish.of(recipe.checked())
    return replace(fresh, pin=wish.pin, tab=wish.tab, household=household, downloads=wish.downloads, notice=notice)


def _with_another_source(wish: Wish, recipe: Recipe) -> Wish:
    notice = "The levers were cleared, as this scenario has its own plans." if wish.recipe.moves else ""
    return _restarted(_off_the_start_tab(wish), recipe, notice)


def _off_the_start_tab(wish: Wish) -> Wish:
    return replace(wish, tab="overview") if wish.tab == "start" else wish


def _one_of(key: str, known: dict[str, str]) -> str:
    if key not in known:
        raise InputError(f"'{str(key)[:60]}' must be one of {', '.join(known)}.")
    return key

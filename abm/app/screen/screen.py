"""The whole screen: the controls, and the one tab that is in view."""

import json
from collections.abc import Callable

from abm.app.questions import QUESTIONS
from abm.app.screen import nation
from abm.app.screen.controls import controls
from abm.app.screen.household import household
from abm.app.screen.loop import loop
from abm.app.screen.network import network
from abm.app.screen.view import Json, View
from abm.app.screen.who_pays import who_pays
from abm.app.state import State
from abm.app.trouble import reason_of

_TABS: dict[str, Callable[[View], Json]] = {
    "overview": nation.overview,
    "loop": loop,
    "adoption": nation.adoption,
    "tariffs": nation.tariffs,
    "who-pays": who_pays,
    "network": network,
    "household": household,
    "download": lambda _view: {},
}
_START = json.dumps({"key": "start", "questions": [{"text": each.text, "how": each.how} for each in QUESTIONS]})


class Screen:
    """Keeps the last tab, as most changes touch only the controls."""

    def __init__(self) -> None:
        self._view: View | None = None
        self._tab = "null"

    def of(self, state: State) -> tuple[str, str]:
        """Return the controls and the tab, as JSON."""
        return json.dumps(controls(state), allow_nan=False), self._tab_of(state)

    def _tab_of(self, state: State) -> str:
        if state.wish.tab == "start":
            return _START
        if not state.snapshot:
            return "null"
        view = View.of(state, state.snapshot)
        if view != self._view:
            head = {"key": view.tab, "year": view.year}
            try:
                self._tab = json.dumps(head | _TABS[view.tab](view), allow_nan=False)
            except Exception as error:  # the other tabs and the run itself are still good
                self._tab = json.dumps(head | {"fault": reason_of(error)})
            self._view = view
        return self._tab

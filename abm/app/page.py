"""The page that Solara serves. Each browser tab renders it anew, and so has a session of its own."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipyvue
import solara
import traitlets
from solara.server.kernel_context import without_context

from abm.app import server, sources
from abm.app.recipe import Recipe
from abm.app.screen.screen import Screen
from abm.app.session import Session
from abm.app.state import Parcel, State
from abm.scenario.loading import DEFAULT_SCENARIO

_WEB = Path(__file__).with_name("web")
_STYLE = (_WEB / "page.css").read_text(encoding="utf-8")


class App(ipyvue.VueTemplate):
    """The one widget. Actions come up through it in their order, and the screen goes down."""

    template_file = str(_WEB / "app.vue")
    # As JSON text, which neither side needs to walk through or watch.
    controls_json = traitlets.Unicode("null").tag(sync=True)
    tab_json = traitlets.Unicode("null").tag(sync=True)

    def __init__(self, query: str) -> None:
        for file in sorted(_WEB.glob("gs-*.vue")):
            ipyvue.register_component_from_file(file.stem, str(file))
        super().__init__()
        served = server.served[0] if server.served else Recipe.of(sources.shipped(DEFAULT_SCENARIO))
        self._screen = Screen()
        # Solara ties a new thread to its page, and if the page closes just as one starts, every pool of threads
        # in the process hangs. The worker starts such threads in each step, so it must belong to no page.
        with without_context():
            self.session = Session(served, query, self._show, self._hand_over)

    def vue_submit(self, message: dict[str, Any], buffers: list[memoryview] | None = None) -> None:
        """Take an action from the page. A file's content comes as a buffer."""
        content = {"content": bytes(buffers[0]) if buffers else b""} if message["action"] == "load_file" else {}
        self.session.act(message["action"], message["serial"], **message["given"], **content)

    def _show(self, state: State) -> None:
        controls, tab = self._screen.of(state)
        with self.hold_sync():
            self.controls_json = controls
            self.tab_json = tab

    def _hand_over(self, parcel: Parcel) -> None:
        self.send({"method": "save", "args": [parcel.name]}, [parcel.content])


@solara.component
def Page() -> None:
    """The whole app."""
    query = solara.use_router().search or ""
    app = solara.use_memo(lambda: App(query), [])

    def live() -> Callable[[], None]:
        app.session.start()
        return app.session.close

    solara.use_effect(live, [])
    solara.Title("gridspiral")
    solara.Style(_STYLE)
    solara.Div(children=[app])


@solara.component
def Layout(children: list[object]) -> None:
    """No bar and no margins: the page is its own layout."""
    solara.Div(children=children)

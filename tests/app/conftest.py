import threading
from contextlib import contextmanager

import pytest

import abm
from abm.app import session as sessions
from abm.app import sources, tracer
from abm.app.recipe import Recipe
from abm.experiments.curve.design import CurveDesign
from tests.app.browser import WINDOW, browser, opened, serving, settle  # noqa: F401

TINY = {"households": 40, "loads.shapes": 4, "end_year": 2030}


@pytest.fixture(scope="session")
def served():
    scenario = abm.load_scenario("nl-frozen-demand", TINY)
    return Recipe.of(sources.served(scenario), scenario)


class Visitor:
    """A session without a browser. `held` keeps its worker in the middle of a job."""

    def __init__(self, served, query, gate):
        self.files = []
        self.gate = gate
        self.session = sessions.Session(served, query, lambda _state: None, self.files.append)
        self.session.start()
        self.act = self.session.act

    @property
    def state(self):
        return self.session.state

    def settled(self):
        assert self.session.wait(seconds=120)
        return self.state

    @contextmanager
    def held(self):
        self.gate.clear()
        yield
        self.gate.set()


@pytest.fixture
def visit(served, monkeypatch):
    gate, perform, visitors = threading.Event(), sessions.perform, []
    gate.set()

    def held(job):
        change = perform(job)
        gate.wait()
        return change

    def visit(query="", recipe=served):
        visitors.append(Visitor(recipe, query, gate))
        return visitors[-1]

    monkeypatch.setattr(sessions, "perform", held)
    monkeypatch.setattr(tracer, "DESIGN", CurveDesign.of(levels=[1, 2, 4]))
    yield visit
    gate.set()
    for visitor in visitors:
        visitor.session.close()
        visitor.session._worker.join()


@pytest.fixture(scope="module")
def gate_file(tmp_path_factory):
    return tmp_path_factory.mktemp("gate") / "closed"


@pytest.fixture(scope="module")
def server(browser, gate_file):  # noqa: F811
    settings = [word for key, value in TINY.items() for word in ("--set", f"{key}={value}")]
    with serving("nl-frozen-demand", *settings, launcher=("-m", "tests.app.held_server", gate_file)) as (address, _):
        yield address


@pytest.fixture
def busy(gate_file):
    """Within this, no work of the server's gets done."""

    @contextmanager
    def held():
        gate_file.touch()
        try:
            yield
        finally:
            gate_file.unlink()

    return held


@pytest.fixture(scope="module")
def loaded(browser, server):  # noqa: F811
    """Loading a page costs more than most tests do, so they share one."""
    with opened(browser, server) as page:
        yield page


@pytest.fixture
def page(loaded, busy):
    """The first year of the served run, on the overview."""
    actions = [("choose_scenario", {"key": "served"}), ("clear", {}), ("unpin", {})]
    numbers = {"households": TINY["households"], "seed": 1, "end_year": TINY["end_year"]}
    actions += [("set_number", {"key": key, "text": str(number)}) for key, number in numbers.items()]
    actions += [("reset", {}), ("open_tab", {"tab": "overview"})]
    loaded.set_viewport_size(WINDOW)
    with busy():
        loaded.locator(".gs").evaluate(
            "(app, actions) => Promise.all(actions.map((action) => app.__vue__.act(...action)))", actions
        )
    settle(loaded)
    return loaded

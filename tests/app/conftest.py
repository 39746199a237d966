import threading
from contextlib import contextmanager

import pytest

import abm
from abm.app import session as sessions
from abm.app import sources
from abm.app.recipe import Recipe
from tests.app.browser import browser, opened, serving  # noqa: F401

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


@pytest.fixture
def page(browser, server):  # noqa: F811
    with opened(browser, server, "/?tab=overview") as page:
        yield page

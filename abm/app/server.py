"""Serving the app. Solara reads its settings from the environment when it is first imported."""

import errno
import gc
import logging
import os
import socket
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from abm.app import sources
from abm.app.atlas import read_atlas
from abm.app.recipe import Recipe
from abm.errors import InputError, noting_warnings
from abm.scenario.settings import Scenario

# What each new tab starts from.
served: list[Recipe] = []

_SOLARA = {
    "SOLARA_APP": "abm.app.page",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
    "SOLARA_THEME_SHOW_BANNER": "False",
    "SOLARA_THEME_VARIANT": "light",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_KERNEL_CULL_TIMEOUT": "30m",  # then a lost tab's model is freed
}


def listen(host: str, port: int) -> socket.socket:
    """Take the port at once, so that a busy one is reported before anything loads."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use. Stop what runs there, or choose another with --port.") from None
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port.") from None


def serve(
    scenario: Scenario,
    input_warnings: Sequence[str],
    listener: socket.socket,
    ready: Callable[[], None],
    ranking: Path | None = None,
) -> None:
    """Run the app until the process is interrupted."""
    os.environ.update(_SOLARA)
    # Solara remarks on cookies for a page in a frame, which this is not.
    warnings.filterwarnings("ignore", "Cookies with samesite")
    import uvicorn

    from abm.model import SpiralModel

    noted = list(input_warnings)
    with noting_warnings(noted):
        atlas = read_atlas(scenario, ranking)
    served[:] = [Recipe.of(sources.served(scenario, noted, atlas), scenario).checked()]
    SpiralModel(scenario).step()  # faults in its files show here, and the kernels compile before the first visitor
    from solara.server.starlette import app

    gc.collect()
    gc.freeze()  # what is loaded by now stays, so the sweeper need not search it
    ready()
    try:
        uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=2)).run([listener])
    finally:
        logging.getLogger("abm.app").setLevel(logging.CRITICAL)  # a step that the exit cuts short is no fault

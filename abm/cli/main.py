"""The ``gridspiral`` command. Heavy imports wait until a command needs them."""

import atexit
import gc
import io
import signal
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from abm import __version__
from abm.cli import calibrate, experiments, files, household, many_runs, options, study, town
from abm.errors import InputError, InputWarning


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:  # typer would take it for Ctrl+D at a prompt, and print only "Aborted!"
            raise OSError(f"A file or a connection ended too soon: {error}") from error


# At Python's default of 700, searching the libraries' objects for garbage takes a tenth of a run.
OBJECTS_BETWEEN_COLLECTIONS = 50_000
_SHOWN: set[str] = set()
app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gridspiral {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """An agent-based model of the utility death spiral. With no command it runs nl-baseline."""


@app.command()
def run(
    scenario: options.Source = "nl-baseline",
    assignments: options.Set = None,
    households: options.Households = None,
    seed: options.Seed = None,
    out: options.Out = None,
    quiet: options.Quiet = False,
) -> None:
    """Simulate one scenario, and write its report and tables."""
    settings = options.chosen_scenario(scenario, assignments, households, seed)
    target = options.Target(out, settings.name)

    from abm.cli.terminal import print_summary, reporting

    with reporting("Years simulated", quiet) as progress:
        progress(0, len(settings.years))
        from abm.model import SpiralModel

        model = SpiralModel(settings)
        while model.running:
            model.step()
            progress(model.year - settings.start_year, len(settings.years))
        results = model.results()
        saved = results.save(target.folder)
    if not quiet:
        print_summary(results, saved)


@app.command()
def serve(
    scenario: options.Source = "nl-baseline",
    port: Annotated[int, typer.Option(metavar="P", min=0, max=65535, help="The port; 0 takes a free one.")] = 8765,
    host: Annotated[str, typer.Option(help="The address. The app has no login, so share it with care.")] = "127.0.0.1",
    boundaries: town.Boundaries = None,
    ranking: Annotated[Path | None, typer.Option(metavar="DIR", help="A folder of `rank`, to show on the map.")] = None,
    assignments: options.Set = None,
    households: options.Households = None,
    seed: options.Seed = None,
    quiet: options.Quiet = False,
) -> None:
    """Watch a scenario in the browser, and change it as it runs."""
    from abm.app import server
    from abm.errors import noting_warnings

    noted: list[str] = []  # for the page
    with noting_warnings(noted):
        settings = town.with_boundaries(options.chosen_scenario(scenario, assignments, households, seed), boundaries)
    with server.listen(host, port) as listener, suppress(SystemExit):  # an interrupt is the way to stop
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        print("" if quiet else "Starting...\n", end="", file=sys.stderr)
        server.serve(
            settings,
            noted,
            listener,
            lambda: print(f"Open {address} in a browser. Ctrl+C stops it.", flush=True),
            ranking,
        )


@app.command()
def scenarios(
    name: Annotated[str | None, typer.Argument(help="A shipped name or a TOML file.")] = None,
    assignments: options.Set = None,
) -> None:
    """List the shipped scenarios, or print one in full to copy."""
    from abm.scenario.loading import load_scenario, shipped_names
    from abm.scenario.writing import scenario_toml

    if name is None:
        width = max(map(len, shipped_names()))
        for shipped in shipped_names():
            print(f"{shipped:{width}}  {load_scenario(shipped).description}")
    else:
        print(scenario_toml(options.chosen_scenario(name, assignments)), end="")


for _command in (
    experiments.compare,
    experiments.spiral,
    many_runs.sweep,
    many_runs.sensitivity,
    many_runs.search,
    calibrate.calibrate,
    town.area,
    town.rank,
    study.study,
    household.household,
    files.inspect,
):
    app.command()(_command)
app.add_typer(files.download, name="download")


def _show_warning(message: Warning | str, category: type[Warning], *_: object) -> None:
    line = f"{'Warning' if category is InputWarning else category.__name__}: {message}"
    if line not in _SHOWN:  # many runs of one scenario would each repeat it
        _SHOWN.add(line)
        print(line, file=sys.stderr)


def _stop(*_: object) -> NoReturn:
    # Not KeyboardInterrupt, which typer would turn into an exit code of its own.
    raise SystemExit("Interrupted. Earlier results are untouched.")


def main() -> None:
    """Run the command line. The exit code is 0 on success, 2 on bad input and 1 otherwise."""
    arguments = sys.argv[1:]
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("-h", "--help", "--version")):
        arguments.insert(0, "run")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Some consoles have no euro sign. What goes to a file, such as a scenario, must keep every letter.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    for interruption in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interruption, _stop)
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or Python searches them all once more, just before it ends
    warnings.showwarning = _show_warning  # type: ignore[assignment]
    try:
        app(arguments, prog_name="gridspiral")
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)

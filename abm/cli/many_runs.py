"""The commands that vary settings."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from abm.cli import options
from abm.errors import InputError
from abm.experiments.arguments import naming_flags

if TYPE_CHECKING:
    from abm.reports.wording import Finding
    from abm.scenario.settings import Scenario

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"

Vary = Annotated[
    list[str],
    typer.Option(metavar="KEY=VALUES", help="A setting and its range, LOW:HIGH, or its values, A,B,C. Repeatable."),
]
FromYear = Annotated[
    int | None, typer.Option(metavar="YEAR", help="Apply the varied settings as a policy from this year on.")
]
Seeds = Annotated[int, typer.Option(metavar="N", help="Seeds to run each point on.")]


@naming_flags()
def sweep(
    vary: Vary,
    scenario: options.Source = "nl-baseline",
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Values of each range in the grid. Default: 5.")
    ] = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="Run a Latin hypercube of N points instead.")] = None,
    from_year: FromYear = None,
    seeds: Seeds = 1,
    curves: Annotated[bool, typer.Option(help="Trace each point's revenue curve, for its verdict.")] = True,
    levels: options.Levels = None,
    curve_households: options.CurveHouseholds = None,
    assignments: options.Set = None,
    households: options.Households = None,
    seed: options.Seed = None,
    out: options.Out = None,
    quiet: options.Quiet = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Run a grid of settings, and map where the loop runs away."""
    chosen = options.chosen_scenario(scenario, assignments, households, seed)

    from abm.experiments.sweep.report import sweep_findings
    from abm.experiments.sweep.run import sweep

    design: dict[str, Any] = {"steps": steps, "samples": samples, "seeds": seeds, "curves": curves}
    design |= {"levels": options.read_levels(levels), "curve_households": curve_households}
    _conduct(sweep, sweep_findings, chosen, vary, from_year, design, out, quiet, scheduler, workers)


@naming_flags()
def sensitivity(
    vary: Vary,
    scenario: options.Source = "nl-baseline",
    method: Annotated[str, typer.Option(metavar="NAME", help="morris ranks; sobol splits the variance.")] = "morris",
    samples: Annotated[int | None, typer.Option(metavar="N", help="Default: 10 for morris, 64 for sobol.")] = None,
    output: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN[:WHEN]", help="Of yearly.csv. WHEN is last, mean, max or a year. Repeatable."),
    ] = None,
    from_year: FromYear = None,
    seeds: Seeds = 1,
    assignments: options.Set = None,
    households: options.Households = None,
    seed: options.Seed = None,
    out: options.Out = None,
    quiet: options.Quiet = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Tell which settings matter most for some outputs."""
    chosen = options.chosen_scenario(scenario, assignments, households, seed)

    from abm.experiments.sensitivity.report import sensitivity_findings
    from abm.experiments.sensitivity.run import sensitivity

    design = {"outputs": output or None, "method": method, "samples": samples, "seeds": seeds}
    _conduct(sensitivity, sensitivity_findings, chosen, vary, from_year, design, out, quiet, scheduler, workers)


@naming_flags()
def search(
    vary: Vary,
    scenario: options.Source = "nl-baseline",
    samples: Annotated[int, typer.Option(metavar="N", help="Tariffs to try in each round.")] = 16,
    rounds: Annotated[int, typer.Option(metavar="N", help="Each looks closer around the best so far.")] = 3,
    fairness: Annotated[str, typer.Option(metavar="NAME", help="cross-subsidy or poverty.")] = "cross-subsidy",
    from_year: FromYear = None,
    seeds: Seeds = 3,
    assignments: options.Set = None,
    households: options.Households = None,
    seed: options.Seed = None,
    out: options.Out = None,
    quiet: options.Quiet = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Find the tariffs that no other beats on cost, fairness and stability."""
    chosen = options.chosen_scenario(scenario, assignments, households, seed)

    from abm.experiments.search.report import search_findings
    from abm.experiments.search.run import search

    design = {"samples": samples, "rounds": rounds, "fairness": fairness, "seeds": seeds}
    _conduct(search, search_findings, chosen, vary, from_year, design, out, quiet, scheduler, workers)


def read_vary(texts: list[str]) -> dict[str, Any]:
    """Return texts such as ``network.peak_share=0:1`` as Python takes them: a tuple for a range, or a list."""
    from abm.scenario.loading import KEYS

    vary: dict[str, Any] = {}
    for text in texts:
        key, _, given = (part.strip() for part in text.partition("="))
        if key in vary:
            raise InputError(f"--vary: {key} is given twice.")
        if ends := re.fullmatch(f"{_NUMBER}:{_NUMBER}", given):
            vary[key] = tuple(map(float, ends.groups()))
        elif key and "," in given and not given.startswith(("{", "[")):
            vary[key] = [KEYS.parse([f"{key}={part}"])[key] for part in given.split(",")]
        else:
            raise InputError(
                f"--vary {text}: needs two or more plain values, each once. "
                "Write KEY=LOW:HIGH for a range, or KEY=A,B,C for a list."
            )
    return vary


def _conduct(
    experiment: Callable[..., Any],
    findings: Callable[[Any], list["Finding"]],
    scenario: "Scenario",
    vary_texts: list[str],
    from_year: int | None,
    design: dict[str, Any],
    out: Path | None,
    quiet: bool,
    scheduler: str | None,
    workers: int | None,
) -> None:
    """Run an experiment or go on with it, save it, and print its findings."""
    from abm.cli.terminal import print_findings, reporting
    from abm.experiments.space import Space

    kind, vary = experiment.__name__, read_vary(vary_texts)
    # Written out in one way, so that the same command finds its runs however its numbers are spelled.
    varied = [str(setting) for setting in Space(scenario, vary, from_year).varied]
    identity = {"command": kind, "scenario": scenario, "vary": varied, "from_year": from_year, **design}
    target = options.Target(out, f"{kind}-{scenario.name}")
    with target.runner(identity, scheduler, workers) as runner, reporting("Runs", quiet) as progress:
        result = experiment(scenario, vary=vary, from_year=from_year, **design, workers=runner, progress=progress)
        saved = result.save(target.folder)
    if not quiet:
        print_findings(findings(result), saved)
    if result.batch.failure_note:
        sys.exit(f"Error: {result.batch.failure_note}")

"""The commands that take many runs."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from abm.cli import options
from abm.experiments.arguments import naming_flags

Scenarios = Annotated[list[str], typer.Argument(help="Shipped names or TOML files. The first is the reference.")]
DrawBehaviour = Annotated[
    bool,
    typer.Option(
        "--draw-behaviour", help="Give each seed a draw from the fit's uncertainty, so that intervals cover that too."
    ),
]
BehaviourDraws = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Do so with your own draws, such as calibrate's draws.csv.")
]


def _drawing(draw_behaviour: bool, file: Path | None) -> dict[str, Any]:
    """Return the experiment's argument, or nothing. A command that resumes must give the same."""
    return {"draw_behaviour": file or True} if draw_behaviour or file else {}


@naming_flags()
def compare(
    scenarios: Scenarios,
    seeds: Annotated[int, typer.Option(metavar="N", help="Seeds to run each on.")] = 5,
    draw_behaviour: DrawBehaviour = False,
    behaviour_draws: BehaviourDraws = None,
    assignments: options.Set = None,
    households: options.Households = None,
    seed: options.Seed = None,
    out: options.Out = None,
    quiet: options.Quiet = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Set policies side by side, on the same people and the same luck."""
    chosen = [options.chosen_scenario(source, assignments, households, seed) for source in scenarios]
    target = options.Target(out, f"compare-{chosen[-1].name}")

    from abm.cli.terminal import print_findings, reporting
    from abm.experiments.comparison.report import comparison_findings, difference_table
    from abm.experiments.comparison.run import compare

    drawing = _drawing(draw_behaviour, behaviour_draws)
    identity = {"command": "compare", "scenario": chosen, "seeds": seeds, **drawing}
    with target.runner(identity, scheduler, workers) as runner, reporting("Runs", quiet) as progress:
        result = compare(chosen, seeds=seeds, **drawing, workers=runner, progress=progress)
        saved = result.save(target.folder)
    if not quiet:
        print_findings(comparison_findings(result), saved, difference_table(result, "mean"))
    if result.failures:
        sys.exit("\n".join(f"Error: {failure}" for failure in result.failures))


@naming_flags()
def spiral(
    scenario: options.Source = "nl-baseline",
    seeds: Annotated[int, typer.Option(metavar="N", help="Seeds to trace the revenue curve on.")] = 3,
    draw_behaviour: DrawBehaviour = False,
    behaviour_draws: BehaviourDraws = None,
    levels: options.Levels = None,
    curve_households: options.CurveHouseholds = None,
    window: Annotated[int, typer.Option(metavar="YEARS", help="How long a nudge is given to come back.")] = 5,
    every: Annotated[int, typer.Option(metavar="YEARS", help="Measure the gain only this often, to save time.")] = 1,
    assignments: options.Set = None,
    households: options.Households = None,
    seed: options.Seed = None,
    out: options.Out = None,
    quiet: options.Quiet = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Tell whether a scenario's tariff settles or runs away, and how much of it is feedback."""
    chosen = options.chosen_scenario(scenario, assignments, households, seed)
    curve: dict[str, Any] = {
        "seeds": seeds,
        "levels": options.read_levels(levels),
        "curve_households": curve_households,
        **_drawing(draw_behaviour, behaviour_draws),
    }
    target = options.Target(out, f"spiral-{chosen.name}")

    from abm.cli.terminal import print_findings, reporting
    from abm.experiments.spiral.report import spiral_findings
    from abm.experiments.spiral.run import spiral

    identity = {"command": "spiral", "scenario": chosen, **curve}
    with target.runner(identity, scheduler, workers) as runner, reporting("Years simulated", quiet) as progress:
        result = spiral(chosen, **curve, window_years=window, every_years=every, workers=runner, progress=progress)
        saved = result.save(target.folder)
    if not quiet:
        print_findings(spiral_findings(result), saved)

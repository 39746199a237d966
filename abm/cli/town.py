"""The commands for a real place: make its scenario, and rank its neighbourhoods."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from abm.cli import options
from abm.experiments.arguments import naming_flags

if TYPE_CHECKING:
    from abm.scenario.settings import Scenario

Boundaries = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Outlines of the neighbourhoods or districts, as GeoJSON.")
]


def with_boundaries(scenario: "Scenario", boundaries: Path | None) -> "Scenario":
    """Return a scenario with the file of ``--boundaries``, if that is given."""
    from abm.scenario.loading import load_scenario

    return load_scenario(scenario, {"stock.boundaries_file": boundaries}) if boundaries else scenario


@naming_flags()
def area(
    file: Annotated[Path, typer.Argument(help="CBS's Kerncijfers wijken en buurten.")],
    municipality: Annotated[str, typer.Option(metavar="NAME", help="Its name, or its code such as GM0363.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for homes.csv and scenario.toml.")],
    pv: Annotated[Path | None, typer.Option(metavar="FILE", help="CBS's PV on homes by neighbourhood.")] = None,
    boundaries: Boundaries = None,
    year: Annotated[int | None, typer.Option(metavar="Y", help="The table's year. Default: from its name.")] = None,
    pv_year: Annotated[
        int | None, typer.Option(metavar="Y", help="The PV table's year. Default: from its national total.")
    ] = None,
    quiet: options.Quiet = False,
) -> None:
    """Turn CBS's figures of a municipality into a table of homes and a scenario."""
    target = options.Target(out, municipality)

    import pandas as pd

    from abm.experiments import town

    saved = town.area(file, municipality, target.folder, pv=pv, boundaries=boundaries, year=year, pv_year=pv_year)
    if not quiet:
        print(town.summary(pd.read_csv(saved.with_name(town.HOMES))))
        print(f"\nScenario: {saved}\nGive it to `rank`, `run` or `serve`.")


@naming_flags()
def rank(
    scenario: Annotated[str, typer.Argument(help="A scenario of named places, such as `area` writes.")],
    year: Annotated[int | None, typer.Option(metavar="Y", help="The year to rank by. Default: the tenth.")] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Seeds to simulate each place on.")] = 4,
    boundaries: Boundaries = None,
    assignments: options.Set = None,
    seed: options.Seed = None,
    out: options.Out = None,
    quiet: options.Quiet = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Rank an area's neighbourhoods by peak, overload, adoption and energy poverty, and map them."""
    target = options.Target(out, "ranking")
    chosen = options.chosen_scenario(scenario, assignments, seed=seed)

    from abm.cli.terminal import print_findings, reporting
    from abm.experiments.ranking.report import ranking_findings
    from abm.experiments.ranking.run import rank

    mapped = with_boundaries(chosen, boundaries)
    identity = {"command": "rank", "scenario": chosen, "year": year, "seeds": seeds}
    with target.runner(identity, scheduler, workers) as runner, reporting("Runs", quiet) as progress:
        result = rank(mapped, year=year, seeds=seeds, workers=runner, progress=progress)
        saved = result.save(target.folder)
    if not quiet:
        print_findings(ranking_findings(result), saved)
